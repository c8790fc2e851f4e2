// Takes the ordinary build and each executable through the same steps, and compares all that they write.
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { differences } from "./differences.js";
import { hasWine, linuxExecutable, ordinaryBuild, windowsExecutable, type Launcher } from "./launchers.js";
import { STEPS } from "./steps.js";
import { NODE_VERSION } from "./targets.js";

const SCHEMA = "herdvar.schema.json";
/** One of each kind: herdvar, a package of the command, one of the report, one that only executables bundle, and Node. */
const LICENSED = ["herdvar", "commander", "@observablehq/plot", "iconv-lite", `Node.js ${NODE_VERSION}`];

if (!hasWine()) {
  console.error("The Windows executable is checked under wine 10 or later. On Debian 13, install it with:");
  console.error("  sudo apt-get install --no-install-recommends wine wine64");
  process.exit(1);
}

/** Made once, since a workbook holds the time of its making. */
const inputsByStep: Record<string, Buffer>[] = [];
const scratch = realpathSync(mkdtempSync(join(tmpdir(), "herdvar-executables-")));
const ordinary = ordinaryBuild(scratch);
report(ordinary, [...uncheckedCommands(ordinary), ...runSteps(ordinary)]);
if (!process.exitCode) {
  check(linuxExecutable(scratch));
  const windows = windowsExecutable(scratch);
  check(windows);
  windows.close();
}
if (process.exitCode) console.error(`The files are kept in ${scratch}.`);
else rmSync(scratch, { recursive: true });

function check(executable: Launcher): void {
  const faults = runSteps(executable);
  if (faults.length === 0)
    faults.push(...takeSchemaCopy(executable), ...differences(ordinary.folder, executable.folder));
  report(executable, [...faults, ...missingLicences(executable)]);
}

function report({ name }: Launcher, faults: readonly string[]): void {
  console.log(`${faults.length === 0 ? "passed" : "FAILED"}: ${name}`);
  for (const fault of faults) console.log(`  ${fault}`);
  if (faults.length > 0) process.exitCode = 1;
}

/** Returns the faults. What each step prints is saved beside its files, to be compared with them. */
function runSteps(herdvar: Launcher): string[] {
  for (const [k, { command, inputs, status = 0, threaded }] of STEPS.entries()) {
    inputsByStep[k] ??= inputs?.(ordinary.folder) ?? {};
    for (const [name, bytes] of Object.entries(inputsByStep[k]))
      writeFileSync(join(herdvar.folder, name), bytes);
    const outcome = herdvar.run(command.split(" "), threaded ? { NODE_DEBUG: "herdvar" } : {});
    if (outcome.status !== status)
      return [`herdvar ${command} ended with status ${outcome.status}, not ${status}:\n${outcome.stderr}`];
    const messages = outcome.stderr.replace(/^worker \d+ finished range .*\n/gm, "");
    if (threaded && messages === outcome.stderr) return [`No worker thread took part in herdvar ${command}`];
    // Progress is printed by the clock.
    const printed = outcome.stdout + messages.replace(/^.*: \d+%\n/gm, "");
    writeFileSync(join(herdvar.folder, `step-${k + 1}.log`), printed);
  }
  return [];
}

function uncheckedCommands(herdvar: Launcher): string[] {
  const listed = herdvar.run(["--help"]).stdout.split("Commands:")[1].split("\n\n")[0];
  return (listed.match(/(?<=^ {2})\w+/gm) ?? [])
    .filter((name) => name !== "help" && !STEPS.some(({ command }) => command.startsWith(`${name} `)))
    .map((name) => `The command ${name} needs a step in steps.ts.`);
}

function missingLicences(executable: Launcher): string[] {
  const headings = executable.run(["--licences"]).stdout.match(/(?<=^=== ).*/gm) ?? [];
  const named = headings.flatMap((heading) => heading.split(", "));
  return LICENSED.filter((name) => !named.includes(name)).map((name) => `--licences lacks ${name}.`);
}

/** Checks and removes the one file that only an executable writes. */
function takeSchemaCopy({ folder }: Launcher): string[] {
  const copy = join(folder, "draft", SCHEMA);
  if (!existsSync(copy)) return ["init wrote no schema."];
  const isSame = readFileSync(copy).equals(readFileSync(join("docs", SCHEMA)));
  const isNamed = readFileSync(join(folder, "draft/herdvar.yaml"), "utf8").includes(`$schema=${SCHEMA}\n`);
  rmSync(copy);
  return isSame && isNamed ? [] : ["init's configuration does not lead to a true copy of the schema."];
}
