import { total } from "../base/algebra/dense.js";
import { NO_SPREAD } from "./gain.js";
import { clusteredError, type Clusters } from "./standard-error.js";
import { valuesAt, type Target } from "./target.js";
import { NO_DIFFERENCE, UNKNOWN, type Measured } from "./unclipped.js";

const SELECTED = 0.2;

/** What selecting on one method's predictions is worth, in the trait's units. Positive is always for the better. */
export interface BestFifth {
  /** How much better than their contemporaries the held-out records of the best-predicted fifth are. */
  readonly bestFifth: Measured;
  /** That less the figure of the unweighted predictions. */
  readonly bestFifthGain: Measured;
}

/**
 * Selects a fifth of each set by each method's `cleared` predictions, of which the first are the unweighted ones.
 * `direction` is -1 if lower is better, and otherwise 1.
 *
 * With s a record's share in the selection and y its deviation, the figure is D = Σ(s - p) y / (p n), for p = 1/5. A
 * record that is counted once more pushes part of another across the cut, where records are expected to be m. So its
 * term in the error of D is ((s - p)(y - m) - p D) / (p n).
 */
export function bestFifthsOf(
  { sets, scales, deviations, weight }: Target,
  cleared: readonly Float64Array[],
  clusters: Clusters,
  direction: number,
): BestFifth[] {
  const rows = sets.flatMap((set) => [...set]);
  const y = rows.map((row) => direction * deviations[row]);
  const places = SELECTED * rows.length;
  const methods = cleared.map((column) => {
    const slope =
      total(rows.map((row) => weight[row] * column[row] * deviations[row])) /
      total(rows.map((row) => weight[row] * column[row] ** 2));
    const chosen = sets.flatMap((set, k) => {
      const predictions = valuesAt(column, set).map((value) => direction * value);
      const { shares, cut } = selectBest(predictions, NO_SPREAD * scales[k]);
      return Array.from(shares, (share) => ({ excess: share - SELECTED, atCut: slope * cut, sd: scales[k] }));
    });
    const estimate = total(chosen.map(({ excess }, i) => excess * y[i])) / places;
    return {
      estimate,
      contrasts: Float64Array.from(chosen, ({ excess, sd }) => excess * sd),
      terms: Float64Array.from(
        chosen,
        ({ excess, atCut }, i) => (excess * (y[i] - atCut) - SELECTED * estimate) / places,
      ),
    };
  });

  const [base] = methods;
  const measured = ({ estimate, contrasts, terms }: typeof base, ifNil: Measured): Measured =>
    contrasts.some((contrast) => contrast !== 0)
      ? { estimate, ...clusteredError(sets, contrasts, terms, clusters) }
      : ifNil;
  return methods.map((own) => {
    const bestFifth = measured(own, UNKNOWN);
    const difference = {
      estimate: own.estimate - base.estimate,
      contrasts: own.contrasts.map((contrast, i) => contrast - base.contrasts[i]),
      terms: own.terms.map((term, i) => term - base.terms[i]),
    };
    return {
      bestFifth,
      bestFifthGain: measured(difference, bestFifth === UNKNOWN ? UNKNOWN : NO_DIFFERENCE),
    };
  });
}

/** Each record's share in the highest fifth. Those within `tie` of the cut share what places the higher ones leave. */
function selectBest(predictions: Float64Array, tie: number): { shares: Float64Array; cut: number } {
  const { length } = predictions;
  const cut = predictions.toSorted()[length - Math.ceil(SELECTED * length)];
  const sides = predictions.map((value) => (Math.abs(value - cut) <= tie ? 0 : Math.sign(value - cut)));
  const [above, tied] = [1, 0].map((wanted) => sides.filter((side) => side === wanted).length);
  const part = tied === length ? SELECTED : (SELECTED * length - above) / tied;
  return { shares: sides.map((side) => (side === 0 ? part : Number(side > 0))), cut };
}
