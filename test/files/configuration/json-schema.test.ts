import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import * as z from "zod";
import { readConfigFile } from "../../../src/files/configuration/config-file.js";
import { configurationSchema } from "../../../src/files/configuration/json-schema.js";
import { SETTING_NAMES } from "../../../src/files/configuration/schema.js";
import { hasReferenceData, projectFile, referenceFile, scratch } from "../../support/files.js";

const shipped = JSON.parse(readFileSync(projectFile("docs/herdvar.schema.json"), "utf8"));
const validator = z.fromJSONSchema(shipped);
const editorAccepts = (yaml) => validator.safeParse(parse(yaml, { merge: true })).success;
const herdvarAccepts = (yaml) =>
  readConfigFile(scratch({ "herdvar.yaml": yaml })("herdvar.yaml")).then(
    () => true,
    () => false,
  );
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => pattern.test(name))
    .map((name) => readFileSync(join(folder, name), "utf8"));

test("the shipped schema is current; if not, run npx tsx scripts/schema.ts", () => {
  expect(shipped).toEqual(JSON.parse(JSON.stringify(configurationSchema())));
});

test("it has every key, each with a description", () => {
  expect(Object.keys(shipped.properties)).toEqual(SETTING_NAMES);
  const keys = [];
  JSON.stringify(shipped, (name, value) => {
    if (name === "properties") keys.push(...Object.entries(value));
    return value;
  });
  expect(keys.map(([key]) => key)).toEqual(
    expect.arrayContaining(["sire", "phenotype", "choice", "genetic"]),
  );
  expect(keys.filter(([, { description }]) => !/\w.*\.$/.test(description ?? ""))).toEqual([]);
});

test("it accepts the sample, the examples of the manual, and the settings of a stored run", () => {
  const examples = [...filesIn(projectFile("docs"), /\.md$/), readFileSync(projectFile("README.md"), "utf8")]
    .flatMap((page) => [...page.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => yaml))
    .filter((yaml) => parse(yaml) !== null);
  const { settings } = JSON.parse(readFileSync(projectFile("test/base/settings/run-format-1.json"), "utf8"));
  const all = [...filesIn(projectFile("pedigree-samples"), /\.yaml$/), ...examples, JSON.stringify(settings)];
  expect(all.length).toBeGreaterThan(3);
  expect(all.filter((yaml) => !editorAccepts(yaml))).toEqual([]);
});

test.skipIf(!hasReferenceData)("it accepts the configurations of the reference data", () => {
  const all = filesIn(referenceFile(".."), /\.yaml$/);
  expect(all.length).toBeGreaterThan(1);
  expect(all.filter((yaml) => !editorAccepts(yaml))).toEqual([]);
});

describe("the schema and herdvar agree", () => {
  test.each([
    "traits: { bw: , ww: { residual: e_ww } }",
    "traits: [bw, 7, { name: ww, genetic: [direct, maternal] }]",
    "traits: { 3: { phenotype: 3, fixed: [2, sex], covariates: 4, genetic: 'direct, maternal', random: 'a,b' } }",
    "traits: { bw: &same { group: cg }, ww: { <<: *same, genetic: [] } }",
    "traits: { bw: { choice: { variance: smooth, varianceBy: [sex], tails: heavy, geneticScale: 0.5, rounds: 2 } } }",
    "covariances: { residual: 40, genetic: [20], dam: [[1.5D-02]], 1: [[1, 0], [0, 1e2]] }",
    "columns: { animal: 1, herd: , date: [year, month, 5] }",
    "columns:\ncovariances:\n  residual:",
    "missing: -999\nunknownParents: [0, '', 007, X]\ngeneticGroups: [-1, -2]",
    "export: blupf90, dmu\norder: 1,2\nsolve: yes\nreport: false",
    "order: [0, 1]\noutlierSd: off\ngeneticScale: estimate\nlevel: 0.01\nthreads: 64",
    '{ "$schema": "herdvar.schema.json", "outlierSd": 2, "geneticScale": 1 }',
  ])("in accepting %j", async (yaml) => {
    expect([editorAccepts(yaml), await herdvarAccepts(yaml)]).toEqual([true, true]);
  });

  test.each([
    "pedigre: p.csv",
    "columns: { heard: h }",
    "pedigreeColumns: { mother: m }",
    "traits: { bw: { fixd: [sex] } }",
    "traits: [{ name: bw, fixd: [sex] }]",
    "traits: [{ residual: e }]",
    "traits: { bw: { choice: { level: 0.1 } } }",
    "traits: { bw: e_bw }",
    "traits: { bw: { genetic: [paternal] } }",
    "traits: { bw: { genetic: 'direct,paternal' } }",
    "traits: { bw: { fixed: [sex, sex] } }",
    "traits: { bw: { group: [a, b] } }",
    "covariances: { residual: [1, 2] }",
    "covariances: { dam: [[high]] }",
    "covariances: [[1]]",
    "records: ''",
    "preset: best",
    "level: 0",
    "level: 1",
    "level: low",
    "minRecords: 9",
    "minRecords: 20.5",
    "rounds: 51",
    "outlierSd: 1",
    "geneticScale: 1.5",
    "order: [1]",
    "order: 1,-1",
    "export: [excel]",
    "solve: maybe",
  ])("in refusing %j", async (yaml) => {
    expect([editorAccepts(yaml), await herdvarAccepts(yaml)]).toEqual([false, false]);
  });
});
