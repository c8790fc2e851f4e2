import { plainFactor, type PlainFactor } from "../columns/labels.js";
import type { Records } from "../columns/records.js";
import type { Matrix } from "../settings/settings.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import type { AdjustedTrait } from "../weights/adjusted.js";
import { writeCsvLabel } from "./csv.js";
import { dateTexts, writeDate, type DateTexts } from "./date-texts.js";
import { TextWriter } from "./text-writer.js";

/** What the per-record tables are made from, in a form that a worker can be sent. */
export interface RecordRows {
  readonly animal: PlainFactor;
  readonly herd: PlainFactor;
  readonly date: DateTexts;
  readonly weights: readonly Float64Array[];
  readonly r0: Matrix;
  readonly adjusted?: readonly AdjustedTrait[];
}

export function recordRows(
  { animal, herd, date }: Records,
  weights: readonly Float64Array[],
  r0: Matrix,
): RecordRows {
  return { animal: plainFactor(animal), herd: plainFactor(herd), date: dateTexts(date), weights, r0 };
}

export function weightColumns(traits: readonly string[]): string[] {
  return ["animal", "herd", "date", ...traits.map((trait) => `${trait}_weight`)];
}

export function formatWeightRows(
  { animal, herd, date, weights }: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  return gathered(space, (out) => {
    for (let row = first; row < end; row++) {
      writeCsvLabel(out, animal.labels, animal.codes[row]);
      writeCsvLabel(out.comma(), herd.labels, herd.codes[row]);
      writeDate(out.comma(), date, row);
      for (let j = 0; j < weights.length; j++) out.comma().number(weights[j][row]);
      out.newline();
    }
  });
}

export function inverseColumns(traits: readonly string[]): string[] {
  return ["animal", ...traits.flatMap((trait, j) => traits.slice(j).map((other) => `${trait}:${other}`))];
}

export function formatInverseRows(
  { animal, weights, r0 }: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  const matrices = new ResidualMatrices(r0, weights);
  const { traits } = matrices;
  const block = new Float64Array(traits ** 2);
  return gathered(space, (out) => {
    for (let row = first; row < end; row++) {
      matrices.inverse(row, block);
      writeCsvLabel(out, animal.labels, animal.codes[row]);
      for (let j = 0; j < traits; j++)
        for (let k = j; k < traits; k++) out.comma().number(block[j * traits + k]);
      out.newline();
    }
  });
}

/** Adjusted phenotypes with their weights, then what each phenotype's deviation was divided by. */
export function adjustedColumns(traits: readonly string[]): string[] {
  return [
    "animal",
    ...traits.flatMap((trait) => [trait, `${trait}_weight`]),
    ...traits.map((trait) => `${trait}_scale`),
  ];
}

export function formatAdjustedRows(
  { animal, adjusted = [] }: RecordRows,
  first: number,
  end: number,
  space: Uint8Array,
): Uint8Array {
  return gathered(space, (out) => {
    for (let row = first; row < end; row++) {
      writeCsvLabel(out, animal.labels, animal.codes[row]);
      for (const { phenotype, weight } of adjusted)
        out.comma().number(phenotype[row]).comma().number(weight[row]);
      for (const { scale } of adjusted) out.comma().number(scale[row]);
      out.newline();
    }
  });
}

/** What `fill` writes: in `space`, unless very long names make it overflow. */
function gathered(space: Uint8Array, fill: (out: TextWriter) => void): Uint8Array {
  const overflow: Uint8Array[] = [];
  const out = new TextWriter((bytes) => overflow.push(new Uint8Array(bytes)), space);
  fill(out);
  return overflow.length === 0 ? out.unflushed() : Buffer.concat([...overflow, out.unflushed()]);
}
