import { Failure } from "../messages/failure.js";
import type { Feedback } from "../messages/feedback.js";
import { conjugateGradients } from "../numeric/conjugate-gradients.js";
import { counted } from "../messages/phrases.js";
import { eliminationOrder, standardise, type StandardEffect } from "../model/fixed-blocks.js";
import { MixedModelEquations } from "./mixed-model-equations.js";
import type { AnimalModel, GeneticComponent } from "../model/model.js";
import { buildPreconditioner } from "./preconditioner.js";
import { recordInverses } from "./record-inverses.js";

export interface Solution {
  /** By equation. */
  readonly values: Float64Array;
  /** A column for each trait, NaN without a phenotype. */
  readonly residuals: readonly Float64Array[];
  readonly iterations: number;
}

export interface SolveOptions {
  /** A solution of the same model under other weights. */
  readonly start?: Solution;
  readonly maxIterations?: number;
  /** In standard errors of the solutions. A round that only feeds an estimate of variance can use a loose one. */
  readonly tolerance?: number;
  /** In place of the model's own, a column for each trait, missing in the same records. */
  readonly phenotypes?: readonly Float64Array[];
  /** What to call the work in a display of progress. */
  readonly stage?: string;
}

/** Solves one model many times, under new weights or phenotypes. */
export class ModelSolver {
  constructor(readonly model: AnimalModel) {}

  solve(
    weights: readonly Float64Array[] | undefined,
    feedback: Feedback,
    options: SolveOptions = {},
  ): Solution {
    const traits = this.model.traits.map((trait, j) => ({
      ...trait,
      phenotype: options.phenotypes?.[j] ?? trait.phenotype,
    }));
    return solveOnce({ ...this.model, traits }, weights, feedback, options);
  }
}

/**
 * With C the left-hand side, an error e moves no solution by more than sqrt(e' C e) of its own standard error, and
 * a breeding value's is of the order of the genetic standard deviation at most. So this holds in any units.
 */
const TOLERANCE = 1e-6;
const MAX_ITERATIONS = 10_000;

/** BLUP. `weights` has a column for each trait; without it, every record has R0. */
export function solveModel(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  feedback: Feedback,
  options?: SolveOptions,
): Solution {
  return new ModelSolver(model).solve(weights, feedback, options);
}

function solveOnce(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  feedback: Feedback,
  {
    start,
    maxIterations = MAX_ITERATIONS,
    tolerance = TOLERANCE,
    stage = weights ? "Solving with weights" : "Solving",
  }: SolveOptions = {},
): Solution {
  const centred = centreModel(model);
  const inverses = recordInverses(model, weights);
  const equations = new MixedModelEquations(centred, inverses);
  const values = start ? start.values.slice() : new Float64Array(model.size);
  if (start) toCentred(centred, values);

  const { converged, iterations, error } = conjugateGradients(
    {
      right: equations.rightHandSide(),
      multiply: (x, product) => equations.multiply(x, product),
      precondition: buildPreconditioner(centred, inverses),
    },
    values,
    { tolerance, maxIterations, progress: (fraction) => feedback.progress(stage, fraction) },
  );
  feedback.progress(stage, 1);
  if (!converged) {
    const remedy = iterations < maxIterations ? "Look for" : "Raise --max-iterations, or look for";
    throw new Failure(
      `The equations did not converge in ${counted(iterations, "iteration")}: solutions may still be ${error.toPrecision(2)} standard errors out.\n  ${remedy} a nearly singular covariance matrix, or fixed effects or genetic groups that are nearly confounded.`,
    );
  }
  const residuals = equations.residuals(values);
  fromCentred(centred, values);
  return { values, residuals, iterations };
}

/** A genetic effect on `trait` for each animal of the pedigree, by its code; undefined if the trait has none. */
export function breedingValues(
  { genetic, pedigree }: AnimalModel,
  { values }: Solution,
  trait: number,
  kind: GeneticComponent["kind"] = "direct",
): Float64Array | undefined {
  const { components, first } = genetic;
  const component = components.findIndex((other) => other.kind === kind && other.trait === trait);
  if (component < 0) return undefined;
  return new Float64Array(pedigree.animals).map(
    (_, animal) => values[first + animal * components.length + component],
  );
}

/** The same model with phenotypes and covariates near zero, so that rounding does not eat their differences. */
interface CentredModel extends AnimalModel {
  readonly fixed: readonly StandardEffect[];
  readonly means: readonly number[];
}

function centreModel(model: AnimalModel): CentredModel {
  const means = model.traits.map(({ phenotype }) => {
    const recorded = phenotype.filter((value) => !Number.isNaN(value));
    return recorded.reduce((sum, value) => sum + value, 0) / recorded.length;
  });
  const traits = model.traits.map(({ name, phenotype }, j) => ({
    name,
    phenotype: phenotype.map((y) => y - means[j]),
  }));
  return { ...model, traits, fixed: model.fixed.map(standardise), means };
}

function toCentred(model: CentredModel, values: Float64Array): void {
  shiftBase(model, values, -1);
  for (const { kind, first, scale } of model.fixed) if (kind === "covariate") values[first] *= scale;
}

function fromCentred(model: CentredModel, values: Float64Array): void {
  for (const { kind, first, scale } of model.fixed) if (kind === "covariate") values[first] /= scale;
  shiftBase(model, values, 1);
}

/** What centring takes away belongs to each trait's largest class, none of whose levels is ever dependent. */
function shiftBase({ fixed, means }: CentredModel, values: Float64Array, sign: number): void {
  means.forEach((mean, trait) => {
    const shift = fixed.reduce(
      (sum, effect) => (effect.trait === trait ? sum - effect.centre * values[effect.first] : sum),
      mean,
    );
    const [{ first, levels }] = eliminationOrder(fixed, trait);
    for (let level = 0; level < levels.size; level++) values[first + level] += sign * shift;
  });
}
