/** No value passes this many standard deviations. */
const BOUND = 3.5;
const CENTRING_STEPS = 2;

/**
 * Writes residuals with their tails drawn in, u / sqrt(1 + (u / BOUND)²), centred and with variance 1.
 * Returns false if they are all alike.
 *
 * u is measured from the point about which a small shift of all the residuals leaves the bounded ones' variance as it
 * is. Fitting a group's effect makes just such a shift, and with skewed errors it would pass for a change of variance.
 */
export function boundResiduals(e: Float64Array, bounded: Float64Array): boolean {
  const n = e.length;
  let sizes = 0;
  for (let i = 0; i < n; i++) sizes += Math.abs(e[i]);
  const unit = n / (sizes * Math.sqrt(Math.PI / 2) * BOUND);
  let centre = 0;
  for (let step = 0; step < CENTRING_STEPS; step++) centre += centringStep(e, unit, centre);

  let sum = 0;
  let squares = 0;
  for (let i = 0; i < n; i++) {
    const u = e[i] * unit - centre;
    const value = (bounded[i] = u / Math.sqrt(1 + u * u));
    sum += value;
    squares += value * value;
  }
  const mean = sum / n;
  const scale = 1 / Math.sqrt(squares / n - mean * mean);
  for (let i = 0; i < n; i++) bounded[i] = (bounded[i] - mean) * scale;
  return scale < 1e6;
}

/** Newton's step towards a covariance of zero between the bounded value and its slope, in units of the bound. */
function centringStep(e: Float64Array, unit: number, centre: number): number {
  // prettier-ignore
  let values = 0, slopes = 0, bends = 0, valueSlopes = 0, slopeSquares = 0, valueBends = 0;
  for (let i = 0; i < e.length; i++) {
    const u = e[i] * unit - centre;
    const shrink = 1 / Math.sqrt(1 + u * u);
    const value = u * shrink;
    const slope = shrink * shrink * shrink;
    const bend = -3 * value * slope * shrink;
    values += value;
    slopes += slope;
    bends += bend;
    valueSlopes += value * slope;
    slopeSquares += slope * slope;
    valueBends += value * bend;
  }
  const covariance = valueSlopes - (values * slopes) / e.length;
  const change = slopeSquares + valueBends - (slopes * slopes + values * bends) / e.length;
  // Where the curvature is slight or of the wrong sign, the step is one standard deviation at most.
  return covariance === 0 ? 0 : -covariance / Math.max(-change, BOUND * Math.abs(covariance));
}
