import { existsSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { FORMAT_VERSION } from "../../../src/base/settings/settings.js";
import { herdvar } from "../../support/cli.js";
import { projectFile, scratch } from "../../support/files.js";

// Each file is a run.json of the sample as a release wrote it, but for its paths. Never rewrite one: add the next.
const formats = Array.from({ length: FORMAT_VERSION }, (_, k) => k + 1);

const keyPaths = (value: unknown, path = ""): string[] =>
  typeof value === "object" && value !== null
    ? Object.entries(value).flatMap(([key, item]) => keyPaths(item, `${path}.${key}`))
    : [path];

it.each(formats)(
  "a run.json of format %i opens whole, and every key of it is still written",
  async (format) => {
    const file = projectFile(`test/base/settings/run-format-${format}.json`);
    const out = scratch();
    expect((await herdvar("run", "--config", file, "--out", out())).status).toBe(0);

    const [stored, again] = [file, out("run.json")].map((path) => JSON.parse(readFileSync(path, "utf8")));
    const sample = (name: string) => projectFile(`pedigree-samples/beef/${name}`);
    expect(again.settings).toMatchObject({
      ...stored.settings,
      records: sample("records.csv"),
      pedigree: sample("pedigree.csv"),
    });
    expect(keyPaths(again)).toEqual(expect.arrayContaining(keyPaths(stored)));
  },
);

it("a run.json of an earlier auto run repeats its genetic scale, which it held only among the results", async () => {
  const folder = projectFile("test/cli/earlier-releases");
  const stored = JSON.parse(readFileSync(`${folder}/second/run.json`, "utf8"));
  const [{ geneticScale, method }] = stored.traits;
  const out = scratch();
  const { status } = await herdvar(
    "run",
    `${folder}/records.csv`,
    "--config",
    `${folder}/second/run.json`,
    "--out",
    out(),
  );
  const [again] = JSON.parse(readFileSync(out("run.json"), "utf8")).traits;
  expect([status, geneticScale.exponent > 0, existsSync(out("adjusted.csv"))]).toEqual([0, true, true]);
  expect(again.geneticScale.exponent).toBe(geneticScale.exponent);
  expect(again.method).toMatchObject({ ...method, description: expect.any(String) });
});
