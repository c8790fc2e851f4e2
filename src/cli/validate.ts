import type { Command } from "commander";
import { recordFeedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import { requireOut, addSettings } from "./options.js";
import { checkFailOn, stopIfStrict } from "./strict.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
It compares no weights, herd-year variances, garch, smooth and auto. Options for screening and
weights, here or in the configuration, add your own method to those. With --solver-command it
compares only your own method with no weights. The command finds its copy of the records in
$HERDVAR_RECORDS, or %HERDVAR_RECORDS% on Windows.

Examples:
  herdvar validate --config herdvar.yaml --cut 2018-12-31 --out results
  herdvar validate --config herdvar.yaml --split random --out results
  herdvar validate --config herdvar.yaml --solver-command "sh /home/me/evaluate.sh" \\
    --residual-file yhat_residual --from blupf90 --out results`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addHelpText("after", EXAMPLES);
  addSettings(command);

  command.action(async (records: string | undefined, options: object) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const out = requireOut(settings.out);
    checkFailOn(settings);
    const { validate } = await import("../pipeline/validate.js");
    const feedback = recordFeedback(terminalFeedback(terminal, settings.quiet));
    const finished = await validate(settings, out, feedback);
    if (!settings.quiet) {
      const { validationSummary } = await import("./validate-summary.js");
      terminal.out(validationSummary(finished, out));
    }
    for (const { name } of finished.results.traits.filter(({ judged }) => judged.verdict === "worse")) {
      feedback.warn({
        code: "verdict-worse",
        message: `The verdict for ${quoted(name)} is worse.`,
        remedy: "Evaluate it without these weights.",
      });
    }
    stopIfStrict(settings, feedback.warnings);
  });
}
