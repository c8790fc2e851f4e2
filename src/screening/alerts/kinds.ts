import { total } from "../../base/algebra/dense.js";
import { median } from "../../base/statistics/median.js";
import type { Alert } from "./alert.js";
import { FEWEST_DF } from "./batches.js";
import { Sums } from "./sums.js";
import { yardstickOf, type Measured, type Yardstick } from "./yardsticks.js";

// A finding must be large, and also beyond chance. docs/alerts.md has the formulas.

const NOISY_RATIO = 2.5;
/** Contemporaries differ genetically, so even faultless measuring seldom takes their variance this low. */
const UNIFORM_RATIO = 0.4;
const UNRELATED_SLOPE = 0.4;
/** Of records that equal an earlier one, or each other. */
export const EQUAL_SHARE = 0.3;
const SUSPECT_Z = 2.5;
/** Predictions with less than this share of their usual variance are mostly the error of approximating them. */
const LEAST_PREDICTED = 0.2;
/** Standard deviations between herds, of the logarithm of a variance and of a slope. */
const USUAL_SPREAD = { variance: 0.5, slope: 0.15 };

/** One way of judging the batches of one herd. */
export interface Test extends Pick<Alert, "kind" | "against" | "usual"> {
  readonly valueOf: (sums: Sums) => number;
  /** The log-likelihood ratio of a fault to none. It is above 0 where the finding is large. */
  readonly support: (sums: Sums) => number;
  /** The normal deviate of `count` batches together. Absent if only the herd as a whole is tested. */
  readonly z?: (sums: Sums, count: number) => number;
  /** The same for the herd as a whole, of which these are the batches that are not plainly sound. */
  readonly zOfHerd?: (sums: Sums) => number;
}

const UNKNOWN: Measured = { value: NaN, variance: NaN };
const residualVariance = ({ sizes, unitSizes }: Sums): number => (sizes / unitSizes) ** 2;
const spread = ({ squares, df }: Sums): number => squares / df;
const slope = ({ py, pp }: Sums): number => py / pp;

/** The squared mean absolute residual, whose logarithm has the variance 4 (π/2 - 1) / df under normal errors. */
function logNoise(sums: Sums): Measured {
  if (sums.df < FEWEST_DF || !(sums.sizes > 0)) return UNKNOWN;
  return { value: Math.log(residualVariance(sums)), variance: (2 * Math.PI - 4) / sums.df };
}

function logSpread({ df, squares, rounding }: Sums): Measured {
  return df < FEWEST_DF ? UNKNOWN : { value: Math.log(Math.max(squares, rounding) / df), variance: 2 / df };
}

/** Two records of an animal predict each other, so within a batch their product counts twice, which doubles the variance. */
function measuredSlope(sums: Sums, leastVariance: number): Measured {
  const { slopeDf, pp, py, yy, again, df } = sums;
  if (slopeDf < FEWEST_DF || !(pp > leastVariance * slopeDf)) return UNKNOWN;
  const ofRegression = Math.max(0, yy - py ** 2 / pp) / (slopeDf - 1) / pp;
  return { value: slope(sums), variance: ofRegression * (1 + Math.min(1, (2 * again) / df)) };
}

/** Slips that outweigh all other records have spoilt their relatives' predictions, and with those their residuals. */
const areSpoilt = (herds: readonly Sums[]): boolean =>
  total(herds.map((sums) => sums.slips - (sums.df * residualVariance(sums) || 0))) > 0;

/** One trait's tests, from what is usual in its herds. */
export class TraitTests {
  private readonly noise: Yardstick;
  private readonly spread: Yardstick;
  private readonly slopes: Yardstick;
  private readonly slopeOf: (sums: Sums) => Measured;
  private readonly usualCopies: number;
  private readonly usualTies: number;
  private readonly spoilt: readonly boolean[];

  constructor(herds: readonly (readonly Sums[])[]) {
    this.noise = yardstickOf(herds, logNoise, USUAL_SPREAD.variance);
    this.spread = yardstickOf(herds, logSpread, USUAL_SPREAD.variance, -Math.log(UNIFORM_RATIO));

    const wholes = herds.map((batches) => Sums.of(batches));
    const usual = (share: (sums: Sums) => number): number =>
      median(Float64Array.from(wholes.map(share).filter(Number.isFinite)));
    const isAllSpoilt = areSpoilt(wholes);
    this.spoilt = wholes.map((whole) => isAllSpoilt || areSpoilt([whole]));
    this.usualCopies = usual(({ copies, repeats }) => copies / repeats);
    this.usualTies = usual(({ ties, df }) => ties / df);
    // Records follow a model's predictions with a slope of about 1. Residuals from group means alone leave none.
    const arePredictions = Math.abs(Math.log2(usual(slope))) < 1;
    const least = arePredictions ? LEAST_PREDICTED * usual(({ pp, slopeDf }) => pp / slopeDf) : Infinity;
    this.slopeOf = (sums) => measuredSlope(sums, least);
    this.slopes = yardstickOf(herds, this.slopeOf, USUAL_SPREAD.slope);
  }

  /** For the herd at this place. Where a batch fails several, the first names the finding. */
  of(herd: number): Test[] {
    return [
      this.copied(),
      this.uniform(herd, "population"),
      this.uniform(herd, "herd"),
      this.heaped(),
      ...(this.spoilt[herd]
        ? []
        : [this.unrelated(herd), this.noisy(herd, "population"), this.noisy(herd, "herd")]),
    ].filter(({ usual }) => usual >= 0);
  }

  /**
   * The slope over the usual one, if it lies two standard errors below that; otherwise 1. A slope that was picked out for
   * being low is too low, so one standard error is added.
   */
  following(sums: Sums, count: number): number {
    const { value, variance } = this.slopeOf(sums);
    return this.shortfall(sums, count) > 2
      ? Math.max(0, value + Math.sqrt(variance)) / this.slopes.population
      : 1;
  }

  /** How far a slope lies below a `share` of the usual one, as a normal deviate: t is converted by Wallace's (1959) bound. */
  private shortfall(sums: Sums, count: number, share = 1): number {
    const { population, betweenHerds, betweenBatches } = this.slopes;
    const { value, variance } = this.slopeOf(sums);
    const t = (share * population - value) / Math.sqrt(variance + betweenHerds + betweenBatches / count);
    const df = sums.slopeDf - 1;
    return Math.sign(t) * Math.sqrt(df * Math.log1p((t * t) / df));
  }

  /**
   * Records that belong to other animals also leave large residuals: their variance grows by twice that of p. Noise up to
   * that adds to the evidence of a slope that is suspect already.
   */
  private unrelated(herd: number): Test {
    const usual = this.slopes.population;
    const limit = UNRELATED_SLOPE * usual;
    return {
      kind: "unrelated",
      against: "population",
      usual,
      valueOf: slope,
      // A slope of 0 against one of twice the limit.
      support: (sums) => (2 * limit * (limit - slope(sums))) / this.slopeOf(sums).variance,
      z: (sums, count) => {
        const z = this.shortfall(sums, count);
        const explained = Math.log1p((2 * sums.pp) / sums.slopeDf / Math.exp(this.noise.herds[herd].value));
        return z > SUSPECT_Z
          ? Math.max(z, (z + this.excessNoise(herd, sums, explained)) / Math.SQRT2 || 0)
          : z;
      },
    };
  }

  private noisy(herd: number, against: Test["against"]): Test {
    const { population, betweenHerds, herds } = this.noise;
    const own = herds[herd];
    const level = against === "herd" ? own.value : population;
    const common = {
      kind: "noisy",
      against,
      usual: Math.exp(level),
      valueOf: residualVariance,
      support: (sums: Sums) =>
        supportForRatio(residualVariance(sums) / Math.exp(level), NOISY_RATIO, sums.df),
    } as const;
    if (against === "population")
      return {
        ...common,
        zOfHerd: () =>
          own.value - level > Math.log(NOISY_RATIO)
            ? (own.value - level) / Math.sqrt(own.variance + betweenHerds)
            : 0,
      };
    return { ...common, z: (sums) => this.excessNoise(herd, sums) };
  }

  /** Against the herd, as a normal deviate. A spell moves all its batches together, so their excess does not average out. */
  private excessNoise(herd: number, sums: Sums, most = Infinity): number {
    const [{ value, variance }, own] = [logNoise(sums), this.noise.herds[herd]];
    return Math.min(most, value - own.value) / Math.sqrt(variance + own.variance + this.noise.betweenBatches);
  }

  /** A calm spell and guesses both vary little, but only the first follows the animals. So the slope has an equal say. */
  private uniform(herd: number, against: Test["against"]): Test {
    const { population, betweenHerds, betweenBatches, herds } = this.spread;
    const own = herds[herd];
    const level = against === "herd" ? own.value : population;
    const logRatio = (sums: Sums): number => logSpread(sums).value - level;
    const withSlope = (z: number, sums: Sums, count: number, usualNoise: number): number => {
      // Animals that are alike, such as one family, give alike records, but the usual residuals.
      const isQuiet = !(logNoise(sums).value - usualNoise > Math.log(UNIFORM_RATIO) / 2);
      if (!isQuiet && !(this.shortfall(sums, count) > 2)) return 0;
      // Honest records may be on a smaller scale altogether, which lowers the slope by the root of the ratio.
      const shortfall = this.shortfall(sums, count, Math.exp(logRatio(sums) / 2));
      if (!Number.isNaN(shortfall)) return (z + shortfall) / Math.SQRT2;
      // Where other herds have a slope, the lack of any predictions to speak of is telling in itself.
      return Number.isNaN(this.slopes.population) ? z / Math.SQRT2 : z;
    };
    const excess = against === "herd" ? own.variance + own.betweenBatches : betweenHerds + betweenBatches;
    return {
      kind: "uniform",
      against,
      usual: Math.exp(level),
      valueOf: spread,
      support: ({ df, squares, rounding }) =>
        -supportForRatio(Math.max(squares, rounding) / df / Math.exp(level), UNIFORM_RATIO, df),
      z: (sums, count) =>
        withSlope(lowVarianceZ(logRatio(sums), sums.df, excess), sums, count, this.noise.herds[herd].value),
      zOfHerd:
        against === "herd"
          ? undefined
          : (sums) =>
              own.value - level < Math.log(UNIFORM_RATIO)
                ? withSlope(
                    lowVarianceZ(own.value - level, 2 / own.variance, betweenHerds),
                    sums,
                    Infinity,
                    this.noise.population,
                  )
                : 0,
    };
  }

  /** An animal's records are more alike than contemporaries' are, so rounding makes them equal up to about twice as often. */
  private copied(): Test {
    return {
      kind: "copied",
      against: "population",
      usual: this.usualCopies,
      valueOf: ({ copies, repeats }) => copies / repeats,
      ...shareTest(({ copies, repeats, coincidences }) => ({
        count: copies,
        of: repeats,
        expected: Math.max(this.usualCopies, (2 * coincidences + 1) / (repeats + 1)),
      })),
    };
  }

  /**
   * One value written for the animals that were not measured. Rounding to steps of s puts about s / (σ √2π) of the records
   * on one value too, and about half as many on the next.
   */
  private heaped(): Test {
    const usual = Math.exp(this.spread.population);
    return {
      kind: "uniform",
      against: "population",
      usual,
      valueOf: spread,
      ...shareTest(({ ties, lesserTies, rounding, df }) => ({
        count: ties,
        of: df,
        expected: Math.max(
          this.usualTies,
          (2 * lesserTies + 1) / (df + 1),
          Math.sqrt((12 * rounding) / df / (2 * Math.PI * usual)),
        ),
      })),
    };
  }
}

/** A share is tested against twice what is expected of it. */
function shareTest(
  counts: (sums: Sums) => Record<"count" | "of" | "expected", number>,
): Pick<Test, "support" | "z"> {
  const beyond = (sums: Sums, least: number): number => {
    const { count, of, expected } = counts(sums);
    const chance = Math.max(least, 2 * expected);
    return chance < 1 ? binomialZ(count, of, chance) : 0;
  };
  return {
    support: (sums) => {
      const z = beyond(sums, EQUAL_SHARE);
      return (z * Math.abs(z)) / 2;
    },
    z: (sums) => beyond(sums, 0),
  };
}

/** The log-likelihood ratio of a variance above `limit` to one below it, each by half as much again. It is 0 at about the limit. */
function supportForRatio(ratio: number, limit: number, df: number): number {
  return (df / 2) * (1.5 - 1 / 1.5) * (ratio / limit - 1);
}

/**
 * For a variance ratio r < 1, sampling alone gives z² = df (r - 1 - ln r), and an excess τ² alone (ln r)² / τ². As the two
 * variances add, so do the reciprocals.
 */
function lowVarianceZ(logRatio: number, df: number, excess: number): number {
  return 1 / Math.sqrt(1 / (df * (Math.exp(logRatio) - 1 - logRatio)) + excess / logRatio ** 2);
}

/** The signed root of the binomial deviance. */
function binomialZ(count: number, of: number, chance: number): number {
  const term = (some: number, share: number): number => (some > 0 ? some * Math.log(some / (of * share)) : 0);
  return (
    Math.sign(count - of * chance) *
    Math.sqrt(2 * Math.max(0, term(count, chance) + term(of - count, 1 - chance)))
  );
}
