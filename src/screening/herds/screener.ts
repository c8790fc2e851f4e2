import type { Series } from "../series/series.js";
import type { Method } from "../../base/settings/settings.js";
import { lmTest } from "../tests/lm-test.js";
import { RobustTest } from "../tests/robust-test.js";

/** One herd's records for one trait, tested. NaN marks what could not be worked out. */
export interface ScreenedSeries {
  /** A code of `records.herd`. */
  readonly herd: number;
  /** An index into `records.traits`. */
  readonly trait: number;
  /** Records with a date and a residual. */
  readonly n: number;
  /** Those that variances are estimated from: all but gross errors and records alone in their group. */
  readonly used: number;
  /** From the first date to the last, both counted. */
  readonly days: number;
  readonly variance: number;
  readonly kurtosis: number;
  readonly lm: number;
  readonly lmP: number;
  readonly robustP: number;
  /** Of the chosen test. */
  readonly p: number;
  readonly q: number;
  readonly flagged: boolean;
  /** The share of records that have their date in common with another. */
  readonly sameDayShare: number;
  /** Whether it has no part in what herds share, being far from the others (`findFarHerds`) or doubtful throughout. */
  readonly setAside: boolean;
}

/** Why a series is neither tested nor fitted. `failed` is for residuals so large that their squares overflow. */
export type Obstacle = "too-few-records" | "no-variation" | "failed" | "no-dates";

/** Whatever `minRecords` says: a line and three parameters leave nothing of fewer. */
const FEWEST_RECORDS = 6;

export function isLongEnough(count: number, { minRecords }: Method): boolean {
  return count >= Math.max(minRecords, FEWEST_RECORDS);
}

export function obstacle(series: Series, method: Method): Obstacle | undefined {
  if (!series.dated) return "no-dates";
  if (!isLongEnough(series.fitted.length, method)) return "too-few-records";
  if (!Number.isFinite(series.rawSumOfSquares)) return "failed";
  return series.varies ? undefined : "no-variation";
}

/** Describes and tests one series at a time. */
export class Screener {
  private readonly robust = new RobustTest();

  constructor(private readonly method: Method) {}

  /** `q` and `setAside` are left for later, since they need every herd. */
  screen(series: Series, herd: number, trait: number, level = this.method.level): ScreenedSeries {
    const { method } = this;
    const { days, dated, fitted, varies } = series;
    const n = days.length;
    const tested = obstacle(series, method) === undefined;
    const { lm, p: lmP } = tested ? lmTest(series.kept) : { lm: NaN, p: NaN };
    const robustP = tested ? this.robust.p(series) : NaN;
    const p = method.test === "lm" ? lmP : robustP;
    const variance = (varies ? series.sumOfSquares : 0) / fitted.length;
    return {
      herd,
      trait,
      n,
      used: fitted.length,
      days: dated && n > 0 ? days[n - 1] - days[0] + 1 : NaN,
      variance,
      kurtosis: varies ? kurtosis(fitted, variance) : NaN,
      lm,
      lmP,
      robustP,
      p,
      q: NaN,
      flagged: p < level,
      sameDayShare: dated ? sameDayShare(days) : NaN,
      setAside: series.isDoubtful,
    };
  }
}

/** The p-value as a key to sort by: above any other for an untested series. */
export const evidence = ({ p }: ScreenedSeries): number => (Number.isNaN(p) ? 2 : p);

/** By p-value, with untested series last; ties keep their order. */
export function worstFirst<Tested extends ScreenedSeries>(series: readonly Tested[]): Tested[] {
  return series.toSorted((a, b) => evidence(a) - evidence(b));
}

/** The codes of the herds that are set aside, among one trait's series. */
export function herdsSetAside(series: readonly ScreenedSeries[]): Set<number> {
  return new Set(series.filter(({ setAside }) => setAside).map(({ herd }) => herd));
}

function kurtosis(e: Float64Array, variance: number): number {
  const unit = 1 / variance;
  let sum = 0;
  for (let t = 0; t < e.length; t++) {
    const square = e[t] * e[t] * unit;
    sum += square * square;
  }
  return sum / e.length;
}

function sameDayShare(days: Float64Array): number {
  let shared = 0;
  for (let t = 0; t < days.length; t++)
    if ((t > 0 && days[t - 1] === days[t]) || (t + 1 < days.length && days[t + 1] === days[t])) shared++;
  return shared / days.length;
}
