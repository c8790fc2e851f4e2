import { describe, expect, it } from "vitest";
import { factorOf } from "../../../src/base/columns/labels.js";
import { withinHerd } from "../../../src/base/columns/nested-groups.js";
import { reconcileRecords } from "../../../src/blup/model/reconcile-records.js";
import { weighRecords } from "../../../src/index.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { herdvar } from "../../support/cli.js";
import { readCsv, scratch } from "../../support/files.js";
import { contentsOf } from "../../support/folders.js";
import { centre, herdOf, recordsOf, type Row } from "../../support/herds.js";

function reconcile(rows: Row[]) {
  const feedback = recordFeedback();
  const given = recordsOf(rows);
  const [trait] = reconcileRecords(given, { traits: [] }, feedback).traits;
  expect(given).toEqual(recordsOf(rows));
  return { trait, warnings: feedback.warnings.map(({ message }) => message), notices: feedback.notices };
}

describe("a residual without its phenotype", () => {
  const rows = herdOf("A", 10, 1).map((row) => ({ ...row, phenotype: 30 + row.e[0] }));

  it("counts as missing, with a warning", () => {
    const { trait, warnings } = reconcile(
      rows.map((row, i) => (i % 4 === 3 ? { ...row, phenotype: NaN } : row)),
    );
    expect([...trait.residual]).toEqual(rows.map(({ e }, i) => (i % 4 === 3 ? NaN : e[0])));
    expect(warnings).toEqual([expect.stringContaining("no phenotype in 2 records (first on line 5)")]);
    expect(reconcile(rows)).toMatchObject({ warnings: [], notices: [] });
  });

  it("is kept if the column of phenotypes is empty throughout", () => {
    const records = recordsOf(rows);
    records.traits[0].phenotype!.fill(NaN);
    const [trait] = reconcileRecords(records, { traits: [] }, recordFeedback()).traits;
    expect([trait.phenotype, [...trait.residual]]).toEqual([undefined, rows.map(({ e }) => e[0])]);
  });
});

/** Three herds with groups of four numbered from 0 in each, and residuals that sum to zero in each `level`. */
function numberedAfresh(level: (row: Row) => string) {
  const rows = ["A", "B", "C"].flatMap((herd, seed) =>
    herdOf(herd, 60, seed).map((row, i) => ({ ...row, group: String(i >> 2) })),
  );
  for (const name of new Set(rows.map(level))) centre(rows.filter((row) => level(row) === name));
  return rows.map((row) => ({ ...row, e: [Number(row.e[0].toFixed(2))] }));
}
const ownCode = ({ herd, group }: Row) => `${herd}:${group}`;

describe("group codes that several herds use", () => {
  it("are taken within herds, with a note, if the residuals sum to zero there", () => {
    const { trait, warnings, notices } = reconcile(numberedAfresh(ownCode));
    expect([trait.group!.labels.size, warnings]).toEqual([45, []]);
    expect(notices).toEqual([expect.stringMatching(/15 contemporary group codes .* taken within herds/)]);
  });

  it.each([
    ["sum to zero only across herds", numberedAfresh(({ group }) => group!)],
    ["are yet to be solved for", numberedAfresh(ownCode).map((row) => ({ ...row, e: [NaN] }))],
  ])("stay as they are, with a warning, if the residuals %s", (_, rows) => {
    const { trait, warnings, notices } = reconcile(rows);
    expect([trait.group!.labels.size, notices]).toEqual([15, []]);
    expect(warnings).toEqual([expect.stringContaining("one group across those herds")]);
  });

  it("never clash once nested, whatever colons the names hold", () => {
    const { codes } = withinHerd(factorOf(["a:b", "a", "a", "a"]), factorOf(["c", "b:c", "b:c", ""]));
    expect([...codes]).toEqual([0, 1, 1, -1]);
  });

  it("give the library the weights of codes that are distinct, on request or by the residuals", () => {
    const weigh = (rows: Row[], group: (row: Row) => string | undefined, options = {}) =>
      weighRecords(
        {
          animal: rows.map(({ animal }) => animal),
          herd: rows.map(({ herd }) => herd),
          date: rows.map(({ day }) => day),
          traits: [{ name: "bw", residual: rows.map(({ e }) => e[0]), group: rows.map(group) }],
        },
        options,
      );
    const [nested, across] = [ownCode, ({ group }: Row) => group!].map(numberedAfresh);
    const automatic = weigh(nested, ({ group }) => group);
    expect(automatic.fits).toEqual(weigh(nested, ownCode).fits);
    expect(automatic.notices[0]).toContain("taken within herds");
    expect(weigh(across, ({ group }) => group, { groupWithinHerd: true })).toEqual(weigh(across, ownCode));
    expect(weigh(across, ({ group }) => group).fits).not.toEqual(weigh(across, ownCode).fits);
  });

  it("give run, solve and an export the results of distinct codes, with --group-within-herd", async () => {
    const rows = numberedAfresh(() => "");
    const results = async (code: (row: Row) => string | undefined, ...flags: string[]) => {
      const path = scratch({
        "records.csv": [
          "animal,herd,dob,cg,bw",
          ...rows.map((row) => [row.animal, row.herd, row.day, code(row), 35 + row.e[0]].join()),
        ].join("\n"),
        "pedigree.csv": ["animal,sire,dam", ...rows.map((row, i) => `${row.animal},S${i % 7},0`)].join("\n"),
        "herdvar.yaml": JSON.stringify({
          records: "records.csv",
          pedigree: "pedigree.csv",
          columns: { date: "dob" },
          traits: { bw: { group: "cg" } },
          covariances: { residual: [[1]], genetic: [[0.3]] },
        }),
      });
      const common = ["--config", path("herdvar.yaml"), ...flags, "--out"];
      const run = await herdvar("run", ...common, path("run"), "--no-report", "--export", "blupf90");
      const solve = await herdvar("solve", ...common, path("solve"));
      expect([run.status, solve.status], run.stderr + solve.stderr).toEqual([0, 0]);
      return {
        weights: readCsv(path("run/weights.csv")),
        solutions: readCsv(path("solve/solutions.csv")),
        exported: Object.entries(contentsOf(path("run/blupf90"))).filter(([name]) => !/readme/i.test(name)),
      };
    };
    const distinct = await results(ownCode);
    expect(await results(({ group }) => group, "--group-within-herd")).toEqual(distinct);
    expect((await results(({ group }) => group)).exported).not.toEqual(distinct.exported);
  });
});
