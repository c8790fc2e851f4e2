import { expect, test } from "vitest";
import { compareRankings } from "../../src/changes/reranking.js";
import { geneticTrends, trendWarning } from "../../src/changes/trend.js";
import { modelOf } from "../blup/equations/support.js";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";

/** Parents 1 and 2 have no records. 3 to 5 are recorded in year 0, and 6 and 7 in year 2. 5 has no dam, and 3 has a later record too. */
function trendOf(unweighted: number[], weighted: number[], births?: number[]) {
  const days = { 3: 10, 4: 20, 5: 30, 6: 800, 7: 810 };
  const { model, records } = modelOf({
    pedigree: [
      [1, 0, 0],
      [2, 0, 0],
      [3, 1, 2],
      [4, 1, 2],
      [5, 1, 0],
      [6, 3, 4],
      [7, 1, 4],
    ],
    rows: [[3, 900], ...Object.entries(days)].map(([animal, day], k) => ({ animal, herd: "H", day, y: k })),
    traits: { y: {} },
    covariances: { residual: [[1]], genetic: [[4]] },
  });
  const solution = (values) => ({ values: Float64Array.of(0, ...values), residuals: [], iterations: 0 });
  const dated = { ...records, date: { ...records.date, kind: "day-number" as const } };
  const rerankings = compareRankings(model, dated, solution(unweighted), solution(weighted));
  return geneticTrends(
    model,
    dated,
    rerankings,
    births && { kind: "day-number", days: Float64Array.from(births) },
  )[0];
}

const values = [2, 0, 0, 4, 5, 6, 10];

test("means, Mendelian sampling and the slope, worked by hand", () => {
  const trend = trendOf(
    values,
    values.map((value) => 2 * value),
  );
  // Year 0 has the samplings 0 - 1 and 4 - 1, and year 2 has 6 - 2 and 10 - 3. The SD of two values is their gap over √2.
  const near = (value: number) => expect.closeTo(value, 12);
  expect(trend).toMatchObject({
    by: "first record",
    years: [
      {
        year: 0,
        animals: 3,
        unweightedMean: 3,
        mean: 6,
        unweightedMendelianSd: near(4 / Math.SQRT2),
        mendelianSd: near(8 / Math.SQRT2),
      },
      { year: 2, animals: 2, unweightedMean: 8, mean: 16, unweightedMendelianSd: near(3 / Math.SQRT2) },
    ],
    unweightedSlope: near(2.5),
    slope: near(5),
    span: near(Math.sqrt(12 * 0.96)),
  });
});

test("years are those of birth where most animals have one", () => {
  const years = (births: number[]) =>
    trendOf(values, values, births).years.map(({ year, animals }) => [year, animals]);
  expect(years([0, 0, 400, 1200, NaN, 1200, 1200])).toEqual([
    [1, 1],
    [3, 3],
  ]);
  expect(years([0, 0, 400, NaN, NaN, NaN, 1200])).toEqual([
    [0, 3],
    [2, 2],
  ]);
});

test("a warning needs a change that is large both for the trend and for the trait", () => {
  const warning = (before: number, after: number) =>
    trendWarning(
      trendOf(
        values.map((value) => before * value),
        values.map((value) => after * value),
      ),
    );
  expect(warning(1, 0.8)).toMatchObject({
    code: "trend-changed",
    message: expect.stringContaining("from 2.5 to 2 a year"),
  });
  expect([warning(1, 0.95), warning(0.01, 0.02)]).toEqual([undefined, undefined]);
});

test("trend.csv has the means of solutions.csv by year of birth, and the summary ends with the file to use", async () => {
  const sample = (name: string) => projectFile(`pedigree-samples/beef/${name}`);
  const out = scratch();
  const run = (...args: string[]) =>
    herdvar("run", "--config", sample("herdvar.yaml"), "--solve", "--no-report", "--out", out(), ...args);
  const lastLine = ({ stdout }) => stdout.trimEnd().split("\n").at(-1);
  expect(lastLine(await run("--genetic-scale", "0.5"))).toContain(`Evaluate with ${out("adjusted.csv")},`);
  expect(lastLine(await run())).toBe(`Evaluate with ${out("weights.csv")}`);

  const born = new Set(
    readCsv(sample("records.csv")).flatMap(({ animal, birth_date, fw }) =>
      birth_date.startsWith("2012") && Number(fw) > 0 ? animal : [],
    ),
  );
  const solutions = readCsv(out("solutions.csv")).filter(
    ({ effect, trait, level }) => effect === "direct" && trait === "fw" && born.has(level),
  );
  const mean = (column: string) => solutions.reduce((sum, row) => sum + Number(row[column]), 0) / born.size;
  const row = readCsv(out("trend.csv")).find(({ trait, year }) => trait === "fw" && year === "2012")!;
  expect(Object.keys(row).join()).toBe(
    "trait,year,animals,mean,unweighted_mean,mendelian_sd,unweighted_mendelian_sd",
  );
  expect([row.animals, row.mean, row.unweighted_mean].map(Number)).toEqual([
    born.size,
    expect.closeTo(mean("solution"), 7),
    expect.closeTo(mean("unweighted"), 7),
  ]);
});
