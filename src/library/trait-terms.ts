import { InputError } from "../base/messages/input-error.js";
import { nearestName, quoted } from "../base/messages/phrases.js";
import type { Method, TraitSettings } from "../base/settings/settings.js";
import { isColumn } from "../volatility/options.js";
import type { Codes, HerdData, NamedColumns, Numbers, TraitData } from "./herd-data.js";

const LISTS = ["fixed", "covariates", "varianceBy", "varianceCovariates"] as const;

/** What a configuration would say of each trait, and the columns that it and the options name. */
export function findTerms(
  data: HerdData,
  method: Method,
): { traits: TraitSettings[]; columns: NamedColumns } {
  const given = { classes: columnsUnder(data, "classes"), covariates: columnsUnder(data, "covariates") };
  const others = new Map(
    Object.entries(data).filter(([key, value]) => key !== "traits" && isColumn(value)) as [string, Codes][],
  );
  const classes = new Map<string, Codes>();
  const covariates = new Map<string, Numbers>();
  const find = (name: string, kind: keyof typeof given, namedBy: string): Codes => {
    const known = new Map([...others, ...given.classes, ...given.covariates, ...given[kind]]);
    const column = known.get(name);
    if (column !== undefined) return column;
    const nearest = nearestName(name, [...known.keys()]);
    throw new InputError({
      problem: `${namedBy} names ${quoted(name)}, but the data have no such column.`,
      remedy: `${nearest === undefined ? "" : `Did you mean ${nearest}? `}Give it as an array in data.${kind}.`,
    });
  };
  const use = (list: (typeof LISTS)[number], names: readonly string[], owner = ""): void => {
    for (const name of names) {
      if (list === "fixed" || list === "varianceBy") classes.set(name, find(name, "classes", owner + list));
      else covariates.set(name, find(name, "covariates", owner + list) as Numbers);
    }
  };
  use("varianceBy", method.varianceBy);
  use("varianceCovariates", method.varianceCovariates);

  const groupNames = nameGroups(
    Array.from(data.traits),
    new Map([...others, ...given.covariates, ...given.classes]),
  );
  const traits = Array.from(data.traits, (trait, j): TraitSettings => {
    const [fixed, numbers, varianceBy, varianceCovariates] = LISTS.map((list) => namesIn(trait, list, j));
    const group = groupNames[j];
    // Under the preset, a trait that does not say which effects are its own may have any that were given.
    const takesAll = method.automatic.includes("causes") && !trait.fixed && !trait.covariates;
    const terms = {
      fixed: (takesAll ? [...given.classes.keys()] : fixed).filter((name) => name !== group),
      covariates: takesAll ? [...given.covariates.keys()] : numbers,
      varianceBy,
      varianceCovariates,
    };
    for (const list of LISTS) use(list, terms[list], `traits[${j}].`);
    if (group !== undefined) classes.set(group, trait.group as Codes);
    return { name: trait.name, group, ...terms, genetic: [], random: [] };
  });
  return { traits, columns: { classes, covariates } };
}

function columnsUnder(data: HerdData, key: "classes" | "covariates"): Map<string, Codes> {
  const given: unknown = data[key] ?? {};
  const entries =
    typeof given === "object" && !(given instanceof Map) ? Object.entries(given as object) : undefined;
  if (entries?.every(([, column]) => isColumn(column))) return new Map(entries as [string, Codes][]);
  throw new InputError({
    problem: `data.${key} is not an object whose values are arrays.`,
    remedy: `Give each column under its name, as in ${key === "classes" ? '{ sex: ["F", "M"] }' : "{ age: [201, 188] }"}.`,
  });
}

function namesIn(trait: TraitData, list: (typeof LISTS)[number], j: number): string[] {
  const names: unknown = trait[list] ?? [];
  if (Array.isArray(names) && Array.from(names).every((name) => typeof name === "string"))
    return [...new Set(names as string[])];
  throw new InputError({
    problem: `traits[${j}].${list} is not a list of names.`,
    remedy:
      'Give the names of columns, as in ["sex"], and the columns themselves in data.classes or data.covariates.',
  });
}

/** A group has the name of a column that holds the same codes. Failing that it is called "group", if that name is free. */
function nameGroups(
  traits: readonly TraitData[],
  columns: ReadonlyMap<string, Codes>,
): (string | undefined)[] {
  const taken = new Map(columns);
  return traits.map(({ name, group }) => {
    if (!group) return undefined;
    const same = [...taken].find(([, column]) => holdsSameCodes(column, group));
    if (same) return same[0];
    let own = taken.has("group") ? `${name} group` : "group";
    while (taken.has(own)) own += "'";
    taken.set(own, group);
    return own;
  });
}

function holdsSameCodes(a: Codes, b: Codes): boolean {
  if (a.length !== b.length) return false;
  for (let row = 0; row < a.length; row++) if (!Object.is(a[row], b[row])) return false;
  return true;
}
