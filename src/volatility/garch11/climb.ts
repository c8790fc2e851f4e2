import { ALPHA, BETA, boundsReached, inverseWithin, isAllowed, ontoBounds, PERSISTENCE } from "./bounds.js";
import { evaluate, type Evaluation, type Symmetric, type Triple } from "./likelihood.js";

const MOST_STEPS = 200;
const MOST_HALVINGS = 30;
/** In standard errors of alpha. Near alpha = 0 the information is singular, and steps only creep towards the bound. */
const NEGLIGIBLE = 1e-3;
/** No point lies on all three of these bounds, and every later set includes them. */
const NO_POINT = ALPHA + BETA + PERSISTENCE;

export interface Climb {
  readonly top: Evaluation;
  /** `no-alpha`: the path led to alpha = 0, where a maximum does not count. */
  readonly outcome: "maximum" | "no-alpha" | "stuck";
}

interface Step {
  readonly to: Triple;
  /** What the quadratic model expects the log-likelihood to gain. */
  readonly promise: number;
  readonly held: number;
}

/** Fisher scoring with step halving, and Newton steps wherever the likelihood is concave, until less than `tolerance` is left to gain. */
export function climb(squares: Float64Array, from: Evaluation, tolerance: number): Climb {
  const rounding = 1e-15 * squares.length;
  let top = from;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const step = nextStep(top);
    const reached = boundsReached(top.at);
    const vanishing = top.at[1] * Math.sqrt(top.information[3]) < NEGLIGIBLE;
    if (vanishing && (step === undefined || step.held & ALPHA)) return { top, outcome: "no-alpha" };
    if (step === undefined) break;
    if (step.promise < tolerance && (step.held & ~reached) === 0) return { top, outcome: "maximum" };

    let next = evaluate(squares, step.to);
    for (let halvings = 1; !(next.gain >= top.gain - rounding); halvings++) {
      if (halvings > MOST_HALVINGS) return { top, outcome: step.promise < 1e-7 ? "maximum" : "stuck" };
      next = evaluate(squares, between(top.at, step.to, 0.5 ** halvings));
    }
    top = next;
  }
  return { top, outcome: "stuck" };
}

function nextStep(point: Evaluation): Step | undefined {
  const scoring = bestStep(point, point.information);
  if (scoring === undefined) return undefined;
  const newton = stepWithin(point, point.curvature, scoring.held & boundsReached(point.at));
  if (newton === undefined) return scoring;
  return isAllowed(newton.to) ? newton : scoring;
}

/** The maximum of the quadratic model over the allowed region: inside it, or else the best on a side, edge or corner. */
function bestStep(point: Evaluation, matrix: Symmetric): Step | undefined {
  let best: Step | undefined;
  for (let held = 0; held < NO_POINT; held++) {
    const step = stepWithin(point, matrix, held);
    if (step === undefined || !isAllowed(step.to)) continue;
    if (held === 0) return step;
    if (best === undefined || step.promise > best.promise) best = step;
  }
  return best;
}

function stepWithin({ at, score }: Evaluation, matrix: Symmetric, held: number): Step | undefined {
  const inverse = inverseWithin(matrix, held);
  if (inverse === undefined) return undefined;
  const base = ontoBounds(at, held);
  const move = times(inverse, plus(score, times(matrix, plus(base, at, -1)), -1));
  const to = ontoBounds(plus(base, move, 1), held);
  const whole = plus(to, at, -1);
  return { to, held, promise: dot(score, whole) - dot(whole, times(matrix, whole)) / 2 };
}

function between(from: Triple, to: Triple, share: number): Triple {
  return plus(from, plus(to, from, -1), share);
}

function plus(x: Triple, y: Triple, factor: number): Triple {
  return [x[0] + factor * y[0], x[1] + factor * y[1], x[2] + factor * y[2]];
}

function dot(x: Triple, y: Triple): number {
  return x[0] * y[0] + x[1] * y[1] + x[2] * y[2];
}

function times(m: Symmetric, x: Triple): Triple {
  return [
    m[0] * x[0] + m[1] * x[1] + m[2] * x[2],
    m[1] * x[0] + m[3] * x[1] + m[4] * x[2],
    m[2] * x[0] + m[4] * x[1] + m[5] * x[2],
  ];
}
