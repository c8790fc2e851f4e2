import { describe, expect, test } from "vitest";
import { factorOf } from "../../../src/base/columns/labels.js";
import { findSpellings } from "../../../src/base/columns/spellings.js";
import { hasReferenceData, referenceFile } from "../../support/files.js";
import { open, read, refusal, texts, trait } from "./support.js";

describe("several rows for one animal", () => {
  /** Each level has its standard deviation. With `apart`, each has a date of its own too. */
  const stacked = (column: string, sds: Record<string, number>, apart = false) =>
    `id,day,e,${column}\n` +
    Object.entries(sds)
      .flatMap(([level, sd], k) =>
        Array.from(
          { length: 50 },
          (_, i) =>
            `A${i},${20 * i + (apart ? k : 0)},${(sd * Math.sin(7 * i + k + 1)).toFixed(4)},${level}\n`,
        ),
      )
      .join("");

  test.each<[string, Record<string, number>, boolean?]>([
    ["trait", { fat: 1, protein: 1 }],
    ["Merkmal_Nr", { 1: 1, 2: 1 }],
    ["name", { bw: 1, ww: 1, yw: 1 }],
    ["variable", { bw: 1, ww: 5 }, true],
    ["what", { bw: 1, ww: 5 }],
    ["code", { 1: 1, 2: 8 }],
  ])("are traits in long format under %s", async (column, sds, apart) => {
    expect(await refusal(read(stacked(column, sds, apart)))).toMatch(
      new RegExp(`column ${column}: .*long format`),
    );
  });

  test.each<[string, Record<string, number>, boolean?]>([
    ["weighing", { 1: 1, 2: 3, 3: 8 }],
    ["measurement", { 1: 1, 2: 1.5 }],
    ["parity", { first: 1, later: 3 }],
    ["scale", { old: 1, new: 5 }, true],
  ])("are repeated records under %s", async (column, sds, apart) => {
    expect((await read(stacked(column, sds, apart))).warnings).toBe("");
  });

  test("get a warning when words tell them apart but their spread is alike", async () => {
    expect((await read(stacked("side", { left: 1, right: 1 }))).warnings).toMatch(/column side tells apart/);
  });

  test("are the user's choice when the settings use that column", async () => {
    const text = stacked("trait", { am: 1, pm: 5 });
    expect((await read(text, { varianceBy: ["trait"] })).rows).toHaveLength(100);
    expect((await read(text, { traits: [trait("e", { fixed: ["trait"] })] })).rows).toHaveLength(100);
  });

  test.skipIf(!hasReferenceData)("are repeated records in real test days", async () => {
    const settings = {
      records: referenceFile("test-days/records.csv.gz"),
      columns: { date: "test_date" },
      traits: [trait("fat")],
    };
    expect((await read("", settings)).records.count).toBe(117_259);
  });
});

describe("one name in two spellings", () => {
  test.each([
    [
      "Oak Hill",
      "oak hill",
      "OAK  HILL",
      "Oak\u00a0Hill",
      "Oak_Hill",
      "OakHill",
      "Oak\u200b Hill",
      " Oak Hill",
    ],
    ["Peña", "Pen\u0303a", "PEÑA", "Pena"],
    ["Заря", "ЗАРЯ"],
    ["H1-2018", "Ｈ１-2018", "H1\u20132018", "h1 - 2018"],
    ["7", "007", "7.0"],
  ])("%s", (...names) => {
    const sets = findSpellings(factorOf(["other", ...names, null, names[0]]));
    expect(sets).toEqual([names.map((text, i) => ({ text, records: i === 0 ? 2 : 1, row: i + 1 }))]);
  });

  test("is not seen in names that differ", () => {
    const names = ["1-12", "11-2", "112", "1", "-1", "10", "0", "B", "B-", "B+", "1.1", "1.10", "北", "南"];
    expect(findSpellings(factorOf(names))).toEqual([]);
  });

  test("is reported for herds, groups and classes, with what cannot be seen", async () => {
    const text = "id,herd,day,cg,sex,y\nA,Oak Hill,1,g1,F,1\na,Oak\u00a0Hill,2,G1,f,2\n";
    const traits = [trait("y", { residual: undefined, group: "cg", fixed: ["sex"], random: ["id"] })];
    const { warnings } = await read(text, { traits }, { model: true, residuals: false });
    expect(warnings.match(/column \w+/g)).toEqual(["column herd", "column cg", "column sex"]);
    expect(warnings).toContain('"Oak<U+00A0>Hill" (1 record, first on line 3)');
  });
});

describe("records that lack something", () => {
  const text =
    "id,day,cg,sex,age,a,b\nA,1,g,F,5,1,2\n,2,g,F,5,3,4\nC,3,g,,5,5,6\nD,4,g,M,,7,8\nE,5,,M,5,9,10\n,6,,,,,\n";
  const traits = [trait("a", { fixed: ["sex"], group: "cg" }), trait("b", { covariates: ["age"] })];

  test("are left out only for the traits that need it", async () => {
    const { rows, warnings, notices } = await read(text, { traits, badRecords: "skip" });
    expect(rows.map((row) => row.slice(3))).toEqual([
      [1, 2],
      [NaN, NaN],
      [NaN, 6],
      [7, NaN],
      [NaN, 10],
      [NaN, NaN],
    ]);
    expect(warnings).toMatch(/column age: 1 record.*left out for b \(line 5\)/);
    expect(notices).toMatch(/1 row with neither.*line 7/);
  });

  test("stop the run by default, if they have a value but no ID", async () => {
    expect((await refusal(read(text, { traits }))).match(/line \d/g)).toEqual(["line 3"]);
  });
});

describe("columns of fixed width", () => {
  const NAMES = ["Bess", "Long Meadow Duke", "", "Old Tom"];
  const lines = Array.from(
    { length: 24 },
    (_, i) =>
      `${String(i + 1).padStart(4)} ${`S${i % 12}`.padEnd(5)} D${i % 7} 2019 ${NAMES[i % 4].padEnd(20)} NLD`,
  );
  const column = async (rows: string[], index: number) =>
    texts((await (await open(rows.join("\n"))).read({ text: [index] })).text(index));

  test("may have blanks and empty fields to the right of those that are used", async () => {
    expect(await column(lines, 2)).toEqual(lines.map((_, i) => `D${i % 7}`));
  });

  test("are refused where that could shift a cell that is used", async () => {
    expect(await refusal(column(lines, 4))).toMatch(/The row has \d cells/);
    for (const row of [4, 5, 7])
      expect(await refusal(column(lines.with(row, lines[row].replace(/S\d/, "  ")), 2))).toContain(
        `line ${row + 1}:`,
      );
  });
});
