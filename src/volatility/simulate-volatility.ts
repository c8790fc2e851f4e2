import { FaultList, InputError } from "../base/messages/input-error.js";
import { total } from "../base/algebra/dense.js";
import { type Random, seededRandom } from "../base/statistics/random.js";
import { quoted } from "../base/messages/phrases.js";
import { DISTRIBUTION_TABLE } from "./distributions/table.js";
import { meanIntercept } from "./inference/process.js";
import { fractionalFilter } from "./means/fractional.js";
import { average } from "./means/mean.js";
import { coefficientsOf, layoutOf, type Model, type Regressor } from "./model.js";
import {
  checkOptions,
  isRecord,
  MODEL_RULES,
  modelFrom,
  SIMULATION_RULES,
  suggestion,
  type VolatilityModel,
} from "./options.js";
import { Path } from "./path.js";
import { FAMILY_TABLE } from "./variances/table.js";

/** Values drawn and thrown away first, as by Diongue, Guégan and Wolff. */
const BURN_IN = 500;

export interface SimulatedVolatility {
  readonly series: Float64Array;
  /** u(t). */
  readonly residuals: Float64Array;
  /** h(t). */
  readonly variances: Float64Array;
}

/**
 * Draws a series from any model that `fitVolatility` can fit. `parameters` are keyed as a fit's are.
 * The same seed gives the same series.
 *
 * @example
 * const { series } = simulateVolatility({ dist: "t" }, { omega: 0.1, alpha1: 0.1, beta1: 0.8, nu: 6 }, 1000, 1);
 */
export function simulateVolatility(
  model: VolatilityModel,
  parameters: Readonly<Record<string, number>>,
  length: number,
  seed = 1,
): SimulatedVolatility {
  checkOptions(model, MODEL_RULES);
  checkOptions({ length: length ?? NaN, seed }, SIMULATION_RULES);
  const chosen = modelFrom(model, length);
  const theta = checkedParameters(chosen, parameters);
  const { residuals, variances } = drawResiduals(chosen, theta, BURN_IN + length, seededRandom(seed));
  const series = addMean(chosen, theta, residuals, variances);
  if (!series.every(Number.isFinite) || !variances.every((h) => h > 0)) {
    throw new InputError({
      problem: "These parameters make the variance negative, or the series explode.",
      remedy: "Choose those of a stationary process with a positive variance.",
    });
  }
  return {
    series: series.slice(BURN_IN),
    residuals: residuals.slice(BURN_IN),
    variances: variances.slice(BURN_IN),
  };
}

function checkedParameters(model: Model, given: Readonly<Record<string, number>>): number[] {
  const { names } = layoutOf(model);
  const values = new Map(isRecord(given) ? Object.entries(given) : []);
  const faults = new FaultList();
  for (const name of [...values.keys()].filter((key) => !names.includes(key))) {
    faults.add({ problem: `The model has no parameter ${quoted(name)}.`, remedy: suggestion(name, names) });
  }
  for (const name of names.filter((key) => !Number.isFinite(values.get(key)))) {
    faults.add({
      problem: `The parameter ${quoted(name)} has no value.`,
      remedy: "Give a finite number for each.",
    });
  }
  const { shape, title } = DISTRIBUTION_TABLE[model.dist];
  if (shape && Number.isFinite(values.get("nu")) && values.get("nu")! <= shape.least) {
    faults.add({
      problem: `A ${title} of unit variance cannot have nu = ${values.get("nu")}.`,
      remedy: `It must exceed ${shape.least}.`,
    });
  }
  faults.throwIfAny();
  const persistence = total(
    names.filter((name) => /^(alpha|beta)\d+$/.test(name)).map((name) => values.get(name)!),
  );
  if (model.variance === "igarch" && Math.abs(persistence - 1) > 1e-9) {
    faults.add({
      problem: `The alphas and betas sum to ${persistence}.`,
      remedy: "In IGARCH they must sum to 1.",
    });
  }
  faults.throwIfAny();
  return names.map((name) => values.get(name)!);
}

function drawResiduals(
  model: Model,
  theta: readonly number[],
  count: number,
  random: Random,
): Omit<SimulatedVolatility, "series"> {
  const layout = layoutOf(model);
  const family = FAMILY_TABLE[model.variance];
  const { order } = model;
  const density = DISTRIBUTION_TABLE[model.dist].density(theta[layout.nu]);
  // The family's step is the one that fits use; the derivatives it leaves go unread.
  const path = new Path(Math.max(...order), count, theta.length, 0);
  const pass = { path, theta: Float64Array.from(theta), at: layout.omega + 1, order, density, nuAt: -1 };
  const { first, u, h } = path;

  const room = 1 - total(family.memory(coefficientsOf(theta, layout), order));
  const level = meanIntercept(model, theta) / (room > 1e-6 ? room : 1);
  h.fill(family.logarithmic ? Math.exp(level) : level, 0, first);
  u.fill(Math.sqrt(h[0]), 0, first);
  const shift = regression(model.varianceRegressors, theta.slice(layout.varianceRegressors), count);
  for (let t = first; t < h.length; t++) {
    h[t] = theta[layout.omega] + shift[t - first];
    family.step(pass, t);
    u[t] = Math.sqrt(h[t]) * density.draw(random);
  }
  return { residuals: u.subarray(first), variances: h.subarray(first) };
}

function addMean(model: Model, theta: readonly number[], u: Float64Array, h: Float64Array): Float64Array {
  const layout = layoutOf(model);
  const w = regression(model.regressors, theta.slice(Number(model.constant)), u.length);
  for (let t = 0; t < w.length; t++) {
    w[t] += u[t] + (model.constant ? theta[0] : 0) + (model.inMean ? theta[layout.delta] * h[t] : 0);
    for (let i = 0; i < Math.min(t, model.arma[0]); i++) w[t] += theta[layout.ar + i] * w[t - 1 - i];
    for (let i = 0; i < Math.min(t, model.arma[1]); i++) w[t] += theta[layout.ma + i] * u[t - 1 - i];
  }
  if (model.fractional) fractionalFilter(w)(-theta[layout.d], w, new Float64Array(w.length));
  return w;
}

/** Regressors stand at their means during the burn-in. */
function regression(
  regressors: readonly Regressor[],
  slopes: readonly number[],
  count: number,
): Float64Array {
  const sums = new Float64Array(count);
  regressors.forEach(({ values }, i) => {
    const centre = average(values);
    for (let t = 0; t < count; t++) sums[t] += slopes[i] * (t < BURN_IN ? centre : values[t - BURN_IN]);
  });
  return sums;
}
