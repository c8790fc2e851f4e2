import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { read, refusal } from "./support.js";

const DAYS = Array.from({ length: 40 }, (_, i) => new Date(Date.UTC(1998, 10, 3 + 37 * i)));
const ISO = DAYS.map((day) => day.toISOString().slice(0, 10));
type Cell = (day: Date, i: number) => string | number;
const year: Cell = (day) => day.getUTCFullYear();
const shortYear: Cell = (day) => day.getUTCFullYear() % 100;
const month: Cell = (day) => day.getUTCMonth() + 1;
const dayOfMonth: Cell = (day) => day.getUTCDate();
const dayOfYear: Cell = (day) => (+day - Date.UTC(day.getUTCFullYear(), 0, 0)) / 86_400_000;
const monthName: Cell = (day) => day.toLocaleString("fr", { month: "short", timeZone: "UTC" });
const iso: Cell = (_, i) => ISO[i];
const litter: Cell = (_, i) => 10 + (i % 6);
const score: Cell = (_, i) => 1 + (i % 5);

const readTable = (columns: Record<string, Cell>, date?: string, needs = {}) =>
  read(
    [
      ["id", "e", ...Object.keys(columns)],
      ...DAYS.map((day, i) => [`A${i}`, 0.5, ...Object.values(columns).map((cell) => cell(day, i))]),
    ]
      .map((row) => row.join(";"))
      .join("\n"),
    { columns: { date } },
    needs,
  );
const datesOf = ({ rows }: { rows: unknown[][] }) => rows.map((row) => row[2]);

describe("a date in several columns", () => {
  test.each<[string, Record<string, Cell>, string?]>([
    ["birth_year,birth_month,birth_day", { birth_day: dayOfMonth, birth_month: month, birth_year: year }],
    ["Year,Month,Date", { Year: shortYear, Month: month, Date: dayOfMonth }],
    ["yob,mob,dob", { dob: dayOfMonth, mob: month, yob: year }],
    ["año_nac,mes_nac,día_nac", { día_nac: dayOfMonth, mes_nac: month, año_nac: year, year: () => 2020 }],
    ["annee,mois,jour", { jour: dayOfMonth, mois: monthName, annee: year }],
    [
      "Geburtsjahr,Geburtsmonat,Geburtstag",
      { Geburtstag: dayOfMonth, Geburtsmonat: month, Geburtsjahr: year },
    ],
    ["year,doy", { year, doy: dayOfYear }],
    ["dob", { dob: iso, year: () => 2020, month: () => 3, day: () => 4 }],
    ["a,b,c", { a: year, b: month, c: dayOfMonth }, "3, 4, 5"],
    ["a,b", { a: shortYear, b: dayOfYear }, "a,b"],
    ["yy,mm,dd", { dd: dayOfMonth, mm: month, yy: shortYear }, "dd,mm,yy"],
    ["born, ISO", { "born, ISO": iso }, "born, ISO"],
  ])("%s", async (name, columns, date) => {
    const result = await readTable(columns, date);
    expect([result.columns.date, result.warnings]).toEqual([name, ""]);
    expect(datesOf(result)).toEqual(ISO);
  });

  test("a year and a month are the middle of the month", async () => {
    const result = await readTable({ birth_month: month, birth_year: year });
    expect(datesOf(result)).toEqual(ISO.map((date) => `${date.slice(0, 8)}15`));
    expect(result.notices).toContain("40 dates lack the day");
  });

  test("a mob of sheep is no month", async () => {
    expect((await readTable({ yob: year, mob: score })).columns.date).toBe("yob");
  });

  test("parts may be missing, but not impossible", async () => {
    const text = "id,e,year,month,day\nA,1,2018,2,\nB,1,2018.0,0,0\nC,1,,2,3\nD,1,2018,99,99\n";
    const given = { columns: { date: "year,month,day" } };
    expect(datesOf(await read(text, { ...given, missing: ["99"] }))).toEqual([
      "2018-02-15",
      "2018-07-01",
      "",
      "2018-07-01",
    ]);
    expect(await refusal(read(text, given))).toMatch(/line 5, column year,month,day: "2018-99-99"/);
    expect(await refusal(read("id,e,year,doy\nA,1,2018,366\n"))).toMatch(/line 2.*day 366 of 2018/);
  });

  test("refuses a year with a day of the month, and a column given twice", async () => {
    expect(await refusal(readTable({ a: year, b: dayOfMonth }, "a,b"))).toContain("day of the month");
    expect(await refusal(readTable({ a: year }, "a,a"))).toContain("different columns");
  });

  test("any days are put together again", async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.integer({ min: -20_000, max: 30_000 }), { minLength: 1 }),
        async (days) => {
          const rows = days.map((day) =>
            new Date(day * 86_400_000).toISOString().slice(0, 10).split("-").map(Number),
          );
          const { records } = await read(
            `year,month,day,id,e\n${rows.map((row) => `${row.join()},A,1\n`).join("")}`,
          );
          expect([...records.date.days]).toEqual(days);
        },
      ),
      { numRuns: 25, seed: 1 },
    );
  });
});

describe("a column that only has a date's name", () => {
  test.each<[Record<string, Cell>, RegExp]>([
    [{ born: litter, farrowed: iso }, /column born.*10 to 15.*\n.*--date farrowed/],
    [{ born: litter }, /a count, a score/],
    [{ AN: score, planted: iso }, /column AN.*1 to 5.*\n.*--date planted/],
    [{ AN: score }, /a count, a score/],
    [{ birth_day: dayOfMonth }, /day of the month/],
    [{ birthday: dayOfYear, season: year }, /day of the year.*\n.*--date season,birthday/],
    [{ year, weighed: iso }, /1998 to 2002.*\n.*--date weighed/],
    [
      { days: (_, i) => 400 + i, calving_year: year, calving_month: month, calving_day: dayOfMonth },
      /--date calving_year,calving_month,calving_day/,
    ],
  ])("is asked about: %#", async (columns, message) => {
    expect(await refusal(readTable(columns))).toMatch(message);
  });

  test("is not needed, but dates under another name get a warning", async () => {
    expect((await readTable({ lambed: iso })).warnings).toMatch(/no column has a usual name.*--date lambed/);
  });

  test("gets a warning if it may be days of the year", async () => {
    expect((await readTable({ day: dayOfYear })).warnings).toContain("days of the year");
    expect((await readTable({ day: (_, i) => 30 * i + 1 })).warnings).toBe("");
  });

  test("is taken when it is named, and left out where no date is needed", async () => {
    expect(datesOf(await readTable({ born: score, planted: iso }, "born")).slice(0, 2)).toEqual(["1", "2"]);
    const { columns, records } = await readTable({ born: score }, undefined, { dates: false });
    expect([columns.date, records.date.days[0]]).toEqual([undefined, NaN]);
  });
});

describe("partial dates", () => {
  const readDates = (dates: string[], dateFormat?: string) =>
    read(`id;dob;e\n${dates.map((date, i) => `A${i};${date};1\n`).join("")}`, { dateFormat });

  test.each<[string[], string[], string?]>([
    [
      ["20170304", "20160000", "20150900", "2014"],
      ["2017-03-04", "2016-07-01", "2015-09-15", "2014-07-01"],
    ],
    [
      ["2016", "2015", "2017-03-04"],
      ["2016-07-01", "2015-07-01", "2017-03-04"],
    ],
    [
      ["24/03/2017", "00/09/2015", "00/00/2016", "9/2015"],
      ["2017-03-24", "2015-09-15", "2016-07-01", "2015-09-15"],
    ],
    [
      ["2015-09", "2015-09-00", "2015-09-XX", "2016-??-??"],
      ["2015-09-15", "2015-09-15", "2015-09-15", "2016-07-01"],
    ],
    [
      ["Sep 2015", "marzo de 2017", "2016-Jan", "2015m9"],
      ["2015-09-15", "2017-03-15", "2016-01-15", "2015-09-15"],
    ],
    [
      ["2017年3月4日", "2015년 9월", "２０１６年"],
      ["2017-03-04", "2015-09-15", "2016-07-01"],
    ],
    [
      ["201509", "201003"],
      ["2015-09-15", "2010-03-15"],
    ],
    [["Sep-15", "03/99"], ["2015-09-15", "1999-03-15"], "MMM-YY"],
  ])("%j", async (dates, expected, format) => {
    const result = await readDates(dates, format);
    expect(datesOf(result)).toEqual(expected);
    expect(result.notices).toContain("the 15th of its month");
  });

  test("whole dates with words for their parts need no note", async () => {
    const result = await readDates([
      "2017년 3월 4일",
      "2017y03m04d",
      "year 2017 month 3 day 4",
      "04.03.2017 г.",
    ]);
    expect(datesOf(result)).toEqual(Array(4).fill("2017-03-04"));
    expect(result.notices).not.toContain("15th");
  });

  test.each(["00/01/1900", "00/00/00", "2017-00-04", "2017-18", "Sep-15", "12y"])(
    "%s is no date",
    async (text) => {
      expect(await refusal(readDates(["24/03/2017", "25/03/2017", text]))).toMatch(/line 4, column dob/);
    },
  );
});
