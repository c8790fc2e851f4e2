import { total } from "../../base/algebra/dense.js";
import { allGivenWeights, type Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import type { Settings } from "../../base/settings/settings.js";
import { eliminationOrder } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { standardTraits, type StandardTrait } from "./observations.js";
import { significant } from "../../base/messages/phrases.js";

/** Published variances of a trait seldom differ by this factor, but starting values and wrong units do. */
const FAR = 4;
/** Residuals vary less than the residual variance, and much less where the heritability is high. */
const FAR_BELOW_RESIDUAL = 50;
/** With fewer degrees of freedom, chance alone could put a variance that far out. */
const FEWEST = 30;

const REMEDY =
  "Check their units and their order. If they are only starting values, get estimates with `herdvar estimate`, or write `covariances: estimate` in the configuration.";

/**
 * Warns of a trait whose given variances cannot be those of its records. About their fixed effects, records vary by at
 * least the residual variance, and by at most the sum of all the variances.
 */
export function checkGivenVariances(model: AnimalModel, records: Records, feedback: Feedback): void {
  const { residual, genetic, random } = model;
  const weights = allGivenWeights(records);
  let standard: StandardTrait[] | undefined;
  model.traits.forEach(({ name }, j) => {
    const { variance, meanWeight } = withinGroups(model, j, weights?.[j]);
    const least = residual[j][j] / meanWeight;
    let most = least;
    genetic.components.forEach(({ trait }, c) => (most += trait === j ? genetic.covariance[c][c] : 0));
    for (const { traits, covariance } of random)
      traits.forEach((trait, k) => (most += trait === j ? covariance[k][k] : 0));
    // Nearly always this settles it, in one pass over the records.
    if (variance <= FAR * most && variance >= least / FAR) return;

    const {
      sd,
      deviations,
      weights: relative,
      degreesOfFreedom,
    } = (standard ??= standardTraits(model, weights))[j];
    if (degreesOfFreedom < FEWEST || !(sd > 0)) return;
    const robust = sd ** 2 * Math.min(1, spread(deviations, relative).robust);
    if (robust <= FAR * most && sd ** 2 >= least / FAR) return;
    feedback.warn({
      code: "covariances-far-from-data",
      message: `The covariances of ${name} are far from the data: its variances add up to ${significant(most)}, but its records have a variance of ${significant(sd ** 2)} about their fixed effects.`,
      remedy: REMEDY,
    });
  });
}

/** The variance of a record with the mean weight, within the levels of the trait's largest class. */
function withinGroups(
  model: AnimalModel,
  trait: number,
  weights?: Float64Array,
): { variance: number; meanWeight: number } {
  const [{ codes, levels }] = eliminationOrder(model.fixed, trait);
  const { phenotype } = model.traits[trait];
  const [totals, means] = [0, 0].map(() => new Float64Array(levels.size));
  let [count, squares] = [0, 0];
  for (let row = 0; row < codes.length; row++) {
    const level = codes[row];
    if (level < 0) continue;
    // West's (1979) update of a weighted mean and sum of squares.
    const weight = weights ? weights[row] : 1;
    const difference = phenotype[row] - means[level];
    means[level] += (difference * weight) / (totals[level] += weight);
    squares += weight * difference * (phenotype[row] - means[level]);
    count++;
  }
  const meanWeight = total(totals) / count;
  return { variance: squares / meanWeight / (count - levels.size), meanWeight };
}

/** The same where there is no model, but the residuals of the user's own evaluation and its residual matrix. */
export function checkResidualVariances(
  records: Records,
  { covariances: { residual: given } }: Pick<Settings, "covariances">,
  feedback: Feedback,
): void {
  if (given === undefined) return;
  records.traits.forEach(({ name, residual, weight }, j) => {
    const { count, plain, robust } = spread(residual, weight);
    if (count < FEWEST || (robust <= FAR * given[j][j] && plain >= given[j][j] / FAR_BELOW_RESIDUAL)) return;
    feedback.warn({
      code: "covariances-far-from-data",
      message: `The covariances of ${name} are far from the data: its residual variance is given as ${significant(given[j][j])}, but its residuals have a variance of ${significant(plain)}.`,
      remedy: REMEDY,
    });
  });
}

/** The weighted mean square, and its estimate from the mean absolute value, which a few gross errors move much less. */
function spread(
  values: Float64Array,
  weights?: Float64Array,
): { count: number; plain: number; robust: number } {
  let [count, squares, sizes] = [0, 0, 0];
  for (let row = 0; row < values.length; row++) {
    const size = Math.abs(values[row]) * (weights ? Math.sqrt(weights[row]) : 1);
    if (Number.isNaN(size)) continue;
    count++;
    squares += size ** 2;
    sizes += size;
  }
  return { count, plain: squares / count, robust: (Math.PI / 2) * (sizes / count) ** 2 };
}
