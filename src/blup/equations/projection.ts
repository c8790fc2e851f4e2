import { conjugateGradients } from "../../base/algebra/conjugate-gradients.js";
import { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { Failure } from "../../base/messages/input-error.js";
import { standardise } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { AbsorbedAnimals } from "./absorbed-animals.js";
import { MixedModelEquations } from "./mixed-model-equations.js";
import { Preconditioner } from "./preconditioner.js";
import { recordInverses } from "./record-inverses.js";
import { reduceModel } from "./reduced-model.js";

const MAX_ITERATIONS = 10_000;

/**
 * P = V⁻¹ − V⁻¹X(X'V⁻¹X)⁻X'V⁻¹ of one model, for many vectors y of records × traits. With x the solutions for y,
 * P y = R⁻¹(y − W x). The reduced animal model has the same V, so its solutions need no expanding.
 */
export class Projection {
  /** The number of equations. */
  readonly size: number;
  private readonly equations: MixedModelEquations;
  private readonly preconditioner: Preconditioner;

  constructor(model: AnimalModel, weights: readonly Float64Array[]) {
    const inverses = new SymmetricBlocks(model.count, model.traits.length);
    const reduction = reduceModel(model);
    if (reduction) new AbsorbedAnimals(model, reduction, inverses).invert(weights);
    else recordInverses(model, weights, inverses);
    const standard = { ...(reduction?.reduced ?? model), fixed: model.fixed.map(standardise) };
    this.size = standard.size;
    this.equations = new MixedModelEquations(standard, inverses);
    this.preconditioner = new Preconditioner(standard, inverses);
    this.preconditioner.factorise();
  }

  /** Improves the solutions `x` until none is out by more than `tolerance` of its standard errors. */
  solve(y: Float64Array, x: Float64Array, tolerance: number): void {
    const { equations, preconditioner } = this;
    const { converged } = conjugateGradients(
      {
        right: equations.totals(equations.weigh(y.slice())),
        multiply: (vector, product) => equations.multiply(vector, product),
        precondition: (vector) => preconditioner.solve(vector),
      },
      x,
      { tolerance, maxIterations: MAX_ITERATIONS, progress: () => undefined },
    );
    if (!converged) {
      throw new Failure(
        "REML's equations did not converge.\n  Look for a trait that nearly repeats others, or fixed effects or genetic groups that are nearly confounded.",
      );
    }
  }

  /** R⁻¹(y − W x). */
  project(y: Float64Array, x: Float64Array): Float64Array {
    const left = this.equations.fitted(x);
    for (let at = 0; at < left.length; at++) left[at] = y[at] - left[at];
    return this.equations.weigh(left);
  }

  /** W'R⁻¹y − C x: what the solutions leave of the right-hand side. */
  unsolved(y: Float64Array, x: Float64Array): Float64Array {
    const left = this.equations.totals(this.equations.weigh(y.slice()));
    const product = new Float64Array(this.size);
    this.equations.multiply(x, product);
    for (let at = 0; at < left.length; at++) left[at] -= product[at];
    return left;
  }
}
