import { MISSING } from "../../../base/columns/labels.js";
import type { ResidualRequest } from "../solver.js";

/**
 * Whether `--bad-records skip` left a record out of a trait. The solver may have used the record all the same,
 * taking the gap for a level or a zero, and BLUPF90 writes a residual even under the weight 0. So whatever its file holds there is passed over.
 */
export function skippedRecords(
  { records, settings }: ResidualRequest,
  trait: number,
): (record: number) => boolean {
  if (settings.badRecords !== "skip") return () => false;
  const { fixed, covariates } = settings.traits[trait];
  const classes = [
    records.animal,
    records.traits[trait].group,
    ...fixed.map((name) => records.classes.get(name)),
  ];
  const numbers = covariates.map((name) => records.covariates.get(name));
  const { weight } = records.traits[trait];
  return (record) =>
    (weight !== undefined && !(weight[record] > 0)) ||
    classes.some((column) => column?.codes[record] === MISSING) ||
    numbers.some((column) => Number.isNaN(column?.[record]));
}
