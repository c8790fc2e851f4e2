import { describe, expect, test } from "vitest";
import { hasReferenceData, referenceFile } from "../../support/files.js";
import { read, refusal, texts, trait } from "./support.js";

const MODEL = { model: true, residuals: false };

test("with no herd column there is one herd, and a notice", async () => {
  const { rows, notices, columns } = await read("id,born,e\nA,1,0.5\n");
  expect(rows).toEqual([["A", "all", "1", 0.5]]);
  expect(notices).toContain("all records are one herd");
  expect(columns).toEqual({ animal: "id", herd: undefined, date: "born" });
});

test("a year gives way to a birth date, and a name that is a number comes before a position", async () => {
  const { columns, rows } = await read("id,year,dob,2\nA,2001,7,0.5\n", { traits: [trait("2")] });
  expect(columns.date).toBe("dob");
  expect(rows).toEqual([["A", "all", "7", 0.5]]);
});

test("a file may hold animals alone", async () => {
  const { records } = await read("animal\nA\nB\nC\nD\n", { traits: [] }, { dates: false });
  expect(texts(records.animal)).toEqual(["A", "B", "C", "D"]);
});

describe("traits", () => {
  const text = "id,day,bw,e_bw,cg,sex,age\nA,1,30,0.5,g1,F,200\nB,2,NA,,,M,0\n";
  const bw = (more = {}) => ({ traits: [trait("bw", { residual: "e_bw", ...more })] });

  test("the phenotype and group are read when they are there", async () => {
    const { traits, classes } = (await read(text, bw({ group: "cg", fixed: ["nowhere"] }))).records;
    expect([...traits[0].phenotype!]).toEqual([30, NaN]);
    expect(texts(traits[0].group!)).toEqual(["g1", ""]);
    expect(classes.size).toBe(0);
    expect(traits[0].residual.buffer).toBeInstanceOf(SharedArrayBuffer);
  });

  test("a residual column is not its own phenotype", async () => {
    expect((await read(text, { traits: [trait("e_bw")] })).records.traits[0].phenotype).toBeUndefined();
    expect(await refusal(read(text, { traits: [trait("e_bw")] }, MODEL))).toMatch(
      /both the residual and the phenotype/,
    );
  });

  test("a model reads classes and covariates, and leaves the dam to the pedigree", async () => {
    const settings = bw({ group: "cg", fixed: ["SEX"], covariates: ["age"], random: ["dam"] });
    const { traits, classes, covariates } = (await read(text, settings, MODEL)).records;
    expect([...classes.keys()]).toEqual(["cg", "SEX"]);
    expect([...covariates.get("age")!]).toEqual([200, 0]);
    expect([...traits[0].residual]).toEqual([NaN, NaN]);
    expect(await refusal(read(text, bw({ random: ["litter"] }), MODEL))).toContain("traits.bw.random");
  });

  test("with a residual file no residual column is needed", async () => {
    const { rows } = await read(text, { ...bw({ residual: undefined }), residualFile: "yhat_residual" });
    expect(rows[0][3]).toBeNaN();
  });

  test("a trait without a residual column needs its phenotypes", async () => {
    const traits = [trait("absent", { residual: undefined })];
    expect(await refusal(read(text, { traits }))).toContain("traits.absent.phenotype");
  });

  test("one column cannot be a residual and something else", async () => {
    expect(await refusal(read(text, { columns: { date: "2" }, traits: [trait("2")] }))).toContain(
      "and as the date",
    );
  });
});

test("--missing 0 and 99 empty a trait but no name, and 0 no covariate or day", async () => {
  const settings = {
    missing: ["0", "99", "-999", "lost"],
    columns: { animal: "1", herd: "2", date: "3" },
    traits: [trait("y", { residual: undefined, phenotype: "4", fixed: ["5"], covariates: ["6"] })],
  };
  const text = "0 0 0 0.0 0 0\n99 99 5 99 -999.0 99\n3 lost 6 7.5 1 -999\n";
  const { rows, records } = await read(text, settings, MODEL);
  expect(rows.map((row) => row.slice(0, 3))).toEqual([
    ["0", "0", "0"],
    ["99", "99", "5"],
    ["3", "", "6"],
  ]);
  expect([...records.traits[0].phenotype!]).toEqual([NaN, NaN, 7.5]);
  expect(texts(records.classes.get("5")!)).toEqual(["0", "", "1"]);
  expect([...records.covariates.get("6")!]).toEqual([0, NaN, NaN]);
});

describe("codes that were not declared", () => {
  const wave = (mean: number, size: number, decimals = 2) =>
    Array.from({ length: 200 }, (_, i) => (mean + size * Math.sin(i + 1)).toFixed(decimals));
  const table = (values: string[]) =>
    "id,day,y\n" + values.map((value, i) => `A${i},${i},${value}\n`).join("");
  const asResidual = (values: string[], more = {}) => read(table(values), { traits: [trait("y")], ...more });
  const asPhenotype = (values: string[]) =>
    read(table(values), { traits: [trait("y", { residual: undefined })] }, MODEL);

  test.each(["-999", "-9999.00"])("%s far from the rest is refused", async (code) => {
    expect(await refusal(asResidual([...wave(0, 5), code]))).toMatch(
      /line 202, column y.*\n.*--missing=-999/,
    );
    expect((await asResidual([...wave(0, 5), code], { missing: [code] })).warnings).toBe("");
  });

  test("a code that could be data is a warning", async () => {
    expect((await asResidual([...wave(0, 2000), "-999"])).warnings).toContain("--missing=-999");
    expect((await asPhenotype([...wave(30, 5), "9999"])).warnings).toContain("--missing=9999");
    expect((await asPhenotype([...wave(900, 200), "999"])).warnings).toBe("");
  });

  test("a heap of zeros is a warning, and so is a weight of zero", async () => {
    expect((await asResidual([...wave(0, 5), ...Array<string>(20).fill("0")])).warnings).toMatch(
      /20 values.*--missing=0/,
    );
    expect((await asPhenotype([...wave(30, 5), "0"])).warnings).toContain("--missing=0");
  });

  test("zeros from rounding, and of a yes-or-no trait, are data", async () => {
    expect((await asResidual(wave(0, 3, 0))).warnings).toBe("");
    expect((await asPhenotype(wave(0, 1).map((value) => (Number(value) > 0.95 ? "1" : "0")))).warnings).toBe(
      "",
    );
  });
});

describe.skipIf(!hasReferenceData)("real files", () => {
  test("the dairy records need no column options", async () => {
    const { records, rows, warnings } = await read("", {
      records: referenceFile("dairy/records.csv"),
      traits: [trait("e_milk")],
    });
    expect([records.count, records.herd.labels.size, warnings]).toEqual([10_190, 100, ""]);
    expect(rows[0]).toEqual(["FR000005", "FR000001", "2002-08-30", 0.3999]);
  });

  test("the merino rows without an ID are all counted", async () => {
    const { notices, rows } = await read("", {
      records: referenceFile("merino/merino.csv"),
      traits: [trait("Birwt")],
    });
    expect(notices).toContain("9 rows with neither an animal ID nor a value");
    expect([rows.length, rows[0][2]]).toEqual([4449, "1950"]);
  });
});
