import { Command, CommanderError } from "commander";
import { Failure, InputError } from "../base/messages/input-error.js";
import { packageVersion } from "../files/output/package-files.js";
import { StrictStop } from "./strict.js";
import { printableLines, type Terminal } from "./terminal.js";
import picocolors from "picocolors";

/** Only a command that is named gets loaded, and it imports its job only when it runs. That keeps start-up quick. */
const COMMANDS = {
  init: {
    summary: "write a configuration from a table of records or a renumf90 parameter file",
    load: () => import("./init.js"),
  },
  run: {
    summary: "test and fit each herd, and write weights, residual matrices and a report",
    load: () => import("./run.js"),
  },
  screen: {
    summary: "test each herd and trait for changing variance, and list the worst first",
    load: () => import("./screen.js"),
  },
  solve: {
    summary: "solve an animal model for breeding values and residuals, with or without weights",
    load: () => import("./solve.js"),
  },
  estimate: {
    summary: "estimate the covariance matrices and heritabilities by REML, with or without weights",
    load: () => import("./estimate.js"),
  },
  validate: {
    summary: "hold records out, and test whether weighting predicts them better",
    load: () => import("./validate.js"),
  },
  uniformity: {
    summary:
      "estimate breeding values for steadiness from repeated records, and test whether it is inherited",
    load: () => import("./uniformity.js"),
  },
  explain: {
    summary: "say why one animal's or herd's records count as they do, and what moved its breeding values",
    load: () => import("./explain.js"),
  },
  fit: {
    summary: "fit any variance model to one series: a column, or one herd and trait",
    load: () => import("./fit.js"),
  },
  simulate: {
    summary: "make beef herds whose breeding values and residual variances are known",
    load: () => import("./simulate.js"),
  },
};

/** Returns the exit status: 0 on success, 2 for a fault in the input or options, 3 from `--strict` or `--fail-on`, 1 for anything else. */
export async function runProgram(args: readonly string[], terminal: Terminal): Promise<number> {
  const program = new Command("herdvar")
    .description(
      "Per-record residual weights for genetic evaluations whose residual variance is not constant.",
    )
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ writeOut: (text) => terminal.out(text), writeErr: (text) => terminal.err(text) })
    .showHelpAfterError("  Add --help to see the options.")
    .addHelpText(
      "after",
      "\nExample:\n  herdvar run records.csv --residuals e_bw,e_ww --out results\n\nEach command has its own --help. herdvar --warning-codes lists the codes for --fail-on, and --licences the licences.",
    );
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).description(summary);
    if (args.includes(name)) (await load()).define(command, terminal);
  }

  try {
    await program.parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const clearProgress = terminal.interactive ? "\r\x1b[K" : "";
    if (error instanceof StrictStop) {
      terminal.err(`${clearProgress}${printableLines(error.message)}\n`);
      return 3;
    }
    terminal.err(
      `${clearProgress}${picocolors.createColors(terminal.colour).red("error:")} ${printableLines(describeError(error))}\n`,
    );
    if (!(error instanceof InputError)) return 1;
    await pointToMarkedLines(program, terminal);
    return 2;
  }
}

/** A configuration from `herdvar init` may be refused for a line that the user has yet to fill in. */
async function pointToMarkedLines(program: Command, terminal: Terminal): Promise<void> {
  const config = program.commands.map((command) => command.opts<{ config?: string }>().config).find(Boolean);
  if (config === undefined) return;
  const { unfinishedHint } = await import("../files/configuration/marked-lines.js");
  terminal.err(await unfinishedHint(config));
}

function describeError(error: unknown): string {
  if (error instanceof InputError || error instanceof Failure) return error.message;
  const detail = error instanceof Error ? error.stack : String(error);
  return `This is a bug in herdvar. Please report it with these lines:\n${detail}`;
}
