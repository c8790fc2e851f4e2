import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { closeSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { ifPossible } from "../../files/output/folder/disk.js";
import { isRunning } from "../../files/output/folder/folder-lock.js";
import { ENDING_SIGNALS } from "../../files/output/folder/interruption.js";

/** How long an interrupted command has to tidy up, as by cancelling a job on a cluster, before it is killed. */
const GRACE_MS = 3000;
const [LOG_LINES, LOG_BYTES] = [15, 4000];
/** Holds the command back until it is being watched, so that herdvar cannot die in between and leave it running. */
const WHEN_TOLD = 'read nothing && exec /bin/sh -c "$1" </dev/null';
const IS_WINDOWS = process.platform === "win32";

/** An environment variable as a hint names it. The script may be run on another system than the one that gave the hint. */
export const variable = (name: string): string => `$${name} (%${name}% on Windows)`;

export interface ShellJob {
  readonly command: string;
  readonly folder: string;
  readonly variables: Readonly<Record<string, string>>;
  /** The file for all that the command prints. */
  readonly log: string;
}

export interface Ending {
  readonly status: number | null;
  /** The signal that ended the command. */
  readonly signal: NodeJS.Signals | null;
  /** The signal that herdvar itself received meanwhile. */
  readonly interruption?: NodeJS.Signals;
}

/** Runs a command in the system's shell. When this returns, or if herdvar dies first, nothing that it started is left. */
export async function runInShell({ command, folder, variables, log }: ShellJob): Promise<Ending> {
  const output = openSync(log, "wx");
  let interrupt: (signal: NodeJS.Signals) => void = () => undefined;
  const interrupted = new Promise<NodeJS.Signals>((resolve) => (interrupt = resolve));
  for (const signal of ENDING_SIGNALS) process.on(signal, interrupt);
  const watcher = IS_WINDOWS ? undefined : watchForOwnDeath();
  try {
    // Being detached gives the command a process group, by which all its descendants can be reached.
    const options = { cwd: folder, env: { ...process.env, ...variables } };
    const child = IS_WINDOWS
      ? spawn(command, { ...options, shell: true, stdio: ["ignore", output, output] })
      : spawn("/bin/sh", ["-c", WHEN_TOLD, "sh", command], {
          ...options,
          stdio: ["pipe", output, output],
          detached: true,
        });
    const ended = new Promise<Ending>((resolve, reject) => {
      child.once("error", reject).once("exit", (status, signal) => resolve({ status, signal }));
    });
    const { pid } = child;
    if (pid === undefined) return await ended;
    watcher?.stdin?.write(`${pid}\n`);
    child.stdin?.on("error", () => undefined).end("\n");

    const first = await Promise.race([ended, interrupted]);
    const interruption = typeof first === "string" ? first : undefined;
    if (IS_WINDOWS) {
      if (interruption) spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"]);
    } else {
      if (interruption) await askGroupToEnd(pid);
      ifPossible(() => process.kill(-pid, "SIGKILL"));
    }
    return { ...(await ended), interruption };
  } finally {
    watcher?.kill("SIGKILL");
    for (const signal of ENDING_SIGNALS) process.off(signal, interrupt);
    closeSync(output);
  }
}

async function askGroupToEnd(group: number): Promise<void> {
  ifPossible(() => process.kill(-group, "SIGTERM"));
  for (const deadline = Date.now() + GRACE_MS; isRunning(-group) && Date.now() < deadline;)
    await setTimeout(20);
}

/**
 * herdvar cannot hear SIGKILL. But its death closes a pipe, on which a second shell waits to end the command's process
 * group. That shell starts first, and is sent the group's number through the same pipe.
 */
function watchForOwnDeath(): ChildProcess {
  const script =
    'read group || exit; read nothing; kill -s TERM -- "-$group"; sleep "$1"; kill -s KILL -- "-$group"';
  const watcher = spawn("/bin/sh", ["-c", script, "herdvar", String(GRACE_MS / 1000)], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // The solve can go on without this safeguard.
  for (const part of [watcher, watcher.stdin]) part.on("error", () => undefined);
  return watcher;
}

/** The last lines that the command printed, and those of the newest log that it wrote for itself. */
export function describeLogs({ folder, log }: Pick<ShellJob, "folder" | "log">): string {
  let own: string[] = [];
  ifPossible(() => {
    own = readdirSync(folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && /(^|\.)(log|lst|asr|Rout)$|^slurm-\d+\.out$/i.test(entry.name))
      .map(({ name }) => join(folder, name))
      .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  });
  const ends = [log, ...own.slice(0, 1)].flatMap((path) => {
    const lines = lastLines(path);
    return lines.length > 0 ? [`The end of ${path}:`, ...lines.map((line) => `  | ${line}`)] : [];
  });
  return ends.length > 0 ? ends.join("\n") : "The command printed nothing.";
}

function lastLines(path: string): string[] {
  let text = "";
  ifPossible(() => {
    const [file, buffer] = [openSync(path, "r"), Buffer.alloc(LOG_BYTES)];
    try {
      const from = Math.max(0, statSync(path).size - LOG_BYTES);
      text = buffer.toString("utf8", 0, readSync(file, buffer, 0, LOG_BYTES, from));
    } finally {
      closeSync(file);
    }
  });
  return text
    .split(/[\r\n]+/)
    .filter((line) => line.trim() !== "")
    .slice(-LOG_LINES);
}
