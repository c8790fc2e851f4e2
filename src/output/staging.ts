import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { OWN_FILES, staysInside, type Replacement } from "./own-files.js";

const PREFIX = ".herdvar-unfinished-";
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * A hidden folder inside the results folder. New files are written to its `incoming`; `commit` moves the old
 * ones to its `outgoing` and the new ones into place, under a journal from which the moves can be undone.
 */
export class Staging {
  readonly incoming: string;
  private readonly path: string;
  private madeFolder = false;

  constructor(private readonly folder: string) {
    this.path = join(folder, PREFIX + process.pid);
    this.incoming = join(this.path, "incoming");
  }

  open(): void {
    for (const signal of SIGNALS) process.on(signal, this.interrupt);
    this.madeFolder = mkdirSync(this.folder, { recursive: true }) !== undefined;
    for (const name of readdirSync(this.folder)) {
      if (name.startsWith(PREFIX) && isAbandoned(Number(name.slice(PREFIX.length)))) {
        discard(this.folder, join(this.folder, name));
      }
    }
    mkdirSync(this.incoming, { recursive: true });
  }

  /** Synchronous, so that no signal is handled half-way. Old files leave first, so old and new never mix. */
  commit({ outgoing, incoming, ownFiles }: Replacement): void {
    const { folder, path } = this;
    writeFileSync(join(this.incoming, OWN_FILES), ownFiles);
    const leaving = existsSync(join(folder, OWN_FILES)) ? [...outgoing, OWN_FILES] : outgoing;
    const arriving = [...incoming, OWN_FILES];
    writeFileSync(join(path, "plan"), JSON.stringify({ leaving, arriving }));
    renameSync(join(path, "plan"), join(path, "journal"));
    // run.json is written last, so it is the first to leave and the last to arrive.
    for (const name of leaving.toReversed()) move(name, folder, join(path, "outgoing"));
    for (const name of arriving) move(name, this.incoming, folder);
    rmSync(join(path, "journal"));
    removeEmptyParents(folder, outgoing);
  }

  close(): void {
    for (const signal of SIGNALS) process.off(signal, this.interrupt);
    discard(this.folder, this.path);
    if (this.madeFolder && readdirSync(this.folder).length === 0) rmdirSync(this.folder);
  }

  private readonly interrupt = (signal: NodeJS.Signals): void => {
    this.close();
    process.kill(process.pid, signal);
  };
}

/** Removes a staging folder, first undoing a commit that was cut short. */
function discard(folder: string, staging: string): void {
  const journal = join(staging, "journal");
  if (existsSync(journal)) {
    const { leaving, arriving } = JSON.parse(readFileSync(journal, "utf8")) as Record<string, string[]>;
    const incoming = join(staging, "incoming");
    const outgoing = join(staging, "outgoing");
    for (const name of arriving.filter(staysInside)) {
      if (!existsSync(join(incoming, name)) && existsSync(join(folder, name))) move(name, folder, incoming);
    }
    for (const name of leaving.filter(staysInside))
      if (existsSync(join(outgoing, name))) move(name, outgoing, folder);
    rmSync(journal);
    removeEmptyParents(folder, arriving.filter(staysInside));
  }
  rmSync(staging, { recursive: true, force: true });
}

function move(name: string, from: string, to: string): void {
  mkdirSync(dirname(join(to, name)), { recursive: true });
  renameSync(join(from, name), join(to, name));
}

function removeEmptyParents(folder: string, names: readonly string[]): void {
  for (const parent of new Set(names.map((name) => dirname(name)))) {
    const path = join(folder, parent);
    if (parent !== "." && existsSync(path) && readdirSync(path).length === 0) rmdirSync(path);
  }
}

function isAbandoned(pid: number): boolean {
  if (!Number.isInteger(pid) || pid <= 0) return false;
  if (pid === process.pid) return true;
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}
