import { Bounds, boundsReached, inverseWithin, isAllowed, ontoBounds } from "./bounds.js";
import type { Evaluation, Squares } from "./likelihood.js";
import { dot, plus, Symmetric, times, type Triple } from "./triples.js";

const MOST_STEPS = 200;
const MOST_HALVINGS = 30;
/** In standard errors of alpha. Near alpha = 0 the information is singular, and steps only creep towards the bound. */
const NEGLIGIBLE = 1e-3;
/** No point lies on all three of these bounds, and every later set includes them. */
const NO_POINT = Bounds.Alpha + Bounds.Beta + Bounds.Persistence;

export enum Outcome {
  Maximum,
  /** The path led to alpha = 0, where a maximum does not count. */
  NoAlpha,
  /** It was heading for the leader, or for something well below it. */
  Beaten,
  Stuck,
}

export class Climb {
  constructor(
    public top: Evaluation,
    public outcome: Outcome,
  ) {}
}

class Step {
  constructor(
    public to: Triple,
    /** What the quadratic model expects the log-likelihood to gain. */
    public promise: number,
    public held: Bounds,
  ) {}
}

/**
 * Fisher scoring with step halving, and Newton steps wherever the likelihood is concave, until less than
 * `tolerance` is left to gain. `leader` is the best maximum that other starts have reached.
 */
export function climb(
  squares: Squares,
  from: Evaluation,
  tolerance: number,
  leader: Evaluation | null,
): Climb {
  const rounding = 1e-15 * squares.count();
  let top = from;
  // At small alphas the information knows almost nothing of beta, and halved scoring steps zigzag across the
  // ridge. So each halving also stiffens beta in the next step, which frees omega and alpha to reach the ridge.
  let stiffness: number = 0;
  for (let steps = 0; steps < MOST_STEPS; steps++) {
    const reached = boundsReached(top.at);
    const scoring = bestStep(top, top.information);
    const vanishing = top.at.alpha * Math.sqrt(top.information.aa) < NEGLIGIBLE;
    if (scoring === null) return new Climb(top, vanishing ? Outcome.NoAlpha : Outcome.Stuck);
    if (vanishing && scoring.held & Bounds.Alpha) return new Climb(top, Outcome.NoAlpha);

    const newton = stepWithin(top, top.curvature, scoring.held & reached);
    let step: Step = scoring;
    if (newton !== null && isAllowed(newton.to)) step = newton;
    if (step.promise < tolerance && (step.held & ~reached) === 0) return new Climb(top, Outcome.Maximum);
    if (leader !== null && isBeaten(top, step, leader)) return new Climb(top, Outcome.Beaten);
    if (step === scoring && stiffness > 0) {
      const stiffer = bestStep(top, stiffened(top.information, stiffness));
      if (stiffer !== null) step = stiffer;
    }

    let share: number = 1;
    let next = squares.evaluate(step.to);
    for (let halvings = 0; !(next.gain >= top.gain - rounding); halvings++) {
      if (halvings === MOST_HALVINGS)
        return new Climb(top, step.promise < 1e-7 ? Outcome.Maximum : Outcome.Stuck);
      share /= 2;
      next = squares.evaluate(between(top.at, step.to, share));
    }
    const stride = step.to.beta - top.at.beta;
    stiffness = share < 1 && stride !== 0 ? (2 * step.promise) / (share * (stride * stride)) : stiffness / 4;
    top = next;
  }
  return new Climb(top, Outcome.Stuck);
}

function isBeaten(point: Evaluation, step: Step, leader: Evaluation): boolean {
  const apart = plus(step.to, leader.at, -1);
  return (
    point.gain + 4 * step.promise + 2 < leader.gain ||
    (point.gain < leader.gain && dot(apart, times(leader.information, apart)) < 0.05)
  );
}

function stiffened(m: Symmetric, stiffness: number): Symmetric {
  return new Symmetric(m.oo, m.oa, m.ob, m.aa, m.ab, m.bb + stiffness);
}

/** The maximum of the quadratic model over the allowed region: inside it, or else the best on a side, edge or corner. */
function bestStep(point: Evaluation, matrix: Symmetric): Step | null {
  let best: Step | null = null;
  for (let held = 0; held < NO_POINT; held++) {
    const step = stepWithin(point, matrix, held);
    if (step === null || !isAllowed(step.to)) continue;
    if (held === 0) return step;
    if (best === null || step.promise > best.promise) best = step;
  }
  return best;
}

function stepWithin(point: Evaluation, matrix: Symmetric, held: Bounds): Step | null {
  const inverse = inverseWithin(matrix, held);
  if (inverse === null) return null;
  const base = ontoBounds(point.at, held);
  const move = times(inverse, plus(point.score, times(matrix, plus(base, point.at, -1)), -1));
  const to = ontoBounds(plus(base, move, 1), held);
  const whole = plus(to, point.at, -1);
  return new Step(to, dot(point.score, whole) - dot(whole, times(matrix, whole)) / 2, held);
}

function between(from: Triple, to: Triple, share: number): Triple {
  return plus(from, plus(to, from, -1), share);
}
