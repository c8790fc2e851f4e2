import { plainFactor, type PlainFactor } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import { floatScratch } from "../../base/columns/scratch.js";
import type { Matrix } from "../../base/settings/settings.js";
import { ResidualMatrices } from "../../blup/model/residual-matrices.js";
import type { AdjustedTrait } from "../../weighting/genetic-scale/adjusted.js";
import { weightName } from "../input/results/adjusted-columns.js";
import { adjustedNames, distinctNamer } from "../input/results/column-names.js";
import { rowsOf, writeCsvRows, type LongTable } from "./csv-rows.js";
import { dateLabels } from "./date-labels.js";
import { TextWriter } from "./text-writer.js";

/** What the per-record tables are made from, in a form that a worker can be sent. */
export interface RecordRows {
  readonly animal: PlainFactor;
  readonly herd: PlainFactor;
  readonly date: PlainFactor;
  readonly weights: readonly Float64Array[];
  readonly r0: Matrix;
  readonly adjusted?: readonly AdjustedTrait[];
}

export function recordRows(
  { animal, herd, date }: Records,
  weights: readonly Float64Array[],
  r0: Matrix,
): RecordRows {
  return {
    animal: plainFactor(animal),
    herd: plainFactor(herd),
    date: plainFactor(dateLabels(date)),
    weights,
    r0,
  };
}

export function weightColumns(traits: readonly string[]): string[] {
  return ["animal", "herd", "date", ...traits.map(weightName)];
}

export function formatWeightRows(
  { animal, herd, date, weights }: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  return textOf(rowsOf({ labels: [animal, herd, date], numbers: weights }, first, end), space);
}

export function inverseColumns(traits: readonly string[]): string[] {
  const pairs = traits.flatMap((trait, j) => traits.slice(j).map((other) => `${trait}:${other}`));
  return ["animal", ...pairs].map(distinctNamer());
}

/** Each thread keeps these from one range to the next. */
const elements = floatScratch();
const inverses = new WeakMap<RecordRows, Map<number, Float64Array>>();

export function formatInverseRows(
  rows: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  const range = rowsOf({ labels: [rows.animal], numbers: rows.weights }, first, end);
  if (!inverses.has(rows)) inverses.set(rows, new Map());
  const matrices = new ResidualMatrices(rows.r0, range.numbers, inverses.get(rows));
  return textOf({ ...range, numbers: matrices.inverseColumns(elements) }, space);
}

/** Adjusted phenotypes with their weights, then what each phenotype's deviation was divided by. */
export function adjustedColumns(traits: readonly string[]): string[] {
  const { phenotypes, weights, scales, herd, date } = adjustedNames(traits);
  return ["animal", ...phenotypes.flatMap((name, j) => [name, weights[j]]), ...scales, herd, date];
}

export function formatAdjustedRows(
  { animal, herd, date, adjusted = [] }: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  const numbers = [
    ...adjusted.flatMap(({ phenotype, weight }) => [phenotype, weight]),
    ...adjusted.map(({ scale }) => scale),
  ];
  return textOf(rowsOf({ labels: [animal], numbers, lastLabels: [herd, date] }, first, end), space);
}

/** In `space`, unless very long names make it overflow. */
function textOf(table: LongTable, space: Uint8Array): Uint8Array {
  const overflow: Uint8Array[] = [];
  const out = new TextWriter((bytes) => overflow.push(new Uint8Array(bytes)), space);
  writeCsvRows(out, table);
  return overflow.length === 0 ? out.unflushed() : Buffer.concat([...overflow, out.unflushed()]);
}
