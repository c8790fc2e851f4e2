import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { adjustedTable, inverseColumns } from "../../../src/files/output/run-rows.js";
import { herdvar } from "../../support/cli.js";
import { projectFile, readCsv, scratch } from "../../support/files.js";

const SAMPLE = projectFile("pedigree-samples/beef");

const adjustedColumns = (traits) =>
  adjustedTable(
    {} as never,
    traits,
    traits.map(() => ({})),
  ).map(([name]) => name);

it("gives no table two columns of one name, whatever the traits are called", () => {
  expect(adjustedColumns(["y_weight", "y"]).join()).toBe(
    "animal,y_weight.1,y_weight_weight,y,y_weight,y_weight_scale,y_scale,herd,date",
  );
  const awkward = ["animal", "date", "date.1", "y", "y_scale", "y_weight", "a", "a:b", "b:c", "c"];
  for (const columns of [adjustedColumns(awkward), inverseColumns(awkward)])
    expect(new Set(columns).size).toBe(columns.length);
});

it.each([
  ["y", "y_weight"],
  ["date", "herd"],
])("reads back the adjusted.csv and residuals.csv of traits %s and %s", async (first, second) => {
  const path = scratch({
    "herdvar.json": JSON.stringify({
      records: `${SAMPLE}/records.csv`,
      pedigree: `${SAMPLE}/pedigree.csv`,
      traits: [first, second].map((name, j) => ({ name, phenotype: ["bw", "fw"][j], group: "cg" })),
      covariances: {
        residual: [
          [12, 20],
          [20, 900],
        ],
        genetic: [
          [4, 15],
          [15, 300],
        ],
      },
    }),
  });
  const command = async (name: string, out: string, ...args: string[]) => {
    const { status, stderr } = await herdvar(
      name,
      "--config",
      path("herdvar.json"),
      "--out",
      path(out),
      ...args,
    );
    expect(status, stderr).toBe(0);
  };
  await command("run", "run", "--genetic-scale", "0.5", "--solve", "--no-report");
  for (const name of ["adjusted.csv", "residuals.csv"]) {
    const [header, row] = readFileSync(path(`run/${name}`), "utf8").split("\n");
    expect(new Set(header.split(",")).size).toBe(header.split(",").length);
    expect(row).toMatch(/^A-61,.*,A,2006-08-01$/);
  }
  const differences = (file: string, out: string, column: string) => {
    const [before, after] = ["run", out].map((folder) => readCsv(path(`${folder}/${file}`)));
    return Math.max(...before.map((row, k) => Math.abs(Number(row[column]) - Number(after[k][column]))));
  };
  await command("solve", "solved", "--weights", path("run/adjusted.csv"));
  expect(differences("solutions.csv", "solved", "solution")).toBeLessThan(1e-3);
  await command("run", "again", "--no-report", "--residual-file", path("run/residuals.csv"), "--from", "csv");
  expect(differences("weights.csv", "again", `${second}_weight`)).toBeLessThan(1e-3);
});
