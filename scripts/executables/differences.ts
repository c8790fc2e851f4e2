import { readFileSync } from "node:fs";
import { join } from "node:path";
import { filesIn } from "./files-in.js";

/** Messages, stored settings and pages name paths. Every other file must be the same byte for byte. */
const NAMES_PATHS = /\.(log|json|html)$/;
/** The package has its schema on disk, and the executable writes a copy. */
const SCHEMA_PATH = /(?<=^# yaml-language-server: \$schema=).*/;

/** Describes each file that is not the same in the two folders, or is in only one. */
export function differences(expected: string, found: string): string[] {
  const [wanted, present] = [expected, found].map((folder) => new Set(filesIn(folder)));
  return [...new Set([...wanted, ...present])].flatMap((name) => {
    if (!present.has(name)) return `${name} is missing.`;
    if (!wanted.has(name)) return `${name} should not be there.`;
    const [a, b] = [expected, found].map((folder) => comparable(folder, name));
    if (a === b) return [];
    let at = 0;
    while (a[at] === b[at]) at++;
    const around = (text: string): string => JSON.stringify(text.slice(Math.max(0, at - 30), at + 30));
    return `${name} differs on line ${a.slice(0, at).split("\n").length}: ${around(b)} should be ${around(a)}.`;
  });
}

function comparable(folder: string, name: string): string {
  // Latin-1 keeps every byte apart.
  const text = readFileSync(join(folder, name), "latin1");
  if (name.endsWith(".yaml")) return text.replace(SCHEMA_PATH, "");
  if (!NAMES_PATHS.test(name)) return text;
  // To wine, this system's root is the drive Z.
  return text.replace(/\\+/g, "/").replaceAll(`Z:${folder}`, ".").replaceAll(folder, ".");
}
