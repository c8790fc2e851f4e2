import { MISSING } from "../base/columns/labels.js";
import { compareLabels } from "../base/columns/natural-order.js";
import { isRecorded, type Records, type TraitColumns } from "../base/columns/records.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { ReliabilityPair } from "../blup/reliability/reliabilities.js";
import { breedingValues, type Solution } from "../blup/equations/solve.js";

/** The animals with the highest breeding values. */
export interface TopOverlap {
  /** 0.01 or 0.1. */
  readonly fraction: number;
  /** That share of the animals, rounded up. */
  readonly size: number;
  /** How many are in the top both with and without weights. */
  readonly shared: number;
}

export interface HerdShare {
  /** Empty for the animals in no herd, such as parents without a record. */
  readonly herd: string;
  readonly animals: number;
  /** How many of its animals are in each top, in the order of `top`. */
  readonly unweighted: readonly number[];
  readonly weighted: readonly number[];
}

export interface Mover {
  readonly animal: string;
  readonly herd: string;
  readonly unweighted: number;
  readonly weighted: number;
  /** From 1, the highest. */
  readonly unweightedRank: number;
  readonly weightedRank: number;
  /** Where reliabilities were given. */
  readonly unweightedReliability?: number;
  readonly weightedReliability?: number;
}

/** The sires with enough recorded progeny to be compared. Their ranks are among themselves. */
export interface SireRanking {
  readonly count: number;
  /** How many make the top: ten, or half of them if that is fewer. */
  readonly size: number;
  /** Those in the top with or without weights, from the highest with weights. */
  readonly leading: readonly (Mover & { readonly progeny: number })[];
}

/** What the weights did to one trait's direct breeding values, over all the animals of the pedigree. */
export interface Reranking {
  readonly trait: string;
  readonly geneticSd: number;
  /** By the animal's code in the pedigree. */
  readonly unweighted: Float64Array;
  readonly weighted: Float64Array;
  /** Spearman's; NaN when all values are equal. */
  readonly rankCorrelation: number;
  /** The top 1%, then the top 10%. */
  readonly top: readonly TopOverlap[];
  /** In natural order, with the animals in no herd last. */
  readonly herds: readonly HerdShare[];
  /** The animals whose breeding value changed most, largest change first. */
  readonly movers: readonly Mover[];
  /** Absent with fewer than two such sires. */
  readonly sires?: SireRanking;
}

const TOP_PERCENTS = [1, 10];
const MOVERS = 10;
const TOP_SIRES = 10;
export const FEWEST_PROGENY = 5;

/** One comparison for each trait that has a direct genetic effect. */
export function compareRankings(
  model: AnimalModel,
  records: Pick<Records, "herd" | "date" | "traits">,
  withoutWeights: Solution,
  withWeights: Solution,
  reliabilities: ReliabilityPair = {},
): Reranking[] {
  const { ids, animals } = model.pedigree;
  const { labels } = records.herd;
  const herdOf = herdsOfAnimals(model, records);
  const countByHerd = (members: Int32Array): Map<number, number> => {
    const counts = new Map<number, number>();
    for (const animal of members) counts.set(herdOf[animal], (counts.get(herdOf[animal]) ?? 0) + 1);
    return counts;
  };
  const herdSizes = [...countByHerd(herdOf.map((_, animal) => animal))].sort(
    ([a], [b]) => Number(a === MISSING) - Number(b === MISSING) || compareLabels(labels, a, b),
  );
  const sizes = TOP_PERCENTS.map((percent) => Math.ceil((animals * percent) / 100));

  return model.genetic.components.flatMap(({ kind, trait }, component) => {
    if (kind !== "direct") return [];
    const geneticSd = Math.sqrt(model.genetic.covariance[component][component]);
    const unweighted = breedingValues(model, withoutWeights, trait)!;
    const weighted = breedingValues(model, withWeights, trait)!;
    const [before, after] = [unweighted, weighted].map((values) => rank(values, geneticSd));
    const [topBefore, topAfter] = [before, after].map(({ order }) =>
      sizes.map((size) => countByHerd(order.subarray(0, size))),
    );
    const [reliableBefore, reliableAfter] = [reliabilities.unweighted, reliabilities.weighted].map(
      (given) => given && breedingValues(model, given, trait),
    );
    const change = weighted.map((value, animal) => Math.abs(value - unweighted[animal]));
    const mover = (animal: number): Mover => ({
      animal: ids.text(animal),
      herd: labels.text(herdOf[animal]),
      unweighted: unweighted[animal],
      weighted: weighted[animal],
      unweightedRank: before.places[animal],
      weightedRank: after.places[animal],
      unweightedReliability: reliableBefore?.[animal],
      weightedReliability: reliableAfter?.[animal],
    });
    return {
      trait: model.traits[trait].name,
      geneticSd,
      unweighted,
      weighted,
      rankCorrelation: rankCorrelation(before.midRanks, after.midRanks),
      top: sizes.map((size, k) => ({
        fraction: TOP_PERCENTS[k] / 100,
        size,
        shared: before.order.subarray(0, size).filter((animal) => after.places[animal] <= size).length,
      })),
      herds: herdSizes.map(([herd, count]) => ({
        herd: labels.text(herd),
        animals: count,
        unweighted: topBefore.map((counts) => counts.get(herd) ?? 0),
        weighted: topAfter.map((counts) => counts.get(herd) ?? 0),
      })),
      movers: [...rank(change, geneticSd).order.subarray(0, MOVERS)]
        .filter((animal) => change[animal] > ACCURACY * geneticSd)
        .map(mover),
      sires: rankSires(recordedProgeny(model, records.traits[trait]), before, after, mover),
    };
  });
}

/** By sire: his progeny that have a record of the trait, each counted once. */
function recordedProgeny({ pedigree, genetic }: AnimalModel, trait: TraitColumns): Int32Array {
  const recorded = new Uint8Array(pedigree.animals);
  genetic.animal.forEach((animal, row) => {
    if (animal !== MISSING && isRecorded(trait, row)) recorded[animal] = 1;
  });
  const progeny = new Int32Array(pedigree.animals);
  pedigree.sire.forEach((sire, animal) => {
    if (sire !== MISSING && sire < pedigree.animals) progeny[sire] += recorded[animal];
  });
  return progeny;
}

function rankSires(
  progeny: Int32Array,
  before: Ranks,
  after: Ranks,
  mover: (animal: number) => Mover,
): SireRanking | undefined {
  const [without, weighted] = [before, after].map(({ order }) =>
    order.filter((animal) => progeny[animal] >= FEWEST_PROGENY),
  );
  const size = Math.min(TOP_SIRES, Math.floor(weighted.length / 2));
  if (size === 0) return undefined;
  const leading = [...new Set([...weighted.subarray(0, size), ...without.subarray(0, size)])].map((sire) => ({
    ...mover(sire),
    progeny: progeny[sire],
    unweightedRank: without.indexOf(sire) + 1,
    weightedRank: weighted.indexOf(sire) + 1,
  }));
  return { count: weighted.length, size, leading: leading.sort((a, b) => a.weightedRank - b.weightedRank) };
}

/** Each animal's herd is that of its latest record. */
function herdsOfAnimals(
  { pedigree, genetic }: AnimalModel,
  { herd, date }: Pick<Records, "herd" | "date">,
): Int32Array {
  const herdOf = new Int32Array(pedigree.animals).fill(MISSING);
  const latest = new Float64Array(pedigree.animals).fill(-Infinity);
  genetic.animal.forEach((animal, row) => {
    const code = herd.codes[row];
    if (animal === MISSING || code === MISSING) return;
    const day = Number.isNaN(date.days[row]) ? -Infinity : date.days[row];
    if (
      day < latest[animal] ||
      (day === latest[animal] && compareLabels(herd.labels, code, herdOf[animal]) < 0)
    )
      return;
    herdOf[animal] = code;
    latest[animal] = day;
  });
  return herdOf;
}

/** Of the solver, in genetic standard deviations. */
const ACCURACY = 1e-5;
/** Values this close, in genetic standard deviations, differ by rounding alone: full sibs without records, say. */
const TIED = 1e-9;

interface Ranks {
  /** Animals from the highest value down; ties in the pedigree's order. */
  readonly order: Int32Array;
  /** By animal, from 1. */
  readonly places: Int32Array;
  /** The same, with ties sharing their mean. */
  readonly midRanks: Float64Array;
}

function rank(values: Float64Array, sd: number): Ranks {
  const order = Int32Array.from([...values.keys()].sort((a, b) => values[b] - values[a]));
  const places = new Int32Array(values.length);
  const midRanks = new Float64Array(values.length);
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && values[order[start]] - values[order[end]] <= TIED * sd) end++;
    if (end - start > 1) order.subarray(start, end).sort();
    for (let at = start; at < end; at++) {
      places[order[at]] = at + 1;
      midRanks[order[at]] = (start + 1 + end) / 2;
    }
  }
  return { order, places, midRanks };
}

function rankCorrelation(a: Float64Array, b: Float64Array): number {
  const mean = (a.length + 1) / 2;
  const product = (x: Float64Array, y: Float64Array): number =>
    x.reduce((sum, value, animal) => sum + (value - mean) * (y[animal] - mean), 0);
  return product(a, b) / Math.sqrt(product(a, a) * product(b, b));
}
