import { Option, type Command } from "commander";
import type { ScreenFormat } from "./screen-table.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";
import { addSettings } from "./options.js";

const EXAMPLES = `
Examples:
  herdvar screen records.csv --residuals e_bw,e_ww --group cg
  herdvar screen --config herdvar.yaml --format csv > tests.csv
  herdvar screen --config herdvar.yaml --alerts`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("[records]", "the records file (default: as in the configuration)")
    .addOption(
      new Option("--format <name>", "how to print").choices(["table", "csv", "json"]).default("table"),
    )
    .addHelpText("after", EXAMPLES);
  addSettings(command);

  command.action(async (records: string | undefined, options: { format: ScreenFormat }) => {
    const { resolveSettings } = await import("../files/configuration/resolve.js");
    const { settings } = await resolveSettings(records, options);
    const { screen } = await import("../pipeline/screen.js");
    const { formatAlerts, formatTests } = await import("./screen-table.js");
    terminal.out(
      (settings.alerts ? formatAlerts : formatTests)(
        await screen(settings, terminalFeedback(terminal, settings.quiet)),
        options.format,
      ),
    );
  });
}
