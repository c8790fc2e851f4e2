import { scaleName, weightName } from "./adjusted-columns.js";

// A trait may be called anything, even y_weight or date, so the tables that use its name need a rule for a clash.

/** Gives each name as it is the first time, and after that with .1, .2 and so on, as R's make.unique does. */
export function distinctNamer(): (wanted: string) => string {
  const taken = new Set<string>();
  return (wanted) => {
    let name = wanted;
    for (let k = 1; taken.has(name); k++) name = `${wanted}.${k}`;
    taken.add(name);
    return name;
  };
}

/** The columns of residuals.csv. Earlier releases wrote no herd or date. */
export function residualsNames(traits: readonly string[]): {
  readonly residuals: string[];
  readonly herd: string;
  readonly date: string;
} {
  const name = distinctNamer();
  name("animal");
  return { residuals: traits.map(name), herd: name("herd"), date: name("date") };
}

/** The columns of adjusted.csv. A weight and a scale always keep their usual names, so it is a phenotype that yields. */
export function adjustedNames(traits: readonly string[]): {
  readonly weights: string[];
  readonly scales: string[];
  readonly phenotypes: string[];
  readonly herd: string;
  readonly date: string;
} {
  const name = distinctNamer();
  name("animal");
  return {
    weights: traits.map(weightName).map(name),
    scales: traits.map(scaleName).map(name),
    phenotypes: traits.map(name),
    herd: name("herd"),
    date: name("date"),
  };
}
