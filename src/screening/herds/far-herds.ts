import { total } from "../../base/algebra/dense.js";
import { median, MAD_TO_SD } from "../../base/statistics/median.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import type { SeriesFaults } from "./findings.js";
import type { ScreenedSeries } from "./screener.js";

/** A herd whose level is far from the typical herd's, as when its records are in other units. */
export interface FarHerd {
  readonly series: ScreenedSeries;
  readonly measure: "mean phenotype" | "residual variance" | "phenotypic variance" | "mean residual";
  readonly value: number;
  readonly typical: number;
  /** Whether it is kept out of all that the herds have in common, such as their pooled variance. */
  readonly setAside: boolean;
}

/** Far is this many standard deviations between herds. Of 100,000 normal values, hardly one lies farther out. */
const FAR = 4.5;
/** The spread of a few herds is unreliable, so the usual spread counts for this many herds more. */
const PRIOR_HERDS = 2;
/** Usual standard deviations between herds, of the logarithms of their variances and of their means. */
const USUAL_SPREAD = { variance: 0.5, mean: 0.1 };
/** However alike the others are, smaller ratios are ordinary. Pounds for kilograms give 4.9 and 2.2. */
const LEAST_RATIO = { variance: 4, mean: 1.7 };
/** Real herds fall much farther below the typical yield than they rise above it, so a low mean must also be under half. */
const LOW_MEAN = 0.5;
/** Other units would show in the mean phenotype too. Where that is known to be ordinary, the limit is wider. */
const LEAST_VARIANCE_RATIO_ALONE = 10;
/** A small herd's figure must also be beyond chance, at this level or by this many standard errors. */
const CHANCE = { level: 1e-6, standardErrors: 5 };
/** A mean residual is far at this many residual standard deviations. */
const FAR_OFFSET = 3;

interface Herd extends Pick<SeriesFaults, "rawSum" | "rawCount" | "phenotypes"> {
  readonly series: ScreenedSeries;
}

/** `series` and `faults` are one trait's, in step. A herd is listed once, by the first measure on which it is far. */
export function findFarHerds(series: readonly ScreenedSeries[], faults: readonly SeriesFaults[]): FarHerd[] {
  const herds = faults
    .map(({ rawSum, rawCount, phenotypes }, k) => ({ rawSum, rawCount, phenotypes, series: series[k] }))
    .filter(({ series }) => series.variance > 0 && series.variance < Infinity);
  if (herds.length < 2) return [];
  const residual = typicalOf(herds, ({ series }) => series.variance);
  const byMean = farMeans(herds, residual);
  const leastRatio = byMean ? LEAST_VARIANCE_RATIO_ALONE : LEAST_RATIO.variance;
  const found = [
    ...(byMean ?? []),
    ...farVariances(herds, "residual variance", ({ series }) => series.variance, leastRatio),
    ...farOffsets(herds, Math.sqrt(residual)),
    ...farVariances(
      herds,
      "phenotypic variance",
      ({ phenotypes }) => phenotypes.variance,
      LEAST_VARIANCE_RATIO_ALONE,
    ),
  ];
  const aside = new Set(found.filter(({ setAside }) => setAside).map(({ series }) => series));
  const first = new Map(found.toReversed().map((far) => [far.series, far]));
  return found
    .filter((far) => first.get(far.series) === far)
    .map((far) => ({ ...far, setAside: aside.has(far.series) }));
}

/** Undefined unless there are phenotypes with a mean well above zero, for only then does a ratio of means tell of units. */
function farMeans(all: readonly Herd[], residualVariance: number): FarHerd[] | undefined {
  const herds = all.filter(({ phenotypes }) => phenotypes.count > 1);
  if (herds.length < 2) return undefined;
  const meanOf = ({ phenotypes }: Herd): number => phenotypes.mean;
  const typical = typicalOf(herds, meanOf);
  const sd = Math.sqrt(typicalOf(herds, ({ phenotypes }) => phenotypes.variance));
  if (!(typical > 2 * sd)) return undefined;
  const distance = (herd: Herd): number => Math.abs(Math.log(Math.max(meanOf(herd), 0) / typical));
  const limit = farLimit(herds.map(distance), USUAL_SPREAD.mean, LEAST_RATIO.mean);
  return herds
    .filter((herd) => distance(herd) > limit && (meanOf(herd) > typical || meanOf(herd) < LOW_MEAN * typical))
    .filter(
      (herd) =>
        Math.abs(meanOf(herd) - typical) > (CHANCE.standardErrors * sd) / Math.sqrt(herd.phenotypes.count),
    )
    .map(({ series, phenotypes: { mean } }) => {
      // Other units move the variance along with the mean, by its square. Another breed or feed need not.
      const setAside =
        Math.log(series.variance / residualVariance) / Math.log(Math.abs(mean) / typical) > 0.5;
      return { series, measure: "mean phenotype", value: mean, typical, setAside };
    });
}

function farVariances(
  all: readonly Herd[],
  measure: FarHerd["measure"],
  varianceOf: (herd: Herd) => number,
  leastRatio: number,
): FarHerd[] {
  const herds = all.filter((herd) => varianceOf(herd) > 0);
  if (herds.length < 2) return [];
  const typical = typicalOf(herds, varianceOf);
  const distance = (herd: Herd): number => Math.abs(Math.log(varianceOf(herd) / typical));
  const limit = farLimit(herds.map(distance), USUAL_SPREAD.variance, leastRatio);
  // df s² / variance is a chi-square. The variance allowed for is that of a herd halfway to the limit.
  const isBeyondChance = (herd: Herd): boolean => {
    const df = Math.max(1, herd.series.used - 2);
    const ratio = varianceOf(herd) / typical;
    return ratio > 1
      ? chiSquareUpperTail((df * ratio) / Math.exp(limit / 2), df) < CHANCE.level
      : herd.series.used > 5 && chiSquareUpperTail(df * ratio * Math.exp(limit / 2), df) > 1 - CHANCE.level;
  };
  const setAside = measure === "residual variance";
  return herds
    .filter((herd) => distance(herd) > limit && isBeyondChance(herd))
    .map((herd) => ({ series: herd.series, measure, value: varianceOf(herd), typical, setAside }));
}

/** Such as a herd whose phenotypes stand in the column of residuals. */
function farOffsets(herds: readonly Herd[], sd: number): FarHerd[] {
  const meanOf = ({ rawSum, rawCount }: Herd): number => rawSum / rawCount;
  const typical = typicalOf(herds, meanOf);
  const distance = (herd: Herd): number => Math.abs(meanOf(herd) - typical);
  const limit = Math.max(FAR_OFFSET * sd, FAR * MAD_TO_SD * median(Float64Array.from(herds, distance)));
  return herds
    .filter((herd) => distance(herd) > limit + (CHANCE.standardErrors * sd) / Math.sqrt(herd.rawCount))
    .map((herd) => ({
      series: herd.series,
      measure: "mean residual",
      value: meanOf(herd),
      typical,
      setAside: true,
    }));
}

/** The value of the median herd. Of two in the middle it is the larger herd's, which may be the only sound one. */
function typicalOf(herds: readonly Herd[], valueOf: (herd: Herd) => number): number {
  // Herds of a handful of records would pull a median of variances down, so they count only if there are no others.
  const meanSize = total(herds.map(({ series }) => series.used)) / herds.length;
  const counted = herds.filter(({ series }) => series.used >= Math.min(20, meanSize));
  const values = new Float64Array(counted.map(valueOf));
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const [low, high] = [counted[order[(order.length - 1) >> 1]], counted[order[order.length >> 1]]];
  return valueOf(high.series.used > low.series.used ? high : low);
}

/** The distance from the typical herd, on the log scale, beyond which a herd is far. */
function farLimit(distances: readonly number[], usualSpread: number, leastRatio: number): number {
  // Neither the typical herd, at distance 0, nor the farthest, which may be the one in question, tells of the spread.
  const others = Float64Array.from(distances).sort().subarray(1, -1);
  // A median alone is too often far too small. It only serves to drop other herds that are far.
  const cap = FAR * MAD_TO_SD * median(others.slice());
  const squares = total([...others].filter((distance) => distance < cap).map((distance) => distance ** 2));
  const variance = (squares + PRIOR_HERDS * usualSpread ** 2) / (others.length + PRIOR_HERDS);
  return Math.max(FAR * Math.sqrt(variance), Math.log(leastRatio));
}
