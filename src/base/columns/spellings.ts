import type { Warning } from "../messages/feedback.js";
import { counted, listed, quoted } from "../messages/phrases.js";
import { Labels, MISSING, type Factor } from "./labels.js";

/** One way in which a level is written. */
export interface Spelling {
  readonly text: string;
  readonly records: number;
  /** The first row that has it. */
  readonly row: number;
}

/**
 * The sets of levels that differ only in letter case, accents, blanks, dashes, invisible characters, the form of a
 * Unicode character or, for whole numbers, leading zeros. The commonest spelling of each set comes first.
 */
export function findSpellings({ codes, labels }: Factor): Spelling[][] {
  const keys = new Labels();
  const firstOfKey = new Int32Array(labels.size);
  const sets = new Map<number, number[]>();
  const folder = new Folder();
  for (let code = 0; code < labels.size; code++) {
    const known = keys.size;
    const key = folder.addKey(keys, labels, code);
    if (key === known) firstOfKey[key] = code;
    else if (sets.has(key)) sets.get(key)?.push(code);
    else sets.set(key, [firstOfKey[key], code]);
  }
  if (sets.size === 0) return [];

  const records = new Uint32Array(labels.size);
  const firstRow = new Uint32Array(labels.size);
  for (let row = 0; row < codes.length; row++)
    if (codes[row] !== MISSING && records[codes[row]]++ === 0) firstRow[codes[row]] = row;
  return [...sets.values()]
    .map((set) =>
      set
        .filter((code) => records[code] > 0)
        .map((code) => ({ text: labels.text(code), records: records[code], row: firstRow[code] }))
        .sort((a, b) => b.records - a.records),
    )
    .filter((set) => set.length > 1);
}

/**
 * A warning about a column with such levels. They are not merged, since "Aa" and "aa" may be two genotypes.
 * `place` names the column, and `placeOfRow` a row of it, as in "on line 7".
 */
export function spellingWarning(
  factor: Factor,
  place: string,
  placeOfRow: (row: number) => string,
): Warning | undefined {
  const sets = findSpellings(factor);
  if (sets.length === 0) return undefined;
  const describe = (set: readonly Spelling[]): string =>
    set
      .slice(0, 4)
      .map(
        ({ text, records, row }) =>
          `${shown(text)} (${counted(records, "record")}, first ${placeOfRow(row)})`,
      )
      .join(" and ");
  return {
    code: "mixed-spellings",
    message: `${place}: ${counted(sets.length, "name seems", "names seem")} to be spelled in more than one way, and each spelling is taken as a level of its own: ${listed(sets.slice(0, 3).map(describe))}${sets.length > 3 ? " and others" : ""}.`,
    remedy: "If they are the same herd, group or class, spell them alike.",
  };
}

/** With the characters that look like others, or like nothing, given by their numbers. */
function shown(text: string): string {
  return quoted(text).replace(
    /(?! )[\p{Z}\p{Cf}\p{M}\u2010-\u2015\u2212]/gu,
    (character) => `<U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}>`,
  );
}

const [SPACE, ZERO] = [0x20, 0x30];
const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;
const isBlank = (byte: number): boolean => byte <= SPACE;
const isJoiner = (byte: number): boolean => byte === 0x2d || byte === 0x5f;

/** Reduces labels to what their spellings share. It works on bytes, as a class can have a million levels. */
class Folder {
  private key = new Uint8Array(256);

  addKey(keys: Labels, labels: Labels, code: number): number {
    let bytes = labels.bytes;
    let [start, end] = [labels.offsets[code], labels.offsets[code + 1]];
    let all = 0;
    for (let at = start; at < end; at++) all |= bytes[at];
    if (all >= 0x80) {
      bytes = Buffer.from(plainCharacters(labels.text(code)));
      [start, end] = [0, bytes.length];
    }
    while (start < end && isBlank(bytes[start])) start++;
    while (start < end && isBlank(bytes[end - 1])) end--;
    let digits = start;
    while (digits < end && isDigit(bytes[digits])) digits++;
    if (digits === end - 2 && bytes[digits] === 0x2e && bytes[end - 1] === ZERO) end = digits;
    if (digits === end) while (start < end - 1 && bytes[start] === ZERO) start++;

    if (this.key.length < end - start) this.key = new Uint8Array(end - start);
    const { key } = this;
    let length = 0;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      // A dash at either end is a sign, as in -1 or the grade B-.
      if (!isBlank(byte) && !(isJoiner(byte) && at > start && at < end - 1)) {
        key[length++] = byte >= 0x41 && byte <= 0x5a ? byte + 0x20 : byte;
      } else if (isDigit(key[length - 1]) && isDigit(bytes[at + 1])) {
        // Between digits a break counts: 1-12 is not 11-2.
        key[length++] = SPACE;
      }
    }
    return keys.addBytes(key, 0, length);
  }
}

function plainCharacters(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]|\p{Cf}/gu, "")
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replace(/[\u2018\u2019]/g, "'")
    .toUpperCase();
}
