import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  statSync,
  writeSync,
} from "node:fs";
import { dirname, join, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Failure } from "../messages/failure.js";
import { InputError } from "../messages/input-error.js";
import { planReplacement, type Command } from "./own-files.js";
import { Staging } from "./staging.js";
import { TextWriter } from "./text-writer.js";

export interface ResultsFolder {
  /** Writes one file. `name` is relative to the folder, with forward slashes. */
  write(name: string, fill: (out: TextWriter) => void | Promise<void>): Promise<void>;
}

export interface Destination {
  readonly folder: string;
  readonly command: Command;
  /** Paths of the files that were read; these are never replaced or removed. */
  readonly inputs: readonly string[];
}

/** Refuses a folder that cannot take results. Call it before long work. */
export function checkResultsFolder(folder: string): void {
  let existing = resolve(folder);
  while (!existsSync(existing)) existing = dirname(existing);
  const remedy = "Give --out a folder that you can write to.";
  if (!statSync(existing).isDirectory())
    throw new InputError({ problem: `${existing} is not a folder.`, remedy });
  try {
    accessSync(existing, constants.W_OK);
  } catch {
    throw new InputError({ problem: `The folder ${existing} cannot be written to.`, remedy });
  }
}

/**
 * Has `produce` write its files out of sight, then puts them in place of the previous results: all of them or,
 * if anything fails, none. Returns their names.
 */
export async function writeResults(
  destination: Destination,
  produce: (folder: ResultsFolder) => Promise<void>,
): Promise<string[]> {
  const { folder, command, inputs } = destination;
  checkResultsFolder(folder);
  const names: string[] = [];
  const staging = new Staging(folder);
  try {
    staging.open();
    await produce({
      async write(name, fill) {
        names.push(name);
        await writeFile(join(staging.incoming, name), fill);
        // Lets a waiting Ctrl-C be heard.
        await setImmediate();
      },
    });
    staging.commit(planReplacement(folder, command, names, inputs));
    return names;
  } catch (error) {
    if (!(error instanceof Error && "syscall" in error)) throw error;
    const message = `The results could not be written to ${folder} (${error.message}). Earlier results there are intact.`;
    throw new Failure(message, { cause: error });
  } finally {
    staging.close();
  }
}

async function writeFile(path: string, fill: (out: TextWriter) => void | Promise<void>): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(path, "wx");
  try {
    const out = new TextWriter((bytes) => {
      for (let written = 0; written < bytes.length;) written += writeSync(file, bytes, written);
    });
    await fill(out);
    out.flush();
  } finally {
    closeSync(file);
  }
}
