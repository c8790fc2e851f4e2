import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sha256Of } from "../../input/bytes/checksum.js";
import { InputError } from "../../../base/messages/input-error.js";
import { entryAt, obstacleTo } from "./disk.js";

/**
 * Lists every file in the folder that herdvar wrote, a line each: `COMMAND NAME`. A simulated file also has a line
 * `# SHA256 NAME`, which release 0.1 neither writes nor reads.
 */
export const OWN_FILES = ".herdvar-files";

export interface OwnFile {
  /** The command that wrote it. */
  readonly writer: string;
  /** Of its contents as written, for a file that `isForEditing`. */
  readonly sha256?: string;
}

export interface OwnFiles {
  /** Those that are still there, by their names within the folder. */
  readonly files: Map<string, OwnFile>;
  /** Subfolders that have since become symbolic links. What lies behind them is no longer herdvar's. */
  readonly links: Set<string>;
}

/** Simulated files are the inputs of other commands, so a user may well have put work into them. */
export function isForEditing(writer: string): boolean {
  return writer === "simulate";
}

/** A name that cannot lead out of its folder, on Linux or on Windows. */
export function staysInside(name: string): boolean {
  const separators = process.platform === "win32" ? /[\\:]/ : /\0/;
  return !separators.test(name) && name.split("/").every((part) => !["", ".", ".."].includes(part));
}

export function readOwnFiles(folder: string): OwnFiles {
  const own: OwnFiles = { files: new Map(), links: new Set() };
  const path = join(folder, OWN_FILES);
  const list = entryAt(path);
  if (list === undefined) return own;
  if (!list.isFile()) {
    throw new InputError({
      file: path,
      problem: "herdvar keeps the list of its files under this name, but this is not an ordinary file.",
      remedy: "Give --out another folder, or move this away.",
    });
  }
  const text = readFileSync(path, "utf8");
  const lines = [...text.matchAll(/^(\w+) (.+)$/gm)].filter(([, , name]) => staysInside(name));
  const checksums = new Map([...text.matchAll(/^# (\w{64}) (.+)$/gm)].map(([, sum, name]) => [name, sum]));
  // Without checksums, a list that `simulate` wrote last still shows which files have not changed since.
  const isDated = checksums.size === 0 && lines.every(([, writer]) => isForEditing(writer));

  for (const [, writer, name] of lines) {
    const obstacle = obstacleTo(folder, name);
    if (obstacle !== undefined && entryAt(obstacle)?.isSymbolicLink()) own.links.add(obstacle);
    const file = obstacle === undefined ? entryAt(join(folder, name)) : undefined;
    if (!file?.isFile()) continue;
    const isAsWritten = isDated && file.mtimeMs <= list.mtimeMs;
    own.files.set(name, { writer, sha256: isAsWritten ? sha256Of(join(folder, name)) : checksums.get(name) });
  }
  return own;
}

export function formatOwnFiles(files: ReadonlyMap<string, OwnFile>): string {
  return [...files]
    .map(([name, { writer, sha256 }]) => `${writer} ${name}\n${sha256 ? `# ${sha256} ${name}\n` : ""}`)
    .join("");
}
