import { formatDate, MS_PER_DAY } from "../../base/columns/iso-date.js";
import { MISSING, type PlainFactor } from "../../base/columns/labels.js";
import type { Dates } from "../../base/columns/records.js";
import type { ExplainedTrait, HerdVariances } from "../../files/stored/explain-file.js";
import { retainedShare } from "../../screening/series/series.js";

/** The herd's is that of fits.csv: without outliers, after any given weights, and allowing for the size of groups. */
export interface Variances {
  readonly records: number;
  /** NaN if there are too few records for one. */
  readonly variance: number;
  /** Of all herds, this one included. */
  readonly populationVariance: number;
}

export interface HerdPeriod extends Variances {
  readonly period: string;
  readonly meanWeight: number;
}

/** A series' trend uses up two records. */
const FEWEST_FOR_VARIANCE = 3;

/** By record: what it adds to its herd's variance, or NaN. */
function squaresOf({ residual, given, group, outliers }: ExplainedTrait): Float64Array {
  const e = new Float64Array(residual);
  for (const row of outliers) e[row] = NaN;
  const groups = 1 + (group?.reduce((most, code) => Math.max(most, code), MISSING) ?? MISSING);
  const [sizes, sums] = [new Int32Array(groups), new Float64Array(groups)];
  group?.forEach((code, row) => {
    if (code === MISSING || Number.isNaN(e[row])) return;
    sizes[code]++;
    sums[code] += e[row];
  });
  // An outlier has shifted the residuals of its whole group.
  const shifted = new Set(Array.from(outliers, (row) => group?.[row]));
  return e.map((value, row) => {
    const code = group?.[row] ?? MISSING;
    if (code === MISSING) return value ** 2 * (given?.[row] ?? 1);
    const centred = shifted.has(code) ? value - sums[code] / sizes[code] : value;
    return sizes[code] > 1 ? (centred ** 2 * (given?.[row] ?? 1)) / retainedShare(sizes[code]) : NaN;
  });
}

/** Each herd's mean square. It stands in for the run's own figures, which release 0.3 did not store. */
function meanSquares({ codes, labels }: PlainFactor, squares: Float64Array): HerdVariances {
  const [sums, used] = [new Float64Array(labels.size), new Int32Array(labels.size)];
  let [all, count] = [0, 0];
  codes.forEach((code, row) => {
    if (code === MISSING || !(squares[row] >= 0)) return;
    sums[code] += squares[row];
    used[code]++;
    all += squares[row];
    count++;
  });
  const variance = sums.map((sum, code) => sum / used[code]);
  return { variance, used, pooled: all / count, setAside: new Int32Array(0) };
}

export function herdVariancesOf(herd: PlainFactor, trait: ExplainedTrait): HerdVariances {
  return trait.herdVariances ?? meanSquares(herd, squaresOf(trait));
}

/**
 * The variance of the herd with this code, and in each of its periods. The run also allowed for trends, known causes and
 * repeated records, so each herd's squares are scaled to have the run's variance as their mean.
 */
export function variancesOf(
  herd: PlainFactor,
  code: number,
  trait: ExplainedTrait,
  { names, placeOf }: Periods,
): Omit<Variances, "records"> & { readonly used: number; readonly periods: HerdPeriod[] } {
  const squares = squaresOf(trait);
  const plain = meanSquares(herd, squares);
  const { variance, used, pooled, setAside } = trait.herdVariances ?? plain;
  const apart = new Set(setAside);
  const sums = names.map(() => ({ records: 0, weight: 0, own: 0, ownSquares: 0, all: 0, allSquares: 0 }));
  herd.codes.forEach((own, row) => {
    const to = trait.weight[row] > 0 ? sums[placeOf(row)] : undefined;
    if (to === undefined) return;
    const square = squares[row] && (squares[row] * variance[own]) / plain.variance[own];
    if (square >= 0 && variance[own] > 0 && !apart.has(own)) {
      to.all++;
      to.allSquares += square;
    }
    if (own !== code) return;
    to.records++;
    to.weight += trait.weight[row];
    if (!(square >= 0)) return;
    to.own++;
    to.ownSquares += square;
  });
  const isKnown = used[code] >= FEWEST_FOR_VARIANCE;
  return {
    used: used[code],
    variance: isKnown ? variance[code] : NaN,
    populationVariance: pooled || NaN,
    periods: sums.map(({ records, weight, own, ownSquares, all, allSquares }, place) => ({
      period: names[place],
      records,
      variance: isKnown ? ownSquares / own : NaN,
      populationVariance: allSquares / all,
      meanWeight: weight / records,
    })),
  };
}

export interface Periods {
  readonly names: readonly string[];
  /** A record's place in `names`. It lies outside them, or is NaN, for one that is in no period of the herd's. */
  readonly placeOf: (row: number) => number;
}

/** A herd with fewer years than this is shown by quarters. */
const FEWEST_YEARS = 5;
const MOST_PERIODS = 200;

export function periodsOf({ kind, days }: Dates, rows: readonly number[]): Periods {
  const own = Float64Array.from(rows, (row) => days[row])
    .filter(Number.isFinite)
    .sort();
  if (own.length === 0) return { names: [], placeOf: () => NaN };
  const [firstDay, lastDay] = [own[0], own[own.length - 1]];
  const quarterly = kind !== "year" && lastDay - firstDay < 365.25 * (FEWEST_YEARS - 1);
  const months = quarterly ? 3 : 12;
  const step = Math.max(quarterly ? 91 : 365, Math.ceil((lastDay - firstDay) / MOST_PERIODS));
  const numberOf = (day: number): number => {
    if (kind === "day-number") return Math.floor(day / step);
    const date = new Date(day * MS_PER_DAY);
    return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months);
  };
  const nameOf = (number: number): string => {
    if (kind === "day-number") return `day ${formatDate(number * step, kind)}`;
    return quarterly ? `${Math.floor(number / 4)} Q${(number % 4) + 1}` : String(number);
  };
  const first = numberOf(firstDay);
  const places = new Map<number, number>();
  return {
    names: Array.from({ length: numberOf(lastDay) - first + 1 }, (_, place) => nameOf(first + place)),
    placeOf(row) {
      if (!places.has(days[row])) places.set(days[row], numberOf(days[row]) - first);
      return places.get(days[row]) as number;
    },
  };
}
