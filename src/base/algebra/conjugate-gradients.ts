/** C x = b, for a symmetric positive definite C. */
export interface LinearSystem {
  readonly right: Float64Array;
  /** Writes C x into `product`, and returns x' C x. */
  multiply(x: Float64Array, product: Float64Array): number;
  /** Replaces a right-hand side r by M⁻¹ r, for some M that is near C. */
  precondition(vector: Float64Array): void;
}

export interface Stopping {
  /** On the error e of the solution, as sqrt(e' C e). */
  readonly tolerance: number;
  /** What to assume of the least eigenvalue of M⁻¹ C, if the steps reveal none that is smaller. At most 0.01 is taken. */
  readonly leastEigenvalue?: number;
  readonly maxIterations: number;
  readonly progress: (fraction: number) => void;
}

export interface Convergence {
  readonly converged: boolean;
  readonly iterations: number;
  /** The last estimate of sqrt(e' C e). */
  readonly error: number;
}

/** Rounding leaves an error of about this share of the solution's own size. */
const ATTAINABLE = 1e-12;

/**
 * Improves `x` by preconditioned conjugate gradients (Hestenes and Stiefel 1952). A small residual r does not mean
 * a small error, but e' C e is at most r' M⁻¹ r over the least eigenvalue of M⁻¹ C, which the steps themselves
 * reveal (Lanczos). The updated residual drifts from the true one, so the iteration starts afresh until a round
 * finds nothing left to do.
 */
export function conjugateGradients(system: LinearSystem, x: Float64Array, stopping: Stopping): Convergence {
  const size = x.length;
  const [residual, direction, work] = [0, 0, 0].map(() => new Float64Array(size));
  const target = stopping.tolerance ** 2;
  let iterations = 0;
  let leastEigenvalue = Math.min(0.01, stopping.leastEigenvalue ?? 1);
  let firstError: number | undefined;
  let done = 0;

  for (;;) {
    system.multiply(x, work);
    residual.set(system.right);
    reduceResidual(residual, 1, work);
    system.precondition(work);
    direction.set(work);
    let norm = dot(residual, direction);
    let moved = 0;
    const steps: Step[] = [];

    for (;;) {
      if (norm <= target * leastEigenvalue || iterations % 25 === 0 || iterations >= stopping.maxIterations)
        leastEigenvalue = leastRitzValue(steps, leastEigenvalue);
      const error = norm / leastEigenvalue;
      if (error <= target) break;
      if (iterations >= stopping.maxIterations || !Number.isFinite(error))
        return { converged: false, iterations, error: Math.sqrt(error) };
      firstError ??= error;
      done = Math.max(done, Math.log(firstError / error) / Math.log(firstError / target));
      stopping.progress(done);

      iterations++;
      const length = norm / system.multiply(direction, work);
      if (!(length > 0)) return { converged: false, iterations, error: Math.sqrt(error) };
      reduceResidual(residual, length, work);
      system.precondition(work);
      const nextNorm = dot(residual, work);
      const ratio = nextNorm / norm;
      advance(x, direction, work, { length, ratio });
      steps.push({ length, ratio });
      moved += length * norm;
      norm = nextNorm;
    }
    if (moved <= Math.max(target, ATTAINABLE ** 2 * dot(x, system.right)))
      return { converged: true, iterations, error: Math.sqrt(Math.abs(norm) / leastEigenvalue) };
  }
}

interface Step {
  readonly length: number;
  readonly ratio: number;
}

/** The least eigenvalue of the steps' tridiagonal Lanczos matrix, rounded down to `ceiling` over a power of 2. */
function leastRitzValue(steps: readonly Step[], ceiling: number): number {
  const hasEigenvalueBelow = (shift: number): boolean => {
    let carried = 0;
    for (const { length, ratio } of steps) {
      // The pivots of the shifted matrix, in the differential form that does not cancel.
      const pivot = 1 / length + carried - shift;
      if (pivot <= 0) return true;
      carried = (ratio * (carried - shift)) / (length * pivot);
    }
    return false;
  };
  let value = ceiling;
  while (value > 0 && hasEigenvalueBelow(value)) value /= 2;
  return value;
}

/** Takes `length` times `product` from the residual, and leaves a copy of the result in `product`. */
function reduceResidual(residual: Float64Array, length: number, product: Float64Array): void {
  for (let i = 0; i < residual.length; i++) product[i] = residual[i] -= length * product[i];
}

/** Moves `x` along the direction, and turns the direction towards the preconditioned residual. */
function advance(x: Float64Array, direction: Float64Array, towards: Float64Array, step: Step): void {
  const { length, ratio } = step;
  for (let i = 0; i < x.length; i++) {
    const old = direction[i];
    x[i] += length * old;
    direction[i] = towards[i] + ratio * old;
  }
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}
