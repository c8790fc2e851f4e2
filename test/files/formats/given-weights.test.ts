import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { herdvar } from "../../support/cli.js";
import { readCsv, scratch } from "../../support/files.js";
import { asLines, linesOf, numbersOf } from "./support.js";

/** Means of 1 or 16 records in two herds, of which the second has four times the variance. */
function means(zeroAt = -1) {
  const random = seededRandom(3);
  return Array.from({ length: 200 }, (_, k) => {
    const [herd, n] = [1 + (k % 2), k % 3 === 0 ? 16 : 1];
    const e = Number(((herd * random.normal()) / Math.sqrt(n)).toFixed(3));
    return { animal: k + 1, herd, day: k + 1, y: Number((20 + e).toFixed(3)), n: k === zeroAt ? 0 : n, e };
  });
}

async function run(rows, from, residuals, ...options) {
  const path = scratch({
    "data.txt": asLines([
      ["animal", "herd", "day", "y", "y_weight"],
      ...rows.map((row) => Object.values(row).slice(0, 5)),
    ]),
    residuals: asLines(residuals),
    "h.yaml": `records: data.txt\ncolumns: {date: day}\ntraits: {y: {weight: y_weight}}\nresidualFile: residuals\nfrom: ${from}\n`,
  });
  const result = await herdvar(
    "run",
    "--config",
    path("h.yaml"),
    "--out",
    path("out"),
    "--no-report",
    "--threads",
    "1",
    ...options,
  );
  expect(result.status, result.stderr).toBe(0);
  const weights = readCsv(path("out/weights.csv")).map(({ y_weight }) => Number(y_weight));
  return { ...result, path, weights };
}
const blupf90 = (rows) => rows.map(({ e }) => ["20.000000", e.toFixed(6)]);

test("every export holds the product of the given weights and herdvar's", async () => {
  const rows = means();
  const exports = "columns,blupf90,dmu,wombat,asreml,mixblup,matrix-market";
  const { path, weights } = await run(rows, "blupf90", blupf90(rows), "--export", exports);
  const mean = (n, herd) => {
    const some = weights.filter((_, k) => rows[k].n === n && rows[k].herd === herd);
    return some.reduce((a, b) => a + b) / some.length;
  };
  expect(mean(16, 1) / mean(1, 1)).toBeGreaterThan(12);
  expect(mean(1, 1) / mean(1, 2)).toBeGreaterThan(2);

  const expectWeights = (values) => {
    expect(values).toHaveLength(rows.length);
    values.forEach((value, k) => expect(value / weights[k]).toBeCloseTo(1, 6));
  };
  for (const solver of ["blupf90", "dmu", "wombat", "asreml", "mixblup"]) {
    const readme = readFileSync(path(`out/${solver}/README.txt`), "utf8");
    expect(readme).toContain("already include the weights");
    const at = Number(/^ +(\d+) {2}(?:w1|relvar) /m.exec(readme)![1]) - 1;
    const values =
      solver === "asreml"
        ? readCsv(path("out/asreml/records.csv")).map(({ w1 }) => Number(w1))
        : numbersOf(path(`out/${solver}/records.dat`)).map((row) => row[at]);
    expectWeights(solver === "wombat" ? values.map((v) => 1 / v) : values);
  }
  expect(linesOf(path("out/columns/data.txt"))[0]).toBe("animal herd day y y_weight y_total_weight");
  expectWeights(
    numbersOf(path("out/columns/data.txt"))
      .slice(1)
      .map((row) => row[5]),
  );
  const inverse = numbersOf(path("out/mme/r-inverse.mtx"))
    .slice(2)
    .map((row) => row[2]);
  expectWeights(inverse.map((value) => (value * weights[0]) / inverse[0]));
});

test("a record of weight 0, for which BLUPF90 still writes a residual, keeps that weight", async () => {
  const rows = means(7);
  const { path } = await run(rows, "blupf90", blupf90(rows), "--export", "columns", "--bad-records", "skip");
  const appended = numbersOf(path("out/columns/data.txt")).slice(1);
  expect(appended.filter((row) => row[5] === 0).map(([animal]) => animal)).toEqual([8]);
});

test("for WOMBAT, the appended columns end with the relative variance", async () => {
  const rows = means();
  const residuals = [
    ["Residual Predicted Observed"],
    ...rows.map(({ e, y }) => [e.toFixed(4), "20.0000", y.toFixed(4)]),
  ];
  const { path, weights, stderr } = await run(rows, "wombat", residuals, "--export", "columns");
  expect(stderr).toMatch(/v for the original phenotypes is in column 7/);
  const appended = numbersOf(path("out/columns/data.txt")).slice(1);
  weights.forEach((weight, k) => expect(appended[k][6] * weight).toBeCloseTo(1, 6));
});
