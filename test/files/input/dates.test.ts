import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { read, refusal } from "./support.js";

const readDates = (dates: string[], settings = {}, name = "born") =>
  read(`id;${name};e\n` + dates.map((date, i) => `A${i};${date};1\n`).join(""), settings);
const taken = async (...args: Parameters<typeof readDates>) =>
  (await readDates(...args)).rows.map((row) => row[2]);

test.each<[string, string[], string[], object?, string?]>([
  ["one date settles the column", ["6/12/2018", "13/1/2018"], ["2018-12-06", "2018-01-13"]],
  ["the other way", ["6/12/2018", "1/13/2018"], ["2018-06-12", "2018-01-13"]],
  ["the order cannot matter", ["1/1/2018", "2/2/2018"], ["2018-01-01", "2018-02-02"]],
  ["points are day first", ["01.02.2003"], ["2003-02-01"]],
  ["day first, given", ["01/02/2003"], ["2003-02-01"], { dateFormat: "DD/MM/YYYY" }],
  ["month first, as R writes it", ["01/02/2003"], ["2003-01-02"], { dateFormat: "%m/%d/%Y" }],
  ["year first, given", ["01/02/03", "10203"], ["2001-02-03", "2001-02-03"], { dateFormat: "YYMMDD" }],
  ["ISO under any format", ["2003-02-01"], ["2003-02-01"], { dateFormat: "MM/DD/YYYY" }],
  ["across a century", ["31/12/99", "01/01/00"], ["1999-12-31", "2000-01-01"]],
  [
    "times of day",
    ["1/28/2002 7:05 PM", "1/29/2002, 19:05", "30JAN2002:19:05:00"],
    ["2002-01-28", "2002-01-29", "2002-01-30"],
  ],
  [
    "a code with a time",
    ["1900-01-01 00:00", "2002-01-28 07:05"],
    ["", "2002-01-28"],
    { missing: ["1900-01-01 00:00"] },
  ],
  ["a leap day", ["29/02/2000"], ["2000-02-29"]],
  ["day numbers", ["1", "0", "-3", "2500"], ["1", "0", "-3", "2500"]],
  ["day numbers, given", ["2001", "20020128.5"], ["2001", "20020128.5"], { dateFormat: "days" }],
  ["day numbers by the column's name", ["2001", "2002"], ["2001", "2002"], {}, "day"],
  ["day 0 stays", ["0", "7", "-999"], ["0", "7", ""], { missing: ["0", "-999"] }],
  ["0 is no calendar date", ["0", "20020128"], ["", "2002-01-28"], { missing: ["0"] }],
  ["serials, given", ["367"], ["1901-01-01"], { dateFormat: "serial" }],
  ["years", ["1998", "2003.0"], ["1998", "2003"]],
  ["short years stay together", ["50", "68", "69", "75"], ["1950", "1968", "1969", "1975"]],
  ["short years across a century", ["98", "0", "3"], ["1998", "2000", "2003"], {}, "Yearbi"],
  [
    "empty, and a declared word",
    ["", "NA", "Abort", "2002-01-28"],
    ["", "", "", "2002-01-28"],
    { missing: ["Abort"] },
  ],
])("%s", async (_, dates, expected, settings, name) => {
  expect(await taken(dates, settings, name)).toEqual(expected);
});

test("a month of days in two years shows which end is the year", async () => {
  const days = Array.from({ length: 28 }, (_, i) => `${i + 1}/03/0${2 + (i % 2)}`);
  expect((await taken(days)).slice(-2)).toEqual(["2002-03-27", "2003-03-28"]);
});

test.each<[string[], RegExp, object?]>([
  [["1/1/2018", "6/12/2018"], /line 3, column born: "6\/12\/2018" could be.*\n.*--date-format/],
  [["28/01/02", "15/03/04"], /DD\/MM\/YYYY or YYYY\/MM\/DD/],
  [["13/1/2018", "14/1/2018", "1/13/2018"], /line 4.*not a valid date/],
  [["13/1/2018"], /line 2.*month-day-year/, { dateFormat: "MM/DD/YYYY" }],
  [["2002-01-28", "Abort"], /line 3, column born: "Abort" is not a date.\n.*--missing/],
  [["2002-01-28", "2003-02-29"], /line 3/],
  [["2002-01-28", "9999-12-31"], /line 3.*\n.*--missing/],
  [["2002-01-28", "0000-00-00"], /line 3.*\n.*--missing/],
  [["20020128", "20020129", "20020231"], /line 4.*not a valid date/],
  [["20020128", "20020129", "0"], /line 4.*\n.*--missing/],
  [["20128", "20315", "30101", "41231"], /"20128" could be a date without separators/],
  [["020128", "991231"], /without separators or a day number.\n.*--date-format/],
  [["2002-01-28", "2002-01-29", "2003"], /line 4/],
  [["28/01/2002", "29/01/2002", "37284"], /line 4/],
  [["2003.25", "2003.5"], /--date-format/],
  [[...Array<string>(20).fill("2003"), "0"], /line 22.*column of years/],
  [[...Array<string>(20).fill("37284"), "0"], /line 22.*column of serials/],
])("refuses %j", async (dates, message, settings) => {
  expect(await refusal(readDates(dates, settings))).toMatch(message);
});

test("warns of years alone, and of placeholders", async () => {
  expect((await readDates(["59", "60"])).warnings).toMatch(/1959 to 1960.*within a year is arbitrary/);
  expect((await readDates(["1900-01-01", "2002-01-28"])).warnings).toMatch(
    /1 record dated "1900-01-01".*--missing/,
  );
});

test("dates are read but never stop a command that does not need them", async () => {
  const days = async (text: string) => [...(await read(text, {}, { dates: false })).records.date.days];
  expect(await days("id,date,e\nA,1970-01-03,1\n")).toEqual([2]);
  expect(await days("id,date,e\nA,1970-01-03,1\nB,Abort,1\n")).toEqual([NaN, NaN]);
  expect(await days("id,date,dob,e\nA,1,2,1\n")).toEqual([NaN]);
  expect(await days("id,e\nA,1\n")).toEqual([NaN]);
});

test("any day, as Intl writes it in five languages, is that day in any time zone", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const day = fc.integer({ min: -20_000, max: 30_000 }).map((days) => new Date(days * 86_400_000));
  await fc.assert(
    fc.asyncProperty(
      fc.array(day, { minLength: 1 }),
      fc.constantFrom("en-US", "en-GB", "es", "pt-BR", "fr", "de"),
      fc.constantFrom("numeric", "short", "long"),
      fc.constantFrom("Pacific/Kiritimati", "America/Sao_Paulo", "Pacific/Pago_Pago"),
      async (some, locale, month, zone) => {
        vi.stubEnv("TZ", zone);
        const dates = [...some, new Date("2018-11-25")];
        const { format } = new Intl.DateTimeFormat(locale, {
          day: "numeric",
          month,
          year: "numeric",
          timeZone: "UTC",
        });
        expect(await taken(dates.map((date) => format(date)))).toEqual(
          dates.map((date) => date.toISOString().slice(0, 10)),
        );
      },
    ),
  );
});
