import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { afterEach, describe, expect, it, vi } from "vitest";
import { InputError } from "../../../src/base/messages/input-error.js";
import { FolderLock } from "../../../src/files/output/folder/folder-lock.js";
import { scratch } from "../../support/files.js";
import { contentsOf, visibleContentsOf } from "../../support/folders.js";
import { check, write } from "./support.js";

const first = { "weights.csv": "old", "mme/r.mtx": "old", "run.json": "old" };
const second = { "weights.csv": "new", "run.json": "new" };
const deadPid = spawnSync(process.execPath, ["--version"]).pid;
const livePid = process.ppid;
const hiddenIn = (folder: string) => fs.readdirSync(folder).filter((name) => name.startsWith("."));
afterEach(() => void vi.restoreAllMocks());

describe("symbolic links", () => {
  async function withLinkedExport() {
    const path = scratch();
    await write(path("out"), first);
    fs.renameSync(path("out/mme"), path("archive"));
    fs.symlinkSync(path("archive"), path("out/mme"), "junction");
    return path;
  }

  it("nothing is deleted through one, and the user hears that an old export stays", async () => {
    const path = await withLinkedExport();
    expect(check(path("out"), Object.keys(second))).toEqual([
      expect.stringContaining("mme is now a symbolic"),
    ]);
    await write(path("out"), second);
    expect(contentsOf(path("archive"))).toEqual({ "r.mtx": "old" });
    expect(contentsOf(path("out"))).toMatchObject(second);
    expect(fs.readlinkSync(path("out/mme"))).toContain("archive");
  });

  it("nothing is written through one", async () => {
    const path = await withLinkedExport();
    const before = contentsOf(path());
    expect(() => check(path("out"), ["mme/lhs.mtx"])).toThrow(/mme: .*symbolic link/);
    await expect(write(path("out"), { ...second, "mme/r.mtx": "new" })).rejects.toThrow(/symbolic link/);
    expect(contentsOf(path())).toEqual(before);
  });

  it.each(["weights.csv", ".herdvar-files"])("one in place of %s is not replaced", async (name) => {
    const path = scratch();
    await write(path("out"), first);
    fs.renameSync(path(`out/${name}`), path("moved"));
    fs.symlinkSync(path("moved"), path(`out/${name}`));
    await expect(write(path("out"), second)).rejects.toThrow(InputError);
    expect(fs.readlinkSync(path(`out/${name}`))).toBe(path("moved"));
  });

  it("the results folder itself may be one, unless it leads nowhere", async () => {
    const path = scratch();
    fs.symlinkSync(path("real"), path("out"), "junction");
    expect(() => check(path("out"), [])).toThrow(/link to a folder that does not exist/);
    fs.mkdirSync(path("real"));
    await write(path("out"), first);
    await write(path("out"), second);
    expect(visibleContentsOf(path("real"))).toEqual(second);
  });
});

describe("whose files are whose", () => {
  it("a solver's program is not taken for its export folder", () => {
    const path = scratch({ blupf90: "a program" });
    expect(() => check(path(), ["blupf90/records.dat"])).toThrow(/blupf90: .*this is a file/);
  });

  it("a file that appears during the work is kept too", async () => {
    const path = scratch();
    const appear = () => fs.writeFileSync(path("run.json"), "mine");
    await expect(write(path(), first, "run", [], appear)).rejects.toThrow(/did not write/);
    expect(contentsOf(path())).toEqual({ "run.json": "mine" });
  });

  it("a listed name in another letter case counts only if it is the same file", async () => {
    const path = scratch();
    await write(path(), { "columns/Herd.csv": "old" });
    fs.writeFileSync(path("columns/herd.csv"), "mine");
    expect(() => check(path(), ["columns/herd.csv"])).toThrow(/did not write/);
    fs.rmSync(path("columns/herd.csv"));
    fs.linkSync(path("columns/Herd.csv"), path("columns/herd.csv"));
    await write(path(), { "columns/herd.csv": "new" });
    expect(visibleContentsOf(path())).toEqual({ "columns/herd.csv": "new" });
  });

  it("failed work leaves no folder that it made", async () => {
    const path = scratch();
    const fail = () => Promise.reject(new Error("no results"));
    await expect(write(path("a/b"), first, "run", [], fail)).rejects.toThrow("no results");
    expect(fs.readdirSync(path())).toEqual([]);
  });

  it("after any commands, the folder holds the user's files and each command's latest", async () => {
    const FILES = {
      run: ["weights.csv", "adjusted.csv", "variance-effects.csv", "dmu/records.dat"],
      validate: ["validation.csv", "validation.html", "fairness.csv"],
      simulate: ["records.csv"],
    };
    const step = fc.oneof(
      ...(["run", "validate", "simulate"] as const).map((command) =>
        fc.tuple(fc.constant(command), fc.subarray(FILES[command], { minLength: 1 })),
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
        const latest: Record<string, Record<string, string>> = { user: { "dmu/SOL": "mine" } };
        const path = scratch(latest.user);
        for (const [k, [command, names]] of steps.entries()) {
          latest[command] = Object.fromEntries(names.map((name) => [name, `step ${k}`]));
          await write(path(), latest[command], command);
          expect(visibleContentsOf(path())).toEqual(Object.assign({}, ...Object.values(latest)));
        }
      }),
      { numRuns: 12, seed: 1 },
    );
  });
});

describe("the lock", () => {
  /** A folder as a command with this process ID would have it in the middle of writing. */
  function inUseBy(pid: number, elsewhere = false) {
    const here = new FolderLock("").owner.replace(/-\d+(-\w+)$/, `-${pid}$1`);
    const owner = elsewhere ? `node7-00000000-${pid}-12345678` : here;
    const lock = `.herdvar-lock-${owner}`;
    return {
      lock,
      path: scratch({ [lock]: "", [`.herdvar-unfinished-${owner}/incoming/weights.csv`]: "half" }),
    };
  }

  it.each([
    ["a live process", livePid, false],
    ["another host, even if no process here has its ID", deadPid, true],
    ["another host, even with this process's ID", process.pid, true],
  ])("of %s is respected, and its files are left alone", async (_, pid, elsewhere) => {
    const { path, lock } = inUseBy(pid, elsewhere);
    const before = contentsOf(path());
    expect(() => check(path(), [])).toThrow(new RegExp(`in use.*process ${pid} on .*\\n.*delete .*${lock}`));
    let now = 0;
    vi.spyOn(Date, "now").mockImplementation(() => (now += 20_000));
    await expect(write(path(), first)).rejects.toThrow(/in use/);
    expect(contentsOf(path())).toEqual(before);

    fs.rmSync(path(lock));
    await write(path(), first);
    expect(hiddenIn(path())).toEqual([".herdvar-files"]);
  });

  it.each([
    ["an ended process", deadPid],
    ["an earlier process with this one's ID", process.pid],
  ])("of %s is cleared away", async (_, pid) => {
    const { path } = inUseBy(pid);
    check(path(), []);
    await write(path(), first);
    expect(hiddenIn(path())).toEqual([".herdvar-files"]);
  });

  it("makes commands that finish together write in turn", async () => {
    const path = scratch();
    let [writing, most] = [0, 0];
    const linger = async () => {
      most = Math.max(most, ++writing);
      await setTimeout(30);
      writing--;
    };
    await Promise.all([
      ...["a", "b", "c"].map((run) => write(path(), { "weights.csv": run, [run]: run }, "run", [], linger)),
      write(path(), { "fairness.csv": "v" }, "validate", [], linger),
    ]);
    const last = fs.readFileSync(path("weights.csv"), "utf8");
    expect(visibleContentsOf(path())).toEqual({ "weights.csv": last, [last]: last, "fairness.csv": "v" });
    expect(most).toBe(1);
  });

  it("once deleted, no longer lets its command replace anything", async () => {
    const path = scratch();
    await write(path(), first);
    const unlock = () => fs.rmSync(path(hiddenIn(path()).find((name) => name.includes("lock"))!));
    await expect(write(path(), second, "run", [], unlock)).rejects.toThrow(/lock there was deleted/);
    expect(visibleContentsOf(path())).toEqual(first);
  });
});

describe("what an interrupted release 0.1 left behind", () => {
  const names = ["mme/r.mtx", "weights.csv", ".herdvar-files"];
  const JOURNAL = JSON.stringify({ leaving: names, arriving: names.slice(1) });
  /** All the old files have left, and the first new one has arrived. */
  const cutShort = (pid: number, journal = JOURNAL) => {
    const staging = `out/.herdvar-unfinished-${pid}`;
    const path = scratch({
      [`${staging}/journal`]: journal,
      [`${staging}/outgoing/weights.csv`]: "old",
      [`${staging}/outgoing/mme/r.mtx`]: "old",
      [`${staging}/outgoing/.herdvar-files`]: "run mme/r.mtx\nrun weights.csv\n",
      [`${staging}/incoming/.herdvar-files`]: "run weights.csv\n",
      "out/weights.csv": "new",
      "precious.csv": "mine",
    });
    return { path, staging };
  };

  it("is undone, and its list of files is understood", async () => {
    const { path } = cutShort(deadPid);
    check(path("out"), ["weights.csv"]);
    expect(visibleContentsOf(path("out"))).toEqual({ "mme/r.mtx": "old", "weights.csv": "old" });
    await write(path("out"), second);
    expect(visibleContentsOf(path("out"))).toEqual(second);
  });

  it("is not touched while that process lives", async () => {
    const { path, staging } = cutShort(livePid);
    const before = contentsOf(path());
    await expect(write(path("out"), second)).rejects.toThrow(/in use/);
    expect(contentsOf(path())).toEqual(before);

    fs.rmSync(path(`${staging}/journal`));
    await write(path("out"), { "fits.csv": "new" });
    expect(fs.existsSync(path(`${staging}/incoming/.herdvar-files`))).toBe(true);
  });

  it.each([
    "",
    "\0\0\0\0",
    JOURNAL.slice(0, 30),
    "null",
    '{"leaving":[]}',
    '{"leaving":[1],"arriving":[]}',
    '{"leaving":[],"arriving":["../precious.csv"]}',
  ])("with the journal %j gets a message, and nothing is lost", async (journal) => {
    const { path } = cutShort(deadPid, journal);
    const before = contentsOf(path());
    expect(() => check(path("out"), [])).toThrow(InputError);
    await expect(write(path("out"), second)).rejects.toThrow(/journal: .*damaged[^]*outgoing/);
    expect(contentsOf(path())).toEqual(before);
  });

  it("is not undone if its new files cannot be told from the old", () => {
    const { path, staging } = cutShort(deadPid);
    fs.rmSync(path(`${staging}/incoming`), { recursive: true });
    expect(() => check(path("out"), [])).toThrow(/damaged/);
  });

  it.each([false, true])("is not put back over the user's file (behind a link: %s)", (linked) => {
    const { path } = cutShort(deadPid);
    fs.mkdirSync(path(linked ? "archive" : "out/mme"));
    if (linked) fs.symlinkSync(path("archive"), path("out/mme"), "junction");
    fs.writeFileSync(path("out/mme/r.mtx"), "mine");
    const before = contentsOf(path());
    expect(() => check(path("out"), [])).toThrow(linked ? /mme: This stands/ : /r\.mtx: This stands/);
    expect(contentsOf(path())).toEqual(before);
  });
});
