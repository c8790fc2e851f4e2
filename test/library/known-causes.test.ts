import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { InputError, screenRecords, weighRecords } from "../../src/index.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

async function herds() {
  const path = scratch();
  const design = "--herds 3 --records 1200 --traits ww --process drift --sex-variance 3 --gross-errors 0.01";
  await herdvar("simulate", ...design.split(" "), "--out", path());
  writeFileSync(
    path("own.yaml"),
    "records: records.csv\ntraits:\n  ww: { residual: e_ww, group: cg, fixed: [sex, dam_age], covariates: [age] }\n",
  );
  const rows = readCsv(path("records.csv"));
  const text = (name: string) => rows.map((row) => row[name]);
  const numbers = (name: string) => text(name).map((cell) => (cell === "" ? null : Number(cell)));
  const trait = { name: "ww", residual: numbers("e_ww"), phenotype: numbers("ww"), group: text("cg") };
  const bare = { animal: text("animal"), herd: text("herd"), date: text("birth_date"), traits: [trait] };
  const classes = { cg: text("cg"), sex: text("sex"), dam_age: text("dam_age") };
  const covariates = { age: numbers("age") };
  const traits = [{ ...trait, fixed: ["sex", "dam_age"], covariates: ["age"] }];
  return { path, bare, classes, covariates, data: { ...bare, classes, covariates, traits } };
}
/** As herdvar's tables hold them. */
const near = (cell: string) => (cell === "" ? NaN : expect.closeTo(Number(cell), 5));

it.each([
  ["--preset auto --genetic-scale 0.5", { preset: "auto", geneticScale: 0.5 }],
  [
    "--variance-by sex,cg --variance-covariates age --tails heavy --genetic-scale 1 --group-within-herd",
    {
      varianceBy: ["sex", "cg"],
      varianceCovariates: ["age"],
      tails: "heavy",
      geneticScale: 1,
      groupWithinHerd: true,
    },
  ],
] as const)("gives what the command writes with %s", async (flags, options) => {
  const { path, data } = await herds();
  const { stdout } = await herdvar(
    "run",
    "--config",
    path("own.yaml"),
    ...flags.split(" "),
    "--no-report",
    "--out",
    path("out"),
  );
  const table = (name: string) => readCsv(path(`out/${name}.csv`));
  const { weights, adjusted, varianceEffects, outliers, methods, fits, notices } = weighRecords(
    data,
    options,
  );

  expect([...weights.data]).toEqual(table("weights").map((row) => near(row.ww_weight)));
  for (const [key, column] of Object.entries({ phenotypes: "ww", weights: "ww_weight", scales: "ww_scale" }))
    expect([...adjusted![key].data]).toEqual(table("adjusted").map((row) => near(row[column])));
  expect(varianceEffects.map(({ effect, n, ratio, ratioSe }) => [effect, n, ratio, ratioSe])).toEqual(
    table("variance-effects").map((row) => [row.effect, +row.n, near(row.ratio), near(row.ratio_se)]),
  );
  expect(outliers.length).toBeGreaterThan(0);
  expect(outliers.map(({ index, weight }) => [index + 2, weight])).toEqual(
    table("outliers").map(({ line, weight }) => [+line, near(weight)]),
  );
  expect(stdout).toContain(`ww: ${methods.ww.description}`);
  expect(methods.ww).toMatchObject({ tails: "heavy", geneticScale: options.geneticScale });
  expect(methods.ww.varianceBy).toContain("sex");
  expect(notices.join()).toContain('"cg", "sex", "dam_age", "age" for "ww"');
  const sorted = (tests: readonly { p: number }[]) => tests.map(({ p }) => p).sort();
  expect(sorted(screenRecords(data, options).tests)).toEqual(sorted(fits).map((p) => expect.closeTo(p, 12)));
});

it("finds a named column wherever it is given, and under auto tries all of them for a trait that names none", async () => {
  const { bare, classes, covariates, data } = await herds();
  const expected = weighRecords(data, { varianceBy: ["sex"] });
  expect(expected.adjusted).toBeUndefined();
  expect(expected.varianceEffects.map(({ level }) => level)).toEqual(["F", "M"]);
  expect(weighRecords({ ...bare, sex: classes.sex }, { varianceBy: ["sex"] }).weights).toEqual(
    expected.weights,
  );
  const own = [{ ...bare.traits[0], varianceBy: ["sex"] }];
  expect(weighRecords({ ...bare, classes, traits: own }).weights).toEqual(expected.weights);

  const auto = (given: typeof bare) => weighRecords(given, { preset: "auto" });
  expect(auto({ ...data, traits: bare.traits }).weights).toEqual(auto(data).weights);
  const narrow = { ...bare, classes, covariates, traits: [{ ...bare.traits[0], fixed: ["dam_age"] }] };
  expect(auto(narrow).methods.ww.varianceBy).not.toContain("sex");
});

it("refuses what it cannot use, and warns of a level that is spelled in two ways", async () => {
  const { bare, classes, data } = await herds();
  const trait = (change: object) => ({ traits: [{ ...data.traits[0], ...change }] });
  for (const [change, options, message] of [
    [{}, { varianceBy: ["sexx"] }, /varianceBy names "sexx".*Did you mean sex/s],
    [{}, { varianceCovariates: ["sex"] }, /covariate sex at index 0 is not a finite number/],
    [{ classes: { ...classes, sex: ["F"] } }, {}, /sex has 1 elements/],
    [{ classes: [classes.sex[0]] }, {}, /data.classes is not an object whose values are arrays/],
    [trait({ fixed: "sex" }), {}, /traits\[0\].fixed is not a list of names/],
    [trait({ phenotype: undefined }), { geneticScale: 1 }, /there are no phenotypes/],
    [{}, { geneticScale: "estimate" }, /the library takes no pedigree/],
  ] as const) {
    const call = () => weighRecords({ ...data, ...change } as never, options);
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
  const misspelt = { ...bare, herd: bare.herd.with(1, "a"), sex: classes.sex.with(2, "f") };
  const messages = screenRecords(misspelt, { varianceBy: ["sex"] }).warnings.map(({ message }) => message);
  expect(messages.join("\n")).toMatch(/^herd: .*"a" \(1 record, first at index 1\).*\nsex: .*"f"/m);
});
