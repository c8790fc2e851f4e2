import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { onTestFinished } from "vitest";

export const projectFile = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Real records and published answers are not ours to ship; tests that need them skip without them. */
export const referenceFile = (path: string) => projectFile(`../shared/data/${path}`);
export const hasReferenceData = existsSync(referenceFile(""));

/** A folder holding the given files, removed after the current test. Returns a function that makes paths in it. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "herdvar-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name = "") => join(folder, name);
}

export const readCsv = (path: string): Record<string, string>[] =>
  parse(readFileSync(path), { columns: true });
