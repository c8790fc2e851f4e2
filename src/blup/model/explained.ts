import { dot } from "../../base/algebra/dense.js";
import { everyCode, gather, rowsWhere } from "../../base/columns/recode.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import { removerOf, type Coded } from "./fixed-effects.js";

export interface Explained {
  /** Of the variance that the other effects leave, allowing for the degrees of freedom. */
  readonly share: number;
  readonly p: number;
}

const ROWS_SAMPLED = 10_000;

/**
 * How much of `y` a further class explains, after a mean and the given effects; a missing code is one more level.
 * It is a screen by least squares, with no random effects: share = 1 - (S1 / d1) / (S0 / d0), for the residual sums
 * of squares S and their degrees of freedom d. With k = d0 - d1, (d1 + k/2 - 1) ln(S0 / S1) is nearly chi-square on
 * k degrees of freedom (Bartlett's correction).
 */
export function explainer(
  y: Float64Array,
  classes: readonly Int32Array[] = [],
  covariates: readonly Float64Array[] = [],
): (added: Int32Array) => Explained {
  const complete = rowsWhere(everyCode(y.length), (row) =>
    [y, ...covariates].every((x) => !Number.isNaN(x[row])),
  );
  const rows = sampled(complete, classes.at(0));
  const [values, ...slopes] = [y, ...covariates].map((column) => gather(column, rows));
  const fit = (coded: readonly Coded[]): { squares: number; df: number } => {
    const residuals = removerOf(coded, slopes, new Float64Array(rows.length).fill(1))(values);
    const df = coded.reduce((left, { labels }) => left - (labels.size - 1), rows.length - 1 - slopes.length);
    return { squares: dot(residuals, residuals), df };
  };
  const fitted = classes.map((codes) => onRows(codes, rows));
  const before = fit(fitted);
  return (added) => {
    const after = fit([...fitted, onRows(added, rows)]);
    const k = before.df - after.df;
    if (k < 1 || after.df < 1 || !(before.squares > 1e-20 * dot(values, values))) return { share: 0, p: 1 };
    const ratio = Math.max(after.squares / before.squares, 1e-12);
    return {
      share: 1 - (ratio * before.df) / after.df,
      p: chiSquareUpperTail(-(after.df + k / 2 - 1) * Math.log(ratio), k),
    };
  };
}

/** Small groups are sampled whole, since one record of each would leave nothing to explain. */
function sampled(rows: Int32Array, group: Int32Array | undefined): Int32Array {
  const step = Math.ceil(rows.length / ROWS_SAMPLED);
  const isByGroup = group?.some((code) => code > 20 * step);
  let seen = 0;
  return rowsWhere(rows, (row) => (isByGroup ? group![row] : seen++) % step === 0);
}

function onRows(given: Int32Array, rows: Int32Array): Coded {
  const labels = new Map<number, number>();
  const codes = rows.map((row) => {
    if (!labels.has(given[row])) labels.set(given[row], labels.size);
    return labels.get(given[row])!;
  });
  return { codes, labels };
}
