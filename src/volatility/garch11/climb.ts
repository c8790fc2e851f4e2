import { ALPHA, BETA, boundsReached, inverseWithin, isAllowed, ontoBounds, PERSISTENCE } from "./bounds.js";
import { evaluate, type Evaluation, type Symmetric, type Triple } from "./likelihood.js";

const MOST_STEPS = 200;
const LEAST_SHARE = 2 ** -30;
/** In standard errors of alpha. Near alpha = 0 the information is singular, and steps only creep towards the bound. */
const NEGLIGIBLE = 1e-3;
/** No point lies on all three of these bounds, and every later set includes them. */
const NO_POINT = ALPHA + BETA + PERSISTENCE;

export interface Climb {
  readonly top: Evaluation;
  /**
   * `no-alpha`: the path led to alpha = 0, where a maximum does not count.
   * `beaten`: it was heading for the leader, or for something well below it.
   */
  readonly outcome: "maximum" | "no-alpha" | "beaten" | "stuck";
}

interface Step {
  readonly to: Triple;
  /** What the quadratic model expects the log-likelihood to gain. */
  readonly promise: number;
  readonly held: number;
}

/**
 * Fisher scoring with step halving, and Newton steps wherever the likelihood is concave, until less than
 * `tolerance` is left to gain. `leader` is the best maximum that other starts have reached.
 */
export function climb(
  squares: Float64Array,
  from: Evaluation,
  tolerance: number,
  leader?: Evaluation,
): Climb {
  const rounding = 1e-15 * squares.length;
  let top = from;
  // At small alphas the information knows almost nothing of beta, and halved scoring steps zigzag across the
  // ridge. So each halving also stiffens beta in the next step, which frees omega and alpha to reach the ridge.
  let stiffness = 0;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const reached = boundsReached(top.at);
    const scoring = bestStep(top, top.information);
    const vanishing = top.at[1] * Math.sqrt(top.information[3]) < NEGLIGIBLE;
    if (vanishing && (scoring === undefined || scoring.held & ALPHA)) return { top, outcome: "no-alpha" };
    if (scoring === undefined) break;

    const newton = stepWithin(top, top.curvature, scoring.held & reached);
    let step = newton !== undefined && isAllowed(newton.to) ? newton : scoring;
    if (step.promise < tolerance && (step.held & ~reached) === 0) return { top, outcome: "maximum" };
    if (leader !== undefined && isBeaten(top, step, leader)) return { top, outcome: "beaten" };
    if (step === scoring && stiffness > 0)
      step = bestStep(top, stiffened(top.information, stiffness)) ?? step;

    let share = 1;
    let next = evaluate(squares, step.to);
    while (!(next.gain >= top.gain - rounding)) {
      share /= 2;
      if (share < LEAST_SHARE) return { top, outcome: step.promise < 1e-7 ? "maximum" : "stuck" };
      next = evaluate(squares, between(top.at, step.to, share));
    }
    const stride = step.to[2] - top.at[2];
    stiffness = share < 1 && stride !== 0 ? (2 * step.promise) / (share * stride ** 2) : stiffness / 4;
    top = next;
  }
  return { top, outcome: "stuck" };
}

function isBeaten({ gain }: Evaluation, { to, promise }: Step, leader: Evaluation): boolean {
  const apart = plus(to, leader.at, -1);
  return (
    gain + 4 * promise + 2 < leader.gain ||
    (gain < leader.gain && dot(apart, times(leader.information, apart)) < 0.05)
  );
}

function stiffened([oo, oa, ob, aa, ab, bb]: Symmetric, stiffness: number): Symmetric {
  return [oo, oa, ob, aa, ab, bb + stiffness];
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
