import { Option, type Command } from "commander";
import { type CommandName, type Setting, flagOf } from "../base/settings/forms.js";
import { COMMAND_LINE_ONLY, RARELY_USED, SETTINGS } from "../base/settings/table.js";
import { namesOf, defaultText } from "../files/configuration/names.js";
import { InputError } from "../base/messages/input-error.js";

// Values stay text here: they are checked by the same rules as a configuration file's.

/** A list option given twice holds both, where commander would drop the first without a word. */
export function joinLists(value: string, previous?: string): string {
  return previous === undefined ? value : `${previous},${value}`;
}

const PLACEHOLDERS: Readonly<Record<string, string>> = { list: "A,B", number: "n", name: "name" };

/** The settings that a command has as options, by key, in the order of --help. */
export function settingsOf(command: CommandName): [string, Setting][] {
  const rarity = ([, { heading }]: [string, Setting]): number => Number(heading === RARELY_USED);
  return [COMMAND_LINE_ONLY, SETTINGS]
    .flatMap((table) => Object.entries<Setting>(table))
    .filter(([, { commands }]) => commands?.includes(command))
    .sort((a, b) => rarity(a) - rarity(b));
}

/** Gives a command its options from the table of settings. */
export function addSettings(command: Command, required: readonly string[] = []): void {
  const name = command.name() as CommandName;
  for (const [key, setting] of settingsOf(name)) {
    const { form, heading = "", value = PLACEHOLDERS[form.kind] ?? "text" } = setting;
    const flag = setting.default === true ? flagOf(key).replace("--", "--no-") : flagOf(key);
    const option = new Option(form.kind === "yes-or-no" ? flag : `${flag} <${value}>`, helpOf(setting, name));
    if (form.kind === "list") option.argParser(joinLists);
    command.addOption(option.helpGroup(heading).makeOptionMandatory(required.includes(key)));
    // Commander would take an absent --no-report for a yes, and overrule the configuration.
    command.setOptionValue(key, undefined);
  }
  addArgumentsFromR(command, name);
}

/** For the R package alone. Its arguments can describe a whole model, so `--config` is then not required. */
function addArgumentsFromR(command: Command, name: CommandName): void {
  command
    .addOption(new Option("--r-arguments <file>").hideHelp())
    .on("option:r-arguments", () => command.options.forEach((option) => option.makeOptionMandatory(false)))
    .hook("preAction", async () => {
      const file = command.getOptionValue("rArguments") as string | undefined;
      if (file === undefined) return;
      const { readArguments } = await import("./r-arguments.js");
      const given = await readArguments(file, Object.fromEntries(settingsOf(name)));
      for (const [key, value] of Object.entries(given)) command.setOptionValue(key, value);
    });
}

function helpOf(setting: Setting, command: CommandName): string {
  const names = namesOf(setting.form).join(", ");
  const usual = defaultText(setting);
  const details = [names, usual && `default: ${usual}`].filter(Boolean).join("; ");
  return setting.helpIn?.[command] ?? `${setting.help}${details && ` (${details})`}`;
}

/** `--out` is not a required option, because a configuration may give it. */
export function requireOut(out: string | undefined): string {
  if (out !== undefined) return out;
  throw new InputError({ problem: "No folder is named for the results.", remedy: "Give one with --out." });
}
