import { appendFileSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { write } from "../files/output/support.js";
import { herdvar } from "../support/cli.js";
import { scratch } from "../support/files.js";
import { contentsOf } from "../support/folders.js";

const simulate = (out: string, seed: number) =>
  herdvar("simulate", "--herds", "2", "--records", "60", "--seed", String(seed), "--out", out);

describe.each(["this release", "release 0.1"])("simulating again into a folder from %s", (release) => {
  async function simulated() {
    const path = scratch();
    await simulate(path(), 1);
    const list = path(".herdvar-files");
    if (release === "release 0.1") writeFileSync(list, readFileSync(list, "utf8").replace(/^#.*\n/gm, ""));
    return path;
  }
  const edit = (file: string) => {
    appendFileSync(file, "# mine\n");
    utimesSync(file, new Date(), new Date(Date.now() + 5000));
  };

  it("replaces the simulated files, and keeps a run's results with a warning", async () => {
    const path = await simulated();
    expect(await simulate(path(), 2)).toMatchObject({ status: 0, stderr: "" });
    const other = await simulated();
    await write(other(), { "weights.csv": "results" });
    const { status, stderr } = await simulate(other(), 2);
    expect([status, stderr]).toEqual([0, expect.stringContaining("are kept, but they date from before")]);
    expect(contentsOf(other())).toMatchObject({
      "weights.csv": "results",
      "records.csv": contentsOf(path())["records.csv"],
    });
  });

  it.each(["herdvar.yaml", "records.csv"])("does not overwrite an edited %s", async (name) => {
    const path = await simulated();
    edit(path(name));
    for (const runBetween of [false, true]) {
      if (runBetween) await write(path(), { "weights.csv": "results" });
      const before = contentsOf(path());
      const { status, stderr } = await simulate(path(), 2);
      expect(status).toBe(2);
      expect(stderr.match(/[\w.]+(?=: The .*been edited)/g)).toEqual([name]);
      expect(contentsOf(path())).toEqual(before);
    }
  });
});
