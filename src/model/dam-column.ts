import type { ColumnName, Settings } from "../settings/settings.js";

/** Whether a random effect of this name is the dam's, which the pedigree can supply when the records do not. */
export function namesPedigreeDam(name: ColumnName, columns: Settings["pedigreeColumns"]): boolean {
  // A column number means one thing in the records and another in the pedigree.
  return name.toLowerCase() === "dam" || (name === columns.dam && !/^\d+$/.test(name));
}
