import { Option, type Command } from "commander";
import { counted } from "../base/messages/phrases.js";
import type { InitOptions } from "../pipeline/init.js";
import { joinLists, addSettings } from "./options.js";
import { terminalFeedback } from "./terminal-feedback.js";
import type { Terminal } from "./terminal.js";

const EXAMPLES = `
Examples:
  herdvar init records.csv --pedigree pedigree.csv --out herdvar.yaml
  herdvar init renum.par --from renumf90 --out herdvar.yaml`;

export function define(command: Command, terminal: Terminal): void {
  command
    .argument("<file>", "a table of records, or a parameter file of renumf90")
    .requiredOption("--out <file>", "the configuration to write; it must not exist yet")
    .addOption(
      new Option("--from <kind>", "what the file is (default: detected from its content)").choices([
        "table",
        "renumf90",
      ]),
    )
    .option("--pedigree <file>", "the pedigree that goes with a table of records")
    .option("--traits <A,B>", "only these traits (default: all that are found)", joinLists)
    .addHelpText("after", EXAMPLES);
  addSettings(command);

  command.action(async (file: string, options: InitOptions) => {
    const { init } = await import("../pipeline/init.js");
    const { summary, marked, next } = await init(file, options, terminalFeedback(terminal, false));
    const { out } = options;
    const lines = [`Wrote ${out}: ${summary}`];
    if (marked.length > 0)
      lines.push(`It has ${counted(marked.length, "line")} for you to fill in:`, ...marked);
    lines.push("Read it through, then:", ...next.map((line) => `  ${line}`));
    terminal.out(`${lines.join("\n")}\n`);
  });
}
