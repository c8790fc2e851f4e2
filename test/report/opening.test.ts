import { expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { projectFile, readCsv, scratch } from "../support/files.js";
import { isoDate, recordsFile, reportOf, reportWith } from "./support.js";

// What a reader sees before unfolding anything.

/** Residuals of plus and minus `sd`, whose variance is known exactly. */
const steady = (name: string, size: number, sd: number) =>
  Array.from({ length: size }, (_, i) => [`${name}${i}`, name, isoDate(i), i % 2 ? sd : -sd]);
const fileOf = (...herds: (string | number)[][][]) =>
  recordsFile([["animal", "herd", "birth_date", "e"], ...herds.flat()]);

it("lists the herd whose records have changed, and draws the variances of those that merely differ", async () => {
  const random = seededRandom(8);
  const shifting = steady("shifting", 600, 1).map((row, i) =>
    row.with(3, random.normal() * (i < 300 ? 0.6 : 1.3)),
  );
  const file = fileOf(steady("usual", 5000, 1), steady("noisy", 400, 1.5), steady("tiny", 12, 1.7), shifting);
  const { opening, data } = await reportOf(file, "--residuals", "e", "--doubtful-records", "keep");
  expect(opening).toMatch(/1 of 4 herds needs a look.* Herd shifting 201\d-/);
  // 2.25 over the pooled (5000 + 900 + 35 + 615) / 6012 is 2.07.
  expect(data.series.find(({ herd }) => data.herds[herd] === "noisy")!.level).toBeCloseTo(2.07, 1);
  expect(opening).toMatch(/Time: variance changes [4-7]\.\d-fold, in 1 herd/);
  expect(data.series.find(({ herd }) => data.herds[herd] === "tiny")!.level).toBeGreaterThan(1.5);
  expect(opening).not.toContain("tiny");
});

it("claims only what the weights do", async () => {
  const file = fileOf(steady("a", 300, 1), steady("b", 300, 1.2));
  const allowed = async (...options: string[]) =>
    /allow for e (.*?) This page/.exec((await reportOf(file, "--residuals", "e", ...options)).opening)![1];
  // GARCH is asked for, but no herd is flagged.
  expect(await allowed()).toMatch(/^Herd: variance differs 1.4-fold( The model.*)?$/);
  expect(await allowed("--scale", "herd")).toMatch(/^Nothing: every weight is 1\./);
});

it("says that given weights are included, and are what it compares with", async () => {
  const rows = steady("a", 200, 1).map((row, i) => [
    ...row.with(3, Number(row[3]) / (i < 100 ? 1 : 2)),
    i < 100 ? 1 : 4,
  ]);
  const records = recordsFile([["animal", "herd", "birth_date", "e", "w"], ...rows]);
  const config = JSON.stringify({ records, traits: { y: { residual: "e", weight: "w" } } });
  const { opening, data } = await reportOf("--config", scratch({ "herdvar.json": config })("herdvar.json"));
  expect(opening).toContain("1.00 to 4.00 the weights of all records, given weights included");
  expect(opening).toContain("Nothing beyond the given weights.");
  expect(data.traits[0].beyondBand).toEqual(["the given weights"]);
});

it("names the sires that enter the top ten of solutions.csv, in few words", async () => {
  const sample = (name: string) => projectFile(`pedigree-samples/beef/${name}`);
  const { out, opening } = await reportOf("--config", sample("herdvar.yaml"), "--solve");
  const recorded = new Set(
    readCsv(sample("records.csv")).flatMap(({ animal, ww }) => (Number(ww) > 0 ? animal : [])),
  );
  const fathers = readCsv(sample("pedigree.csv")).flatMap(({ animal, sire }) =>
    recorded.has(animal) ? sire : [],
  );
  const sires = readCsv(out("solutions.csv")).filter(
    ({ effect, trait, level }) =>
      effect === "direct" && trait === "ww" && fathers.filter((sire) => sire === level).length >= 5,
  );
  const [before, after] = ["unweighted", "solution"].map((column) =>
    sires.toSorted((a, b) => +b[column] - +a[column]).map(({ level }) => level),
  );
  const entering = after
    .slice(0, 10)
    .flatMap((sire, k) =>
      before.indexOf(sire) < 10 ? [] : `${sire} (${before.indexOf(sire) + 1} → ${k + 1})`,
    );
  expect(opening).toContain(`Into the top 10 sires: ${entering.join(", ")}Out:`);
  const withoutAlerts = opening.replace(/Which herds need a look.*Each herd's variance/, "");
  expect(withoutAlerts.split(" ").length).toBeLessThan(450);
});

it("shows a serious warning, folds a lesser one, and puts the findings of the fit in plain words", async () => {
  const { opening, text } = await reportWith(fileOf(steady("a", 100, 1)), { residuals: "e" }, (results) => {
    const warnings = [
      { message: "Wrong units.", remedy: "Convert them." },
      { message: "A trifle.", remedy: "Relax.", minor: true },
    ];
    Object.assign(results, { warnings });
    Object.assign(results.weighting.traits[0], {
      misfit: { finding: "is a count" },
      geneticScale: { exponent: 0.49, byLevel: [] },
      inheritance: {
        estimate: 0.8,
        standardError: 0.1,
        applied: 0.75,
        sires: [{ id: "<b>", farOut: 9, progeny: 30 }],
      },
    });
  });
  expect(opening).toMatch(/Wrong units\. ?Convert them\./);
  expect([opening.includes("A trifle."), text.includes("A trifle.")]).toEqual([false, true]);
  expect(opening).toContain("The model does not suit this trait, which is a count.");
  expect(opening).toContain("Where the residual SD doubles, the genetic SD is 1.4 times as large.");
  expect(opening).toContain(
    "drawn 75% of the way back to 1. Sires with many far-out progeny: <b> (9 of 30).",
  );
});

it("does not call every weight 1 when a single slip has lost its weight", async () => {
  const random = seededRandom(4);
  const rows = steady("a", 500, 1).map((row, i) => row.with(3, i === 99 ? 700 : random.normal()));
  const { opening } = await reportOf(fileOf(rows), "--residuals", "e", "--preset", "auto");
  expect(opening).toContain("Far-out records: 1 loses over half its weight");
  expect(opening).not.toContain("every weight is 1");
});
