import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { read, refusal, texts, trait } from "../files/input/support.js";
import { herdvar } from "../support/cli.js";
import { scratch } from "../support/files.js";

const SMALL = `animal,herd,date,dim,fat,e
a,H1,21.03.2024 07:05,14,0.3,1
b,H1,21.03.2024 19:30,15,0.29,-1
c,H:2,01.04.2024 07:05,29,-0.05,2
d,,31.12.2024 07:05,NA,0.7,-2
`;
const levels = async (parts: string[], more = {}) => {
  const settings = { derived: { ...more, x: parts }, traits: [trait("e", { group: "x" })] };
  return texts((await read(SMALL, settings)).records.traits[0].group!);
};

describe("a derived class", () => {
  it.each([
    [
      ["herd", "date"],
      ["H1:2024-03-21", "H1:2024-03-21", "H\\:2:2024-04-01", ""],
    ],
    [["dim/15"], ["0", "15", "15", ""]],
    [["fat/0.1"], ["0.3", "0.2", "-0.1", "0.7"]],
    [["date/year"], ["2024", "2024", "2024", "2024"]],
    [["date/quarter"], ["2024-Q1", "2024-Q1", "2024-Q2", "2024-Q4"]],
    [
      ["animal", "date/month", "dim/10"],
      ["a:2024-03:10", "b:2024-03:10", "c:2024-04:20", ""],
    ],
  ])("of %j has the levels %j", async (parts, expected) => expect(await levels(parts)).toEqual(expected));

  it("may be made of an earlier one", async () => {
    expect(await levels(["stage", "animal"], { stage: ["dim/15"] })).toEqual(["0:a", "15:b", "15:c", ""]);
  });

  it("is refused with the reason", async () => {
    expect(await refusal(levels(["herd", "dat"]))).toContain('Did you mean "date"? Check derived.x.');
    expect(await refusal(levels(["x"]))).toContain('There is no column "x"');
    expect(await refusal(levels([]))).toContain("derived.x is made of no columns");
    expect(await refusal(levels(["dim/0"]))).toContain("steps of 0");
    expect(await refusal(levels(["animal/5"]))).toContain('"a" is not a number');
    expect(await refusal(levels(["herd"], { dim: ["herd"] }))).toContain("derived.dim has the name of one");
    const asCovariate = { derived: { x: ["dim"] }, varianceCovariates: ["x"] };
    expect(await refusal(read(SMALL, asCovariate, { causes: true }))).toContain('"x" is a derived class');
  });

  it("gives every command and export what a column made by hand gives", async () => {
    const rows = Array.from({ length: 360 }, (_, k) => {
      const [cow, test] = [Math.floor(k / 6), k % 6];
      const [herd, date, parity] = [`H${cow % 2}`, `2024-0${test + 1}-15`, 1 + Math.floor(test / 3)];
      const milk = 25 + 3 * Math.sin(cow * cow) + (1 + (cow % 2)) * Math.sin(k ** 2.1);
      return [
        `c${cow},s${cow % 7},${herd},${date},${parity},${milk.toFixed(2)}`,
        `${herd}:${date},c${cow}:${parity}`,
      ];
    });
    const config = (records: string, more: string) => `records: ${records}
pedigree: ${records}
columns: { animal: cow }
traits: { milk: { group: htd, random: [lactation], varianceBy: [htd] } }
covariances: { residual: 2, genetic: 2, lactation: 1 }
${more}`;
    const header = "cow,sire,herd,date,parity,milk";
    const at = scratch({
      "bare.csv": [header, ...rows.map(([bare]) => bare)].join("\n"),
      "made.csv": [`${header},htd,lactation`, ...rows.map((row) => row.join())].join("\n"),
      "bare.yaml": config("bare.csv", "derived: { htd: [herd, date], lactation: [cow, parity] }"),
      "made.yaml": config("made.csv", ""),
    });
    const exports = ["blupf90", "dmu", "wombat", "asreml", "mixblup"];
    const run = ["run", "--solve", "--export", exports.join()];
    const same = (file: string, one = "bare", other = "made") =>
      expect(readFileSync(at(`${one}/${file}`), "utf8"), file).toBe(
        readFileSync(at(`${other}/${file}`), "utf8"),
      );
    for (const command of [run, ["estimate"], ["validate", "--split", "random"]]) {
      for (const name of ["bare", "made"]) {
        const done = await herdvar(
          ...command,
          "--config",
          at(`${name}.yaml`),
          "--out",
          at(`${name}/${command[0]}`),
        );
        expect(done.status, done.stderr).toBe(0);
      }
    }
    ["run/weights.csv", "run/solutions.csv", "estimate/covariances.csv", "validate/validation.csv"].forEach(
      (file) => same(file),
    );
    for (const solver of exports)
      for (const file of readdirSync(at(`made/run/${solver}`)).filter((name) => !/readme/i.test(name)))
        same(`run/${solver}/${file}`);

    await herdvar("run", "--config", at("bare/run/run.json"), "--out", at("again/run"));
    same("run/weights.csv", "again");
  }, 60_000);
});
