import type { Command } from "commander";

/** Call this after `addResidualOptions`, whose --residual-file and --from say what the command leaves. */
export function addSolverCommand(command: Command): void {
  command.option(
    "--solver-command <command>",
    "solve by your own program: the shell runs this in a folder with a copy of the records, where it must leave the --residual-file",
  );
}
