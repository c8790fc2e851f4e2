import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, copyFileSync, mkdirSync, openSync, readFileSync, rmSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { LINUX, WINDOWS, type Target } from "./targets.js";

/** Only a guard against hangs. */
const TIMEOUT_MS = 300_000;

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** One build of herdvar, and the folder that it works in, which starts empty. */
export interface Launcher {
  readonly name: string;
  readonly folder: string;
  run(args: readonly string[], env?: NodeJS.ProcessEnv): Outcome;
}

export function ordinaryBuild(scratch: string): Launcher {
  return launcher(scratch, "the ordinary build", [process.execPath, resolve("dist/herdvar.cjs")], {});
}

export function linuxExecutable(scratch: string): Launcher {
  return launcher(scratch, basename(LINUX.file), [copied(LINUX, scratch)], { PATH: "" });
}

/** Runs in a new Windows of wine's, which has no Node and does not see this system's PATH. */
export function windowsExecutable(scratch: string): Launcher & { close(): void } {
  const { PATH, HOME } = process.env;
  const env = {
    PATH,
    HOME,
    LANG: "C.UTF-8",
    WINEPREFIX: join(scratch, "wine"),
    WINEDEBUG: "-all",
    // No offers to install .NET or a browser, and no entries in the desktop's menu.
    WINEDLLOVERRIDES: "mscoree,mshtml,winemenubuilder.exe=",
  };
  // Node refuses the older Windows that wine imitates by default.
  execFileSync("wine", ["winecfg", "-v", "win10"], { env, stdio: "ignore", timeout: TIMEOUT_MS });
  return {
    ...launcher(scratch, basename(WINDOWS.file), ["wine", copied(WINDOWS, scratch)], env),
    close() {
      // wine goes on writing to its folder for a moment.
      spawnSync("wineserver", ["--wait"], { env, stdio: "ignore", timeout: TIMEOUT_MS });
      rmSync(env.WINEPREFIX, { recursive: true });
    },
  };
}

export function hasWine(): boolean {
  return spawnSync("wine", ["--version"]).status === 0;
}

/** Away from the checkout, so that the executable cannot lean on its files. */
function copied({ file }: Target, scratch: string): string {
  const copy = join(scratch, basename(file));
  copyFileSync(file, copy);
  return copy;
}

function launcher(
  scratch: string,
  name: string,
  [program, ...first]: string[],
  base: NodeJS.ProcessEnv,
): Launcher {
  const folder = join(scratch, `${name.replaceAll(" ", "-")}-files`);
  mkdirSync(folder);
  const run: Launcher["run"] = (args, env) => {
    // Under wine, Node can write to files but not to pipes.
    const logs = ["stdout", "stderr"].map((stream) => join(scratch, stream));
    const files = logs.map((log) => openSync(log, "w"));
    const { status, error } = spawnSync(program, [...first, ...args], {
      cwd: folder,
      env: { ...base, ...env },
      stdio: ["ignore", ...files],
      timeout: TIMEOUT_MS,
    });
    files.forEach((file) => closeSync(file));
    const [stdout, stderr] = logs.map((log) => readFileSync(log, "utf8"));
    return { status, stdout, stderr: stderr + (error?.message ?? "") };
  };
  return { name, folder, run };
}
