import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { projectFile, scratch } from "../support/files.js";
import { contentsOf } from "../support/folders.js";

// Real workers need the built command. A long note makes a few records into a file that is worth two threads.
const [header, ...rows] = readFileSync(projectFile("pedigree-samples/beef/records.csv"), "utf8")
  .trim()
  .split("\n");
const note = "x".repeat(Math.ceil(21e6 / rows.length));

/** With one thread, and with as many as there are cores, or as `threads` says. `notes` replaces the note in some rows. */
function runBoth(notes: Record<number, string>, ...threads: string[]) {
  const lines = [`${header},note`, ...rows.map((row, k) => `${row},${notes[k] ?? note}`)];
  const path = scratch({ "records.csv": lines.join("\r\n") });
  return [["--threads", "1"], threads].map((more, k) => {
    const options = ["--residuals", "e_bw", "--no-report", ...more, "--out", path(`${k}`)];
    const command = [projectFile("dist/herdvar.js"), "run", path("records.csv"), "--quiet", ...options];
    const { status, stderr } = spawnSync(process.execPath, command, { encoding: "utf8", timeout: 100_000 });
    return { status, stderr, files: status === 0 ? contentsOf(path(`${k}`)) : undefined };
  });
}

it("gives the same files when threads share the reading, even if a quoted cell spans their chunks", () => {
  const [alone, shared] = runBoth({ 1500: `"${"a line\n".repeat(200_000)}"` }, "--threads", "2");
  expect(alone.status).toBe(0);
  expect(shared).toEqual(alone);
});

it("stops at a fault in the middle with the same message, while workers are reading ahead", () => {
  const [alone, shared] = runBoth({ 1500: '"open', 1502: '"closed" late' }, "--threads", "2");
  expect(alone.status).toBe(2);
  expect(alone.stderr).toMatch(/line 1502.*quotation mark/s);
  expect(shared).toEqual(alone);
});

it("gives the same files when a worker is started before the job is loaded", () => {
  const [alone, shared] = runBoth({});
  expect(alone.status).toBe(0);
  expect(shared).toEqual(alone);
});

it("ends on a wrong option, although a worker has been started for the job", () => {
  const path = scratch({ "records.csv": note.repeat(rows.length) });
  const command = [projectFile("dist/herdvar.js"), "run", path("records.csv"), "--level", "2"];
  expect(spawnSync(process.execPath, command, { timeout: 100_000 }).status).toBe(2);
});
