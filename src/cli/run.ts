import type { Command } from "commander";
import { recordFeedback } from "../base/messages/feedback.js";
import { startAheadFor } from "../pipeline/worker-start.js";
import { EXPORTS } from "../files/formats/table.js";
import {
  addColumnOptions,
  addPedigreeOptions,
  addReadingOptions,
  addResidualOptions,
  addScreeningOptions,
  addWeightingOptions,
  joinLists,
  requireOut,
} from "./options.js";
import { addSolverCommand } from "./solver-command.js";
import { stopIfStrict, STRICT_HELP } from "./strict.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
Examples:
  herdvar run records.csv --residuals e_bw,e_ww --out results
  herdvar run --config herdvar.yaml --solve --export blupf90 --out results
  herdvar run --config herdvar.yaml --previous january --out february`;

interface RunOptions {
  readonly report: boolean;
  readonly config?: string;
  readonly previous?: string;
  readonly threads?: string;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .option("--out <folder>", "the folder for the results")
    .option("--config <file>", "YAML or JSON, or an earlier run.json; options override it")
    .option("--export <A,B>", `also write these exports: ${EXPORTS.join(", ")}`, joinLists)
    .option("--solve", "also solve with and without the weights, and compare")
    .option("--reliabilities", "as --solve, with the reliability of each breeding value")
    .option(
      "--previous <folder>",
      "keep the method and estimates of these earlier results, and bring the herds up to date",
    )
    .option("--no-report", "write no report.html")
    .option("--strict", STRICT_HELP)
    .option("--threads <n>", "use at most this many threads (default: one for each core, up to 8)")
    .option("--quiet", "show warnings and errors only")
    .addHelpText("after", EXAMPLES);
  addColumnOptions(command);
  addResidualOptions(command);
  addSolverCommand(command);
  addScreeningOptions(command);
  addWeightingOptions(command);
  addPedigreeOptions(command);
  addReadingOptions(command);

  command.action(async (records: string | undefined, options: RunOptions) => {
    // A configuration or --threads may forbid a second thread.
    if (records !== undefined && options.config === undefined && options.threads === undefined)
      startAheadFor(records);
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    // Without --no-report, the configuration decides.
    const { settings: given, source } = await resolveSettings(records, {
      ...options,
      report: options.report ? undefined : false,
    });
    // Reliabilities belong to solutions.
    const settings = { ...given, solve: given.solve || given.reliabilities };
    const out = requireOut(settings.out);
    const { run } = await import("../pipeline/run.js");
    const shown = terminalFeedback(terminal, settings.quiet);
    // How the files were read belongs in the summary or, if there is none, before the error that it may explain.
    const readings: string[] = [];
    const feedback = recordFeedback({
      ...shown,
      notice: (text, topic) => (topic === "reading" ? void readings.push(text) : shown.notice(text)),
    });
    const finished = await run(settings, source, out, feedback, options.previous !== undefined).catch(
      (error: unknown) => {
        for (const text of readings) shown.notice(text);
        throw error;
      },
    );
    if (!settings.quiet) {
      const { runSummary } = await import("./run-summary.js");
      terminal.out(runSummary(finished, readings, out, terminal));
    }
    stopIfStrict(settings, feedback.warnings);
  });
}
