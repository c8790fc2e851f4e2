import { spawn, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import fc from "fast-check";
import { describe, expect, it, onTestFinished } from "vitest";
import { herdvar } from "../support/cli.js";
import { projectFile } from "../support/files.js";
import { visibleContentsOf } from "../support/folders.js";
import { herds, lines } from "./previous-support.js";

/**
 * A loop that never ends would stop the test's own timer too, so another thread ends the process unless the returned
 * function is called every minute.
 */
function limitTime() {
  const code = `const timer = setTimeout(() => process.kill(process.pid, "SIGKILL"), 60_000);
    require("node:worker_threads").parentPort.on("message", () => timer.refresh());`;
  const watchdog = new Worker(code, { eval: true });
  onTestFinished(async () => void (await watchdog.terminate()));
  return () => watchdog.postMessage(0);
}

const inText = (change) => (bytes) => Buffer.from(change(bytes.toString("latin1")), "latin1");

/** What befalls a file at a place in it, from 0 to 1. */
const LOSSES = {
  cut: (bytes, at) => bytes.subarray(0, at),
  zeroedEnd: (bytes, at) => Buffer.from(bytes).fill(0, at),
  zeroedTail: (bytes, at) => Buffer.from(bytes).fill(0, bytes.length - 8 - (at % 64)),
  lostStretch: (bytes, at) => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 40)]),
  windowsLineEnds: inText((text) => text.replaceAll("\n", "\r\n")),
};
const CHANGES = {
  flippedBit: (bytes, at) => bytes.map((byte, k) => (k === at ? byte ^ (1 << (at % 8)) : byte)),
  zeroedBlock: (bytes, at) => Buffer.from(bytes).fill(0, at, Math.min(bytes.length, at + 512)),
  otherDigit: (bytes, at) =>
    inText((text) => text.slice(0, at) + text.slice(at).replace(/\d/, (digit) => String((+digit + 3) % 10)))(
      bytes,
    ),
};
const DAMAGES = { ...LOSSES, ...CHANGES };

/** Damages the folder's files one at a time. Each command must refuse, or answer as before unless `mayDiffer`. */
async function checkDamages(
  { path, attempt },
  folder,
  files,
  numRuns,
  mayDiffer: (kind: string) => boolean = () => false,
) {
  const commands = [
    async () => {
      const printed = await attempt("next", "--previous", path(folder), "--quiet");
      const tables = ["weights.csv", "r-inverse.csv", "changes.csv"];
      return {
        ...printed,
        stdout: printed.status || tables.map((name) => readFileSync(path(`next/${name}`), "utf8")),
      };
    },
    () => herdvar("explain", "--results", path(folder), "--animal", lines.at(-1)!.split(",")[0]),
  ];
  const expected = [await commands[0](), await commands[1]()];
  expect(expected.map(({ status }) => status)).toEqual([0, 0]);
  const cases = fc.tuple(
    fc.constantFrom(...files),
    fc.constantFrom(...Object.keys(DAMAGES)),
    fc.nat(999_999),
  );
  let refusals = 0;
  const isAlive = limitTime();
  const property = fc.asyncProperty(fc.noBias(cases), async ([name, kind, place]) => {
    const file = path(`${folder}/${name}`);
    const whole = readFileSync(file);
    isAlive();
    writeFileSync(file, DAMAGES[kind](whole, Math.floor((place / 1e6) * whole.length)));
    try {
      for (const [k, command] of commands.entries()) {
        const printed = await command();
        if (printed.status === 2) {
          expect(printed.stderr).toContain(path(folder));
          refusals++;
        } else if (mayDiffer(kind)) expect(printed.status, printed.stderr).toBe(0);
        else expect(printed).toEqual(expected[k]);
      }
    } finally {
      writeFileSync(file, whole);
    }
  });
  await fc.assert(property, {
    seed: 1,
    numRuns: Number(process.env.DAMAGE_RUNS ?? numRuns),
    endOnFailure: true,
  });
  expect(refusals).toBeGreaterThan(numRuns / 2);
}

describe("damaged results", { timeout: 600_000 }, () => {
  it("are refused, or do no harm", async () => {
    const own = herds();
    own.keep(lines.slice(0, -20));
    await own.run("a", "--variance", "per-herd", "--variance-by", "sex", "--solve");
    own.keep(lines);
    await own.run("b", "--previous", own.path("a"), "--solve");
    await checkDamages(own, "b", ["run.json", "explain.bin", "weights.csv"], 45);
  });

  it("of the third release, which has no checksums, never crash, and are refused if a part is lost", async () => {
    await checkDamages(herds(), "third", ["explain.bin"], 30, (kind) => kind in CHANGES);
  });
});

describe("a file of another run", () => {
  it.each(["explain.bin", "weights.csv", "run.json"])("is refused: %s", async (name) => {
    const { path, run, attempt } = herds();
    await run("a", "--variance", "per-herd");
    await run("other", "--variance", "one-variance");
    copyFileSync(path(`other/${name}`), path(`a/${name}`));
    copyFileSync(path(`other/${name}`), path(`third/${name}`));
    const refused = { status: 2, stderr: expect.stringContaining("damaged, edited or from another run") };
    for (const folder of ["a", "third"]) {
      expect(await attempt("b", "--previous", path(folder))).toMatchObject(refused);
      if (folder === "a" && name === "weights.csv") continue;
      expect(await herdvar("explain", "--results", path(folder), "--animal", "A-37")).toMatchObject(refused);
    }
  });
});

it.each(["weights.csv", "columns/records.csv"])(
  "a run's %s is refused once it has changed, but taken under another name",
  async (name) => {
    const { path, run, attempt, edit } = herds();
    await run("a", "--variance", "per-herd", "--export", "columns");
    const solve = (file) =>
      herdvar("solve", "--config", path("herdvar.yaml"), "--weights", path(file), "--out", path("b"));
    const refused = (words) => ({ status: 2, stderr: expect.stringContaining(words) });
    edit(`a/${name}`, /\n/g, "\r\n");
    expect((await solve(`a/${name}`)).status).toBe(0);
    edit(`a/${name}`, /,[\d.]+\r/, ",7\r");
    expect(await solve(`a/${name}`)).toMatchObject(refused("another name"));
    expect(await attempt("c", "--residuals", "e_fw", "--solved-with", path(`a/${name}`))).toMatchObject(
      refused("another name"),
    );
    copyFileSync(path(`a/${name}`), path("a/mine.csv"));
    expect((await solve("a/mine.csv")).status).toBe(0);
    edit("a/run.json", '"tails": "normal",\n        "', '"tails": "heavy",\n        "');
    expect(await solve(`a/${name}`)).toMatchObject(refused("run.json: Its results are not as"));
  },
);

it("run.json has the SHA-256 of what is read later, and a sorted table or a new layout is no damage", async () => {
  const { path, run, attempt, edit, stored } = herds();
  await run("a");
  for (const name of ["weights.csv", "fits.csv", "explain.bin"])
    expect(stored("a").checksums.files[name]).toBe(
      createHash("sha256")
        .update(readFileSync(path(`a/${name}`)))
        .digest("hex"),
    );
  await run("b", "--previous", path("a"));
  for (const name of ["a/weights.csv", "a/fits.csv"])
    edit(name, /(?<=\n).*/s, (rows) => rows.trimEnd().split("\n").reverse().join("\r\n"));
  writeFileSync(path("a/run.json"), JSON.stringify(stored("a")).replaceAll("records.csv", "moved.csv"));
  await run("c", "--previous", path("a"));
  expect(visibleContentsOf(path("c"))["changes.csv"]).toBe(visibleContentsOf(path("b"))["changes.csv"]);

  edit("b/run.json", '"level": 0.05', '"level": 0.01');
  expect((await attempt("d", "--previous", path("b"))).stderr).toContain(
    "Its settings are not as herdvar wrote them",
  );
  expect(
    (await herdvar("run", "--config", path("b/run.json"), "--out", path("d"), "--no-report")).status,
  ).toBe(0);

  rmSync(path("c/explain.bin"));
  expect((await attempt("e", "--previous", path("c"), "--fail-on", "no-history")).status).toBe(3);
});

describe.skipIf(process.platform === "win32")("the built command", () => {
  /** Its arguments, with `code` to be run before it starts. */
  const withPrelude = (code, path, ...args) => [
    ...["--import", `data:text/javascript,${encodeURIComponent(code)}`, projectFile("dist/herdvar.cjs")],
    ...["run", "--config", path("herdvar.yaml"), "--no-report", "--out", path("o"), ...args],
  ];

  it.each([
    [5, (path) => ["run", "--config", path("herdvar.yaml"), "--previous", path("o"), "--out", path("new")]],
    [9, (path) => ["run", "--config", path("o/run.json"), "--out", path("new")]],
    [14, (path) => ["explain", "--results", path("o"), "--animal", "A-37"]],
  ])(
    "killed at move %i of --previous o --out o, has its old files put back by the next",
    async (move, next) => {
      const { path, run } = herds();
      await run("o");
      const before = visibleContentsOf(path("o"));
      const killer = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
      const rename = fs.renameSync; let moves = 0;
      fs.renameSync = (from, to) => (++moves === ${move} && process.kill(process.pid, "SIGKILL"), rename(from, to));
      syncBuiltinESMExports();`;
      expect(spawnSync(process.execPath, withPrelude(killer, path, "--previous", path("o"))).signal).toBe(
        "SIGKILL",
      );
      expect(existsSync(path("o/run.json"))).toBe(false);
      expect((await herdvar(...next(path))).status).toBe(0);
      expect(visibleContentsOf(path("o"))).toEqual(before);
    },
  );

  it("outlives hang-ups when its output is off the terminal, as under nohup", async () => {
    const { path } = herds();
    // One at each stage, and one for every file that it opens, so also while it writes.
    const hangUps = `import fs from "node:fs"; import { syncBuiltinESMExports } from "node:module";
      const hangUp = () => process.kill(process.pid, "SIGHUP"), open = fs.openSync;
      performance.mark = () => { hangUp(); fs.openSync = (...args) => (hangUp(), open(...args)); syncBuiltinESMExports(); };`;
    const child = spawn(process.execPath, withPrelude(hangUps, path), { stdio: "ignore" });
    expect(await once(child, "exit")).toEqual([0, null]);
    expect(existsSync(path("o/run.json"))).toBe(true);
  });
});
