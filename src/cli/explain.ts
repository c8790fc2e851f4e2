import { Option, type Command } from "commander";
import { InputError } from "../base/messages/input-error.js";
import { printableJson, type Terminal } from "./terminal.js";

const EXAMPLES = `
It reads only the results folder. Breeding values are explained if the run had --solve.

Examples:
  herdvar explain --results results --animal C-104
  herdvar explain --results results --herd C`;

interface ExplainOptions {
  readonly results: string;
  readonly animal?: string;
  readonly herd?: string;
  readonly format: "text" | "json";
  readonly out?: string;
}

export function define(command: Command, terminal: Terminal): void {
  command
    .requiredOption("--results <folder>", "the results of herdvar run")
    .addOption(
      new Option("--animal <id>", "explain this animal's weights and breeding values").conflicts([
        "herd",
        "out",
      ]),
    )
    .option("--herd <id>", "explain this herd's, and write a page for its owner")
    .addOption(new Option("--format <name>", "how to print").choices(["text", "json"]).default("text"))
    .option("--out <folder>", "where to write the herd's page (default: the results folder)")
    .addHelpText("after", EXAMPLES);

  command.action(async ({ results, animal, herd, format, out }: ExplainOptions) => {
    if (animal === undefined && herd === undefined)
      throw new InputError({
        problem: "There is nothing to explain.",
        remedy: "Give --animal ID or --herd ID.",
      });
    const { readResults } = await import("../pipeline/explain.js");
    const { animalText, herdText } = await import("./explain-text.js");
    const asJson = (value: object): string => `${printableJson(JSON.stringify(value, null, 2))}\n`;
    const data = await readResults(results);
    if (animal !== undefined) {
      const explained = (await import("../report/explain/animal.js")).explainAnimal(data, animal);
      return terminal.out(format === "json" ? asJson(explained) : animalText(explained));
    }
    const explained = (await import("../report/explain/herd.js")).explainHerd(data, herd as string);
    const { writeHerdPage } = await import("../pipeline/herd-page.js");
    const page = await writeHerdPage(out ?? results, data, explained);
    terminal.out(format === "json" ? asJson({ ...explained, page }) : herdText(explained, page));
  });
}
