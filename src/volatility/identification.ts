import { InputError } from "../base/messages/input-error.js";
import { cholesky, crossProducts } from "../base/algebra/dense.js";
import { counted, quoted } from "../base/messages/phrases.js";
import { dummiesOf } from "./estimation/dummies.js";
import { Mean, meanSquare } from "./means/mean.js";
import { layoutOf, type Model, type Regressor, withoutLags } from "./model.js";
import { VALUES_PER_PARAMETER } from "./variance-choice.js";

/** Throws an InputError, with the reason, if the series cannot tell the model's parameters apart. */
export function checkIdentified(y: Float64Array, model: Model): void {
  const layout = layoutOf(model);
  const needed = VALUES_PER_PARAMETER * layout.names.length;
  if (y.length < needed) {
    throw new InputError({
      problem: `A series of ${counted(y.length, "value")} is too short for ${counted(layout.names.length, "parameter")}.`,
      remedy: `Choose a smaller model, or give at least ${needed} values: ${VALUES_PER_PARAMETER} for each parameter.`,
    });
  }
  if (y.every((value) => value === y[0])) {
    const problem = `The series has no variation: every value is ${y[0]}.`;
    throw new InputError({ problem, remedy: "Check that this is the series you meant." });
  }
  const size = meanSquare(y);
  if (!(size > 1e-100 && size < 1e100)) {
    const problem = `The series' values are too ${size > 1 ? "large" : "small"} to work with.`;
    throw new InputError({ problem, remedy: "Change their units." });
  }

  const ones = y.map(() => 1);
  checkIndependent(model.regressors, model.constant ? [ones] : [], "mean");
  checkIndependent(model.varianceRegressors, [ones], "variance");
  if (meanSquare(new Mean(y, model, layout).startResiduals) < 1e-24 * size) {
    const problem = "The mean fits the series exactly, which leaves no variance to model.";
    throw new InputError({ problem, remedy: "Check that the series is not among its own regressors." });
  }
  if (model.order[1] === 0 && model.inMean && !withoutLags(model).inMean) {
    const problem = "With a constant variance, delta h(t) cannot be told from the constant mu.";
    throw new InputError({ problem, remedy: "Give the variance an order, or take it out of the mean." });
  }
  checkDummies(model);
}

function checkIndependent(
  regressors: readonly Regressor[],
  constant: Float64Array[],
  equation: string,
): void {
  regressors.forEach(({ name, values }, i) => {
    const earlier = regressors.slice(0, i);
    if (cholesky(crossProducts([...constant, ...earlier.map((other) => other.values), values]), 1e-10))
      return;
    const others = [...constant.map(() => "the constant"), ...earlier.map((other) => quoted(other.name))];
    const fault = values.every((value) => value === 0)
      ? "is 0 throughout"
      : `is collinear with ${others.join(", ")}`;
    throw new InputError({
      problem: `In the ${equation}, the regressor ${quoted(name)} ${fault}.`,
      remedy: "Leave it out; or centre it, if it only varies little about a large value.",
    });
  });
}

/** Doornik and Ooms, the end of section 2.5. */
function checkDummies(model: Model): void {
  const inVariance = dummiesOf({ ...model, regressors: model.varianceRegressors });
  for (const { name, time } of dummiesOf(model)) {
    if (!inVariance.some((other) => other.time === time)) continue;
    throw new InputError({
      problem: `With the dummy ${quoted(name)} in the mean and one for the same value in the variance, the likelihood has no maximum.`,
      remedy: "Put the dummy in the variance one step later.",
    });
  }
}
