import type { Warning } from "../base/messages/feedback.js";
import type { Interval } from "../base/statistics/bfgs.js";
import { quoted, significant } from "../base/messages/phrases.js";
import type { Estimate } from "./estimation/estimate.js";
import type { Solution } from "./estimation/search.js";
import type { TwinModes } from "./estimation/twin-modes.js";
import { average, centred, meanSquare } from "./means/mean.js";
import type { Model } from "./model.js";

export function fitWarnings(model: Model, estimate: Estimate, twins: readonly TwinModes[]): Warning[] {
  const warnings = twins.map(twinWarning);
  if (estimate.singular) {
    warnings.push({
      code: "no-standard-errors",
      message: "There are no standard errors, because the likelihood is flat or has a corner at its maximum.",
      remedy: "Try a smaller model, another kind of standard error, or a profile interval.",
    });
  }
  if (model.fractional && model.inMean && !model.constant) {
    warnings.push({
      code: "fractional-without-constant",
      message: "A fractional model centres the series, so without a constant delta is pulled towards 0.",
      remedy: "Leave out --mean zero.",
    });
  }
  const { residuals } = estimate;
  const offset = Math.abs(average(residuals)) / Math.sqrt(meanSquare(centred(residuals)));
  const memory = firstAutocorrelation(residuals);
  // A random walk of n values shows about 1 - 5 / n, and unrelated shocks 0 with a standard error of 1 / sqrt(n).
  if (memory > 0.6 && memory * Math.sqrt(residuals.length) > 3.5) {
    warnings.push({
      code: "series-of-levels",
      message:
        `Each residual is close to the one before it (autocorrelation ${memory.toFixed(2)}). The series looks like ` +
        "levels, such as prices or body weights, but the model assumes uncorrelated residuals.",
      remedy:
        "Fit its differences or returns, or model the mean with --mean constant and --arma, such as 1,0.",
    });
  } else if (!model.constant && offset > 0.5 && offset * Math.sqrt(residuals.length) > 4) {
    warnings.push({
      code: "mean-not-fitted",
      message: `The residuals have the mean ${short(average(residuals))}, which the model mistakes for variance.`,
      remedy: "Add --mean constant.",
    });
  }
  return warnings;
}

export function profileWarnings(
  asked: readonly string[],
  intervals: Readonly<Record<string, Interval>>,
): Warning[] {
  const dropped = asked
    .filter((name) => !Object.hasOwn(intervals, name))
    .map((name): Warning => ({
      code: "no-profile",
      message: `The selected model has no ${quoted(name)}, so there is no profile interval for it.`,
      remedy: "To profile it, give --order without --select.",
    }));
  const unfinished = Object.entries(intervals)
    .filter(([, { lower, upper }]) => Number.isNaN(lower) || Number.isNaN(upper))
    .map(([name]): Warning => ({
      code: "no-profile",
      message: `The profile of ${quoted(name)} could not be followed to both its ends, so an end is left empty.`,
      remedy: "The series says little about this model. Try a smaller one, or a tighter --restrict.",
    }));
  return [...dropped, ...unfinished];
}

function firstAutocorrelation(values: Float64Array): number {
  const x = centred(values);
  return average(x.map((value, t) => (t > 0 ? value * x[t - 1] : 0))) / meanSquare(x);
}

function twinWarning({ dummy: { name, time }, kept, other }: TwinModes): Warning {
  const mode = ({ parameters, loglik }: Solution): string =>
    `${short(parameters.get(name)!)} (log-likelihood ${loglik.toFixed(4)})`;
  return {
    code: "two-modes",
    message:
      `The likelihood has two modes in the dummy ${quoted(name)} for value ${time + 1}: ${mode(kept)}, ` +
      `which is reported, and ${mode(other)}. Its t value cannot be trusted.`,
    remedy: `Put the lagged dummy in the variance: --variance-regressors ${quoted(`lag(${name})`)}.`,
  };
}

function short(value: number): number {
  return significant(value, 5);
}
