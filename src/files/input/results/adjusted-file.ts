import type { Records } from "../../../base/columns/records.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { TraitSettings } from "../../../base/settings/settings.js";
import { adjustTrait, type AdjustedTrait } from "../../../weighting/round/adjusted.js";
import { fixedEffectsRemover } from "../../../blup/model/fixed-effects.js";
import { hasScaleColumn, isAdjustedPhenotype, scaleName } from "./adjusted-columns.js";
import type { RecordsFile } from "../records/records.js";
import type { Table } from "../table/table.js";
import { nameKey } from "../usual-names.js";

/** adjusted.csv has nine digits. This leaves room for a copy that was saved with fewer. */
const ROUNDING = 1e-6;
/** In standard deviations of the trait: how far two iterative fits of the same fixed effects may differ. */
const FIT_TOLERANCE = 0.002;

/** A file with a row for each record. */
interface Place {
  readonly path: string;
  readonly line: Uint32Array;
}

/**
 * Tells adjusted.csv from weights.csv and from the records with weights appended. `hasOtherPhenotypes` also holds for
 * a table that has phenotypes but is no copy of the records, as adjusted.csv is once its scales are deleted.
 */
export function kindOfWeightsFile(
  table: Table,
  records: Table,
  traits: readonly TraitSettings[],
): { isAdjusted: boolean; hasOtherPhenotypes: boolean } {
  const has = (file: Table, name: string): boolean =>
    file.header?.some((other) => nameKey(other) === nameKey(name)) ?? false;
  const isAdjusted = traits.some(
    ({ name }) =>
      hasScaleColumn(table, name) || (has(table, scaleName(name)) && !has(records, scaleName(name))),
  );
  const isCopy = table.columnCount >= records.columnCount + traits.length;
  const hasPhenotypes = traits.every(
    ({ name, phenotype = name }) => has(table, name) && (phenotype === name || !has(records, name)),
  );
  return { isAdjusted, hasOtherPhenotypes: isAdjusted || (hasPhenotypes && !isCopy) };
}

/**
 * Refuses an adjusted trait that was not made from these records. Its IDs cannot show that, since a phenotype or a
 * group may have been corrected since. So the adjustment is worked out again from the records' own phenotypes.
 */
export function checkAdjustedTrait(
  { records, table }: RecordsFile,
  trait: number,
  effects: Pick<TraitSettings, "fixed" | "covariates">,
  adjusted: AdjustedTrait,
  file: Place,
): void {
  const { name, phenotype = new Float64Array() } = records.traits[trait];
  // The user has put the adjusted phenotypes into the records.
  if (sameValues(phenotype, adjusted.phenotype) && sameValues(adjusted.phenotype, phenotype)) return;
  const { expected, sd } = adjustAgain(records, trait, effects, adjusted);
  let [count, worst, largest] = [0, 0, 0];
  expected.forEach((value, row) => {
    const found = adjusted.phenotype[row];
    if (Number.isNaN(value) && Number.isNaN(found)) return;
    const gap = Number.isNaN(value - found) ? Infinity : Math.abs(value - found);
    if (gap <= ROUNDING * Math.abs(found) + FIT_TOLERANCE * sd) return;
    count++;
    if (gap > largest) [worst, largest] = [row, gap];
  });
  if (count === 0) return;
  const shown = (value: number): string => (Number.isNaN(value) ? "nothing" : String(value));
  throw new InputError({
    file: file.path,
    line: file.line[worst],
    column: name,
    problem: `The adjusted phenotypes of ${quoted(name)} were not made from these records and fixed effects, in ${counted(count, "row")}. The furthest out has ${shown(adjusted.phenotype[worst])}, where line ${records.line[worst]} of ${table.path} has ${shown(phenotype[worst])}.`,
    remedy:
      "Repeat `herdvar run` with the present records and configuration, and give its adjusted.csv. If that run took groups within herds, add --group-within-herd here.",
  });
}

function adjustAgain(
  records: Records,
  trait: number,
  effects: Pick<TraitSettings, "fixed" | "covariates">,
  { weight, scale }: AdjustedTrait,
): { expected: Float64Array; sd: number } {
  const unadjusted = weight.map((w, row) => w / scale[row] ** 2);
  const phenotype = records.traits[trait].phenotype as Float64Array;
  const deviations = fixedEffectsRemover(
    records,
    records.traits[trait].group,
    effects,
    unadjusted,
  )(phenotype);
  let [squares, total] = [0, 0];
  deviations.forEach((deviation, row) => {
    if (Number.isNaN(deviation * unadjusted[row])) return;
    squares += unadjusted[row] * deviation ** 2;
    total += unadjusted[row];
  });
  return {
    expected: adjustTrait(phenotype, deviations, unadjusted, scale).phenotype,
    sd: Math.sqrt(squares / total) || 0,
  };
}

/** Whether `others` has each of these phenotypes, to the digits that are written. */
export function sameValues(phenotypes: Float64Array, others: Float64Array): boolean {
  return phenotypes.every((y, row) => Number.isNaN(y) || Math.abs(y - others[row]) <= ROUNDING * Math.abs(y));
}

/** Refuses records whose phenotypes are adjusted ones. `remedy` says what the command needs instead. */
export function refuseAdjustedRecords(
  { table }: Pick<RecordsFile, "table">,
  traits: readonly TraitSettings[],
  remedy: string,
): void {
  for (const { name, phenotype = name } of traits) {
    const index = table.find(phenotype);
    if (index === undefined || !isAdjustedPhenotype(table, table.nameOf(index))) continue;
    throw new InputError({
      file: table.path,
      column: table.nameOf(index),
      problem:
        "This column holds phenotypes that herdvar has adjusted. They are right only together with their own weights.",
      remedy,
    });
  }
}
