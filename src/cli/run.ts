import { dirname } from "node:path";
import type { Command } from "commander";
import { recordFeedback } from "../base/messages/feedback.js";
import { requireOut, addSettings } from "./options.js";
import { checkFailOn, stopIfStrict } from "./strict.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
Examples:
  herdvar run records.csv --residuals e_bw,e_ww --out results
  herdvar run --config herdvar.yaml --solve --export blupf90 --out results
  herdvar run --config herdvar.yaml --previous january --out february`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addHelpText("after", EXAMPLES);
  addSettings(command);

  command.action(async (records: string | undefined, options: { config?: string; previous?: string }) => {
    if (options.config?.endsWith("run.json"))
      (await import("../files/output/folder/results-folder.js")).putBackInterrupted(dirname(options.config));
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings: given, source } = await resolveSettings(records, options);
    // Reliabilities belong to solutions.
    const settings = { ...given, solve: given.solve || given.reliabilities };
    const out = requireOut(settings.out);
    checkFailOn(settings);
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
