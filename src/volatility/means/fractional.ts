import FFT from "fft.js";

/**
 * (1 - L)^d with zeros before the first value: Step 1 of Gonzaga (2002), section 3.4. The returned function fills
 * `values` with the differenced series and `slopes` with its derivative in d.
 */
export function fractionalFilter(
  series: Float64Array,
): (d: number, values: Float64Array, slopes: Float64Array) => void {
  const n = series.length;
  const size = 2 ** Math.ceil(Math.log2(2 * n));
  const fft = new FFT(size);
  const [work, spectrum, product] = [0, 1, 2].map(() => new Float64Array(2 * size));
  series.forEach((value, t) => (work[2 * t] = value));
  fft.transform(spectrum, work);

  return (d, values, slopes) => {
    // The weights go in the real parts and their derivatives in the imaginary, so one convolution gives both.
    work.fill(0);
    work[0] = 1;
    for (let k = 1; k < n; k++) {
      work[2 * k] = (work[2 * k - 2] * (k - 1 - d)) / k;
      work[2 * k + 1] = (work[2 * k - 1] * (k - 1 - d) - work[2 * k - 2]) / k;
    }
    fft.transform(product, work);
    for (let i = 0; i < 2 * size; i += 2) {
      const real = product[i];
      product[i] = real * spectrum[i] - product[i + 1] * spectrum[i + 1];
      product[i + 1] = real * spectrum[i + 1] + product[i + 1] * spectrum[i];
    }
    fft.inverseTransform(work, product);
    for (let t = 0; t < n; t++) {
      values[t] = work[2 * t];
      slopes[t] = work[2 * t + 1];
    }
  };
}
