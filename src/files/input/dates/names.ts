import { BIRTH, either, OF, usualKey, YEAR } from "../usual-names.js";

export type DateUnit = "year" | "month" | "day" | "dayOfYear";

/** What a column's name says that it holds: `birth_month` is the month of the event "birth". */
export interface DatePartName {
  readonly unit: DateUnit;
  /** "birth"; "" for a bare unit; "ob" for yob, mob and dob; else the rest of the name. */
  readonly event: string;
}

/** In English, Spanish, Portuguese, French and German. "Day of year" comes before the words that it holds. */
const UNITS: readonly (readonly [DateUnit, string])[] = [
  ["dayOfYear", either("dayofyear doy yday julianday julian jday diajuliano diadelano jourjulien")],
  ["day", either("dayofmonth day dd dia jour tag date")],
  ["month", either("month mth mon mm mes mois monat mo")],
  ["year", either(`${YEAR} yyyy yy`)],
];
const INITIALS: Readonly<Partial<Record<string, DateUnit>>> = { y: "year", m: "month", d: "day" };
const OF_BIRTH = new RegExp(`^(?:${BIRTH}|b|bi|dob)$`);

export function datePartNamed(name: string): DatePartName | undefined {
  const key = usualKey(name);
  const initial = /^[ymd]ob$/.test(key) ? INITIALS[key[0]] : undefined;
  if (initial) return { unit: initial, event: "ob" };
  const readings = UNITS.flatMap(([unit, words]) =>
    [`^${words}${OF}(.*)$`, `^${words}(.*)$`, `^(.*?)${words}$`].flatMap((pattern) => {
      const event = new RegExp(pattern).exec(key)?.[1];
      return event === undefined ? [] : [{ unit, event: OF_BIRTH.test(event) ? "birth" : event }];
    }),
  );
  const known = readings.find(({ event }) => event === "" || event === "birth");
  // Beside other words, short forms such as "an" and "mo" are found in too many names.
  return (
    known ??
    (/year|month|day|doy|jahr|monat|annee|mois|jour/.test(key) ? readings.find(isSpelledOut) : undefined)
  );

  function isSpelledOut({ event }: DatePartName): boolean {
    return key.length - event.length >= 3;
  }
}
