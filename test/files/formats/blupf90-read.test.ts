import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { hasReferenceData, referenceFile, scratch } from "../../support/files.js";
import { asLines, linesOf, numbersOf, readResiduals } from "./support.js";

const fixedWidth = (rows: number[][]) =>
  rows.map((row) => `${row.map((value) => value.toFixed(6).padStart(14)).join("")}\n`).join("");

describe("yhat_residual", () => {
  const traits = { a: {}, b: {} };
  const RECORDS = "animal,a,b\nA,10,200\nB,,210\nC,0,\nD,,\n";
  const ROWS = [
    [9, 203, 1, -3],
    [0, 206, -999, 4],
    [2, 0, -2, -999],
    [0, 0, -999, -999],
  ];
  const RESIDUALS = [
    [1, NaN, -2, NaN],
    [-3, 4, NaN, NaN],
  ];
  const read = (text: string, records = RECORDS, config = {}) => {
    const path = scratch({ "records.csv": records, yhat_residual: text });
    return readResiduals(
      { records: path("records.csv"), traits, ...config },
      path("yhat_residual"),
      "blupf90",
    );
  };

  test("keeps a real zero apart from the missing code", async () => {
    expect(await read(fixedWidth(ROWS))).toMatchObject({ residuals: RESIDUALS, warnings: [] });
  });

  test("may lack the rows that have no trait", async () => {
    expect((await read(fixedWidth(ROWS.slice(0, 3)))).residuals).toEqual(RESIDUALS);
  });

  test("is read with touching fields, and with asterisks for a missing code too wide to print", async () => {
    const text =
      "3047090.5000006133389.000000-337613.500000  24711.000000\n      0.0000006077630.500000************** -19730.500000\n";
    const { residuals } = await read(text, "animal,a,b\nA,2709477,6158100\nB,,6057900\n");
    expect(residuals).toEqual([
      [-337613.5, NaN],
      [24711, -19730.5],
    ]);
  });

  test("makes a missing code that herdvar was not told of missing, with a warning", async () => {
    const { residuals, phenotypes, warnings } = await read(
      fixedWidth([
        [9, 203, 1, -3],
        [0, 206, 0, 4],
      ]),
      "animal,a,b\nA,10,200\nB,0,210\n",
    );
    expect([residuals[0], phenotypes[0]]).toEqual([
      [1, NaN],
      [10, NaN],
    ]);
    expect(warnings).toEqual([expect.stringContaining('took 0 as missing in 1 record of "a"')]);
  });

  test.each([
    [
      "too few rows",
      fixedWidth(ROWS.slice(0, 2)),
      /has 2 rows.*4 records[^]*stops without complaint.*line 4 of/,
    ],
    ["too many rows", fixedWidth([...ROWS, ROWS[0]]), /has 5 rows/],
    ["one trait", fixedWidth(ROWS.map(([a, , e]) => [a, e])), /2 columns; for 2 traits it would have 4/],
    [
      "three traits, as wide as INTERGEN's two",
      fixedWidth(ROWS.map(([a, b, e, f]) => [a, b, 5, e, f, 1])),
      /line 1: Fitted plus residual/,
    ],
    [
      "traits in another order",
      fixedWidth(ROWS.map(([a, b, e, f]) => [b, a, f, e])),
      /is 200 for "a", but line 2 of .* has 10/,
    ],
    ["rows in another order", fixedWidth([ROWS[0], ROWS[2], ROWS[1], ROWS[3]]), /line 2: .* has no value/],
    [
      "a missing code taken as data",
      fixedWidth(ROWS.with(1, [-500, 206, -499, 4])),
      /If -999 stands for a missing value/,
    ],
    ["a failed run", fixedWidth(ROWS.with(0, [NaN, 203, NaN, -3])), /no number for "a"/],
    ["predictf90's layout", asLines([1, 2, 3, 4].map((code) => [code, 1.5, 0.25, 1.25])), /predictf90/],
    ["nothing", "\n", /no rows of numbers/],
  ])("is refused with %s", async (_, text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });

  test("is refused when no phenotype can vouch for it", async () => {
    await expect(read(fixedWidth(ROWS), "animal,herd\nA,1\nB,1\nC,1\nD,1\n")).rejects.toThrow(
      /traits\.a\.phenotype/,
    );
  });

  test("has its bad lines gathered", async () => {
    const text = fixedWidth(ROWS) + "1.0 2.0 x 4.0\n".repeat(12) + "1.0\n";
    await expect(read(text)).rejects.toThrow(/line 5, column 3: "x" is not a number[^]*13 faults in all/);
  });
});

// Written by AIREMLF90 1.110, INTERGEN 1.3 and predictf90.
describe.skipIf(!hasReferenceData)("the real programs' files", () => {
  const file = (folder: string, name: string) => referenceFile(`solvers/${folder}/${name}`);
  const config = (records: string, traits = 2, more = {}) => ({
    records,
    columns: { animal: 4 },
    traits: { y1: { phenotype: 1 }, ...(traits > 1 && { y2: { phenotype: 2 } }) },
    ...more,
  });
  const runs = hasReferenceData ? readdirSync(referenceFile("solvers/weight-runs")) : [];
  const SCALED = "weight-runs/two-trait-scaled-rows";

  test.each([...runs.map((name) => `weight-runs/${name}`), "airemlf90-holstein"])("%s", async (folder) => {
    const traits = folder.includes("one-trait") ? 1 : 2;
    const code = folder.includes("999") ? -999 : 0;
    const data = numbersOf(file(folder, "data.txt"));
    const lines = linesOf(file(folder, "yhat_residual"));
    const expected = [0, 1].slice(0, traits).map((j) =>
      lines.map((line, row) => {
        const printed = Number(line.slice(-14 * (traits - j)).slice(0, 14));
        return data[row][j] === code ? NaN : printed / (folder === SCALED ? data[row][6 + j] : 1);
      }),
    );
    for (const more of code === 0 ? [{ missing: ["0"] }, {}] : [{ missing: ["-999"] }]) {
      const read = await readResiduals(
        config(file(folder, "data.txt"), traits, more),
        file(folder, "yhat_residual"),
        "blupf90",
      );
      expect(read.residuals).toEqual(expected);
    }
  });

  test("unscaled, the scaled run's residuals are those of INTERGEN's weights per trait", async () => {
    const intergen = "weight-runs/intergen-per-trait-weights";
    const plain = config(file(intergen, "data.txt"), 2, { missing: ["0"] });
    const [theirs, ours] = await Promise.all(
      [intergen, SCALED].map((folder) => readResiduals(plain, file(folder, "yhat_residual"), "blupf90")),
    );
    theirs.residuals
      .flat()
      .forEach((e, k) =>
        expect(ours.residuals.flat()[k]).toEqual(Number.isNaN(e) ? NaN : expect.closeTo(e, 4)),
      );
  });

  test("the scaled run is refused without its parameter file", async () => {
    const path = scratch(
      Object.fromEntries(
        ["data.txt", "yhat_residual"].map((name) => [name, readFileSync(file(SCALED, name))]),
      ),
    );
    await expect(readResiduals(config(path("data.txt")), path("yhat_residual"), "blupf90")).rejects.toThrow(
      /column 7: .*square root of column 5/,
    );
  });

  test.each([1, 2])("predictf90's is refused for %i traits", async (traits) => {
    const records = config(file("weight-runs/one-trait-weight", "data.txt"), traits);
    await expect(readResiduals(records, file("predictf90", "yhat_residual"), "blupf90")).rejects.toThrow(
      /of predictf90/,
    );
  });
});
