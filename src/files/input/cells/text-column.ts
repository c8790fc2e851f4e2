import { unguardFormula } from "../../../base/columns/formula-guard.js";
import { Labels, MISSING, type Factor, type PlainFactor } from "../../../base/columns/labels.js";
import { asBuffer, resized, sharedArray } from "../../../base/columns/shared.js";
import { integerScratch } from "../../../base/columns/scratch.js";
import type { Batch } from "../rows/data-rows.js";
import { cleanText, type MissingCodes } from "./missing-codes.js";
import { UNUSUAL } from "../rows/row-splitter.js";

const ANY_LENGTH = -1;
const UNSEEN = -2;

/** Reads a column into codes and labels. */
export class TextColumn {
  private codes: Int32Array = sharedArray(Int32Array, 0);
  private readonly labels = new Labels();

  /** By first byte, a bit for each length (modulo 32) at which a cell needs a closer look. */
  private readonly doubtful = new Int32Array(256);
  /** Such cells as they are written, and the code of each, so that none is looked at twice. */
  private readonly written = new Labels();
  private readonly codeOfWritten: number[] = [];
  private readonly recoded = integerScratch();

  /**
   * Without `missing`, the table is herdvar's own, and every text is meant as it stands. `dropsTimes` cuts a time
   * of day off each cell, which would otherwise make millions of dates distinct.
   */
  constructor(
    private readonly index: number,
    private readonly missing: MissingCodes | undefined,
    private readonly dropsTimes = false,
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

  take(batch: Batch): void {
    const coded = batch.cells.ordinary?.codeTexts(this.index);
    if (coded === undefined) this.takeCells(batch);
    else this.takeCoded(batch, coded);
  }

  /** Call after the last batch. */
  factor(count: number): Factor {
    return { codes: this.codes.subarray(0, count), labels: this.labels };
  }

  /** For a block whose texts have codes of its own, so that each is looked up once. */
  private takeCoded({ rows, count, offset, ascii }: Batch, { codes: own, labels }: PlainFactor): void {
    const { codes } = this;
    const { offsets } = labels;
    const bytes = asBuffer(labels.bytes);
    // A text that only a header or a comment has must get no code, so each is looked up when a record has it.
    const recoded = this.recoded.take(labels.size).fill(UNSEEN);
    for (let i = 0; i < count; i++) {
      const text = own[rows[i]];
      if (text !== MISSING && recoded[text] === UNSEEN)
        recoded[text] = this.codeOfCell(bytes, offsets[text], offsets[text + 1], ascii);
      codes[offset + i] = text === MISSING ? MISSING : recoded[text];
    }
  }

  private takeCells({ cells, rows, count, offset, ascii }: Batch): void {
    const { bytes, firstCell, start, end, form } = cells;
    const { codes, index } = this;
    const text = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let lastStart = 0;
    let lastLength = 0;
    let lastCode = MISSING;
    for (let i = 0; i < count; i++) {
      const row = rows[i];
      const cell = firstCell[row] + index;
      const from = cell < firstCell[row + 1] ? start[cell] : -1;
      const length = from < 0 ? 0 : end[cell] - from;
      if (length === 0) {
        codes[offset + i] = MISSING;
      } else if (form[cell] === UNUSUAL) {
        codes[offset + i] = this.codeOfText(cells.text(cell));
      } else {
        // Files are mostly sorted, so a herd, group or date is often that of the row before.
        if (length !== lastLength || !areSame(text, from, lastStart, length)) {
          lastCode = this.codeOfCell(bytes, from, from + length, ascii);
          lastStart = from;
          lastLength = length;
        }
        codes[offset + i] = lastCode;
      }
    }
  }

  private isOrdinary(bytes: Uint8Array, from: number, to: number): boolean {
    return (this.doubtful[bytes[from]] & (1 << (to - from))) === 0 && bytes[to - 1] > 0x20;
  }

  private codeOfCell(bytes: Buffer, from: number, end: number, ascii: boolean): number {
    const to = this.dropsTimes ? endOfDay(bytes, from, end) : end;
    if (this.isOrdinary(bytes, from, to) && (ascii || isAscii(bytes, from, to)))
      return this.labels.addBytes(bytes, from, to);
    return (this.codeOfWritten[this.written.addBytes(bytes, from, to)] ??= this.codeOfText(
      bytes.toString("utf8", from, to),
    ));
  }

  private codeOfText(cell: string): number {
    const text = this.missing ? cleanText(cell) : unguardFormula(cell);
    if (this.missing?.hasName(text)) return MISSING;
    const bytes = Buffer.from(text);
    return this.labels.addBytes(bytes, 0, bytes.length);
  }
}

/** Where a date ends, before the likes of " 7:05" or "T07:05". */
function endOfDay(bytes: Buffer, start: number, end: number): number {
  if (end - start <= 10) return end;
  for (let at = start + 8; at < end; at++) {
    if (bytes[at] !== 0x3a) continue;
    const cut = isDigit(bytes[at - 2]) ? at - 3 : at - 2;
    const isTime = isDigit(bytes[at - 1]) && (bytes[cut] === 0x20 || bytes[cut] === 0x54);
    return isTime && isDigit(bytes[cut - 1]) ? cut : end;
  }
  return end;
}

const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;

/** Four bytes at a time, and from the end, where IDs in sequence differ. */
function areSame(text: DataView, a: number, b: number, length: number): boolean {
  for (; length >= 4; length -= 4)
    if (text.getInt32(a + length - 4) !== text.getInt32(b + length - 4)) return false;
  for (; length > 0; length--)
    if (text.getUint8(a + length - 1) !== text.getUint8(b + length - 1)) return false;
  return true;
}

function isAscii(bytes: Uint8Array, start: number, end: number): boolean {
  let all = 0;
  for (let at = start; at < end; at++) all |= bytes[at];
  return all < 0x80;
}
