import { Option, type Command } from "commander";
import {
  addColumnOptions,
  addPedigreeOptions,
  addReadingOptions,
  addResidualOptions,
  addScreeningOptions,
} from "./options.js";
import type { ScreenFormat } from "./screen-table.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
Examples:
  herdvar screen records.csv --residuals e_bw,e_ww --group cg
  herdvar screen --config herdvar.yaml --format csv > tests.csv`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .option("--config <file>", "YAML or JSON, or an earlier run.json; options override it")
    .addOption(
      new Option("--format <name>", "how to print").choices(["table", "csv", "json"]).default("table"),
    )
    .option("--threads <n>", "use at most this many threads (default: one for each core, up to 8)")
    .option("--quiet", "show no notes or progress")
    .addHelpText("after", EXAMPLES);
  addColumnOptions(command);
  addResidualOptions(command);
  addScreeningOptions(command);
  addPedigreeOptions(command);
  addReadingOptions(command);

  command.action(async (records: string | undefined, options: { format: ScreenFormat }) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const { screen } = await import("../pipeline/screen.js");
    const { formatScreening } = await import("./screen-table.js");
    terminal.out(
      formatScreening(await screen(settings, terminalFeedback(terminal, settings.quiet)), options.format),
    );
  });
}
