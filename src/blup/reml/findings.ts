import type { Feedback } from "../../base/messages/feedback.js";
import { counted, formatCount, listed, significant } from "../../base/messages/phrases.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import type { CovarianceEstimates } from "./estimate.js";
import type { Element } from "./fit.js";
import { LEAST_VARIANCE } from "./maximise.js";

/** Tells the user what was done in place of one exact fit, and which estimates to doubt. */
export function reportFindings(
  estimates: CovarianceEstimates,
  names: readonly string[],
  feedback: Feedback,
): void {
  describeMethod(estimates, names, feedback);
  const { matrices, fits, pairs } = estimates;
  const describe = (element: Element): string => describeElement(element, names);

  const zeros = matrices.flatMap(({ key, rows, isZero }) =>
    rows.filter((_, j) => isZero[j]).map((row) => describe({ key, row, column: row })),
  );
  if (zeros.length > 0) {
    feedback.warn({
      code: "variance-at-zero",
      message: `These estimates ended at zero: ${listed(zeros)}. Each is given as ${100 * LEAST_VARIANCE}% of its trait's variance, so that the matrices can be inverted, and its standard error is only a rough guide.`,
      remedy:
        "The records show no such variance. Take that effect out of the trait's model, or use a published value.",
    });
  }

  const undetermined = [
    ...fits.flatMap((fit) => fit.undetermined),
    ...pairs.flatMap((fit) => fit.undetermined.filter(({ row, column }) => row.trait !== column.trait)),
  ];
  const variances = undetermined.filter(({ row, column }) => row === column);
  if (variances.length > 0) {
    feedback.warn({
      code: "confounded-variances",
      message: `These cannot be told apart from each other or from the fixed effects: ${listed(variances.map(describe))}. Other values would fit the records just as well, so they and their covariances have no standard errors.`,
      remedy:
        "Take one of those effects out of the model. A permanent environment needs repeated records, and a genetic effect needs recorded relatives.",
    });
  } else if (undetermined.length > 0) {
    feedback.notice(
      `The records do not determine ${listed(undetermined.map(describe))}, as when two traits are never recorded together. Those values are arbitrary, and have no standard errors.`,
    );
  }
  for (const [one, other] of fits.flatMap(({ confounded }) => confounded)) {
    feedback.warn({
      code: "confounded-variances",
      message: `The records can hardly tell ${describe(one)} from ${describe(other)}: what one estimate gains, the other loses.`,
      remedy: "Look at their standard errors, and consider keeping only one of the two effects.",
    });
  }

  for (const { key, isSingular, bentBy } of matrices) {
    if (bentBy > 0) {
      feedback.notice(
        `The ${key} matrix was bent to make it positive definite, which moved its correlations by up to ${bentBy.toPrecision(2)}.`,
      );
    } else if (isSingular) {
      feedback.notice(
        `The ${key} matrix ended at its limit: a correlation is about 1 or -1, or one effect is a combination of the others. It is kept just positive definite, and its standard errors are only a rough guide.`,
      );
    }
  }
}

function describeMethod(
  { fits, pairs }: CovarianceEstimates,
  names: readonly string[],
  feedback: Feedback,
): void {
  if (pairs.length > 0) {
    feedback.notice(
      `The ${names.length} traits are too much to fit together, so the variances come from each trait alone, and the correlations from ${counted(pairs.length, "pair")} of traits.`,
    );
  }
  const draws = Math.min(...[...fits, ...pairs].map((fit) => fit.draws ?? Infinity));
  if (draws < Infinity) {
    feedback.notice(
      `The equations are too large to factorise, so Monte Carlo REML was used, on all the records and ${formatCount(draws)} simulated data sets. The simulation gives each estimate an error of about ${significant(Math.sqrt(1 / draws), 2)} of its standard error, which includes that.`,
    );
  }
}

/** "the maternal genetic variance of ww", "the residual covariance of bw and ww". */
function describeElement({ key, row, column }: Element, names: readonly string[]): string {
  if (row === column)
    return `the ${row.kind === "maternal" ? "maternal " : ""}${key} variance of ${names[row.trait]}`;
  return `the ${key} covariance of ${rowLabel(row, names)} and ${rowLabel(column, names)}`;
}

/** "ww", or "ww:maternal" for a maternal effect. */
export function rowLabel({ trait, kind }: MatrixRow, names: readonly string[]): string {
  return kind === "maternal" ? `${names[trait]}:maternal` : names[trait];
}
