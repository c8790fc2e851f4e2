import type { Random } from "../base/statistics/random.js";
import type { BeefTrait, VarianceProcess } from "./design.js";

/** One series' variance relative to its herd's level, with a long-run mean of 1. */
export interface VariancePath {
  /** The variance of the next record, given its birth and the previous record's squared residual on this scale. */
  (day: number, year: number, lastSquare: number): number;
}

/** Alpha and beta of herds A to E: Cantet et al. (2007), Tables 4, 5 and 6. */
const PAPER_GARCH: Record<BeefTrait, readonly (readonly [alpha: number, beta: number])[]> = {
  bw: [
    [0, 0.0028],
    [0.0087, 0.9882],
    [0.1719, 0.0788],
    [0.0875, 0.1814],
    [0.0618, 0.9273],
  ],
  ww: [
    [0.0975, 0.8948],
    [0.0133, 0.9498],
    [0.0106, 0],
    [0.1818, 0.7088],
    [0, 0],
  ],
  fw: [
    [0.0399, 0.7945],
    [0.0187, 0.9709],
    [0.1004, 0.6383],
    [0.0213, 0],
    [0, 0],
  ],
};

/** Of the log variance within a herd, when it drifts or steps. */
const WITHIN_HERD_SD = 0.6;
/** Days over which a drifting log variance's autocorrelation falls to 1/e. */
const DRIFT_DAYS = 730;

const PATHS: Record<VarianceProcess, (random: Random, trait: BeefTrait, herd: number) => VariancePath> = {
  constant: () => () => 1,
  garch: (_, trait, herd) => garchPath(...PAPER_GARCH[trait][herd % PAPER_GARCH[trait].length]),
  drift: driftingPath,
  "herd-year": steppingPath,
  proportional: steppingPath,
};

export function variancePath(
  process: VarianceProcess,
  trait: BeefTrait,
  herd: number,
  random: Random,
): VariancePath {
  return PATHS[process](random, trait, herd);
}

/** Log-normal with mean 1, from a standard normal `z`. */
export function varianceFactor(z: number, logSd: number): number {
  return Math.exp(logSd * z - logSd ** 2 / 2);
}

function garchPath(alpha: number, beta: number): VariancePath {
  let variance = 1;
  return (_day, _year, lastSquare) => (variance = 1 - alpha - beta + alpha * lastSquare + beta * variance);
}

/** An Ornstein-Uhlenbeck process in the log variance, sampled exactly on the days of birth. */
function driftingPath(random: Random): VariancePath {
  let lastDay = -Infinity;
  let z = 0;
  return (day) => {
    if (day !== lastDay) {
      const correlation = Math.exp((lastDay - day) / DRIFT_DAYS);
      z = correlation * z + Math.sqrt(1 - correlation ** 2) * random.normal();
      lastDay = day;
    }
    return varianceFactor(z, WITHIN_HERD_SD);
  };
}

function steppingPath(random: Random): VariancePath {
  let lastYear = NaN;
  let variance = 1;
  return (_day, year) => {
    if (year !== lastYear) variance = varianceFactor(random.normal(), WITHIN_HERD_SD);
    lastYear = year;
    return variance;
  };
}
