import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdvar } from "../support/cli.js";
import { hasReferenceData, projectFile, readCsv, referenceFile, scratch } from "../support/files.js";

/** Sixty records. Each column is a function of the row's number and a uniform deviate. */
function csv(columns, separator = ",") {
  const random = seededRandom(5);
  const cell = (text) => (/[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const rows = Array.from({ length: 60 }, (_, k) =>
    Object.values(columns).map((make) => String(make(k, random.uniform()))),
  );
  return [Object.keys(columns), ...rows].map((row) => `${row.map(cell).join(separator)}\n`).join("");
}
const id = (k) => `A${k}`;
const herd = (k) => `H${k % 2}`;
const dob = (k) => new Date(Date.UTC(2010, 0, 1 + 9 * k)).toISOString().slice(0, 10);
const weight = (_, u) => (30 + 10 * u).toFixed(1);
const residual = (_, u) => (4 * u - 2).toFixed(3);
const PEDIGREE = csv({ id, sire: (k) => `S${k % 5}`, dam: (k) => `D${k % 20}` });

async function init(records, ...options) {
  const path = scratch({ "records.csv": records, "pedigree.csv": PEDIGREE });
  const out = path("herdvar.yaml");
  const result = await herdvar(
    "init",
    path("records.csv"),
    "--out",
    out,
    ...options.map((text) => (text.endsWith(".csv") ? path(text) : text)),
  );
  expect(result.status, result.stderr).toBe(0);
  const text = readFileSync(out, "utf8");
  const run = () =>
    herdvar("run", "--config", out, "--out", path("results"), "--no-report", "--threads", "1");
  return { ...result, path, text, config: parse(text), run };
}

const withMatrices = (text) =>
  text.replace(/^covariances: estimate/m, "covariances: {residual: 6, genetic: 3}");

async function expectToRun({ run, path }, trait) {
  const { status, stderr } = await run();
  expect(status, stderr).toBe(0);
  expect(Object.keys(readCsv(path("results/weights.csv"))[0]).join()).toContain(trait);
}

describe("with residual columns, the result runs as it stands", () => {
  test("under the usual names", async () => {
    const made = await init(
      csv({
        id,
        herd,
        dob,
        sex: (k) => "FM"[(k >> 1) % 2],
        age: (k) => 180 + k,
        cg: (k) => `${k % 2}-${k >> 4}`,
        bw: weight,
        e_bw: residual,
      }),
      "--pedigree",
      "pedigree.csv",
    );
    expect(made.config).toEqual({
      records: "records.csv",
      columns: { animal: "id", herd: "herd", date: "dob" },
      pedigree: "pedigree.csv",
      pedigreeColumns: { animal: "id", sire: "sire", dam: "dam" },
      traits: { bw: { phenotype: "bw", residual: "e_bw", group: "cg", fixed: ["sex"], covariates: ["age"] } },
      covariances: "estimate",
      preset: "auto",
    });
    await expectToRun(made, "bw");
  });

  test("under other names, but a name alone makes no residual", async () => {
    const made = await init(
      csv(
        {
          herd,
          "Reg.": id,
          weighed: dob,
          bw: weight,
          ebw: residual,
          "ww resid": residual,
          resFat: residual,
          r_leg: weight,
        },
        ";",
      ),
      "--pedigree",
      "pedigree.csv",
    );
    expect(made.config.columns).toEqual({ animal: "Reg.", herd: "herd", date: "weighed" });
    expect(made.config.traits).toEqual({
      bw: { phenotype: "bw", residual: "ebw", group: "herd" },
      ww: { residual: "ww resid", group: "herd" },
      Fat: { residual: "resFat", group: "herd" },
    });
    expect(made.stderr).toMatch(/named like residuals.*: r_leg/);
    expect(made.stderr).toMatch(/animal is taken from column "Reg.".* a guess/);
    await expectToRun(made, "bw");
  });

  test("with the date in three columns, a code for missing values and a record without an ID", async () => {
    const part = (at) => (k) => Number(dob(k).split("-")[at]);
    const made = await init(
      csv({
        id: (k) => (k === 7 ? "" : id(k)),
        day: part(2),
        month: part(1),
        year: part(0),
        e_bw: (k, u) => (k === 3 ? -999 : residual(k, u)),
      }),
    );
    expect(made.config).toMatchObject({
      columns: { herd: null, date: "year,month,day" },
      missing: [-999],
      badRecords: "skip",
    });
    await expectToRun(made, "bw");
  });

  test("with names that mean something in YAML, also in comments", async () => {
    const names = [
      "null",
      "a: b #c",
      "*x",
      "[y], z",
      "1e3",
      'say "no"',
      "one\nsolve: true",
      "two\u2028solve: true",
    ];
    const classes = Object.fromEntries(names.map((name) => [name, (k) => `x\nquiet: true${k % 3}`]));
    const made = await init(
      csv({ id, herd, dob, ...classes, "e_<<": residual, "e_y: {z}": residual, "left\nout: over": id }),
    );
    expect(Object.keys(made.config)).toEqual(["records", "columns", "traits", "preset"]);
    expect(Object.keys(made.config.traits)).toEqual(["e_<<", "y: {z}"]);
    // A name with a comma is given by its number.
    expect(made.config.traits["y: {z}"].fixed).toEqual(names.with(3, 7));
    await expectToRun(made, "e_<<");
  });
});

test("without residuals or a pedigree, run points to the marked line until it is filled in", async () => {
  const made = await init(csv({ id, herd, dob, bw: weight }));
  expect(made.config).toMatchObject({ pedigree: null, covariances: "estimate" });
  const line = made.text.split("\n").findIndex((text) => text.includes("pedigree: # TODO")) + 1;
  const refused = await made.run();
  expect([refused.status, refused.stderr]).toEqual([2, expect.stringContaining(`line ${line}, pedigree: `)]);

  writeFileSync(
    made.path("herdvar.yaml"),
    withMatrices(made.text).replace("pedigree: #", "pedigree: pedigree.csv #"),
  );
  await expectToRun(made, "bw");
});

test("dates that could be read in two ways are marked, unless --date-format settles them", async () => {
  const records = csv({ id, herd, dob: (k) => `${1 + (k % 12)}/${1 + (k % 7)}/2010`, e_bw: residual });
  expect((await init(records)).stdout).toMatch(/line \d+, dateFormat: /);
  const settled = await init(records, "--date-format", "DD/MM/YYYY");
  expect(settled.text).not.toContain("TODO");
  await expectToRun(settled, "bw");
});

test("records without dates take those of the pedigree", async () => {
  const pedigree = scratch({ "born.txt": csv({ id, sire: () => 0, dam: () => 0, dob }) })("born.txt");
  const made = await init(csv({ id, herd, e_bw: residual }), "--pedigree", pedigree);
  expect(made.config.columns).toEqual({ animal: "id", herd: "herd" });
  expect(made.config.pedigreeColumns.date).toBe("dob");
  await expectToRun(made, "bw");
});

test("an ID that is both sire and dam is named, but offered as a code for unknown only if it is often both", async () => {
  const withDams = (count) => {
    const text = csv({ id, sire: (k) => `S${k % 5}`, dam: (k) => (k < count ? "S1" : `D${k}`) });
    return init(csv({ id, herd, dob, e_bw: residual }), "--pedigree", scratch({ "p.txt": text })("p.txt"));
  };
  const slip = await withDams(1);
  expect(slip.stderr).toContain('"S1" (sire of 12, dam of 1)');
  expect(slip.text).not.toContain("TODO");
  expect((await withDams(9)).stdout).toMatch(/unknownParents: .*Likely: "S1"/);
});

describe("a draft does not get round the checks of a run", () => {
  test("a table in long format is still refused", async () => {
    const made = await init(
      csv({ id: (k) => id(k >> 1), dob: (k) => dob(k >> 1), trait: (k) => ["bw", "ww"][k % 2], e: residual }),
    );
    expect((await made.run()).stderr).toContain("long format");
  });

  test("the parents of a pedigree without their usual names are not fixed by position", async () => {
    const text = csv({ Animal: id, Breed: () => "AN", Parent1: (k) => `S${k % 5}`, Parent2: (k) => `D${k}` });
    const made = await init(
      csv({ id, herd, dob, bw: weight }),
      "--pedigree",
      scratch({ "p.txt": text })("p.txt"),
    );
    writeFileSync(made.path("herdvar.yaml"), withMatrices(made.text));
    expect((await made.run()).stdout).toContain("sire from column Parent1, dam from column Parent2");
  });
});

test("it never overwrites a file", async () => {
  const path = scratch({ "records.csv": csv({ id, herd, dob, e_bw: residual }), "herdvar.yaml": "mine" });
  const { status, stderr } = await herdvar("init", path("records.csv"), "--out", path("herdvar.yaml"));
  expect([status, stderr]).toEqual([2, expect.stringContaining("never overwrites")]);
  expect(readFileSync(path("herdvar.yaml"), "utf8")).toBe("mine");
  expect(readdirSync(path())).toHaveLength(2);
});

async function drafted(records, ...options) {
  const out = scratch()("herdvar.yaml");
  const { stderr } = await herdvar("init", records, "--out", out, ...options);
  return { stderr, ...parse(readFileSync(out, "utf8")) };
}

test("it finds the sample's traits", async () => {
  const { traits } = await drafted(projectFile("pedigree-samples/beef/records.csv"));
  expect(Object.keys(traits)).toEqual(["bw", "ww", "fw"]);
  expect(traits.ww).toEqual({
    phenotype: "ww",
    residual: "e_ww",
    group: "cg",
    fixed: ["sex", "dam_age"],
    covariates: ["age"],
  });
});

test.skipIf(!hasReferenceData)("it finds the columns of real records", async () => {
  const dairy = await drafted(
    referenceFile("dairy/records.csv"),
    "--pedigree",
    referenceFile("dairy/pedigree.csv"),
  );
  const written = parse(readFileSync(referenceFile("dairy/herdvar.yaml"), "utf8"));
  expect(dairy).toMatchObject({ columns: written.columns, pedigreeColumns: written.pedigreeColumns });
  expect(dairy.traits.fat).toEqual({
    phenotype: "fat",
    residual: "e_fat",
    group: "cg",
    fixed: ["breed", "stage"],
  });
  expect(dairy.unknownParents).toEqual(["FR012960"]);
  expect(dairy.stderr).toContain('"FR012960" (sire of 1132, dam of 464)');

  const merino = await drafted(referenceFile("merino/merino.csv"));
  expect(merino).toMatchObject({
    pedigree: merino.records,
    columns: { animal: "Id", date: "Yearbi" },
    pedigreeColumns: { sire: "SId", dam: "DId" },
  });
  expect(Object.keys(merino.traits).slice(0, 2)).toEqual(["Birwt", "Weanwt"]);
});
