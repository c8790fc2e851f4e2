import { unguardFormula } from "../../columns/formula-guard.js";
import { Labels, MISSING, type Factor } from "../../columns/labels.js";
import { resized, sharedArray } from "../../columns/shared.js";
import type { Batch } from "../rows/data-rows.js";
import { cleanText, type MissingCodes } from "./missing-codes.js";
import { UNUSUAL } from "../rows/row-splitter.js";

const ANY_LENGTH = -1;

/** Reads a column into codes and labels. */
export class TextColumn {
  private codes: Int32Array = sharedArray(Int32Array, 0);
  private readonly labels = new Labels();
  /** By first byte, a bit for each length (modulo 32) at which a cell needs a closer look. */
  private readonly doubtful = new Int32Array(256);
  /** Such cells as they are written, and the code of each, so that none is looked at twice. */
  private readonly written = new Labels();
  private readonly codeOfWritten: number[] = [];

  /** Without `missing`, the table is herdvar's own, and every text is meant as it stands. */
  constructor(
    private readonly index: number,
    private readonly missing: MissingCodes | undefined,
  ) {
    for (const character of "#='-") this.doubtful[character.charCodeAt(0)] = ANY_LENGTH;
    for (const word of [...(missing?.words ?? []), "Err:502"]) {
      if (word !== "") this.doubtful[Buffer.from(word)[0]] |= 1 << Buffer.byteLength(word);
    }
    this.doubtful.fill(ANY_LENGTH, 0, 0x21);
  }

  reserve(capacity: number): void {
    this.codes = resized(this.codes, capacity);
  }

  take({ cells, rows, count, offset, ascii }: Batch): void {
    const { bytes, firstCell, start, end, form } = cells;
    const { codes, labels, doubtful, index } = this;
    for (let i = 0; i < count; i++) {
      const cell = firstCell[rows[i]] + index;
      if (cell >= firstCell[rows[i] + 1] || start[cell] === end[cell]) {
        codes[offset + i] = MISSING;
        continue;
      }
      const from = start[cell];
      const to = end[cell];
      if (form[cell] === UNUSUAL) {
        codes[offset + i] = this.codeOf(cells.text(cell));
      } else if (
        (doubtful[bytes[from]] & (1 << (to - from))) === 0 &&
        bytes[to - 1] > 0x20 &&
        (ascii || isAscii(bytes, from, to))
      ) {
        codes[offset + i] = labels.addBytes(bytes, from, to);
      } else {
        codes[offset + i] = this.codeOfWritten[this.written.addBytes(bytes, from, to)] ??= this.codeOf(
          cells.text(cell),
        );
      }
    }
  }

  factor(count: number): Factor {
    return { codes: this.codes.subarray(0, count), labels: this.labels };
  }

  private codeOf(cell: string): number {
    if (!this.missing) return this.labels.add(unguardFormula(cell));
    const text = cleanText(cell);
    return this.missing.hasName(text) ? MISSING : this.labels.add(text);
  }
}

function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  let all = 0;
  for (let at = start; at < end; at++) all |= bytes[at];
  return all < 0x80;
}
