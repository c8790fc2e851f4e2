import { parseWrittenNumber } from "../numbers.js";

/** Missing in every column. */
const USUAL_CODES = ["NA", "NaN", ".", "?", "*", "nan", "N/A", "n/a", "<NA>", "NULL", "null", "\\N", "#N/A"];

/** Missing too where a number or a date belongs, since there they cannot be a name. */
const NO_VALUE = /^(na|n\/a|[+-]?nan|nat|null|none)$/i;

/** Such as #DIV/0!, #NAME?, #¡VALOR! and the #NV of a German sheet, or LibreOffice's Err:502. */
const SPREADSHEET_ERROR =
  /^(#[¡¿]?(DIV\/0|VALUE|VALOR|VALEUR|WERT|REF|BEZUG|NAME|NOMBRE|NOME|NOM|N[UÚ]M|ZAHL|NULL?|NULO|SPILL|CALC|ERROR)[!?]|#N\/?[DV]|Err:\d{3})$/;

export function isSpreadsheetError(text: string): boolean {
  return SPREADSHEET_ERROR.test(text);
}

/** The usual codes for a missing value and those of `--missing`, which match as text or, if numbers, by value. */
export class MissingCodes {
  readonly words: ReadonlySet<string>;
  readonly numbers: readonly number[];

  constructor(given: readonly string[] = []) {
    const codes = given.map((code) => ({ text: cleanText(code), number: parseWrittenNumber(code)?.value }));
    const words = codes.filter(({ number }) => number === undefined).map(({ text }) => text);
    this.words = new Set(["", ...USUAL_CODES, ...words]);
    this.numbers = codes.flatMap(({ number }) => number ?? []);
  }

  /** Herd 99 and class 0 are ordinary, so of the numbers only negative ones make a name missing. */
  hasName(text: string): boolean {
    if (this.words.has(text) || isSpreadsheetError(text)) return true;
    const value = this.numbers.length > 0 ? (parseWrittenNumber(text)?.value ?? 0) : 0;
    return value < 0 && this.numbers.includes(value);
  }

  /** For text where a number or a date belongs. */
  hasWord(text: string): boolean {
    return this.words.has(text) || NO_VALUE.test(text) || isSpreadsheetError(text);
  }
}

const isUnseen = (character: string): boolean => /[\s\0\u200b-\u200f]/.test(character);

/** Without padding or the ="007" that keeps zeros in a spreadsheet, and with accents stored in one way. */
export function cleanText(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && isUnseen(text[start])) start++;
  while (start < end && isUnseen(text[end - 1])) end--;
  const trimmed = text.slice(start, end).normalize("NFC");
  return /^="[^"]*"$/.test(trimmed) ? cleanText(trimmed.slice(2, -1)) : trimmed;
}
