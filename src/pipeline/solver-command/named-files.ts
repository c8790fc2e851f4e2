import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { sha256Of } from "../../files/input/bytes/checksum.js";

/** A command names a script, which names a parameter file, which names a pedigree. */
const DEEPEST = 3;
/** A larger file is no script or parameter file. */
const LARGEST_SCRIPT = 1 << 16;
/** A larger file, such as one of genotypes, is known by its size and time. */
const LARGEST_HASHED = 1 << 24;

/**
 * The files that a command may read, each with its fingerprint. No one can know them all, so these are the words of the
 * command that name a file, and in turn the words of those files that do. They are only read, never run.
 */
export function namedFiles(command: string, start: string, others: readonly string[]): Map<string, string> {
  const found = new Map<string, string>();
  let waiting = [...pathsIn(command, [start]), ...others.map((path) => resolve(start, path))];
  for (let depth = 1; depth <= DEEPEST; depth++) {
    waiting = [...new Set(waiting)].flatMap((path) => {
      const fingerprint = found.has(path) ? undefined : fingerprintOf(path);
      if (fingerprint === undefined) return [];
      found.set(path, fingerprint);
      return depth < DEEPEST ? pathsIn(scriptIn(path), [start, dirname(path)]) : [];
    });
  }
  return found;
}

/** Undefined for anything but an ordinary file that can be read. */
export function fingerprintOf(path: string): string | undefined {
  try {
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status?.isFile()) return undefined;
    if (status.size === 0) return "empty";
    return status.size > LARGEST_HASHED ? `${status.size} ${status.mtimeMs}` : sha256Of(path);
  } catch {
    return undefined;
  }
}

function scriptIn(path: string): string {
  try {
    const { size } = statSync(path);
    const text = size > 0 && size <= LARGEST_SCRIPT ? readFileSync(path, "utf8") : "";
    return text.includes("\0") ? "" : text;
  } catch {
    return "";
  }
}

function pathsIn(text: string, folders: readonly string[]): string[] {
  const inQuotes = [...text.matchAll(/"([^"\n]+)"|'([^'\n]+)'/g)].map((match) => match[1] ?? match[2]);
  const words = new Set([...inQuotes, ...text.split(/[\s"'`=;,<>|&(){}]+/)]);
  return [...words]
    .filter((word) => /\p{L}/u.test(word))
    .flatMap((word) => [word, word.replace(/^(\$\{?\w+\}?|%\w+%)?[\\/]+/, "")])
    .flatMap((word) => folders.map((folder) => resolve(folder, word)));
}
