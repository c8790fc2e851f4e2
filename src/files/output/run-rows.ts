import { type NamedColumns, type LongTable, rowsOf, writeCsvRows } from "./csv-rows.js";
import { type PlainFactor, plainFactor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { dateLabels } from "./date-labels.js";
import { weightName } from "../input/results/adjusted-columns.js";
import { type WeightParts, WEIGHT_PARTS, type WeightPart } from "../../weighting/results/weighed-trait.js";
import type { AdjustedTrait } from "../../weighting/round/adjusted.js";
import { adjustedNames, distinctNamer } from "../input/results/column-names.js";
import type { Matrix } from "../../base/settings/settings.js";
import { floatScratch } from "../../base/columns/scratch.js";
import { ResidualMatrices } from "../../blup/model/residual-matrices.js";
import { TextWriter } from "./text-writer.js";

// The tables with a row for each record. Threads format them, a range of rows at a time.

export type RecordKeyColumns = Readonly<Record<"animal" | "herd" | "date", PlainFactor>>;

export function recordKeys({ animal, herd, date }: Records): RecordKeyColumns {
  return { animal: plainFactor(animal), herd: plainFactor(herd), date: plainFactor(dateLabels(date)) };
}

export function weightsTable(
  keys: RecordKeyColumns,
  traits: readonly string[],
  weights: readonly Float64Array[],
): NamedColumns {
  return [...Object.entries(keys), ...traits.map((name, j) => [weightName(name), weights[j]] as const)];
}

export function weightPartsTable(
  keys: RecordKeyColumns,
  traits: readonly string[],
  parts: readonly WeightParts[],
): NamedColumns {
  const columnsOf = (some: readonly WeightPart[]): NamedColumns =>
    traits.flatMap((name, j) => some.map((part) => [`${name}_${part}`, parts[j][part]] as const));
  // The first four parts of every trait keep their released places.
  return [
    ...Object.entries(keys),
    ...columnsOf(WEIGHT_PARTS.slice(0, 4)),
    ...columnsOf(WEIGHT_PARTS.slice(4)),
  ];
}

/** Adjusted phenotypes with their weights, then what each phenotype's deviation was divided by. */
export function adjustedTable(
  { animal, herd, date }: RecordKeyColumns,
  traits: readonly string[],
  adjusted: readonly AdjustedTrait[],
): NamedColumns {
  const names = adjustedNames(traits);
  return [
    ["animal", animal],
    ...adjusted.flatMap(({ phenotype, weight }, j): NamedColumns => [
      [names.phenotypes[j], phenotype],
      [names.weights[j], weight],
    ]),
    ...adjusted.map(({ scale }, j) => [names.scales[j], scale] as const),
    [names.herd, herd],
    [names.date, date],
  ];
}

export function formatRows(table: LongTable, first: number, end: number, space: Uint8Array): Uint8Array {
  return textOf(rowsOf(table, first, end), space);
}

/** r-inverse.csv is too large to hold, so its numbers are made range by range from these weights. */
export interface InverseRows extends LongTable {
  readonly r0: Matrix;
}

export function inverseColumns(traits: readonly string[]): string[] {
  const pairs = traits.flatMap((trait, j) => traits.slice(j).map((other) => `${trait}:${other}`));
  return ["animal", ...pairs].map(distinctNamer());
}

/** Each thread keeps these from one range to the next. */
const elements = floatScratch();
const inverses = new WeakMap<InverseRows, Map<number, Float64Array>>();

export function formatInverseRows(
  rows: InverseRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  const range = rowsOf(rows, first, end);
  if (!inverses.has(rows)) inverses.set(rows, new Map());
  const matrices = new ResidualMatrices(rows.r0, range.numbers, inverses.get(rows));
  return textOf({ ...range, numbers: matrices.inverseColumns(elements) }, space);
}

/** In `space`, unless very long names make it overflow. */
function textOf(table: LongTable, space: Uint8Array): Uint8Array {
  const overflow: Uint8Array[] = [];
  const out = new TextWriter((bytes) => overflow.push(new Uint8Array(bytes)), space);
  writeCsvRows(out, table);
  return overflow.length === 0 ? out.unflushed() : Buffer.concat([...overflow, out.unflushed()]);
}
