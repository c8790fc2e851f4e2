import type { Command } from "commander";
import type { FinishedUniformity } from "../pipeline/uniformity.js";
import { addSettings, requireOut } from "./options.js";
import { terminalFeedback } from "./terminal-feedback.js";
import { printableLines, type Terminal } from "./terminal.js";

const EXAMPLES = `
It needs repeated records and a pedigree. The values are for ln(residual variance), so lower is steadier.

Examples:
  herdvar uniformity --config herdvar.yaml --traits milk --out steadiness
  herdvar uniformity --config herdvar.yaml --residual-file yhat_residual --from blupf90 --out steadiness`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addHelpText("after", EXAMPLES);
  addSettings(command, ["config"]);

  command.action(async (records: string | undefined, options: object) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const out = requireOut(settings.out);
    const { uniformity } = await import("../pipeline/uniformity.js");
    const finished = await uniformity(settings, out, terminalFeedback(terminal, settings.quiet));
    if (!settings.quiet) terminal.out(await summary(finished, out));
  });
}

async function summary({ results, files }: FinishedUniformity, out: string): Promise<string> {
  const { describeUniformity } = await import("../report/uniformity/findings.js");
  const traits = results.traits.map(
    (trait) => `${trait.name}: ${describeUniformity(trait, results.dateKind).join("\n  ")}\n\n`,
  );
  return printableLines(`${traits.join("")}Wrote ${files.join(", ")} to ${out}.\n`);
}
