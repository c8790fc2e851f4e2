import { expect, test } from "vitest";
import { herdvar } from "../../support/cli.js";
import { scratch } from "../../support/files.js";
import { exportTo, numbersOf, readResiduals } from "./support.js";

const recordsOf = (text: string) => scratch({ "records.csv": text })("records.csv");

test("a table of residuals with an animal's dates in another order is refused", async () => {
  const config = { records: recordsOf("animal,date,a\nA,2020-01-01,5\nA,2021-01-01,9\n"), traits: { a: {} } };
  const rows = ["A,2020-01-01,-2", "A,2021-01-01,2"];
  const read = (lines: string[]) =>
    readResiduals(config, scratch({ "e.csv": `animal,date,a\n${lines.join("\n")}\n` })("e.csv"), "csv");
  expect((await read(rows)).residuals).toEqual([[-2, 2]]);
  await expect(read(rows.toReversed())).rejects.toThrow(/dated 2021-01-01, but its record .* 2020-01-01/);
});

test("WOMBAT's rows, one for each trait, are not exported as whole records", async () => {
  const path = scratch({ "data.txt": "1 7 10\n2 7 200\n", "Residuals.dat": "1 9 10\n-3 203 200\n" });
  const traits = { a: { phenotype: 3 }, b: { phenotype: 3 } };
  const config = { records: path("data.txt"), columns: { animal: 2 }, traits, export: ["dmu"] };
  await expect(readResiduals(config, path("Residuals.dat"), "wombat")).rejects.toThrow(/for WOMBAT alone/);
});

test("records without a group share a code of their own, with a warning", async () => {
  const config = { records: recordsOf("animal,cg,a\n1,x,5\n2,,6\n3,,7\n"), traits: { a: { group: "cg" } } };
  const { path, warnings } = await exportTo("dmu", config, [[1, 1, 1]], [[1]]);
  expect(numbersOf(path("records.dat")).map((row) => row[1])).toEqual([1, 2, 2]);
  expect(warnings).toEqual([expect.stringContaining('2 records without a level of "cg" share the code 2')]);
});

test("a value below every missing code is refused, not exported as missing", async () => {
  const config = { records: recordsOf("animal,a\n1,-2000000000\n"), traits: { a: {} } };
  await expect(exportTo("dmu", config, [[1]], [[1]])).rejects.toThrow(/No missing code lies below/);
});

test.each([
  ["blupf90", "a", "4 1\n4 2\n4 3\n9 -1\n"],
  ["csv", "a", "animal,a\nA,1\n,2\nC,3\nD,-1\n"],
  ["csv", "b", "animal,b\nA,1\n,2\nC,3\nD,-1\n"],
  ["mixblup", "a", "A 1\n99 -8192\nC 3\nD -1\n"],
])("what %s holds for skipped records of %s is passed over", async (from, trait, text) => {
  const records = recordsOf("animal,cg,a\nA,x,5\n,x,6\nC,,7\nD,y,8\n");
  const config = { records, badRecords: "skip", traits: { [trait]: { group: "cg" } } };
  const { residuals, warnings } = await readResiduals(config, scratch({ e: text })("e"), from);
  expect([residuals, warnings]).toEqual([[[1, NaN, NaN, -1]], []]);
});

test("a row without an ID is refused if every record has one", async () => {
  const config = { records: recordsOf("animal,a\nA,5\n"), traits: { a: {} } };
  const file = scratch({ "e.csv": "animal,a\nA,1\n,2\n" })("e.csv");
  await expect(readResiduals(config, file, "csv")).rejects.toThrow(/line 3: The row has no animal ID/);
});

test.each([
  ["missing", "0 0", /took 0 as missing/],
  ["data", "90 -90", /exactly 0.*taken as data/],
])("an undeclared 0 that BLUPF90 took as %s gets one warning", async (_, row, warning) => {
  const y = Array.from({ length: 30 }, (_, k) => (k === 5 ? 0 : 100 + (k % 7)));
  const path = scratch({
    "r.csv": `animal,date,a\n${y.map((value, k) => `${k + 1},2020-01-${k + 1},${value}\n`).join("")}`,
    yhat_residual: y.map((value) => (value === 0 ? `${row}\n` : `103.5 ${value - 103.5}\n`)).join(""),
  });
  const from = ["--residual-file", path("yhat_residual"), "--from", "blupf90"];
  const { stderr } = await herdvar("screen", path("r.csv"), "--residuals", "a", ...from);
  expect(stderr.match(/^warning: .* 0\b.*/gm)).toEqual([expect.stringMatching(warning)]);
});
