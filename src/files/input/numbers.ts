const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Typeset minus signs as "-", and Fortran's exponents (1.5D-02, and 1.5-102 when three digits leave no room) as "e". */
function plainSigns(text: string): string {
  return text
    .trim()
    .replace(/[\u2212\u2010-\u2013]/g, "-")
    .replace(/(?<=[\d.,])d(?=[+-]?\d+$)/i, "e")
    .replace(/^([+-]?\d?\.\d+)([+-][1-3]\d\d)$/, "$1e$2");
}

/** A finite number with a decimal point, as programs write them; NaN for anything else. */
export function parseNumber(text: string): number {
  const plain = PLAIN.test(text) ? text : plainSigns(text);
  const value = PLAIN.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

/** What a number shows of its file's decimal mark. */
export const NO_MARK = 0;
export const POINT = 1;
export const COMMA = 2;
/** Added to the mark in 1.234 and 1,234, which may be a thousands separator. */
export const OR_THOUSANDS = 2;

interface WrittenNumber {
  /** With a doubtful mark taken as decimal. */
  readonly value: number;
  readonly mark: number;
}

const BLANK_GROUPS = /^[+-]?[1-9]\d{0,2}(?:['’\s]\d{3})+(?:[.,]\d*)?$/;
const COMMA_GROUPS = /^[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?$/;
const POINT_GROUPS = /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/;
const DOUBTFUL = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

/** A number as people write them, with either decimal mark and any thousands separator; else undefined. */
export function parseWrittenNumber(cell: string): WrittenNumber | undefined {
  let text = plainSigns(cell);
  let mark = text.includes(",") ? COMMA : text.includes(".") ? POINT : NO_MARK;
  if (DOUBTFUL.test(text)) mark += OR_THOUSANDS;
  else if (BLANK_GROUPS.test(text)) text = text.replace(/['’\s]/g, "");
  else if (COMMA_GROUPS.test(text)) [text, mark] = [text.replaceAll(",", ""), POINT];
  else if (POINT_GROUPS.test(text)) [text, mark] = [text.replaceAll(".", ""), COMMA];
  const value = parseNumber(text.replace(",", "."));
  return Number.isNaN(value) ? undefined : { value, mark };
}

const DURATIONS = [
  /^(?:(\d+):(?=[0-5]\d:))?(\d+):([0-5]\d)(?:[.,](\d+))?$/,
  /^()(\d+)['’′]([0-5]\d)(?:(?:["”″.,]|'')(\d*))?["”″]?$/,
];

/** The seconds in m:ss or h:mm:ss, with any decimals, or in the 1'12"5 of trotting races. NaN for anything else. */
export function parseDuration(text: string): number {
  const match = DURATIONS[0].exec(text) ?? DURATIONS[1].exec(text);
  if (!match) return NaN;
  const [, hours = "", minutes, seconds, decimals = ""] = match;
  return Number(`${3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)}.${decimals}0`);
}
