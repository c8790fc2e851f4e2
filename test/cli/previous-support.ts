import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "vitest";
import { herdvar } from "../support/cli.js";
import { projectFile, scratch } from "../support/files.js";

const FIXTURES = projectFile("test/cli/earlier-releases");
export const [header, ...lines] = readFileSync(`${FIXTURES}/records.csv`, "utf8").trimEnd().split("\n");

/** A copy of the simulated herds and of the earlier releases' results. */
export function herds() {
  const path = scratch();
  cpSync(FIXTURES, path(), { recursive: true });
  const attempt = (out, ...args) =>
    herdvar("run", "--config", path("herdvar.yaml"), "--no-report", "--out", path(out), ...args);
  return {
    path,
    attempt,
    async run(out, ...args) {
      const printed = await attempt(out, ...args);
      expect(printed.status, printed.stderr).toBe(0);
      return printed;
    },
    keep: (rows) => writeFileSync(path("records.csv"), [header, ...rows, ""].join("\n")),
    edit: (name, from, to) => writeFileSync(path(name), readFileSync(path(name), "utf8").replace(from, to)),
    stored: (out) => JSON.parse(readFileSync(path(`${out}/run.json`), "utf8")),
  };
}
