import { InputError } from "../../base/messages/input-error.js";
import { counted } from "../../base/messages/phrases.js";
import { checkTraitNames } from "./model-part.js";
import type { Choices } from "./schema.js";
import type { TraitSettings } from "../../base/settings/settings.js";
import { defaultsOf } from "../../base/settings/forms.js";
import { TRAIT_SETTINGS } from "../../base/settings/table.js";

type GivenTrait = NonNullable<Choices["traits"]>[number];

export function traitSettings(trait: GivenTrait): TraitSettings {
  return { ...defaultsOf(TRAIT_SETTINGS), ...trait, name: trait.name ?? "" };
}

/**
 * The configured traits under `--residuals`, `--phenotypes` and `--group`; without any, a trait for each residual column. `only` is
 * `--traits`, which is checked here but not yet applied.
 */
export function chooseTraits(
  { traits = [], residuals, phenotypes, group, from }: Choices,
  options: Choices,
  only?: readonly string[],
  file?: string,
): TraitSettings[] {
  if (traits.length === 0 && !residuals?.length) {
    throw new InputError({
      problem: "No traits are given.",
      remedy: `Name ${columnsToName(from)} with --residuals A,B, or list the traits in a configuration and pass it with --config.`,
    });
  }
  const given: GivenTrait[] = traits.length > 0 ? traits : (residuals ?? []).map((name) => ({ name }));
  const all = given.map((trait) => ({
    ...traitSettings(trait),
    group: options.group ?? trait.group ?? group,
  }));
  const names = all.map(({ name }) => name);
  checkTraitNames(only ?? [], names, file);
  // Beside --traits, --residuals may name the columns of just those traits, in that order.
  const followsOption =
    traits.length > 0 &&
    only !== undefined &&
    (options.residuals ?? options.phenotypes)?.length === only.length;
  const order = followsOption ? only.map((name) => all[names.indexOf(name)]) : all;
  if (residuals !== undefined && traits.length > 0) checkOrder("--residuals", order, residuals);
  if (phenotypes !== undefined) checkOrder("--phenotypes", order, phenotypes);
  // A table of residuals has named columns, as the records do; a solver's own file has none.
  const named = from === undefined || from === "csv";
  return all.map((trait) => ({
    ...trait,
    phenotype: phenotypes?.[order.indexOf(trait)] ?? trait.phenotype,
    residual: named ? (residuals?.[order.indexOf(trait)] ?? trait.residual) : undefined,
  }));
}

/** Without a configuration, each trait is called after its column. */
function columnsToName(from: string | undefined): string {
  if (from === undefined) return "the residual columns";
  return from === "csv"
    ? "the columns of the residual file"
    : "the traits' phenotype columns, in the solver's order,";
}

/** Swapped columns would give each trait the weights of another. */
function checkOrder(option: string, traits: readonly TraitSettings[], columns: readonly string[]): void {
  const remedy = `Give one column for each trait, in this order: ${traits.map(({ name }) => name).join(", ")}.`;
  if (columns.length !== traits.length) {
    const problem = `${option} names ${counted(columns.length, "column")}, but the configuration has ${counted(traits.length, "trait")}.`;
    throw new InputError({ problem, remedy });
  }
  const hasWord = (text: string, word: string): boolean =>
    text
      .toLowerCase()
      .split(/[\s_.-]/)
      .includes(word.toLowerCase());
  columns.forEach((column, j) => {
    const isFor = ({ name, residual }: TraitSettings): boolean =>
      column === residual || hasWord(column, name) || (option === "--phenotypes" && hasWord(name, column));
    const other = traits.find(isFor);
    if (other === undefined || isFor(traits[j])) return;
    const problem = `${option} gives ${column} to the trait ${traits[j].name}, but it seems to belong to ${other.name}.`;
    throw new InputError({ problem, remedy });
  });
}
