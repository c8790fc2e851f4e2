import { MISSING, type Factor } from "../base/columns/labels.js";
import { compareLabels } from "../base/columns/natural-order.js";
import { isRecorded, type Records, type TraitColumns } from "../base/columns/records.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { ReliabilityPair } from "../blup/reliability/reliabilities.js";
import { breedingValues, type Solution } from "../blup/equations/solve.js";
import { rank, rankCorrelation, type Better, type Ranks } from "./ranks.js";

/** The animals with the best breeding values. */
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
  /** From 1, the best. */
  readonly unweightedRank: number;
  readonly weightedRank: number;
  /** Where reliabilities were given. */
  readonly unweightedReliability?: number;
  readonly weightedReliability?: number;
}

/** The sires with enough recorded progeny to be compared. Their ranks are among themselves. */
export interface SireRanking {
  readonly count: number;
  readonly rankCorrelation: number;
  /** How many make the top: ten, or half of them if that is fewer. */
  readonly size: number;
  /** Those in the top with or without weights, from the best with weights. */
  readonly leading: readonly (Mover & { readonly progeny: number })[];
}

/** How the weights reorder some of the animals among themselves. */
export interface Agreement {
  readonly animals: number;
  /** Spearman's; NaN when all values are equal. */
  readonly rankCorrelation: number;
  /** The top 1%, then the top 10%. */
  readonly top: readonly TopOverlap[];
  /** In natural order, with the animals in no herd last. */
  readonly herds: readonly HerdShare[];
}

/** What the weights did to one trait's direct breeding values, over all the animals of the pedigree. */
export interface Reranking extends Agreement {
  readonly trait: string;
  readonly better: Better;
  readonly geneticSd: number;
  /** By the animal's code in the pedigree. */
  readonly unweighted: Float64Array;
  readonly weighted: Float64Array;
  /**
   * Among the animals that have a record of the trait, whose codes are `members`. This is the figure to judge by: a whole
   * pedigree has many animals without information, whose values lie so close together that any change reorders them.
   */
  readonly recorded: Agreement & { readonly members: Int32Array };
  /** The animals whose breeding value changed most, largest change first. */
  readonly movers: readonly Mover[];
  /** Absent with fewer than two such sires. */
  readonly sires?: SireRanking;
}

const TOP_PERCENTS = [1, 10];
const MOVERS = 10;
const TOP_SIRES = 10;
export const FEWEST_PROGENY = 5;

/** How many sires are in the top both with and without weights. */
export const keptSires = ({ size, leading }: SireRanking): number => 2 * size - leading.length;

/** One comparison for each trait that has a direct genetic effect. `better` is by trait. */
export function compareRankings(
  model: AnimalModel,
  records: Pick<Records, "herd" | "date" | "traits">,
  withoutWeights: Solution,
  withWeights: Solution,
  reliabilities: ReliabilityPair = {},
  better: readonly (Better | undefined)[] = [],
): Reranking[] {
  const { ids } = model.pedigree;
  const herdOf = { codes: herdsOfAnimals(model, records), labels: records.herd.labels };
  const all = herdOf.codes.map((_, animal) => animal);

  return model.genetic.components.flatMap(({ kind, trait }, component) => {
    if (kind !== "direct") return [];
    const geneticSd = Math.sqrt(model.genetic.covariance[component][component]);
    const unweighted = breedingValues(model, withoutWeights, trait)!;
    const weighted = breedingValues(model, withWeights, trait)!;
    const merits = [unweighted, weighted].map((values) =>
      better[trait] === "lower" ? values.map((value) => -value) : values,
    );
    const ranksOf = (members: Int32Array): Ranks[] =>
      merits.map((values) => rank(values, members, geneticSd));
    const [reliableBefore, reliableAfter] = [reliabilities.unweighted, reliabilities.weighted].map(
      (given) => given && breedingValues(model, given, trait),
    );
    const mover = (animal: number, [before, after]: readonly Ranks[]): Mover => ({
      animal: ids.text(animal),
      herd: herdOf.labels.text(herdOf.codes[animal]),
      unweighted: unweighted[animal],
      weighted: weighted[animal],
      unweightedRank: before.places[animal],
      weightedRank: after.places[animal],
      unweightedReliability: reliableBefore?.[animal],
      weightedReliability: reliableAfter?.[animal],
    });
    const members = recordedAnimals(model, records.traits[trait]);
    const progeny = progenyAmong(members, model);
    const ofAll = ranksOf(all);
    const change = weighted.map((value, animal) => Math.abs(value - unweighted[animal]));
    const moved = all.filter((animal) => change[animal] > ACCURACY * geneticSd);
    return {
      trait: model.traits[trait].name,
      better: better[trait] ?? "higher",
      geneticSd,
      unweighted,
      weighted,
      ...agreement(ofAll, herdOf),
      recorded: { ...agreement(ranksOf(members), herdOf), members },
      movers: Array.from(rank(change, moved, geneticSd).order.subarray(0, MOVERS), (one) =>
        mover(one, ofAll),
      ),
      sires: rankSires(progeny, ranksOf(all.filter((sire) => progeny[sire] >= FEWEST_PROGENY)), mover),
    };
  });
}

function agreement([before, after]: readonly Ranks[], { codes, labels }: Factor): Agreement {
  const animals = before.order.length;
  const countByHerd = (members: Int32Array): Map<number, number> => {
    const counts = new Map<number, number>();
    for (const animal of members) counts.set(codes[animal], (counts.get(codes[animal]) ?? 0) + 1);
    return counts;
  };
  const sizes = TOP_PERCENTS.map((percent) => Math.ceil((animals * percent) / 100));
  const [topBefore, topAfter] = [before, after].map(({ order }) =>
    sizes.map((size) => countByHerd(order.subarray(0, size))),
  );
  return {
    animals,
    rankCorrelation: rankCorrelation(before, after),
    top: sizes.map((size, k) => ({
      fraction: TOP_PERCENTS[k] / 100,
      size,
      shared: before.order.subarray(0, size).filter((animal) => after.places[animal] <= size).length,
    })),
    herds: [...countByHerd(before.order)]
      .sort(([a], [b]) => Number(a === MISSING) - Number(b === MISSING) || compareLabels(labels, a, b))
      .map(([herd, count]) => ({
        herd: labels.text(herd),
        animals: count,
        unweighted: topBefore.map((counts) => counts.get(herd) ?? 0),
        weighted: topAfter.map((counts) => counts.get(herd) ?? 0),
      })),
  };
}

/** The codes, ascending, of the animals that have a record of the trait. */
function recordedAnimals({ pedigree, genetic }: AnimalModel, trait: TraitColumns): Int32Array {
  const recorded = new Uint8Array(pedigree.animals);
  genetic.animal.forEach((animal, row) => {
    if (animal !== MISSING && isRecorded(trait, row)) recorded[animal] = 1;
  });
  return Int32Array.from(recorded.keys()).filter((animal) => recorded[animal] === 1);
}

/** By sire: how many of these animals are his. */
function progenyAmong(animals: Int32Array, { pedigree }: AnimalModel): Int32Array {
  const progeny = new Int32Array(pedigree.animals);
  for (const animal of animals) {
    const sire = pedigree.sire[animal];
    if (sire !== MISSING && sire < pedigree.animals) progeny[sire]++;
  }
  return progeny;
}

function rankSires(
  progeny: Int32Array,
  ranks: readonly Ranks[],
  mover: (animal: number, ranks: readonly Ranks[]) => Mover,
): SireRanking | undefined {
  const [before, after] = ranks;
  const count = after.order.length;
  const size = Math.min(TOP_SIRES, Math.floor(count / 2));
  if (size === 0) return undefined;
  const leading = [...new Set(ranks.flatMap(({ order }) => [...order.subarray(0, size)]))]
    .map((sire) => ({ ...mover(sire, ranks), progeny: progeny[sire] }))
    .sort((a, b) => a.weightedRank - b.weightedRank);
  return { count, rankCorrelation: rankCorrelation(before, after), size, leading };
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
