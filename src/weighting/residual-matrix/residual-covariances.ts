import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { cholesky } from "../../base/algebra/dense.js";
import { listed, quoted } from "../../base/messages/phrases.js";
import type { ScreenedSeries } from "../../screening/herds/screener.js";
import {
  findDuplicates,
  hasRepeatedAnimals,
  NO_DUPLICATES,
  withoutDuplicates,
} from "../../screening/series/duplicates.js";
import type { Matrix } from "../../base/settings/settings.js";
import { correlation, momentsOf, type CountedResiduals } from "./residual-moments.js";

/** Correlations with an eigenvalue below this are bent, by raising such eigenvalues to it. */
export const LEAST_EIGENVALUE = 1e-3;
export const GIVE_RESIDUAL_MATRIX =
  "Give the evaluation's residual matrix as covariances.residual in a configuration file.";

export interface ResidualEstimate {
  readonly variances: readonly number[];
  readonly correlations: Matrix;
  /** If so, the matrix must come from `bentResidualMatrix`. */
  readonly needsBending: boolean;
}

/**
 * A stand-in for the evaluation's residual matrix: each trait's variance, and correlations from the records that
 * have both traits. The order of the records changes no bit of it.
 * Duplicated rows have no part in it, and nor have those of `series` that are set aside.
 */
export function estimateResiduals(
  records: Records,
  feedback: Feedback,
  series: readonly ScreenedSeries[] = [],
): ResidualEstimate {
  const traits = soundResiduals(records, series);
  const names = records.traits.map(({ name }) => quoted(name));
  const moments = traits.map(momentsOf);
  const matrix = traits.map((_, j) => traits.map((_, k) => Number(j === k)));
  const apart: string[] = [];
  for (let j = 0; j < traits.length; j++) {
    for (let k = 0; k < j; k++) {
      if (!(moments[j].variance > 0 && moments[k].variance > 0)) continue;
      const r = correlation(traits[j], moments[j], traits[k], moments[k]);
      if (Number.isNaN(r)) apart.push(`${names[k]} and ${names[j]}`);
      else matrix[j][k] = matrix[k][j] = r;
    }
  }

  feedback.notice(
    "No residual matrix is configured, so the covariances of the residuals stand in for it. They understate it, which affects r-inverse.csv but no weight.",
  );
  const remedy = GIVE_RESIDUAL_MATRIX;
  const flat = names.filter((_, j) => !(moments[j].variance > 0));
  if (flat.length > 0) {
    feedback.warn({
      code: "residual-matrix",
      message: `No residual variance can be estimated for ${listed(flat)}; 1 is used.`,
      remedy,
    });
  }
  if (apart.length > 0) {
    const message = `Too few records have both ${listed(apart)} to estimate a residual correlation; 0 is used.`;
    feedback.warn({ code: "residual-matrix", message, remedy });
  }
  const lowered = matrix.map((row, j) => row.map((r, k) => (j === k ? r - LEAST_EIGENVALUE : r)));
  const variances = moments.map(({ variance }) => variance || 1);
  return { variances, correlations: matrix, needsBending: cholesky(lowered) === undefined };
}

export function residualMatrixOf({
  variances,
  correlations,
}: Omit<ResidualEstimate, "needsBending">): Matrix {
  const sd = variances.map(Math.sqrt);
  return correlations.map((row, j) => row.map((r, k) => (j === k ? variances[j] : r * (sd[j] * sd[k]))));
}

function soundResiduals(records: Records, series: readonly ScreenedSeries[]): CountedResiduals[] {
  const { codes, labels } = records.herd;
  const duplicates = hasRepeatedAnimals(records) ? findDuplicates(records) : NO_DUPLICATES;
  return records.traits.map(({ residual }, j) => {
    const counts = new Uint8Array(labels.size + 1).fill(1);
    for (const { trait, herd, setAside } of series) if (trait === j && setAside) counts[herd + 1] = 0;
    return { residual: withoutDuplicates(residual, duplicates), herd: codes, counts };
  });
}
