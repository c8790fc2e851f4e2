import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../src/files/output/package-files.js";

export interface Measurement {
  /** From starting the process to its exit. */
  readonly seconds: number;
  /** Peak resident memory. */
  readonly megabytes: number;
  /** Seconds by stage. */
  readonly stages: Readonly<Record<string, number>>;
  readonly stdout: string;
  readonly stderr: string;
}

/** What the measured program says of itself. Each mark is a stage's name and the seconds at its end. */
interface Probe {
  readonly peakKb: number;
  readonly marks: readonly [string, number][];
}

/** Simulated data stays here between benchmarks, as the largest takes minutes to make. */
export const SCRATCH = join(tmpdir(), "herdvar-bench");

/** A trial shows only that the benchmarks run: each contender goes once, on small data. */
export const IS_TRIAL = process.argv.includes("--trial");

/** So many records, or in a trial a hundredth of them, but at least `least`. */
export const sized = (count: number, least = 1000): number =>
  IS_TRIAL ? Math.max(Math.ceil(count / 100), least) : count;

export function measureHerdvar(...args: string[]): Measurement {
  const probe = packageFile("bench/probe.cjs");
  return measure(process.execPath, ["--require", probe, packageFile("dist/herdvar.cjs"), ...args], 3);
}

/** Node alone, since loading the probe would be a tenth of so short a time. */
export function timeNode(...args: string[]): { seconds: number } {
  const start = performance.now();
  execFileSync(process.execPath, args, { stdio: "ignore" });
  return { seconds: (performance.now() - start) / 1000 };
}

/** The script prints its probe. */
export function measureR(script: string, ...args: string[]): Measurement {
  return measure("Rscript", [packageFile(`bench/${script}`), ...args], 1);
}

/** The same, with the interpreter in $PYTHON, or else the system's own, where distributions install SciPy. */
export function measurePython(script: string, ...args: string[]): Measurement {
  const python = process.env.PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
  return measure(python, [packageFile(`bench/${script}`), ...args], 1);
}

function measure(command: string, args: readonly string[], probeStream: number): Measurement {
  const start = performance.now();
  const { status, error, output } = spawnSync(command, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed: ${error?.message ?? output[2]}`);
  const { peakKb, marks } = JSON.parse(output[probeStream] ?? "") as Probe;
  const stages = Object.fromEntries(marks.map(([name, end], k) => [name, end - (marks[k - 1]?.[1] ?? 0)]));
  return {
    seconds,
    megabytes: (peakKb * 1024) / 1e6,
    stages,
    stdout: output[1] ?? "",
    stderr: output[2] ?? "",
  };
}

/** Runs the contenders in turn, `rounds` times over, and keeps the run of median time of each. */
export function inTurn<Run extends { seconds: number }>(
  rounds: number,
  contenders: readonly (() => Run)[],
): Run[] {
  const all = Array.from({ length: IS_TRIAL ? 1 : rounds }, () => contenders.map((contender) => contender()));
  return contenders.map(
    (_, k) => all.map((round) => round[k]).sort((a, b) => a.seconds - b.seconds)[all.length >> 1],
  );
}

/** The folder of `herdvar simulate` with three traits. */
export function simulated(records: number, herds: number): string {
  const [count, herdCount] = [sized(records), sized(herds, 1)].map(String);
  const folder = join(SCRATCH, `${count}_${herdCount}`);
  mkdirSync(SCRATCH, { recursive: true });
  if (!existsSync(join(folder, "herdvar.yaml"))) {
    measureHerdvar("simulate", "--records", count, "--herds", herdCount, "--out", folder);
  }
  return folder;
}

export function printTable(
  title: string,
  headings: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const lines = [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}
