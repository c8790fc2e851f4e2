import type { Table } from "../table/table.js";
import { nameKey } from "../usual-names.js";

// The names of the columns that hold weights and adjusted phenotypes. A column of weights is always named after the
// column of phenotypes that it goes with.

export const weightName = (phenotype: string): string => `${phenotype}_weight`;
/** What adjusted.csv calls the number that a record's deviation from its fixed effects was divided by. */
export const scaleName = (trait: string): string => `${trait}_scale`;
/** What `--export columns` calls an adjusted phenotype, beside the given one. */
export const adjustedName = (trait: string): string => `${trait}_adjusted`;

/** Whether `column` is an adjusted phenotype from `--export columns`. Users have columns called ww_adjusted too. */
export function isAppendedAdjusted({ header = [] }: Pick<Table, "header">, column: string): boolean {
  const trait = column.replace(/_adjusted$/, "");
  return trait !== column && [trait, column].every((name) => header.includes(weightName(name)));
}

/** Whether `column` has a weight and then a scale, as in adjusted.csv. A user's own ww_scale stands before appended weights. */
export function hasScaleColumn({ header = [] }: Pick<Table, "header">, column: string): boolean {
  const keys = header.map(nameKey);
  const weight = keys.indexOf(nameKey(weightName(column)));
  return weight >= 0 && keys.indexOf(nameKey(scaleName(column))) > weight;
}

export function isAdjustedPhenotype(table: Pick<Table, "header">, column: string): boolean {
  return hasScaleColumn(table, column) || isAppendedAdjusted(table, column);
}
