import { plainLetters } from "../usual-names.js";
import { monthNamed, splitLabelledDate, type DateParts, type MonthOrder } from "./text.js";

/** A date whose day, or whose month and day, are not known. They are held as 0, as breed societies write them. */
export function partialDate(year: string, month = "0"): DateParts {
  return { parts: [year, month, "0"], orders: ["ymd"], lacksDay: true };
}

const UNKNOWN = String.raw`(?:x{1,2}|\?{1,2}|na|unk?|uu|--|__)`;
const UNKNOWN_PARTS = new RegExp(String.raw`^(?:${UNKNOWN}[-/. ]){1,2}|(?:[-/. ]${UNKNOWN}){1,2}$`);

/** For 2018-02, 02/2018, Feb 2018, 2018-02-XX, 2018-??-?? and 2018年2月: forms that can mean nothing else. */
export function splitPartialDate(cell: string): DateParts | undefined {
  if (cell.length > 60) return undefined;
  const labelled = splitLabelledDate(cell);
  if (labelled) return labelled;
  const written = plainLetters(cell);
  const text = written.replace(UNKNOWN_PARTS, "");
  if (/^\d{4}$/.test(text)) return text === written ? undefined : partialDate(text);
  // 2018.10 may be a year with a fraction.
  if (/^\d{4}\.\d+$/.test(written)) return undefined;
  const date = splitMonth(text, /^\d{4}/.test(text) ? "ym" : "my");
  return date && /^(19|20)\d\d$/.test(date.parts[0]) && !/^\d+$/.test(text) ? date : undefined;
}

/** A year and a month in a known order, such as 201802, 02/18 or Feb-18. */
export function splitMonth(cell: string, order: MonthOrder): DateParts | undefined {
  const text = plainLetters(cell).replace(/ (de|del|of) /, " ");
  const match =
    /^(\d+|[a-z]+)[-/., ]+(\d+|[a-z]+)\.?$/.exec(text) ??
    /^([a-z]+|\d+)((?<=\d)[a-z]+|(?<=[a-z])\d+)$/.exec(text) ??
    (order === "ym" ? /^(\d{4}|\d\d)(\d\d)$/ : /^(\d\d?)(\d{4}|\d\d)$/).exec(text);
  if (!match) return undefined;
  const [year, name] = order === "ym" ? [match[1], match[2]] : [match[2], match[1]];
  const month = /^\d\d?$/.test(name) ? name : String(monthNamed(name) || "");
  return month !== "" && /^\d+$/.test(year) ? partialDate(year, month) : undefined;
}
