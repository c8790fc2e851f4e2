// The solves of a round of Monte Carlo REML, as tasks that threads share. monte-carlo.ts has the mathematics.
import { cholesky } from "../../base/algebra/dense.js";
import { seededRandom, type Random } from "../../base/statistics/random.js";
import type { Matrix } from "../../base/settings/settings.js";
import { Projection } from "../equations/projection.js";
import type { AnimalModel } from "../model/model.js";
import type { Parameter } from "./information.js";
import { levelProducts, varianceParts, type VariancePart } from "./variance-parts.js";

/** What the solves at one point have in common. Its arrays are on shared memory, and its traits in standard units. */
export interface Solves {
  /** Tells this point from all others. */
  readonly id: number;
  readonly model: AnimalModel;
  readonly matrices: readonly Matrix[];
  readonly weights: readonly Float64Array[];
  /** The records and the roots of their weights, as in `Observations`. */
  readonly values: Float64Array;
  readonly roots: Float64Array;
  readonly parameters: readonly Parameter[];
  /** One for each simulated data set. */
  readonly seeds: readonly number[];
  /** For each part of V, L'P y of the real records. Their solve writes it, for the variates to read. */
  readonly collected: readonly Float64Array[];
  /**
   * The latest solutions for each right-hand side, from which its next solve starts. Those of the data sets have the
   * real one first. Single precision is enough for a start, and halves the memory.
   */
  readonly solutions: {
    readonly ofData: readonly Float32Array[];
    readonly ofVariates: readonly Float32Array[];
  };
  /** As in `Projection.solve`. */
  readonly tolerance: number;
}

/** The solve for the real records is not one of many whose errors average out, and all the variates rest on it. */
const STRICTER = 0.1;

interface Prepared {
  readonly id: number;
  readonly projection: Projection;
  readonly parts: readonly VariancePart[];
}

/** A thread sets up the equations once for all its solves at a point. */
let latest: Prepared | undefined;

export function releaseEquations(): void {
  latest = undefined;
}

function prepared({ id, model, matrices, weights, roots }: Solves): Prepared {
  if (latest?.id === id) return latest;
  releaseEquations();
  const random = matrices.slice(matrices.length - model.random.length);
  const atPoint = {
    ...model,
    residual: matrices[0],
    genetic: { ...model.genetic, covariance: model.genetic.components.length > 0 ? matrices[1] : [] },
    random: model.random.map((effect, k) => ({ ...effect, covariance: random[k] })),
  };
  return (latest = { id, projection: new Projection(atPoint, weights), parts: varianceParts(model, roots) });
}

/** For data set `set`, where 0 is the real one: the products of L'P y with itself, for each part of V. */
export function solveDataSets(solves: Solves, set: number): Matrix[] {
  const { projection, parts } = prepared(solves);
  const y = set === 0 ? solves.values : simulated(solves, parts, seededRandom(solves.seeds[set - 1]));
  const tolerance = solves.tolerance * (set === 0 ? STRICTER : 1);
  const projected = projection.project(y, solveFrom(solves.solutions.ofData[set], projection, y, tolerance));
  return parts.map((part, m) => {
    const collected = part.collect(projected);
    if (set === 0) solves.collected[m].set(collected);
    return levelProducts(collected, collected, part.width);
  });
}

/** Brings the solutions for the working variate of parameter `p` up to date. */
export function solveVariates(solves: Solves, p: number): void {
  const { projection, parts } = prepared(solves);
  solveFrom(solves.solutions.ofVariates[p], projection, variate(solves, parts, p), solves.tolerance);
}

/**
 * Column q of F'PF, once all the variates are solved. Solutions x that are a little out give f_p'R⁻¹(f_q − W x_q) an
 * error of the same order. Taking off x_p'(W'R⁻¹f_q − C x_q) leaves only δ_p'C δ_q, the product of two errors, so
 * rough solves will do, and the matrix stays positive semi-definite.
 */
export function informationColumns(solves: Solves, q: number): number[] {
  const { projection, parts } = prepared(solves);
  const { ofVariates } = solves.solutions;
  const f = variate(solves, parts, q);
  const x = new Float64Array(ofVariates[q].subarray(0, projection.size));
  const [projected, unsolved] = [projection.project(f, x), projection.unsolved(f, x)];
  const products = parts.map((part, m) =>
    levelProducts(solves.collected[m], part.collect(projected), part.width),
  );
  return solves.parameters.map(({ matrix, row, column }, p) => {
    let sum = products[matrix][row][column] + (row === column ? 0 : products[matrix][column][row]);
    const other = ofVariates[p];
    for (let at = 0; at < unsolved.length; at++) sum -= other[at] * unsolved[at];
    return sum;
  });
}

function solveFrom(
  kept: Float32Array,
  projection: Projection,
  y: Float64Array,
  tolerance: number,
): Float64Array {
  const x = new Float64Array(kept.subarray(0, projection.size));
  projection.solve(y, x, tolerance);
  kept.set(x);
  return x;
}

/** (∂V/∂θ) P y for parameter p: L (I ⊗ E) L'P y, where E has ones in the parameter's places. */
function variate(
  { parameters, collected, values }: Solves,
  parts: readonly VariancePart[],
  p: number,
): Float64Array {
  const { matrix, row, column } = parameters[p];
  const [own, { width }] = [collected[matrix], parts[matrix]];
  const byLevel = new Float64Array(own.length);
  for (let at = 0; at < own.length; at += width) {
    byLevel[at + row] = own[at + column];
    byLevel[at + column] = own[at + row];
  }
  const f = new Float64Array(values.length);
  parts[matrix].spread(byLevel, f);
  return f;
}

/** Records with the covariances V. Random signs serve as well as normal deviates, and their squares add no noise. */
function simulated(
  { matrices, values }: Solves,
  parts: readonly VariancePart[],
  random: Random,
): Float64Array {
  const y = new Float64Array(values.length);
  parts.forEach((part, m) => {
    const { levels, width } = part;
    const root = cholesky(matrices[m])!;
    const byLevel = new Float64Array(levels * width);
    for (let at = 0, bits = 1; at < byLevel.length; at += width) {
      for (let d = 0; d < width; d++, bits >>= 1) {
        // One draw gives 29 signs, and the bit above them marks their end.
        if (bits === 1) bits = random.integer(1 << 29) | (1 << 29);
        const sign = 2 * (bits & 1) - 1;
        for (let c = d; c < width; c++) byLevel[at + c] += sign * root[c][d];
      }
    }
    part.spread(byLevel, y);
  });
  return y;
}
