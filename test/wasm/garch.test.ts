import fc from "fast-check";
import { expect, it } from "vitest";
import { gainAt, regressionAt, sumsAt, type Triple } from "../../src/volatility/garch11/sums.js";
import { wasmGains, wasmRegressions, wasmSums } from "../../src/volatility/garch11/wasm-sums.js";

const share = fc.integer({ min: 0, max: 997 }).map((n) => n / 997);
const squares = fc
  .array(share, { minLength: 1, maxLength: 400, size: "max" })
  .map((shares) => Float64Array.from(shares, (u) => -Math.log(1 - u / 1.001)));
// Variances far from 1 take their product past both limits.
const point = fc
  .tuple(fc.constantFrom(1e-10, 1e-3, 0.1, 1, 1e6), share, share)
  .map(([omega, alpha, beta]): Triple => [omega, alpha * Math.min(omega, 1), beta * (1 - alpha)]);

it("has the sums of the plain loop, to the last bit", () => {
  const powers = new Set<number>();
  fc.assert(
    fc.property(squares, point, (series, at) => {
      const plain = sumsAt(series, at);
      expect(wasmSums(series, at)).toEqual(plain);
      powers.add(Math.sign(plain.at(-1)!));
    }),
    { numRuns: 200 },
  );
  expect([...powers].sort()).toEqual([-1, 0, 1]);
});

it("has the gains and regressions of the plain loops, for an odd or even number of points", () => {
  fc.assert(
    fc.property(squares, fc.array(point, { maxLength: 5 }), (series, points) => {
      const betas = points.map(([, , beta]) => beta);
      expect(wasmGains(series, points)).toEqual(points.map((at) => gainAt(series, ...at)));
      expect(wasmRegressions(series, betas)).toEqual(betas.map((beta) => regressionAt(series, beta)));
    }),
    { numRuns: 200 },
  );
});

it("rescales the product of the variances without changing the log-likelihood", () => {
  const series = new Float64Array(1000).fill(1);
  for (const h of [1e-6, 1e6])
    expect(gainAt(series, h, 0, 0) / 500 / (1 - 1 / h - Math.log(h))).toBeCloseTo(1, 12);
});

it("leaves a series that is too long for the workspace to the plain loop", () => {
  expect(wasmSums(new Float64Array(5_000_000), [0.1, 0.1, 0.8])).toBeUndefined();
});
