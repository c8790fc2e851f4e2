import * as fs from "node:fs";
import { afterEach, describe, expect, it, vi } from "vitest";
import { Failure } from "../../src/messages/failure.js";
import { InputError } from "../../src/messages/input-error.js";
import { writeResults } from "../../src/output/results-folder.js";
import { scratch } from "../support/files.js";
import { contentsOf, visibleContentsOf } from "../support/folders.js";

vi.mock("node:fs", async (original) => {
  const real = await original<typeof fs>();
  return { ...real, renameSync: vi.fn(real.renameSync), writeSync: vi.fn(real.writeSync) };
});
const realFs = await vi.importActual<typeof fs>("node:fs");
afterEach(() => vi.resetAllMocks());

const write = (folder: string, files: Record<string, string>, command = "run", inputs: string[] = []) =>
  writeResults({ folder, command: command as "run", inputs }, async (results) => {
    for (const [name, text] of Object.entries(files)) await results.write(name, (out) => void out.text(text));
  });

const diskFull = () => Object.assign(new Error("ENOSPC: no space left on device"), { syscall: "write" });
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
      await expect(write(path(), second)).rejects.toThrow();
      expect(new Set(Object.values(visibleContentsOf(path()))).size).toBeLessThanOrEqual(1);
      failMoves(() => false);
      await write(path(), {}, "solve");
      expect(visibleContentsOf(path())).toEqual(first);
    },
  );
});
