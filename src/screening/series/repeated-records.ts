import { MISSING } from "../../base/columns/labels.js";
import { total } from "../../base/algebra/dense.js";
import { isSmallGroup, retainedShare } from "./series.js";

/** A part with less than this share of the series' variance is mostly what other fitted effects left in it. */
const EMPTY_PART = 0.1;
/** A part with few degrees of freedom is rescaled only in part, as if this many more had shown no need for it. */
const PRIOR_DF = 2;
const DEVIATIONS = 0;

interface Animal {
  /** Of its informative records, in the series. */
  readonly places: number[];
  /** Of their residuals, less the mean of the series. */
  mean: number;
}

/** 1 where a record has the animal and date of the one before it. Undefined if none has. */
export function markSameAnimal(
  animals: Int32Array,
  days: Float64Array,
  into: Uint8Array,
): Uint8Array | undefined {
  for (let i = 0; i < into.length; i++)
    into[i] = Number(
      i > 0 && animals[i] !== MISSING && animals[i] === animals[i - 1] && days[i] === days[i - 1],
    );
  return into.includes(1) ? into : undefined;
}

/**
 * Makes the residuals of each animal uncorrelated, in place, since correlated residuals have correlated squares and
 * so look like a changing variance. They are positively correlated if the evaluation left a permanent environment
 * unfitted, and nearly sum to zero if it fitted one.
 *
 * Either way an animal's k residuals are equally correlated, so they split into two independent parts, as in an
 * analysis of variance: the deviations from their mean m, with k - 1 degrees of freedom, and sqrt(k) m, with one.
 * The residuals are uncorrelated just when both parts have the same variance. So each part is rescaled to the mean
 * square of the series. How far an evaluation shrinks m depends on k, so the means form a part for each of
 * k = 1, 2, 3 to 4, 5 to 8 and so on.
 *
 * Where the means are all but zero there is nothing to rescale, and the animal is treated like a contemporary group.
 * With over 8 records, its deviations are divided by sqrt(1 - 1/k). With fewer they become recursive residuals (see
 * `SpreadScores`), which uses up the first record. The places of such records are returned.
 */
export function untieAnimals(values: Float64Array, codes: Int32Array, informative: Uint8Array): number[] {
  const animals = animalsOf(codes, informative);
  if (animals.every(({ places }) => places.length === 1)) return [];
  const sumOf = ({ places }: Animal): number => total(places.map((place) => values[place]));
  const centre = total(animals.map(sumOf)) / total(animals.map(({ places }) => places.length));
  for (const animal of animals) animal.mean = sumOf(animal) / animal.places.length - centre;

  const scales = scalesOfParts(values, centre, animals);
  if (scales === undefined) return [];
  const spread = scales[DEVIATIONS] ?? 1;
  const usedUp: number[] = [];
  for (const { places, mean } of animals) {
    const k = places.length;
    const scale = scales[partOfMean(k)];
    const deviations = places.map((place) => spread * (values[place] - centre - mean));
    let untied: number[];
    if (scale !== undefined) untied = deviations.map((deviation) => deviation + scale * mean);
    else if (k > 1 && !isSmallGroup(k))
      untied = deviations.map((deviation) => deviation / Math.sqrt(retainedShare(k)));
    else {
      untied = recursiveResiduals(deviations);
      usedUp.push(places[0]);
    }
    places.forEach((place, j) => (values[place] = centre + untied[j]));
  }
  return usedUp;
}

/** The first is 0. */
function recursiveResiduals(values: readonly number[]): number[] {
  return values.map((value, before) =>
    before === 0 ? 0 : (value - total(values.slice(0, before)) / before) * Math.sqrt(before / (before + 1)),
  );
}

function animalsOf(codes: Int32Array, informative: Uint8Array): Animal[] {
  const animals = new Map<number, Animal>();
  codes.forEach((code, place) => {
    if (!informative[place]) return;
    // A record without an ID is an animal of its own.
    const key = code === MISSING ? -1 - place : code;
    const animal = animals.get(key);
    if (animal) animal.places.push(place);
    else animals.set(key, { places: [place], mean: 0 });
  });
  return [...animals.values()];
}

const partOfMean = (records: number): number => 1 + Math.ceil(Math.log2(records));

/** What each part is to be multiplied by; undefined for an empty part, and in all if the series does not vary. */
function scalesOfParts(
  values: Float64Array,
  centre: number,
  animals: readonly Animal[],
): (number | undefined)[] | undefined {
  const parts = Array.from({ length: partOfMean(values.length) + 1 }, () => ({ squares: 0, df: 0 }));
  for (const { places, mean } of animals) {
    for (const place of places) parts[DEVIATIONS].squares += (values[place] - centre - mean) ** 2;
    parts[DEVIATIONS].df += places.length - 1;
    parts[partOfMean(places.length)].squares += places.length * mean ** 2;
    parts[partOfMean(places.length)].df++;
  }
  type Part = (typeof parts)[number];
  const meanSquare = (some: Part[]): number =>
    total(some.map(({ squares }) => squares)) / total(some.map(({ df }) => df));
  const ratio = ({ squares, df }: Part, variance: number): number =>
    (squares / df / variance) ** (df / (df + PRIOR_DF));

  const overall = meanSquare(parts);
  if (!(overall > (Number.EPSILON * values.length * centre) ** 2 && overall < Infinity)) return undefined;
  const filled = parts.filter((part) => part.df > 0 && ratio(part, overall) > EMPTY_PART);
  const variance = meanSquare(filled);
  return parts.map((part) => (filled.includes(part) ? 1 / Math.sqrt(ratio(part, variance)) : undefined));
}
