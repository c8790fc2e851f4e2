import { createHash, randomBytes } from "node:crypto";
import { existsSync, readdirSync, readlinkSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { InputError } from "../../../base/messages/input-error.js";
import { hasCode, ifPossible } from "./disk.js";

const PREFIX = ".herdvar-lock-";
/** After the prefix: the host's name, `processSpace`, the process ID, and a random number. */
const OWNER = /^(.*)-([\da-f]{8})-(\d+)-[\da-f]{8}$/;

/** The owners of the locks that this process holds. */
const held = new Set<string>();

/** Somebody else's lock. */
export interface Holder {
  readonly path: string;
  readonly host: string;
  readonly pid: number;
}

/**
 * The sole right to write to a results folder. A writer first leaves an empty file that bears its name and only then
 * looks for those of others, so of two that start together at least one sees the other and steps back. Unlike a
 * lock file of one fixed name, a dead writer's file can be removed without any risk of removing a live one's.
 */
export class FolderLock {
  /** Differs between any two locks, on any hosts. */
  readonly owner = [safeHostName(), processSpace(), process.pid, randomBytes(4).toString("hex")].join("-");
  private readonly path: string;

  constructor(private readonly folder: string) {
    this.path = join(folder, PREFIX + this.owner);
  }

  /** Takes the lock, or returns who has it. */
  tryToTake(): Holder | undefined {
    writeFileSync(this.path, "", { flag: "wx" });
    held.add(this.owner);
    const others = locksIn(this.folder).filter(({ path }) => path !== this.path);
    const holder = others.find(({ isAbandoned }) => !isAbandoned);
    if (holder) this.release();
    else for (const { path } of others) ifPossible(() => rmSync(path));
    return holder;
  }

  /** False also if the user has deleted the lock, taking it for one that was left behind. */
  isHeld(): boolean {
    return held.has(this.owner) && existsSync(this.path);
  }

  release(): void {
    if (held.delete(this.owner)) ifPossible(() => rmSync(this.path));
  }
}

export function holderOf(folder: string): Holder | undefined {
  return locksIn(folder).find(({ isAbandoned }) => !isAbandoned);
}

export function folderInUse(folder: string, { path, host, pid }: Holder): InputError {
  return new InputError({
    problem: `The folder ${folder} is in use: another herdvar (process ${pid} on ${host}) has locked it to write its results.`,
    remedy: `Wait until that has finished, or give --out another folder. If it is no longer running, delete ${path}.`,
  });
}

/** Whether a process with this ID is running on this computer. */
export function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return !hasCode(error, ["ESRCH"]);
  }
}

function locksIn(folder: string): (Holder & { isAbandoned: boolean })[] {
  return readdirSync(folder).flatMap((name) => {
    const match = name.startsWith(PREFIX) ? OWNER.exec(name.slice(PREFIX.length)) : null;
    if (match === null) return [];
    const [owner, host, space] = match;
    const pid = Number(match[3]);
    // Nothing here can tell whether a process on another host has ended, so its lock stands.
    const isAbandoned =
      space === processSpace() && (pid === process.pid ? !held.has(owner) : !isRunning(pid));
    return [{ path: join(folder, name), host, pid, isAbandoned }];
  });
}

function safeHostName(): string {
  return hostname()
    .replace(/[^\w.-]/g, "_")
    .slice(0, 24);
}

/** The same for processes that can see each other. Containers may share a host's name but not its process IDs. */
function processSpace(): string {
  const hash = createHash("sha256").update(hostname()).update(process.platform);
  ifPossible(() => hash.update(readlinkSync("/proc/self/ns/pid")));
  return hash.digest("hex").slice(0, 8);
}
