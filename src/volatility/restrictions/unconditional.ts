import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { garchNames, lagSums, type Order } from "../lags.js";
import { type Bound, type Coordinate, FREE, type Region, sumsToOne } from "./region.js";

/**
 * A positive and finite unconditional variance: Doornik and Ooms, conditions (18) by their Appendix 3. The partial
 * sums of alpha(i) + beta(i) are products of ratios between 0 and 1, the first of which is 1 if `integrated`.
 */
export function unconditional(order: Order, integrated = false): Region {
  const [p, q] = order;
  const [lags, paired] = [Math.max(p, q), Math.min(p, q)];
  const names = garchNames(order);
  const zeroSum = (lag: number): Bound => {
    const parameters = names.filter((name) => name === `alpha${lag}` || name === `beta${lag}`);
    return { condition: `${parameters.join(" + ")} = 0`, parameters };
  };
  const ratios = Array.from({ length: lags }, (_, i): Coordinate => {
    const atLower = zeroSum(lags - i);
    if (i === 0) return { lower: 0, upper: MOST_PERSISTENCE, atLower, atUpper: sumsToOne(names) };
    return { lower: 0, upper: 1, atLower, atUpper: zeroSum(lags - i + 1) };
  });
  const skipped = integrated ? 1 : 0;

  return {
    coordinates: [...ratios.slice(skipped), ...Array.from({ length: paired }, () => FREE)],
    toParameters(given) {
      const x = integrated ? [1, ...given] : given;
      const sums = new Array<number>(lags);
      for (let i = 0, partial = 1; i < lags; i++) {
        partial *= x[i];
        sums[lags - 1 - i] = i + 1 < lags ? partial * (1 - x[i + 1]) : partial;
      }
      const betas = [...x.slice(lags), ...sums.slice(paired, p)];
      return [...sums.slice(0, q).map((sum, i) => sum - (betas[i] ?? 0)), ...betas];
    },
    toCoordinates(coefficients) {
      let partial = 0;
      const falling = lagSums(coefficients, order)
        .map((sum) => (partial += sum))
        .reverse();
      const x = falling.map((sum, i) => (i === 0 ? sum : falling[i - 1] > 0 ? sum / falling[i - 1] : 1));
      return [...x.slice(skipped), ...coefficients.slice(q, q + paired)];
    },
  };
}
