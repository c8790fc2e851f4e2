import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { Failure, InputError } from "../../../base/messages/input-error.js";
import {
  entryAt,
  flushFolder,
  ifPossible,
  isSystemError,
  moveFile,
  obstacleTo,
  writeFlushed,
} from "./disk.js";
import { folderInUse, isRunning } from "./folder-lock.js";
import { OWN_FILES, staysInside } from "./own-files.js";

const PREFIX = ".herdvar-unfinished-";

/** The moves of one commit, by the files' names within the results folder. */
interface Journal {
  readonly leaving: readonly string[];
  readonly arriving: readonly string[];
}

/**
 * A hidden folder inside the results folder. New files are written to its `incoming`; `commit` moves the old
 * ones to its `outgoing` and the new ones into place, under a journal from which the moves can be undone.
 * Whoever changes it must hold the results folder's lock.
 */
export class Staging {
  readonly incoming: string;
  private readonly outgoing: string;
  private readonly journal: string;
  private readonly path: string;

  constructor(
    private readonly folder: string,
    private readonly owner: string,
  ) {
    this.path = join(folder, PREFIX + owner);
    this.incoming = join(this.path, "incoming");
    this.outgoing = join(this.path, "outgoing");
    this.journal = join(this.path, "journal");
  }

  static allIn(folder: string): Staging[] {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.name.startsWith(PREFIX) && entry.isDirectory())
      .map(({ name }) => new Staging(folder, name.slice(PREFIX.length)));
  }

  /** Clears away what killed commands left behind. With the lock held, no other staging folder is in use. */
  static recover(folder: string): void {
    for (const staging of Staging.allIn(folder)) {
      // Release 0.1 takes no lock, and names its staging folder by the process ID alone.
      const pid = /^[1-9]\d*$/.test(staging.owner) ? Number(staging.owner) : undefined;
      if (pid === undefined || pid === process.pid || !isRunning(pid)) staging.discard();
      else if (staging.isMidway()) throw folderInUse(folder, { path: staging.path, host: hostname(), pid });
    }
  }

  open(): void {
    mkdirSync(this.path);
    mkdirSync(this.incoming);
  }

  /** Whether a commit has begun, and has been neither finished nor undone. */
  isMidway(): boolean {
    return entryAt(this.journal) !== undefined;
  }

  /** Synchronous, so that no signal is handled half-way. Old files leave first, so old and new never mix. */
  commit(outgoing: readonly string[], incoming: readonly string[], ownFiles: string): void {
    const { folder, path } = this;
    writeFlushed(join(this.incoming, OWN_FILES), ownFiles);
    const leaving = existsSync(join(folder, OWN_FILES)) ? [...outgoing, OWN_FILES] : outgoing;
    const arriving = [...incoming, OWN_FILES];
    writeFlushed(join(path, "plan"), JSON.stringify({ leaving, arriving } satisfies Journal));
    flushParents(this.incoming, arriving);
    moveFile(join(path, "plan"), this.journal);
    flushFolder(path);
    flushFolder(folder);
    // run.json is written last, so it is the first result to leave and the last to arrive.
    for (const name of leaving.toReversed()) moveFile(join(folder, name), join(this.outgoing, name));
    for (const name of arriving) moveFile(join(this.incoming, name), join(folder, name));
    this.finishMoves(arriving, leaving);
  }

  /** Removes the staging folder, first undoing a commit that was cut short. If that fails, it all stays. */
  discard(): void {
    try {
      if (this.isMidway()) this.undo(this.readJournal());
    } catch (error) {
      if (!isSystemError(error)) throw error;
      throw new Failure(
        `The results in ${this.folder} were left half replaced, and the earlier ones could not be put back (${error.message}). ` +
          `Those that are missing are in ${this.outgoing}. The next command that writes to this folder will try again.`,
        { cause: error },
      );
    }
    ifPossible(() => rmSync(this.path, { recursive: true, force: true }));
  }

  private undo({ leaving, arriving }: Journal): void {
    const { folder, incoming, outgoing } = this;
    const isIn = (place: string, name: string): boolean => entryAt(join(place, name)) !== undefined;
    const arrived = arriving.filter((name) => !isIn(incoming, name) && isIn(folder, name));
    const left = leaving.filter((name) => isIn(outgoing, name));
    // The user may have changed the folder since the commit was cut short.
    for (const name of [...arrived, ...left]) {
      const isTaken = arrived.includes(name) ? !entryAt(join(folder, name))?.isFile() : isIn(folder, name);
      const file =
        obstacleTo(folder, name) ??
        obstacleTo(this.path, `incoming/${name}`) ??
        obstacleTo(this.path, `outgoing/${name}`) ??
        (isTaken ? join(folder, name) : undefined);
      if (file === undefined) continue;
      throw new InputError({
        file,
        problem: `This stands in the way of restoring the earlier results, which an interrupted command left in ${outgoing}.`,
        remedy: "Move it away, and the next command will put them back; or give --out another folder.",
      });
    }
    for (const name of arrived.toReversed()) moveFile(join(folder, name), join(incoming, name));
    for (const name of left) moveFile(join(outgoing, name), join(folder, name));
    this.finishMoves(left, arriving);
  }

  /** The journal goes only once the moves are on the disk, and is gone for good before any file is deleted. */
  private finishMoves(movedIn: readonly string[], movedOut: readonly string[]): void {
    flushParents(this.folder, movedIn);
    // Node retries only with `recursive`; a virus scanner may have the new file open.
    rmSync(this.journal, { recursive: true, maxRetries: 5 });
    flushFolder(this.path);
    for (const parent of parentsOf(movedOut)) {
      const path = join(this.folder, parent);
      // This fails, as it should, unless the subfolder is empty.
      if (parent !== "." && obstacleTo(this.folder, `${parent}/`) === undefined)
        ifPossible(() => rmdirSync(path));
    }
  }

  private readJournal(): Journal {
    const text = entryAt(this.journal)?.isFile() ? readFileSync(this.journal, "utf8") : "";
    const journal = parseJournal(text);
    // Without `incoming`, there is no telling which of the files in place are the new ones.
    if (journal && entryAt(this.incoming)?.isDirectory()) return journal;
    throw new InputError({
      file: this.journal,
      problem: `A command was interrupted while it replaced the results in ${this.folder}, and this journal of its moves is damaged. The results there may be incomplete.`,
      remedy: `Give --out another folder. Or, to restore the earlier results, move any files in ${this.outgoing} (hidden ones too) back to ${this.folder}, and then delete ${this.path}.`,
    });
  }
}

function parseJournal(text: string): Journal | undefined {
  const areNames = (list: unknown): list is string[] =>
    Array.isArray(list) && list.every((name) => typeof name === "string" && staysInside(name));
  try {
    const { leaving, arriving } = (JSON.parse(text) ?? {}) as Record<string, unknown>;
    return areNames(leaving) && areNames(arriving) ? { leaving, arriving } : undefined;
  } catch {
    return undefined;
  }
}

const parentsOf = (names: readonly string[]): Set<string> => new Set(names.map((name) => dirname(name)));

function flushParents(folder: string, names: readonly string[]): void {
  for (const parent of parentsOf(names)) flushFolder(join(folder, parent));
}
