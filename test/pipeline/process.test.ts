import { execFileSync, spawn, spawnSync } from "node:child_process";
import { on, once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, watch } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { herdvar } from "../support/cli.js";
import { projectFile, scratch } from "../support/files.js";
import { contentsOf, visibleContentsOf } from "../support/folders.js";

// These need real processes and workers, so they run the built command.
const COMMAND = projectFile("dist/herdvar.cjs");
const SAMPLE = projectFile("pedigree-samples/beef/records.csv");
const large = mkdtempSync(join(tmpdir(), "herdvar-test-"));
const runArgs = (records: string, out: string) => [
  COMMAND,
  "run",
  records,
  "--residuals",
  "e_bw,e_ww,e_fw",
  "--quiet",
  "--out",
  out,
];
const node = (args: string[], env = {}) =>
  execFileSync(process.execPath, args, { env: { ...process.env, ...env }, stdio: "pipe" });

// Large enough for three threads.
beforeAll(() => void node([COMMAND, "simulate", "--records", "110000", "--herds", "90", "--out", large]));
afterAll(() => rmSync(large, { recursive: true }));

it("writes the same bytes with any number of threads", () => {
  const path = scratch();
  const [alone, shared] = ["1", "3"].map((threads) => {
    node([...runArgs(join(large, "records.csv"), path(threads)), "--threads", threads]);
    return contentsOf(path(threads));
  });
  expect(Object.keys(shared)).toEqual(Object.keys(alone));
  expect(Object.keys(alone).filter((name) => alone[name] !== shared[name])).toEqual([]);
});

it("writes the same bytes without WebAssembly", () => {
  const path = scratch();
  const noWasm = "data:text/javascript,delete globalThis.WebAssembly";
  node([...runArgs(SAMPLE, path("with")), "--no-report"]);
  node(["--import", noWasm, ...runArgs(SAMPLE, path("without")), "--no-report"]);
  expect(contentsOf(path("without"))).toEqual(contentsOf(path("with")));
});

it("prints what its source does, also for names of double width", async () => {
  const rows = Array.from({ length: 20 }, (_, i) => `A${i},${i % 2 ? "北海道" : "Peña"},${i},${i % 7}\n`);
  const args = [
    "screen",
    scratch({ "r.csv": `animal,herd,day,e\n${rows.join("")}` })("r.csv"),
    "--residuals",
    "e",
    "--min-records",
    "10",
  ];
  const { stdout } = await herdvar(...args);
  expect(stdout).toMatch(/^北海道 {2}e /m);
  expect(node([COMMAND, ...args]).toString()).toBe(stdout);
});

it("writes the same bytes in any time zone and locale", () => {
  const path = scratch();
  const [east, west] = [
    ["Pacific/Kiritimati", "tr_TR.UTF-8"],
    ["America/Sao_Paulo", "de_DE.UTF-8"],
  ].map(([TZ, LC_ALL]) => {
    node(runArgs(SAMPLE, path(LC_ALL)), { TZ, LC_ALL });
    return contentsOf(path(LC_ALL));
  });
  expect(Object.keys(east).filter((name) => east[name] !== west[name])).toEqual([]);
});

describe.skipIf(process.platform === "win32")("earlier results stay whole", () => {
  it.each(["SIGINT", "SIGKILL"] as const)("after %s in the middle of writing", async (signal) => {
    const out = scratch()();
    node(runArgs(SAMPLE, out));
    const [before, names] = [visibleContentsOf(out), readdirSync(out)];
    const watcher = watch(out);
    const child = spawn(process.execPath, runArgs(join(large, "records.csv"), out), { stdio: "ignore" });
    await once(watcher, "change");
    child.kill(signal);
    watcher.close();
    expect(await once(child, "exit")).toEqual([null, signal]);
    expect(visibleContentsOf(out)).toEqual(before);

    // Only a kill leaves its hidden folder behind, and the next run clears that.
    if (signal === "SIGKILL") node(runArgs(SAMPLE, out));
    expect(readdirSync(out)).toEqual(names);
  });

  it("and so does a live run's unfinished work, when a second run is started", async () => {
    const out = scratch()();
    const watcher = watch(out);
    const child = spawn(process.execPath, runArgs(join(large, "records.csv"), out), { stdio: "ignore" });
    const exit = once(child, "exit");
    for await (const [, name] of on(watcher, "change")) if (name.startsWith(".herdvar-unfinished")) break;
    child.kill("SIGSTOP");
    watcher.close();
    const second = spawnSync(process.execPath, runArgs(SAMPLE, out), { encoding: "utf8" });
    child.kill("SIGCONT");
    expect([second.status, await exit]).toEqual([2, [0, null]]);
    expect(second.stderr).toContain(`in use: another herdvar (process ${child.pid} on `);
    expect(JSON.parse(contentsOf(out)["run.json"]).counts.records).toBe(110000);
  });

  it("when the system refuses to write more", () => {
    const out = scratch()();
    node(runArgs(SAMPLE, out));
    const before = contentsOf(out);
    const limited = [
      "-c",
      'ulimit -f 40; exec "$@"',
      "sh",
      process.execPath,
      ...runArgs(SAMPLE, out),
      "--preset",
      "paper",
    ];
    const { status, stderr } = spawnSync("sh", limited, { encoding: "utf8" });
    expect(status).toBe(1);
    expect(stderr).toMatch(/could not be written.*intact/);
    expect(contentsOf(out)).toEqual(before);
  });
});

it("takes a closed pipe for no error", async () => {
  const child = spawn(process.execPath, [COMMAND, "screen", SAMPLE, "--residuals", "e_bw", "--quiet"]);
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  child.stdout.destroy();
  expect([...(await once(child, "close")), stderr]).toEqual([0, null, ""]);
});

it.each(["dist/herdvar.cjs", "dist/herdvar.js"])("%s names the source file and line of a bug", (command) => {
  const bug = "data:text/javascript,performance.mark = () => { throw new Error('planted') }";
  const args = ["--import", bug, projectFile(command), ...runArgs(SAMPLE, scratch()()).slice(1)];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  const [, file, line] = /(src\/[\w/-]+\.ts):(\d+)/.exec(stderr)!;
  expect(status).toBe(1);
  expect(readFileSync(projectFile(file), "utf8").split("\n")[Number(line) - 1]).toContain("performance.mark");
});
