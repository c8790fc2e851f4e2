/**
 * The constants that shape the weights of the loop, each with its reason. Equation numbers in this folder are those of
 * docs/estimator.md. Limits that only bound the cost or the precision of a computation stay beside it.
 */

// The loop

/** Weights have settled when ln(weight) moves by less than this, as a root mean square. Accuracy is flat that close. */
export const SETTLED = 0.05;
/** `auto` solves again in no later round, so that it never needs more than 15 solves for a trait that is not skewed. */
export const MOST_SOLVED_ROUNDS = 4;
/** The first round whose errors are free of what the unweighted evaluation got wrong. What is estimated only once is estimated here. */
export const ROUND_OF_CHOICES = 2;
/** Rounds that reuse the last errors, before the loop gives up and says so. */
export const MOST_FURTHER_ROUNDS = 8;
/** Records are held out a fifth at a time: predictions lose little, and five solves are affordable. */
export const FOLDS = 5;
/** Held-out records beyond this number are not worth a further solve. */
export const ENOUGH_HELD_OUT = 80_000;

// Variances

/**
 * Taking P out of an error's variance (4) magnifies every difference by 1 + P, and any fault in the variance components
 * with it. So no more is taken out than a heritability of about a third implies.
 */
export const MOST_PREDICTION_VARIANCE = 0.4;
/** However much of an error's variance seems genetic, the residual keeps this share of its usual part. */
export const LEAST_RESIDUAL_SHARE = 0.4;

// Tails

/** Tails and variances each depend on the other, so `--tails heavy` takes at least this many rounds if it can solve again. */
export const ROUNDS_FOR_TAILS = 3;
/** Low enough to silence any slip, and high enough for solvers that read weights in single precision. */
export const LEAST_WEIGHT = 1e-6;
/**
 * In standard deviations. Normal errors pass the first in under one record of a million. From the second on, a record is
 * doubted in full, and is no evidence about the tails of the others.
 */
export const [DOUBTFUL, WILD] = [5, 6];
/** Further out than this, a record is taken for a slip even where tails are inherited. */
export const BEYOND_GENES = 10;
/** The test of inheritance (8) takes deviations within this many standard deviations as the core: 87% of normal ones. */
export const CORE = 1.5;
/** Fewer wild records than this cannot show that they run in families. */
export const FEWEST_FOR_INHERITANCE = 10;
/** Beyond this skewness, down-weighting one tail shrinks the breeding values enough to measure by how much. */
export const SKEWED = 0.6;

// Alerts

/** A slope is never known to be nil, so a record under an alert keeps at least the square of this. */
export const LEAST_FOLLOWING = 0.2;

// Genetic scale

/** The exponent is estimated as a step from this one (10), which is never further than 0.5 from the truth. */
export const TRIAL_EXPONENT = 0.5;
/** A class with more levels is one like the contemporary group, whose records are too few and too alike to show a genetic scale. */
export const MOST_SCALED_LEVELS = 200;
