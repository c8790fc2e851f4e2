import { describe, expect, it } from "vitest";
import { parseDuration } from "../../../src/files/input/numbers.js";
import { read, refusal } from "./support.js";

const visits = (dates: string[], header = "date") =>
  [`animal,herd,${header},e`, ...dates.map((date, k) => `a,h,${date},${k - 0.5}`)].join("\n");
const [EARLY, LATE] = [7 * 3600 + 5 * 60, 19 * 3600 + 30 * 60];

describe("times of day", () => {
  it.each([
    ["2024-03-21 07:05:00", "2024-03-21 19:30:00"],
    ["2024-03-21T07:05Z", "2024-03-21T19:30:00.000+01:00"],
    ["3/21/2024 7:05 AM", "3/21/2024 7:30:00 p.m."],
    ['"Mar 21, 2024, 7:05\u202fAM"', '"Mar 21, 2024, 7:30\u202fPM"'],
    ["21.03.2024 7:05", "21.03.2024 19:30"],
    ["21MAR2024:07:05:00", "21MAR24:19:30:00"],
    ["20240321T070500", "20240321193000"],
    ["45372.295138889", "45372.8125"],
  ])("are read from %s and %s, whose day is the same", async (early, late) => {
    const { records, rows } = await read(
      visits([late, early]),
      /^4/.test(early) ? { dateFormat: "serial" } : {},
    );
    expect([...records.date.times!]).toEqual([LATE, EARLY]);
    expect(rows.map((row) => row[2])).toEqual(["2024-03-21", "2024-03-21"]);
  });

  it("count 12 AM and no time as midnight, and keep fractions of a second", async () => {
    const dates = ["2024-03-21", "2024-03-21 12:10 AM", "2024-03-21 12:10 PM", "2024-03-21 00:00:01.5"];
    expect([...(await read(visits(dates))).records.date.times!]).toEqual([0, 600, 43_800, 1.5]);
  });

  it("may have a column of their own", async () => {
    const { records, notices } = await read(
      visits(["2024-03-21,19:30:00", "2024-03-21,7:05"], "date,godzina"),
    );
    expect([...records.date.times!]).toEqual([LATE, EARLY]);
    expect(notices).toContain("times of day from column godzina");
  });

  it("take no memory where all are midnight", async () => {
    const { records } = await read(visits(["2024-03-21 00:00:00", "2024-03-22"]));
    expect(records.date.times).toBeUndefined();
  });
});

describe("durations", () => {
  it.each([
    ["1:02.345", 62.345],
    ["1:02,3", 62.3],
    ["75:00", 4500],
    ["1:02:03.5", 3723.5],
    ["1'12\"5", 72.5],
    ["1'12''5", 72.5],
    ["1:60", NaN],
    ["1:2", NaN],
    ["1:61:00", NaN],
  ])("%s is %d seconds", (text, seconds) => expect(parseDuration(text)).toBe(seconds));

  it("are read in a trait beside plain seconds, with a note", async () => {
    const { rows, notices } = await read("animal,e\na,59.8\nb,1:02.345\nc,NA\n");
    expect(rows.map((row) => row[3])).toEqual([59.8, 62.345, NaN]);
    expect(notices).toContain('column e: times are read as seconds, so "1:02.345" is 62.345.');
    expect(await refusal(read("animal,e\na,59.8\nb,1:72\n"))).toContain('"1:72" is not a number');
  });
});
