import { existsSync, lstatSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../messages/input-error.js";

export type Command = "run" | "solve" | "simulate";

/** Lists, a line each, the command and the name of every file in the folder that herdvar wrote. */
export const OWN_FILES = ".herdvar-files";

/** Whose files a command makes stale. A `solve` builds on a `run`, and both on what was simulated. */
const OUTDATES: Record<Command, readonly string[]> = {
  run: ["run", "solve"],
  solve: ["solve"],
  simulate: ["simulate", "run", "solve"],
};

export interface Replacement {
  readonly outgoing: readonly string[];
  readonly incoming: readonly string[];
  /** The next contents of OWN_FILES. */
  readonly ownFiles: string;
}

/** Decides which files make way for `incoming`, and refuses to replace an input or somebody else's file. */
export function planReplacement(
  folder: string,
  command: Command,
  incoming: readonly string[],
  inputs: readonly string[],
): Replacement {
  const writers = readOwnFiles(folder);
  const inputIdentities = new Set(inputs.filter((path) => existsSync(path)).map(identity));
  const isInput = (name: string): boolean =>
    existsSync(join(folder, name)) && inputIdentities.has(identity(join(folder, name)));

  for (const name of incoming) {
    const file = join(folder, name);
    const remedy = "Give --out another folder, or move this file.";
    if (isInput(name))
      throw new InputError({ file, problem: "The results would overwrite this input.", remedy });
    if (!writers.has(name) && lstatSync(file, { throwIfNoEntry: false })) {
      throw new InputError({
        file,
        problem: "The results would overwrite this file, which herdvar did not write.",
        remedy,
      });
    }
  }

  const outgoing = [...writers]
    .filter(
      ([name, writer]) => incoming.includes(name) || (OUTDATES[command].includes(writer) && !isInput(name)),
    )
    .map(([name]) => name);
  for (const name of outgoing) writers.delete(name);
  for (const name of incoming) writers.set(name, command);
  return {
    outgoing,
    incoming,
    ownFiles: [...writers].map(([name, writer]) => `${writer} ${name}\n`).join(""),
  };
}

/** A name that cannot lead out of its folder. */
export function staysInside(name: string): boolean {
  return !name.split(/[/\\]/).includes("..");
}

function readOwnFiles(folder: string): Map<string, string> {
  const list = join(folder, OWN_FILES);
  const writers = new Map<string, string>();
  if (!existsSync(list)) return writers;
  for (const [, writer, name] of readFileSync(list, "utf8").matchAll(/^(\w+) (.+)$/gm)) {
    if (staysInside(name) && lstatSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
      writers.set(name, writer);
  }
  return writers;
}

/** The same for every path to one file, through links or another letter case. */
function identity(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}
