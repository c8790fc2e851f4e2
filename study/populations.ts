import { MISSING, type Factor } from "../src/base/columns/labels.js";
import { onSharedMemory } from "../src/base/columns/shared.js";
import { seededRandom, type Random } from "../src/base/statistics/random.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { simulateHerds, type SimulatedHerds } from "../src/simulation/herds.js";
import { evaluationOf, type Evaluation } from "./evaluation.js";
import { meanOf } from "./tables.js";

/** One record's effects: its group's, its animal's breeding value, and a normal residual of variance 3. */
type Effects = Readonly<Record<"group" | "u" | "e", number>>;

/** A trait that herdvar's own model does not describe. Unless it says otherwise, the genetic variance is 1. */
export interface Population {
  readonly phenotype?: (effects: Effects, random: Random) => number;
  /** A founder's value, or a Mendelian sampling term but for its factor of √½. */
  readonly sampling?: (random: Random) => number;
  readonly gene?: { readonly frequency: number; readonly effect: number };
}

const student = (random: Random, df: number): number =>
  random.normal() / Math.sqrt(meanOf(Array.from({ length: df }, () => random.normal() ** 2)).value);

function poisson(random: Random, mean: number): number {
  let count = 0;
  for (let left = mean + Math.log(random.uniform()); left > 0; left += Math.log(random.uniform())) count++;
  return count;
}

/** group + u + e has the variance 5, and u + e the variance 4. The limits are the normal quantiles. */
export const POPULATIONS: Record<string, Population> = {
  "85% zeros": { phenotype: ({ group, u, e }) => Math.max(0, group + u + e - 1.036 * Math.sqrt(5)) },
  "60% zeros": { phenotype: ({ group, u, e }) => Math.max(0, group + u + e - 0.253 * Math.sqrt(5)) },
  "two modes": {
    phenotype: ({ group, u, e }, random) => 10 * group + (u + e > 0.842 * 2 ? 120 : 0) + 20 * random.normal(),
  },
  "a penalty value for the worst 5%": {
    phenotype: ({ group, u, e }) => (u + e > 1.645 * 2 ? 15 : group + u + e),
  },
  counts: { phenotype: ({ group, u, e }, random) => poisson(random, Math.exp(0.5 + (group + u + e) / 3)) },
  "t(3) Mendelian sampling": { sampling: (random) => student(random, 3) * Math.sqrt(2 / 3) },
  "an allele at 1% adds 8": { gene: { frequency: 0.01, effect: 8 } },
  "an allele at 5% adds 5": { gene: { frequency: 0.05, effect: 5 } },
  "t(4) errors": { phenotype: ({ group, u }, random) => group + u + student(random, 4) * Math.sqrt(1.5) },
  "1% gross errors": {
    phenotype: ({ group, u, e }, random) => group + u + e * (random.uniform() < 0.01 ? 7 : 1),
  },
  "8% ill at random": {
    phenotype: ({ group, u, e }, random) =>
      group + u + e + (random.uniform() < 0.08 ? 5 * Math.log(random.uniform()) : 0),
  },
  "exp(z/2), analysed raw": { phenotype: ({ group, u, e }) => Math.exp((group + u + e) / 2) },
};

/** The simulator's pedigree and groups, with the population's trait in place of its own. */
export function evaluatePopulation(population: Population, design: Partial<HerdDesign>): Evaluation {
  const herds = simulateHerds({ herds: 20, records: 8000, traits: ["ww"], maternal: false, ...design });
  const { records, pedigree } = herds;
  const random = seededRandom((design.seed ?? 0) + 1);
  const {
    phenotype = ({ group, u, e }) => group + u + e,
    sampling = () => random.normal(),
    gene,
  } = population;

  const { labels } = pedigree.animal;
  const [polygenic, copies] = [new Float64Array(labels.size), new Float64Array(labels.size)];
  for (let animal = 0; animal < labels.size; animal++) {
    let unexplained = 1;
    for (const { codes, labels: names } of [pedigree.sire, pedigree.dam]) {
      const parent = codes[animal] === MISSING ? MISSING : labels.findFrom(names, codes[animal]);
      copies[animal] += +(
        random.uniform() < (parent === MISSING ? (gene?.frequency ?? 0) : copies[parent] / 2)
      );
      if (parent === MISSING) continue;
      polygenic[animal] += polygenic[parent] / 2;
      unexplained -= 1 / 4;
    }
    polygenic[animal] += Math.sqrt(unexplained) * sampling(random);
  }
  const direct = polygenic.map((value, animal) => value + copies[animal] * (gene?.effect ?? 0));

  const [trait] = records.traits;
  const { codes, labels: groups } = trait.group as NonNullable<typeof trait.group>;
  const groupEffects = Array.from({ length: groups.size }, () => random.normal());
  const u = Float64Array.from(
    records.animal.codes,
    (code) => direct[labels.findFrom(records.animal.labels, code)],
  );
  const y = u.map((own, row) =>
    phenotype({ group: groupEffects[codes[row]], u: own, e: Math.sqrt(3) * random.normal() }, random),
  );

  // The components that a linear model finds: the variance of y's regression on u, and what is left within groups.
  const [du, dy] = [u, y].map((column) => {
    const [sums, counts] = [new Float64Array(groups.size), new Float64Array(groups.size)];
    column.forEach((value, row) => {
      sums[codes[row]] += value;
      counts[codes[row]]++;
    });
    return column.map((value, row) => value - sums[codes[row]] / counts[codes[row]]);
  });
  const covariance = (a: Float64Array, b: Float64Array): number =>
    a.reduce((sum, value, row) => sum + value * b[row], 0) / (records.count - groups.size);
  const slope = covariance(du, dy) / covariance(du, du);
  const genetic = slope * covariance(du, dy);
  return evaluationOf({
    ...herds,
    records: { ...records, traits: [{ ...trait, phenotype: onSharedMemory(y) }] },
    covariances: { ...herds.covariances, genetic: [[genetic]], residual: [[covariance(dy, dy) - genetic]] },
    truth: [{ ...herds.truth[0], direct: direct.map((value) => slope * value) }],
  });
}

/**
 * The simulator's herds with one trait, but sired by the best 2% of the bulls born two to four years before, in any herd. Bulls
 * are chosen on their own records, which gives a strong genetic trend that BLUP can find.
 */
export function withSelectedSires(herds: SimulatedHerds, random: Random): SimulatedHerds {
  const { records, pedigree, covariances } = herds;
  const [[trait], [truth]] = [records.traits, herds.truth];
  const { labels } = pedigree.animal;
  const codeOf = ({ codes, labels: names }: Factor, row: number): number =>
    codes[row] === MISSING ? MISSING : labels.findFrom(names, codes[row]);
  const sires = pedigree.sire.codes.map((_, row) => codeOf(pedigree.sire, row));
  const [direct, phenotype] = [truth.direct.slice(), (trait.phenotype as Float64Array).slice()];
  const sex = records.classes.get("sex") as Factor;
  const years = Array.from(records.date.days, (day) => Math.floor(day / 365.25));
  const merit = (row: number): number => direct[codeOf(records.animal, row)] + truth.residual[row];
  const bornIn = (from: number, to: number): number[] =>
    [...years.keys()].filter((row) => years[row] >= from && years[row] <= to);

  for (const year of new Set(years.toSorted((a, b) => a - b))) {
    const bulls = bornIn(year - 4, year - 2)
      .filter((row) => sex.labels.text(sex.codes[row]) === "M")
      .sort((a, b) => merit(b) - merit(a));
    if (bulls.length === 0) continue;
    for (const row of bornIn(year, year)) {
      const calf = codeOf(records.animal, row);
      sires[calf] = codeOf(records.animal, bulls[random.integer(Math.ceil(0.02 * bulls.length))]);
      const parents = (direct[sires[calf]] + direct[codeOf(pedigree.dam, calf)]) / 2;
      direct[calf] = parents + Math.sqrt(covariances.genetic[0][0] / 2) * random.normal();
      phenotype[row] += direct[calf] - truth.direct[calf];
    }
  }
  return {
    ...herds,
    records: { ...records, traits: [{ ...trait, phenotype: onSharedMemory(phenotype) }] },
    pedigree: { ...pedigree, sire: { codes: sires, labels } },
    truth: [{ ...truth, direct }],
  };
}
