import type { Command } from "commander";
import { counted } from "../base/messages/phrases.js";
import type { FinishedEstimate } from "../pipeline/estimate.js";
import { requireOut, addSettings } from "./options.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
It uses average-information REML on all the records, from its own starting values: exactly, or by Monte Carlo
where the equations are too large. --max-iterations limits the rounds.

Examples:
  herdvar estimate --config herdvar.yaml --out components
  herdvar estimate --config herdvar.yaml --traits ww --weights results/weights.csv --out weighted`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addHelpText("after", EXAMPLES);
  addSettings(command, ["config"]);

  command.action(async (records: string | undefined, options: { weights?: string }) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const out = requireOut(settings.out);
    const { estimate } = await import("../pipeline/estimate.js");
    const { weights } = options;
    const finished = await estimate(settings, { out, weights }, terminalFeedback(terminal, settings.quiet));
    if (!settings.quiet) terminal.out(await summary(finished, out, settings.pedigree !== undefined));
  });
}

async function summary(
  { estimates, traits, files }: FinishedEstimate,
  out: string,
  hasPedigree: boolean,
): Promise<string> {
  const { rounded, textTable } = await import("./text-table.js");
  const { ratios, fits, pairs } = estimates;
  const rounds = counted(
    [...fits, ...pairs].reduce((sum, fit) => sum + fit.rounds, 0),
    "round",
  );
  const what =
    fits.length === 1
      ? `on ${counted(fits[0].records, "record")}`
      : `over ${counted(fits.length + pairs.length, "fit")}`;
  const share = (value: number): string => (Number.isNaN(value) ? "-" : value.toFixed(3));
  const lines = ratios.map(({ trait, effect, ratio, standardError, variance, varianceError, typical }) => [
    traits[trait],
    // Without relatives, the animal's effect is not only genetic.
    effect === "genetic" && !hasPedigree ? "animal" : effect,
    rounded(variance),
    rounded(varianceError),
    share(ratio),
    share(standardError),
    ...(typical ? [rounded(typical.weight), share(typical.ratio), share(typical.standardError)] : []),
  ]);
  const isWeighted = ratios[0].typical !== undefined;
  const shares = isWeighted
    ? ["share at weight 1", "SE", "typical weight", "share there", "SE"]
    : ["share", "SE"];
  const aboutWeights = isWeighted
    ? "The residual variance is that of a record with the weight 1. A typical record has the median weight.\n"
    : "";
  const columns = ["trait", "effect", "variance", "SE", ...shares].map((heading, j) => ({
    heading,
    align: j < 2 ? ("left" as const) : undefined,
  }));
  return `REML converged in ${rounds} ${what}.\n\n${textTable(columns, lines, "  ")}\n${aboutWeights}Wrote ${files.join(", ")} to ${out}. Paste covariances.yaml into the configuration to use the estimates.\n`;
}
