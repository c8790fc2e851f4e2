import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../../base/messages/input-error.js";
import { sha256Of } from "../input/bytes/checksum.js";
import { EXPLAIN_FILE } from "./explain-file.js";
import { readRunJson, readStoredRun, RESTORE, type StoredRun } from "./run-json.js";

// A results folder is copied, mailed and opened in spreadsheets between one command and the next. `run.json` has the
// SHA-256 of each file that is read again, which shows both damage and a file of another run.

/** Undefined if there is no checksum to go by, as in the results of earlier releases. A table's line ends do not count. */
export function isAsWritten(
  path: string,
  { checksums }: StoredRun,
  name = basename(path),
): boolean | undefined {
  const expected = checksums?.files[name];
  if (expected === undefined) return undefined;
  if (sha256Of(path) === expected) return true;
  if (name === EXPLAIN_FILE) return false;
  const bytes = readFileSync(path);
  const hash = createHash("sha256");
  let start = 0;
  for (let end; (end = bytes.indexOf("\r\n", start)) >= 0; start = end + 1)
    hash.update(bytes.subarray(start, end));
  return hash.update(bytes.subarray(start)).digest("hex") === expected;
}

export function notOfThisRun(file: string, other = "run.json", remedy = RESTORE): InputError {
  const problem = `This file does not belong with its folder's ${other}: one of them is damaged, edited or from another run.`;
  return new InputError({ file, problem, remedy });
}

/**
 * For a file that an option names. Weights may come from anywhere, so it is checked only where a run left it. So is that
 * run's `run.json`, which tells later commands how the weights were made.
 */
export function checkWeightsFile(path: string): void {
  const isExport = basename(dirname(resolve(path))) === "columns";
  const name = `${isExport ? "columns/" : ""}${basename(path)}`;
  const stored = join(dirname(path), isExport ? ".." : ".", "run.json");
  if (!existsSync(path) || readRunJson(stored)?.contents.checksums?.files?.[name] === undefined) return;
  if (!isAsWritten(path, readStoredRun(stored, { mayBeEdited: true }), name))
    throw notOfThisRun(path, "run.json", "Restore it. If you changed it on purpose, give it another name.");
}
