import { Failure } from "../../base/messages/input-error.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { conjugateGradients } from "../../base/algebra/conjugate-gradients.js";
import { counted } from "../../base/messages/phrases.js";
import { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { AbsorbedAnimals } from "./absorbed-animals.js";
import { Centring } from "./centring.js";
import { standardise, type StandardEffect } from "../model/fixed-blocks.js";
import { componentOf } from "../model/incidence.js";
import { MixedModelEquations } from "./mixed-model-equations.js";
import type { AnimalModel, GeneticComponent } from "../model/model.js";
import { Preconditioner } from "./preconditioner.js";
import { recordInverses } from "./record-inverses.js";
import { reduceModel } from "./reduced-model.js";
import type { SolverResiduals } from "../../base/columns/residuals.js";

export interface Solution {
  /** By equation. */
  readonly values: Float64Array;
  /** A column for each trait, NaN without a phenotype. */
  readonly residuals: readonly SolverResiduals[];
  readonly iterations: number;
}

export interface SolveOptions {
  /** A solution of the same model under other weights or phenotypes. */
  readonly start?: Solution;
  readonly maxIterations?: number;
  /**
   * A bound on sqrt(e' C e), for the error e of the solutions and the left-hand side C. No solution, and no contrast
   * of solutions, is then out by more than this many of its own standard errors, in any units.
   */
  readonly tolerance?: number;
  /**
   * In place of `tolerance`, a bound on sqrt(e' C e / equations): the root-mean-square error per equation, in standard
   * errors. It asks the same of a model of any size, so it suits a round that only feeds an estimate of variance.
   */
  readonly rmsTolerance?: number;
  /** In place of the model's own, a column for each trait, missing in the same records. */
  readonly phenotypes?: readonly Float64Array[];
  /** What to call the work in a display of progress. */
  readonly stage?: string;
}

/** A breeding value's standard error is about the genetic standard deviation at most. */
const TOLERANCE = 1e-6;
const MAX_ITERATIONS = 10_000;
/** About the least weight that herdvar gives. Allowing for a smaller one would ask for more than rounding permits. */
const LEAST_HEEDED_WEIGHT = 1e-6;

/**
 * Solves one model many times, under new weights or phenotypes. All that depends on the design alone is set up once.
 * A solution depends only on the arguments of its own call.
 */
export class ModelSolver {
  private readonly fixed: readonly StandardEffect[];
  private readonly inverses: SymmetricBlocks;
  private readonly absorbed?: AbsorbedAnimals;
  private readonly equations: MixedModelEquations;
  private readonly preconditioner: Preconditioner;

  constructor(readonly model: AnimalModel) {
    this.fixed = model.fixed.map(standardise);
    this.inverses = new SymmetricBlocks(model.count, model.traits.length);
    const reduction = reduceModel(model);
    this.absorbed = reduction && new AbsorbedAnimals(model, reduction, this.inverses);
    const standard = { ...(reduction?.reduced ?? model), fixed: this.fixed };
    this.equations = new MixedModelEquations(standard, this.inverses);
    this.preconditioner = new Preconditioner(standard, this.inverses);
  }

  /** BLUP. `weights` has a column for each trait; without it, every record has R0. */
  solve(
    weights: readonly Float64Array[] | undefined,
    feedback: Feedback,
    options: SolveOptions = {},
  ): Solution {
    const { model, equations, preconditioner, absorbed } = this;
    const {
      start,
      maxIterations = MAX_ITERATIONS,
      rmsTolerance,
      tolerance = rmsTolerance === undefined ? TOLERANCE : rmsTolerance * Math.sqrt(model.size),
      phenotypes = model.traits.map(({ phenotype }) => phenotype),
      stage = weights ? "Solving with weights" : "Solving",
    } = options;
    if (absorbed) absorbed.invert(weights);
    else recordInverses(model, weights, this.inverses);
    preconditioner.factorise();
    const centring = new Centring(this.fixed, phenotypes);
    const right = equations.rightHandSide(centring.phenotypes);
    const values = start
      ? (absorbed?.reduce(start.values) ?? start.values.slice())
      : new Float64Array(right.length);
    if (start) centring.toCentred(values);

    const leastEigenvalue = weights && rmsTolerance === undefined ? leastRelativeWeight(model, weights) : 1;
    const { converged, iterations, error } = conjugateGradients(
      {
        right,
        multiply: (x, product) => equations.multiply(x, product),
        precondition: (vector) => preconditioner.solve(vector),
      },
      values,
      {
        tolerance,
        leastEigenvalue,
        maxIterations,
        progress: (fraction) => feedback.progress(stage, fraction),
      },
    );
    feedback.progress(stage, 1);
    if (!converged) {
      const remedy = iterations < maxIterations ? "Look for" : "Raise --max-iterations, or look for";
      throw new Failure(
        `The equations did not converge in ${counted(iterations, "iteration")}: solutions may still be ${error.toPrecision(2)} standard errors out.\n  ${remedy} a nearly singular covariance matrix, or fixed effects or genetic groups that are nearly confounded.`,
      );
    }
    const residuals = equations.residuals(values, centring.phenotypes);
    centring.fromCentred(values);
    return { values: absorbed?.expand(values, residuals) ?? values, residuals, iterations };
  }
}

/**
 * The least weight as a share of its trait's mean. Two effects may be told apart by one record alone, and then the
 * equations have an eigenvalue as small as its weight, which the iteration can be slow to notice.
 */
function leastRelativeWeight({ traits }: AnimalModel, weights: readonly Float64Array[]): number {
  const ofTrait = (phenotype: Float64Array, weight: Float64Array): number => {
    let least = Infinity;
    let sum = 0;
    let count = 0;
    for (let row = 0; row < phenotype.length; row++) {
      if (Number.isNaN(phenotype[row])) continue;
      least = Math.min(least, weight[row]);
      sum += weight[row];
      count++;
    }
    return count > 0 ? least / (sum / count) : 1;
  };
  const least = Math.min(...traits.map(({ phenotype }, j) => ofTrait(phenotype, weights[j])));
  return Math.max(least, LEAST_HEEDED_WEIGHT);
}

/** `ModelSolver.solve`, for a model that is solved once. */
export function solveModel(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  feedback: Feedback,
  options?: SolveOptions,
): Solution {
  return new ModelSolver(model).solve(weights, feedback, options);
}

/** A genetic effect on `trait` for each animal of the pedigree, by its code; undefined if the trait has none. */
export function breedingValues(
  model: AnimalModel,
  { values }: Pick<Solution, "values">,
  trait: number,
  kind: GeneticComponent["kind"] = "direct",
): Float64Array | undefined {
  const { components, first } = model.genetic;
  const component = componentOf(model, trait, kind);
  if (component < 0) return undefined;
  return new Float64Array(model.pedigree.animals).map(
    (_, animal) => values[first + animal * components.length + component],
  );
}
