import { isDeepStrictEqual } from "node:util";
import { afterEach, describe, expect, it, vi } from "vitest";
import { Failure, InputError } from "../../../src/base/messages/input-error.js";
import { onInterruption } from "../../../src/files/output/folder/interruption.js";
import { checkResultsFolder, writeResults } from "../../../src/files/output/folder/results-folder.js";
import { scratch } from "../../support/files.js";
import { contentsOf, visibleContentsOf } from "../../support/folders.js";
import { check, write } from "./support.js";
import * as fs from "node:fs";

vi.mock("node:fs", async (original) => {
  const real = await original<typeof fs>();
  const { renameSync, writeSync, fsync, fsyncSync, statSync } = real;
  const mocked = Object.entries({ renameSync, writeSync, fsync, fsyncSync, statSync });
  return { ...real, ...Object.fromEntries(mocked.map(([name, call]) => [name, vi.fn(call)])) };
});
const realFs = await vi.importActual<typeof fs>("node:fs");
const { platform } = process;
afterEach(() => {
  vi.resetAllMocks();
  vi.restoreAllMocks();
  Object.defineProperty(process, "platform", { value: platform });
});

const refusal = (code: string, syscall: string, path?: unknown) =>
  Object.assign(new Error(code), { code, syscall, path });
const diskFull = () => refusal("ENOSPC", "write");
const first = { "weights.csv": "old", "mme/r.mtx": "old", "run.json": "old" };
const second = { "weights.csv": "new", "dmu/data": "new", "run.json": "new" };

describe("a second run into one folder", () => {
  it("replaces herdvar's files, leaves no stale ones and touches no others", async () => {
    const path = scratch({ "notes.txt": "mine", "dmu/SOL": "mine" });
    await write(path(), first);
    await write(path(), second);
    expect(visibleContentsOf(path())).toEqual({ ...second, "notes.txt": "mine", "dmu/SOL": "mine" });
    expect(fs.readdirSync(path()).sort()).toEqual([
      ".herdvar-files",
      "dmu",
      "notes.txt",
      "run.json",
      "weights.csv",
    ]);
  });

  it("keeps what a later command builds on, and drops what it outdates", async () => {
    const path = scratch();
    await write(path(), { "records.csv": "simulated" }, "simulate");
    await write(path(), first);
    await write(path(), { "solutions.csv": "solved" }, "solve");
    expect(visibleContentsOf(path())).toEqual({
      ...first,
      "records.csv": "simulated",
      "solutions.csv": "solved",
    });
    await write(path(), second);
    expect(visibleContentsOf(path())).toEqual({ ...second, "records.csv": "simulated" });
  });

  it("will not overwrite a file that herdvar did not write", async () => {
    const path = scratch({ "weights.csv": "weaning weights" });
    await expect(write(path(), first)).rejects.toThrow(/weights\.csv: .*herdvar did not write/);
    expect(contentsOf(path())).toEqual({ "weights.csv": "weaning weights" });
  });

  it("will not overwrite an input, under any name, and keeps one that would be stale", async () => {
    const path = scratch();
    await write(path("out"), first);
    fs.symlinkSync(path("out/weights.csv"), path("link.csv"));
    await expect(write(path("out"), second, "run", [path("link.csv")])).rejects.toThrow(
      /overwrite this input/,
    );
    await write(path("out"), { "run.json": "new" }, "run", [path("link.csv")]);
    expect(visibleContentsOf(path("out"))).toEqual({ "weights.csv": "old", "run.json": "new" });
  });

  it("removes nothing outside the folder, whatever its list of files says", async () => {
    const path = scratch({ "precious.csv": "mine", "out/.herdvar-files": "run ../precious.csv\n" });
    await write(path("out"), first);
    expect(fs.readFileSync(path("precious.csv"), "utf8")).toBe("mine");
  });

  it("refuses a file in place of the folder", async () => {
    await expect(write(scratch({ out: "" })("out/deeper"), first)).rejects.toThrow(InputError);
  });
});

describe("when writing fails", () => {
  it("a full disk leaves the earlier results whole", async () => {
    const path = scratch();
    await write(path(), first);
    const before = contentsOf(path());
    vi.mocked(fs.writeSync)
      .mockImplementationOnce(realFs.writeSync)
      .mockImplementationOnce(() => {
        throw diskFull();
      });
    await expect(write(path(), second)).rejects.toThrow(Failure);
    expect(contentsOf(path())).toEqual(before);
  });

  // The journal, four files leaving and four arriving.
  const moves = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  const failMoves = (fails: (move: number) => boolean) => {
    let move = 0;
    vi.mocked(fs.renameSync).mockImplementation((from, to) => {
      if (fails(move++)) throw diskFull();
      realFs.renameSync(from, to);
    });
  };

  it.each(moves)("a failure at move %i of the swap is undone", async (failing) => {
    const path = scratch();
    await write(path(), first);
    const before = contentsOf(path());
    failMoves((move) => move === failing);
    await expect(write(path(), second)).rejects.toThrow(/Earlier results there are intact/);
    expect(contentsOf(path())).toEqual(before);
  });

  it.each(moves)(
    "a swap cut off for good at move %i mixes nothing, and the next command undoes it",
    async (last) => {
      const path = scratch();
      await write(path(), first);
      failMoves((move) => move >= last);
      const error = await write(path(), second).catch((error) => error);
      const isIntact =
        isDeepStrictEqual(visibleContentsOf(path()), first) && fs.existsSync(path(".herdvar-files"));
      expect(error.message).toMatch(
        isIntact ? /are intact/ : /^(?!.*intact).*could not be put back.*outgoing/,
      );
      expect(new Set(Object.values(visibleContentsOf(path()))).size).toBeLessThanOrEqual(1);
      failMoves(() => false);
      // Files that had arrived are not on the list yet, and must not be taken for the user's.
      if (last % 2) check(path(), Object.keys(second));
      else await write(path(), {}, "solve");
      expect(visibleContentsOf(path())).toEqual(first);
      expect(fs.readdirSync(path()).filter((name) => name.startsWith("."))).toEqual([".herdvar-files"]);
    },
  );
});

describe("flushing", () => {
  it("puts every new file and the journal on the disk before an old file moves", async () => {
    const path = scratch();
    await write(path(), first);
    const flushed = new Set<number>();
    const note = (file: number) => void flushed.add(fs.fstatSync(file).ino);
    vi.mocked(fs.fsyncSync).mockImplementation(note);
    vi.mocked(fs.fsync).mockImplementation(
      (file, done) => void setTimeout(() => (note(file), done(null)), 20),
    );
    const moved: number[] = [];
    let flushedInTime: number[] | undefined;
    vi.mocked(fs.renameSync).mockImplementation((from, to) => {
      if (String(to).includes("outgoing")) flushedInTime ??= [...flushed];
      else moved.push(fs.lstatSync(from).ino);
      realFs.renameSync(from, to);
    });
    await write(path(), second);
    expect(moved).toHaveLength(5);
    expect(flushedInTime).toEqual(expect.arrayContaining(moved));
    expect(flushed).toContain(fs.lstatSync(path("dmu")).ino);
  });

  it("keeps the earlier results if a flush fails while a long file is still being written", async () => {
    const path = scratch();
    await write(path(), first);
    vi.mocked(fs.fsync)
      .mockClear()
      .mockImplementationOnce((_, done) => done(refusal("EIO", "fsync")));
    const writing = writeResults({ folder: path(), command: "run", inputs: [] }, (folder) =>
      folder.write("weights.csv", async (out) => {
        out.bytes(new Uint8Array(9e6)).flush();
        expect(fs.fsync).toHaveBeenCalledTimes(1);
        await new Promise(setImmediate);
        out.bytes(new Uint8Array(9e6));
      }),
    );
    await expect(writing).rejects.toThrow(/EIO.*intact/);
    expect(visibleContentsOf(path())).toEqual(first);
  });

  it("keeps the earlier results if it fails, but goes on where there is no flushing", async () => {
    const path = scratch();
    await write(path(), first);
    vi.mocked(fs.fsync).mockImplementationOnce((_, done) => done(refusal("EDQUOT", "fsync")));
    await expect(write(path(), second)).rejects.toThrow(/EDQUOT.*intact/);
    expect(visibleContentsOf(path())).toEqual(first);

    vi.mocked(fs.fsync).mockImplementation((_, done) => done(refusal("EINVAL", "fsync")));
    vi.mocked(fs.fsyncSync).mockImplementation(() => {
      throw refusal("EINVAL", "fsync");
    });
    await write(path(), second);
    expect(visibleContentsOf(path())).toEqual(second);
  });
});

describe("as on Windows", () => {
  const holdOpen = (file: string, code: string, attempts: number) => {
    vi.spyOn(Atomics, "wait").mockReturnValue("timed-out");
    vi.mocked(fs.renameSync).mockImplementation((from, to) => {
      if (from === file && attempts-- > 0) throw refusal(code, "rename", from);
      realFs.renameSync(from, to);
    });
  };

  it.each(["EBUSY", "EPERM", "EACCES"])("a file that gives %s for a moment is tried again", async (code) => {
    const path = scratch();
    await write(path(), first);
    holdOpen(path("weights.csv"), code, 5);
    await write(path(), second);
    expect(visibleContentsOf(path())).toEqual(second);
  });

  it("a file that stays open is named, and the earlier results are whole", async () => {
    const path = scratch();
    await write(path(), first);
    const before = contentsOf(path());
    holdOpen(path("weights.csv"), "EBUSY", Infinity);
    await expect(write(path(), second)).rejects.toThrow(/weights\.csv could not be moved.*close it.*intact/);
    expect(contentsOf(path())).toEqual(before);
  });

  it("a drive that numbers every file 0 does not make every file an input", async () => {
    const path = scratch({ "records.csv": "mine" });
    await write(path(), first);
    vi.mocked(fs.statSync).mockImplementation(((file: string, options: object) =>
      Object.assign(realFs.statSync(file, options), { ino: 0n })) as never);
    await write(path(), second, "run", [path("records.csv")]);
    await expect(write(path(), first, "run", [path("weights.csv")])).rejects.toThrow(/this input/);
  });

  it.skipIf(platform === "win32").each([
    ["win32", "Q:\\results\\2024", "The drive or network share Q:\\ does not exist."],
    ["win32", "\\\\server\\share\\results", "share \\\\server\\share\\ does not exist."],
    ["win32", 'C:\\results"', 'does not allow a folder called results".'],
    ["win32", "C:\\aux\\results", "does not allow a folder called aux."],
    ["linux", "Q:\\results", "is a path on Windows"],
  ])("on %s, --out %s is refused at once", (value, folder, problem) => {
    Object.defineProperty(process, "platform", { value });
    expect(() => checkResultsFolder(folder)).toThrow(problem);
  });

  it("a signal that cannot be raised again still ends the process, after the tidying", () => {
    const steps: unknown[] = [];
    vi.spyOn(process, "kill").mockImplementation(() => {
      throw refusal("ENOSYS", "kill");
    });
    vi.spyOn(process, "exit").mockImplementation((status) => steps.push(status) as never);
    const listeners = process.listenerCount("SIGHUP");
    onInterruption(() => steps.push("tidied"));
    process.emit("SIGHUP", "SIGHUP");
    expect(steps).toEqual(["tidied", 129]);
    expect(process.listenerCount("SIGHUP")).toBe(listeners);
  });
});
