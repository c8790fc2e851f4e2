import { createHash, type Hash } from "node:crypto";
import { existsSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Failure, InputError } from "../../../base/messages/input-error.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { ifPossible, isInUse, isSystemError, makeFolder } from "./disk.js";
import { FlushedFile } from "./flushed-file.js";
import { folderInUse, FolderLock, holderOf } from "./folder-lock.js";
import { checkResultsFolder } from "./folder-path.js";
import { onInterruption } from "./interruption.js";
import { formatOwnFiles, isForEditing, type OwnFile } from "./own-files.js";
import { planReplacement, type Destination, type Replacement } from "./replacement.js";
import { Staging } from "./staging.js";
import { TextWriter } from "../text-writer.js";

export { checkResultsFolder, type Destination };

/** `checksums` has the SHA-256 of each file written so far that a later command reads, by its name. */
type Fill = (out: TextWriter, checksums: ReadonlyMap<string, string>) => void | Promise<void>;

export interface ResultsFolder {
  /** Writes one file. `name` is relative to the folder, with forward slashes. */
  write(name: string, fill: Fill): Promise<void>;
}

/** The files of a run that `--previous`, `--solved-with`, `--weights` or `explain` may read. */
const READ_LATER = /^(?:(?:weights|adjusted|fits)\.csv$|explain\.bin$|columns\/)/;

/** How long finished work waits for another command to finish writing, rather than be thrown away. */
const PATIENCE_MS = 30_000;

/** Refuses now what `writeResults` would refuse after the work. `names` are all the files that may be written. */
export function checkDestination(
  destination: Destination,
  names: readonly string[],
  feedback: Feedback,
): void {
  const { folder } = destination;
  checkResultsFolder(folder);
  if (!existsSync(folder)) return;
  try {
    const holder = holderOf(folder);
    if (holder) throw folderInUse(folder, holder);
    const { warnings } =
      planAtRest(destination, names) ?? whenRecovered(folder, () => planReplacement(destination, names));
    for (const warning of warnings) feedback.warn(warning);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw new Failure(`The folder ${folder} cannot be used for results (${error.message}).`, {
      cause: error,
    });
  }
}

/** The usual case, which changes nothing in the folder. A refusal may come of another command's moves, so is not final. */
function planAtRest(destination: Destination, names: readonly string[]): Replacement | undefined {
  if (isHalfReplaced(destination.folder)) return undefined;
  try {
    return planReplacement(destination, names);
  } catch (error) {
    if (error instanceof InputError || isSystemError(error)) return undefined;
    throw error;
  }
}

const isHalfReplaced = (folder: string): boolean =>
  Staging.allIn(folder).some((staging) => staging.isMidway());

/** Call this before reading a folder's results: a command that was killed while it moved its files has left some missing. */
export function putBackInterrupted(folder: string): void {
  let isNeeded = false;
  // The caller has better words for a folder that is absent or cannot be read.
  ifPossible(() => (isNeeded = isHalfReplaced(folder)));
  try {
    if (isNeeded) whenRecovered(folder, () => undefined);
  } catch (error) {
    if (!isSystemError(error)) throw error;
    throw new Failure(
      `An interrupted command left the results in ${folder} half replaced, and the earlier ones cannot be put back (${error.message}).`,
      { cause: error },
    );
  }
}

/** Undoes what killed commands left half done, and calls `then` while the folder is still locked. */
function whenRecovered<Result>(folder: string, then: () => Result): Result {
  const lock = new FolderLock(folder);
  try {
    const holder = lock.tryToTake();
    if (holder) throw folderInUse(folder, holder);
    Staging.recover(folder);
    return then();
  } finally {
    lock.release();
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
  const { folder, command } = destination;
  checkResultsFolder(folder);
  const lock = new FolderLock(folder);
  const staging = new Staging(folder, lock.owner);
  const madeFolders: string[] = [];
  const cleanUp = (): void => {
    try {
      staging.discard();
    } finally {
      lock.release();
      // This fails, as it should, for a folder that has received results.
      for (const path of madeFolders) ifPossible(() => rmdirSync(path));
    }
  };
  const stopListening = onInterruption(cleanUp);
  // Before recovery, an interrupted command may have left the earlier results half replaced.
  let isRecovered = false;
  try {
    await waitFor(lock, folder, madeFolders);
    Staging.recover(folder);
    isRecovered = true;
    staging.open();
    const written = await writeStaged(staging.incoming, command, produce);
    const names = [...written.keys()];
    if (!lock.isHeld())
      throw new Failure(
        `The results were not put in ${folder}, because this command's lock there was deleted.`,
      );
    const { outgoing, kept } = planReplacement(destination, names);
    staging.commit(outgoing, names, formatOwnFiles(new Map([...kept, ...written])));
    return names;
  } catch (error) {
    throw isSystemError(error) ? notWritten(folder, error, isRecovered) : error;
  } finally {
    stopListening();
    // If earlier results cannot be put back, this throws, and its error replaces the one that calls them intact.
    cleanUp();
  }
}

async function waitFor(lock: FolderLock, folder: string, madeFolders: string[]): Promise<void> {
  for (const deadline = Date.now() + PATIENCE_MS; ;) {
    madeFolders.push(...makeFolder(folder));
    const holder = lock.tryToTake();
    if (holder === undefined) return;
    if (Date.now() > deadline) throw folderInUse(folder, holder);
    // Of random length, so that two commands that stepped back for each other do not meet again.
    await setTimeout(20 + 100 * Math.random());
  }
}

async function writeStaged(
  incoming: string,
  writer: string,
  produce: (folder: ResultsFolder) => Promise<void>,
): Promise<Map<string, OwnFile>> {
  const written = new Map<string, OwnFile>();
  const checksums = new Map<string, string>();
  // A file is flushed in the background while the next is written.
  const flushes: Promise<unknown>[] = [];
  try {
    await produce({
      async write(name, fill) {
        written.set(name, { writer });
        const isReadLater = READ_LATER.test(name);
        const hash = isReadLater || isForEditing(writer) ? createHash("sha256") : undefined;
        const flush = (await writeFile(join(incoming, name), (out) => fill(out, checksums), hash)).close();
        flushes.push(flush);
        // Its failure is thrown below, and must not count as unhandled until then.
        flush.catch(() => undefined);
        const sha256 = hash?.digest("hex");
        if (sha256 && isReadLater) checksums.set(name, sha256);
        else written.set(name, { writer, sha256 });
        // Lets a waiting Ctrl-C be heard.
        await setImmediate();
      },
    });
  } finally {
    await Promise.allSettled(flushes);
  }
  await Promise.all(flushes);
  return written;
}

/** Returns the file, still open. */
async function writeFile(
  path: string,
  fill: (out: TextWriter) => ReturnType<Fill>,
  hash?: Hash,
): Promise<FlushedFile> {
  makeFolder(dirname(path));
  const file = new FlushedFile(path);
  try {
    const out = new TextWriter((bytes) => {
      hash?.update(bytes);
      file.write(bytes);
    });
    await fill(out);
    out.flush();
    return file;
  } catch (error) {
    await file.abandon();
    throw error;
  }
}

function notWritten(folder: string, error: NodeJS.ErrnoException, isIntact: boolean): Failure {
  const what = isInUse(error)
    ? `${error.path} could not be moved (${error.code}). If it is open in another program, such as Excel, close it and run again; otherwise check that you may change it.`
    : `The results could not be written to ${folder} (${error.message}).`;
  return new Failure(isIntact ? `${what} Earlier results there are intact.` : what, { cause: error });
}
