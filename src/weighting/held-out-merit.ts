import { MISSING } from "../base/columns/labels.js";
import type { ModelSolver, Solution } from "../blup/equations/solve.js";
import type { Feedback } from "../base/messages/feedback.js";
import { eliminationOrder } from "../blup/model/fixed-blocks.js";
import { addEffects, geneticIncidences, randomIncidences } from "../blup/model/incidence.js";
import type { AnimalModel } from "../blup/model/model.js";

export const FOLDS = 5;
/** A record with its weight multiplied by this has no say in any solution, and its residual is an error of prediction. */
export const SILENCED = 1e-6;
/** In standard errors of the solutions. */
const TOLERANCE = 0.01;

/** By record, for one trait; NaN for a record that was not held out, or whose group had no other record. */
export interface HeldOutMerit {
  /** The sum of the record's random effects as other records predict it, less the mean of its group. */
  readonly merit: Float64Array;
  /** The phenotype less all its predicted effects. */
  readonly errors: Float64Array;
}

/** Solves the model without one fifth of the records at a time. `fold` has each record's, or MISSING. */
export class MeritPredictor {
  /** Each fold's last solution: a start that has never seen the fold's records, so it leaks nothing of them. */
  private readonly starts: Solution[] = [];

  constructor(
    private readonly solver: ModelSolver,
    private readonly fold: Int32Array,
    private readonly folds: number,
    private readonly maxIterations?: number,
  ) {}

  predict(
    phenotypes: readonly Float64Array[],
    weights: readonly Float64Array[],
    stage: string,
    feedback: Feedback,
  ): HeldOutMerit[] {
    const { solver, fold, folds, starts, maxIterations } = this;
    const { model } = solver;
    const unknown = (): Float64Array => new Float64Array(model.count).fill(NaN);
    const predictions = weights.map(() => ({ merit: unknown(), errors: unknown() }));
    for (let k = 0; k < folds; k++) {
      const training = weights.map((weight) => weight.map((w, row) => (fold[row] === k ? w * SILENCED : w)));
      const progress = (_: string, fraction: number): void =>
        feedback.progress(stage, (k + Math.min(fraction, 0.99)) / folds);
      const options = { phenotypes, start: starts[k], rmsTolerance: TOLERANCE, maxIterations };
      const solution = (starts[k] = solver.solve(training, { ...feedback, progress }, options));
      const merits = new Float64Array(model.count * weights.length);
      for (const incidence of [...geneticIncidences(model), ...randomIncidences(model)])
        addEffects(incidence, solution.values, merits, weights.length);

      predictions.forEach(({ merit, errors }, trait) => {
        const meritOf = (row: number): number => merits[row * weights.length + trait];
        const groupMean = meansOfGroups(model, trait, meritOf, (row) =>
          fold[row] === k ? 0 : weights[trait][row],
        );
        for (let row = 0; row < model.count; row++) {
          if (fold[row] !== k) continue;
          merit[row] = meritOf(row) - groupMean(row);
          errors[row] = solution.residuals[trait][row];
        }
      });
    }
    feedback.progress(stage, 1);
    return predictions;
  }
}

/** The weighted mean of a value in each level of the trait's largest fixed class, by record. */
function meansOfGroups(
  model: AnimalModel,
  trait: number,
  value: (row: number) => number,
  weight: (row: number) => number,
): (row: number) => number {
  const [{ codes, levels }] = eliminationOrder(model.fixed, trait);
  const [sums, weights] = [new Float64Array(levels.size), new Float64Array(levels.size)];
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] === MISSING) continue;
    sums[codes[row]] += weight(row) * value(row);
    weights[codes[row]] += weight(row);
  }
  return (row) => (codes[row] === MISSING ? NaN : sums[codes[row]] / weights[codes[row]]);
}
