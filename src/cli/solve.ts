import type { Command } from "commander";
import { counted } from "../base/messages/phrases.js";
import { requireOut, addSettings } from "./options.js";
import { reliabilityMethod } from "./reranking-summary.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
Examples:
  herdvar solve --config herdvar.yaml --out unweighted
  herdvar solve --config herdvar.yaml --weights results/weights.csv --out weighted`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addHelpText("after", EXAMPLES);
  addSettings(command, ["config"]);

  command.action(async (records: string | undefined, options: { weights?: string }) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const { quiet } = settings;
    const out = requireOut(settings.out);
    const { solve } = await import("../pipeline/solve.js");
    const { weights } = options;
    const { model, solution, reliabilities, isAdjusted, isWeighted, files } = await solve(
      settings,
      { out, weights },
      terminalFeedback(terminal, quiet),
    );
    if (quiet) return;
    const how =
      weights !== undefined
        ? "with weights"
        : isWeighted
          ? "with the records' own weights"
          : "without weights";
    terminal.out(
      `Solved ${counted(model.size, "equation")} for ${counted(model.pedigree.animals, "animal")} and ${counted(model.count, "record")}, ` +
        `${how}, in ${counted(solution.iterations, "iteration")}.\n` +
        (isAdjusted
          ? "The adjusted phenotypes were solved with their weights. The residuals are back on the scale of the original phenotypes.\n"
          : "") +
        (reliabilities ? `${reliabilityMethod(reliabilities)}\n` : "") +
        `Wrote ${files.join(" and ")} to ${out}.\n`,
    );
  });
}
