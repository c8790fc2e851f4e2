import { total } from "../base/algebra/dense.js";
import { yearOf } from "../base/columns/iso-date.js";
import { MISSING } from "../base/columns/labels.js";
import { isRecorded, type Dates, type Records, type TraitColumns } from "../base/columns/records.js";
import type { Warning } from "../base/messages/feedback.js";
import { quoted, significant } from "../base/messages/phrases.js";
import type { AnimalModel } from "../blup/model/model.js";
import type { Reranking } from "./reranking.js";

/** A row of trend.csv: the direct breeding values of one year's recorded animals, with weights and without. */
export interface TrendYear {
  readonly year: number;
  readonly animals: number;
  readonly mean: number;
  readonly unweightedMean: number;
  /** The SD of a - (sire + dam) / 2 over the animals `withParents`, that is with both known. NaN for fewer than two. */
  readonly mendelianSd: number;
  readonly unweightedMendelianSd: number;
  readonly withParents: number;
}

export interface Trend extends Pick<Reranking, "trait" | "geneticSd"> {
  readonly by: "birth" | "first record";
  /** Those that have animals, ascending. Empty without dates. */
  readonly years: readonly TrendYear[];
  /** The regression of the animals' values on their years. NaN with one year. */
  readonly slope: number;
  readonly unweightedSlope: number;
  /** √12 times the SD of the animals' years: about their number if they are evenly filled, and hardly moved by a stray one. */
  readonly span: number;
}

/** The trend has changed much if it does so by this share of itself, and by this many genetic SDs over its span. */
const MUCH = { share: 0.15, geneticSds: 0.1 };

/** One trend for each of `rerankings`. `births` are by animal, and are used where most recorded animals have one. */
export function geneticTrends(
  model: AnimalModel,
  records: Pick<Records, "date" | "traits">,
  rerankings: readonly Reranking[],
  births?: Dates,
): Trend[] {
  const { sire, dam, animals: known } = model.pedigree;
  const hasParents = (animal: number): boolean =>
    [sire[animal], dam[animal]].every((parent) => parent !== MISSING && parent < known);

  return rerankings.map(({ trait, geneticSd, weighted, unweighted, recorded: { members } }) => {
    const born =
      births && 2 * members.filter((one) => !Number.isNaN(births.days[one])).length > members.length;
    const columns = records.traits.find(({ name }) => name === trait) as TraitColumns;
    const dates = born ? births : firstRecords(model, records.date, columns);
    const years = animalsByYear(members, dates).map(([year, animals]): TrendYear => {
      const offspring = animals.filter(hasParents);
      const [[mean, mendelianSd], [unweightedMean, unweightedMendelianSd]] = [weighted, unweighted].map(
        (a) => [
          total(animals.map((one) => a[one])) / animals.length,
          standardDeviation(offspring.map((one) => a[one] - (a[sire[one]] + a[dam[one]]) / 2)),
        ],
      );
      const counts = { animals: animals.length, withParents: offspring.length };
      return { year, ...counts, mean, unweightedMean, mendelianSd, unweightedMendelianSd };
    });
    return { trait, geneticSd, by: born ? "birth" : "first record", years, ...regressions(years) };
  });
}

/** By animal: the date of its first record of the trait. */
function firstRecords({ pedigree, genetic }: AnimalModel, { kind, days }: Dates, trait: TraitColumns): Dates {
  const first = new Float64Array(pedigree.animals).fill(NaN);
  genetic.animal.forEach((animal, row) => {
    if (isRecorded(trait, row) && (days[row] < first[animal] || Number.isNaN(first[animal])))
      first[animal] = days[row];
  });
  return { kind, days: first };
}

function animalsByYear(animals: Int32Array, { kind, days }: Dates): [year: number, animals: number[]][] {
  const byYear = new Map<number, number[]>();
  for (const animal of animals) {
    if (Number.isNaN(days[animal])) continue;
    const year = yearOf(days[animal], kind);
    if (!byYear.has(year)) byYear.set(year, []);
    byYear.get(year)?.push(animal);
  }
  return [...byYear].sort(([a], [b]) => a - b);
}

function standardDeviation(values: readonly number[]): number {
  const mean = total(values) / values.length;
  return values.length < 2 ? NaN : Math.sqrt(total(values.map((x) => (x - mean) ** 2)) / (values.length - 1));
}

/** b = Σ n (t - t̄) ā / Σ n (t - t̄)², over years t with n animals of mean ā. */
function regressions(years: readonly TrendYear[]): Pick<Trend, "slope" | "unweightedSlope" | "span"> {
  const sum = (term: (one: TrendYear) => number): number =>
    total(years.map((one) => one.animals * term(one)));
  const count = sum(() => 1);
  const middle = sum(({ year }) => year) / count;
  const squares = sum(({ year }) => (year - middle) ** 2);
  return {
    slope: sum(({ year, mean }) => (year - middle) * mean) / squares,
    unweightedSlope: sum(({ year, unweightedMean }) => (year - middle) * unweightedMean) / squares,
    span: Math.sqrt((12 * squares) / count),
  };
}

/** Undefined unless the weights change the trend much. */
export function trendWarning({ trait, geneticSd, slope, unweightedSlope, span }: Trend): Warning | undefined {
  const change = Math.abs(slope - unweightedSlope);
  if (!(change > MUCH.share * Math.abs(unweightedSlope) && change * span > MUCH.geneticSds * geneticSd))
    return undefined;
  return {
    code: "trend-changed",
    message: `The weights change the genetic trend of ${quoted(trait)} from ${significant(unweightedSlope)} to ${significant(slope)} a year, which comes to ${significant((change * span) / geneticSd, 2)} genetic standard deviations over the years.`,
    remedy:
      "Find in trend.csv where the two part, and check the herds and alerts of those years. Either trend may be the truer, so run herdvar validate and your own test of the trend before you adopt the weights.",
  };
}
