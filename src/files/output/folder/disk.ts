import {
  closeSync,
  existsSync,
  fsync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
  type Stats,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";

/** What Windows answers while another program, such as Excel or a virus scanner, has a file open. */
const IN_USE = ["EBUSY", "EPERM", "EACCES"];
/** The pauses between attempts to move such a file: about two and a half seconds in all. */
const PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];
/** Some network file systems cannot flush at all, which is no reason to refuse them. */
const CANNOT_FLUSH = ["EINVAL", "ENOTSUP", "ENOSYS"];

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

export function hasCode(error: unknown, codes: readonly string[]): boolean {
  return isSystemError(error) && codes.includes(error.code ?? "");
}

/** Whether `moveFile` gave up on a file that is probably open elsewhere. */
export function isInUse(error: unknown): boolean {
  return isSystemError(error) && error.syscall === "rename" && hasCode(error, IN_USE);
}

/** For tidying up: if the system refuses, no result is the worse for it. */
export function ifPossible(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (!isSystemError(error)) throw error;
  }
}

/** What lies at `path`, if anything. A symbolic link is not followed. */
export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch (error) {
    if (hasCode(error, ["ENOENT", "ENOTDIR"])) return undefined;
    throw error;
  }
}

/** The first thing on the way from `folder` to `name` that is no real subfolder: a symbolic link, or a file. */
export function obstacleTo(folder: string, name: string): string | undefined {
  let path = folder;
  for (const part of name.split("/").slice(0, -1)) {
    path = join(path, part);
    if (entryAt(path)?.isDirectory() === false) return path;
  }
  return undefined;
}

/** The same for every path to one file: through links, in another letter case, or by another drive letter. */
export function identity(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  // Some drives on Windows number every file 0. Their names ignore case.
  return ino === 0n ? realpathSync(path).toLowerCase() : `${dev}:${ino}`;
}

/** Makes a folder and its missing parents. Returns those that it made, innermost first. */
export function makeFolder(folder: string): string[] {
  const path = resolve(folder);
  if (existsSync(path)) return [];
  // Node's own `recursive` never returns where the system keeps answering that the parent is missing.
  const parents = dirname(path) === path ? [] : makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (!hasCode(error, ["EEXIST"])) throw error;
    return parents;
  }
  return [path, ...parents];
}

/** Renames a file, and tries again for a while if it is in use. It blocks, so that no signal is handled meanwhile. */
export function moveFile(from: string, to: string): void {
  makeFolder(dirname(to));
  for (const pause of PAUSES_MS) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!isInUse(error)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  renameSync(from, to);
}

/** Has an open file's contents stored on the disk itself. */
export async function flush(file: number): Promise<void> {
  try {
    await promisify(fsync)(file);
  } catch (error) {
    if (!hasCode(error, CANNOT_FLUSH)) throw error;
  }
}

export function writeFlushed(path: string, text: string): void {
  const file = openSync(path, "wx");
  try {
    writeFileSync(file, text);
    fsyncSync(file);
  } catch (error) {
    if (!hasCode(error, CANNOT_FLUSH)) throw error;
  } finally {
    closeSync(file);
  }
}

/** Stores a folder's list of names on the disk. Windows has no such call. */
export function flushFolder(path: string): void {
  ifPossible(() => {
    const folder = openSync(path, "r");
    try {
      fsyncSync(folder);
    } finally {
      closeSync(folder);
    }
  });
}
