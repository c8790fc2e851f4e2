// The files that come with herdvar, named by their paths in the package, such as `dist/report-page.js`. An installed
// package has them on disk and the single executable carries them inside. Only this module knows which.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";
import { Failure } from "../../base/messages/input-error.js";
import { makeFolder } from "./folder/disk.js";

let embeddedText: ((name: string) => string) | undefined;

/** The single executable calls this before anything else. */
export function useEmbeddedFiles(read: (name: string) => string): void {
  embeddedText = read;
}

/**
 * The path of a file, whether the code runs from `src/` or from its bundle in `dist/`. The executable has no such
 * paths, so the commands use the functions below.
 */
export function packageFile(name: string): string {
  let root = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(root, "package.json")) && root !== dirname(root)) root = dirname(root);
  return join(root, name);
}

export function packageText(name: string): string {
  return embeddedText ? embeddedText(name) : readFileSync(packageFile(name), "utf8");
}

export function hasPackageFile(name: string): boolean {
  // The executable is made from a complete build.
  return embeddedText !== undefined || existsSync(packageFile(name));
}

export function packageVersion(): string {
  return (JSON.parse(packageText("package.json")) as { version: string }).version;
}

/** The launcher runs a worker in any thread but the main one. */
export function startWorker(options: WorkerOptions): Worker {
  const script = "dist/herdvar.cjs";
  return embeddedText
    ? new Worker(embeddedText(script), { ...options, eval: true })
    : new Worker(packageFile(script), options);
}

/** A path where another program can read the file. The executable puts a copy in `folder`, unless one is there. */
export function packageFileOnDisk(name: string, folder: string): string {
  if (!embeddedText) return packageFile(name);
  const copy = join(folder, basename(name));
  try {
    makeFolder(folder);
    writeFileSync(copy, embeddedText(name), { flag: "wx" });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== "EEXIST") throw new Failure(`${copy} could not be written (${message}).`);
  }
  return copy;
}
