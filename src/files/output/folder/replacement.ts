import { existsSync } from "node:fs";
import { join } from "node:path";
import { sha256Of } from "../../input/bytes/checksum.js";
import type { Warning } from "../../../base/messages/feedback.js";
import { FaultList } from "../../../base/messages/input-error.js";
import { entryAt, identity, obstacleTo } from "./disk.js";
import { isForEditing, readOwnFiles, type OwnFile } from "./own-files.js";

export type Command = "uniformity" | "run" | "solve" | "simulate" | "validate" | "estimate" | "explain";

export interface Destination {
  readonly folder: string;
  readonly command: Command;
  /** Paths of the files that are read; these are never replaced or removed. */
  readonly inputs: readonly string[];
}

/** Whose files a command removes, even where it writes none in their place. A `solve` builds on a `run`. */
const OUTDATES: Record<Command, readonly string[]> = {
  uniformity: ["uniformity"],
  estimate: ["estimate"],
  explain: [],
  run: ["run", "solve", "explain"],
  solve: ["solve"],
  simulate: [],
  validate: ["validate"],
};

export interface Replacement {
  /** herdvar's files that are replaced or out of date. */
  readonly outgoing: readonly string[];
  /** Its files that stay. */
  readonly kept: ReadonlyMap<string, OwnFile>;
  /** About earlier results that stay, but will not match the new files. */
  readonly warnings: readonly Warning[];
}

/** Decides which files make way for `incoming`, and refuses to replace an input or anything of the user's. */
export function planReplacement(destination: Destination, incoming: readonly string[]): Replacement {
  const { folder, command, inputs } = destination;
  const { files, links } = readOwnFiles(folder);
  const inputIdentities = new Set(inputs.filter((path) => existsSync(path)).map(identity));
  const isInput = (path: string): boolean => existsSync(path) && inputIdentities.has(identity(path));

  const outgoing = new Set<string>();
  const problems = new Map<string, string>();
  for (const name of incoming) {
    const path = join(folder, name);
    const obstacle = obstacleTo(folder, name);
    if (obstacle !== undefined) problems.set(obstacle, obstacleProblem(obstacle));
    else if (isInput(path)) problems.set(path, "The results would overwrite this input.");
    else if (entryAt(path)) {
      const listed = listedName(folder, name, files);
      const problem = overwriteProblem(path, listed === undefined ? undefined : files.get(listed));
      if (problem === undefined) outgoing.add(listed ?? name);
      else problems.set(path, problem);
    }
  }
  const faults = new FaultList();
  const remedy = "Give --out another folder, or move this file.";
  for (const [file, problem] of problems) faults.add({ file, problem, remedy });
  faults.throwIfAny();

  for (const [name, { writer }] of files)
    if (OUTDATES[command].includes(writer) && !isInput(join(folder, name))) outgoing.add(name);
  const kept = new Map([...files].filter(([name]) => !outgoing.has(name)));

  const warnings = [...links].map((link): Warning => ({
    code: "linked-export",
    message: `${link} is now a symbolic link, so the earlier export behind it is left as it is.`,
    remedy: "Do not use that export with newer results.",
  }));
  if (
    isForEditing(command) &&
    outgoing.size > 0 &&
    [...kept.values()].some(({ writer }) => writer !== command)
  )
    warnings.push({
      code: "stale-results",
      message: `The results in ${folder} are kept, but they date from before these simulated records.`,
      remedy: "Analyse the new records before you use those results.",
    });
  return { outgoing: [...files.keys()].filter((name) => outgoing.has(name)), kept, warnings };
}

function obstacleProblem(path: string): string {
  return entryAt(path)?.isSymbolicLink()
    ? "The results need a folder here, and herdvar does not write through a symbolic link."
    : "The results need a folder of this name, but this is a file.";
}

function overwriteProblem(path: string, own: OwnFile | undefined): string | undefined {
  const lead = "The results would overwrite this file, which";
  if (own === undefined) return `${lead} herdvar did not write.`;
  if (!isForEditing(own.writer) || own.sha256 === sha256Of(path)) return undefined;
  return `${lead} ${own.sha256 === undefined ? "may have" : "has"} been edited since it was simulated.`;
}

/** Where letter case does not count, as on Windows, the list may spell a file's name differently. */
function listedName(folder: string, name: string, files: ReadonlyMap<string, OwnFile>): string | undefined {
  if (files.has(name)) return name;
  const path = join(folder, name);
  return [...files.keys()].find(
    (listed) =>
      listed.toLowerCase() === name.toLowerCase() &&
      entryAt(path)?.isFile() &&
      identity(join(folder, listed)) === identity(path),
  );
}
