import { Command, CommanderError } from "commander";
import picocolors from "picocolors";
import { Failure } from "../failure.js";
import { InputError } from "../input-error.js";

import { packageVersion } from "../package-files.js";
import { addFitCommand } from "./fit.js";
import { addRunCommand } from "./run.js";
import { addScreenCommand } from "./screen.js";
import { addSimulateCommand } from "./simulate.js";
import { addSolveCommand } from "./solve.js";
import type { Terminal } from "./terminal.js";

/** Each imports its job only when it runs, which keeps `--help` quick. */
const COMMANDS = [addRunCommand, addScreenCommand, addSolveCommand, addFitCommand, addSimulateCommand];

/** Returns the exit status: 0 on success, 2 for a fault in the input or options, 1 for anything else. */
export async function runProgram(args: readonly string[], terminal: Terminal): Promise<number> {
  const program = new Command("herdvar")
    .description(
      "Per-record residual weights for genetic evaluations whose residual variance is not constant.",
    )
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ writeOut: (text) => terminal.out(text), writeErr: (text) => terminal.err(text) })
    .showHelpAfterError("  Add --help to see the options.")
    .addHelpText("after", "\nExample:\n  herdvar run records.csv --residuals e_bw,e_ww --out results");
  for (const addCommand of COMMANDS) addCommand(program, terminal);

  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const clearProgress = terminal.interactive ? "\r\x1b[K" : "";
    terminal.err(
      `${clearProgress}${picocolors.createColors(terminal.colour).red("error:")} ${describeError(error)}\n`,
    );
    return error instanceof InputError ? 2 : 1;
  }
}

function describeError(error: unknown): string {
  if (error instanceof InputError || error instanceof Failure) return error.message;
  const detail = error instanceof Error ? error.stack : String(error);
  return `herdvar met a fault of its own. Please report it with these lines:\n${detail}`;
}
