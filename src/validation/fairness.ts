import { MISSING } from "../base/columns/labels.js";
import { compareLabels } from "../base/columns/natural-order.js";
import type { Dates, Records } from "../base/columns/records.js";
import { yearOf } from "../base/columns/iso-date.js";
import { total } from "../base/algebra/dense.js";
import { herdVariances } from "../screening/variances/herd-year.js";
import { phenotypesOf, type BreedingValues, type Relatives } from "./evaluation.js";

export const TOP_SHARE = 0.1;
const VARIANCE_CLASSES = ["low", "middle", "high"];

/** Some of a trait's recorded animals, by their codes in the pedigree. */
export interface AnimalClass {
  readonly by: "herd-variance" | "birth-year" | "first-record-year";
  readonly label: string;
  readonly animals: readonly number[];
}

/** How one method treats one class of animals, when it is given all the records. */
export interface Fairness extends Omit<AnimalClass, "animals"> {
  readonly animals: number;
  /** The class's share of the trait's recorded animals. */
  readonly animalShare: number;
  /** Its share of the tenth with the best breeding values. */
  readonly topShare: number;
  /** Its animals with both parents known. */
  readonly withParents: number;
  /** The standard deviation of their estimated Mendelian sampling, over that of true Mendelian sampling. */
  readonly mendelianSd: number;
}

export interface Classes {
  readonly recorded: readonly number[];
  readonly classes: readonly AnimalClass[];
}

/**
 * Classes a trait's recorded animals by the residual variance of their first herd, and by year. `records` have the
 * unweighted residuals. `births` is by animal; without it, the year is that of the animal's first record.
 */
export function classesOf(records: Records, relatives: Relatives, trait: number, births?: Dates): Classes {
  const { herd, date } = records;
  const firstRow = new Map<number, number>();
  const day = (row: number): number => (Number.isNaN(date.days[row]) ? Infinity : date.days[row]);
  const isBefore = (a: number, b: number): boolean =>
    (day(a) - day(b) || compareLabels(herd.labels, herd.codes[a], herd.codes[b])) < 0;
  phenotypesOf(records)[trait].forEach((y, row) => {
    const animal = relatives.animal[row];
    const first = firstRow.get(animal);
    if (!Number.isNaN(y) && (first === undefined || isBefore(row, first))) firstRow.set(animal, row);
  });
  const recorded = [...firstRow.keys()].sort((a, b) => a - b);
  const animalsBy = (keyOf: (animal: number, row: number) => number): [number, number[]][] => {
    const members = new Map<number, number[]>();
    for (const animal of recorded) {
      const key = keyOf(animal, firstRow.get(animal) as number);
      if (!members.has(key)) members.set(key, []);
      members.get(key)?.push(animal);
    }
    return [...members].filter(([key]) => !Number.isNaN(key)).sort(([a], [b]) => a - b);
  };

  const variances = herdVariances(records, trait);
  const herds = animalsBy((_, row) => herd.codes[row])
    .filter(([code]) => variances.has(code))
    .sort(([a], [b]) => (variances.get(a) as number) - (variances.get(b) as number))
    .map(([, animals]) => animals);
  const years = animalsBy((animal, row) =>
    births ? yearOf(births.days[animal], births.kind) : yearOf(date.days[row], date.kind),
  );
  const by = births ? "birth-year" : "first-record-year";
  return {
    recorded,
    classes: [
      ...inThirds(herds),
      ...years.map(([year, animals]): AnimalClass => ({ by, label: String(year), animals })),
    ],
  };
}

/** Whole herds, from the least variable to the most, in classes of about a third of the animals. One herd gives none. */
function inThirds(herds: readonly (readonly number[])[]): AnimalClass[] {
  if (herds.length < 2) return [];
  const all = total(herds.map(({ length }) => length));
  let before = 0;
  const thirds = herds.map(({ length }, k) => {
    const middle = (before += length) - length / 2;
    return k === 0 ? 0 : k === herds.length - 1 ? 2 : Math.floor((3 * middle) / all);
  });
  return VARIANCE_CLASSES.map((label, third): AnimalClass => ({
    by: "herd-variance",
    label,
    animals: herds.filter((_, k) => thirds[k] === third).flat(),
  })).filter(({ animals }) => animals.length > 0);
}

/** Of direct breeding values; empty for a trait without them. `direction` is -1 if lower is better. */
export function fairnessOf(
  { pedigree }: Relatives,
  found: BreedingValues | undefined,
  { recorded, classes }: Classes,
  direction: number,
): Fairness[] {
  if (found === undefined) return [];
  const { values, geneticVariance } = found;
  const { sire, dam, mendelianVariance, animals: known } = pedigree;
  const hasParents = (animal: number): boolean =>
    [sire[animal], dam[animal]].every((parent) => parent !== MISSING && parent < known);
  const sampling = (animal: number): number =>
    (values[animal] - (values[sire[animal]] + values[dam[animal]]) / 2) /
    Math.sqrt(mendelianVariance[animal] * geneticVariance);
  const ranked = [...recorded].sort((a, b) => direction * (values[b] - values[a]));
  const top = new Set(ranked.slice(0, Math.ceil(TOP_SHARE * recorded.length)));

  return classes.map(({ by, label, animals }) => {
    const samplings = animals.filter(hasParents).map(sampling);
    return {
      by,
      label,
      animals: animals.length,
      animalShare: animals.length / recorded.length,
      topShare: animals.filter((animal) => top.has(animal)).length / top.size,
      withParents: samplings.length,
      mendelianSd: standardDeviation(samplings),
    };
  });
}

function standardDeviation(values: readonly number[]): number {
  const mean = total(values) / values.length;
  return values.length < 2 ? NaN : Math.sqrt(total(values.map((x) => (x - mean) ** 2)) / (values.length - 1));
}
