import type { Command } from "commander";
import { recordFeedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import {
  addColumnOptions,
  addPedigreeOptions,
  addReadingOptions,
  addResidualOptions,
  addScreeningOptions,
  addWeightingOptions,
  requireOut,
} from "./options.js";
import { addSolverCommand } from "./solver-command.js";
import { stopIfStrict, STRICT_HELP } from "./strict.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
It compares no weights, herd-year variances, garch, smooth and auto. Options for screening and
weights, here or in the configuration, add your own method to those. With --solver-command it
compares only your own method with no weights.

Examples:
  herdvar validate --config herdvar.yaml --cut 2018-12-31 --out results
  herdvar validate --config herdvar.yaml --split random --out results
  herdvar validate --config herdvar.yaml --solver-command "sh /home/me/evaluate.sh" \\
    --residual-file yhat_residual --from blupf90 --out results`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .option(
      "--config <file>",
      "YAML or JSON with the traits' effects and, for herdvar's own solver, the pedigree and covariances",
    )
    .option("--out <folder>", "for validation.csv, validation.html and fairness.csv")
    .option(
      "--split <name>",
      "forward holds out the latest records; random holds out five folds in turn, and can detect smaller gains (default: forward, or random without dates)",
    )
    .option(
      "--cut <date>",
      "hold out the records after this YYYY-MM-DD or year (default: about the latest fifth)",
    )
    .option("--seed <n>", "the seed of the random folds (default: 1)")
    .option("--strict", `${STRICT_HELP} or a verdict of worse`)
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

  command.action(async (records: string | undefined, options: object) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const out = requireOut(settings.out);
    const { validate } = await import("../pipeline/validate.js");
    const feedback = recordFeedback(terminalFeedback(terminal, settings.quiet));
    const finished = await validate(settings, out, feedback);
    if (!settings.quiet) {
      const { validationSummary } = await import("./validate-summary.js");
      terminal.out(validationSummary(finished, out));
    }
    const worse = finished.results.traits.filter(({ judged }) => judged.verdict === "worse");
    stopIfStrict(
      settings,
      feedback.warnings,
      worse.map(({ name }) => `the verdict for ${quoted(name)} is worse`),
    );
  });
}
