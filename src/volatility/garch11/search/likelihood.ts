import { Symmetric, Triple } from "./triples.js";

/** What the search asks of a series of e² over their mean. sums.ts and assembly/garch.ts each provide it. */
export interface Squares {
  count(): number;
  largest(): number;
  /** For each beta. */
  regressions(betas: number[]): Regression[];
  /** At each point, the log-likelihood less that of constant variance. */
  gains(points: Triple[]): number[];
  /** The log-likelihood with its exact derivatives, in one pass. */
  evaluate(at: Triple): Evaluation;
}

/** The sums for regressing e² - 1 on the sum of its own past values, discounted by beta. */
export class Regression {
  constructor(
    public cross: number,
    public spread: number,
  ) {}
}

export class Evaluation {
  constructor(
    public at: Triple,
    /** Less that of constant variance. */
    public gain: number,
    public score: Triple,
    public information: Symmetric,
    /** Minus the Hessian. */
    public curvature: Symmetric,
  ) {}
}

/** `sums` are those of `sumsAt` in sums.ts. They are in the order in which vector instructions pair them. */
export function evaluationOf(at: Triple, gain: number, sums: Float64Array): Evaluation {
  const i = new Symmetric(sums[4] / 2, sums[8] / 2, sums[6] / 2, sums[5] / 2, sums[7] / 2, sums[9] / 2);
  // prettier-ignore
  const curvature = new Symmetric(
    i.oo + sums[10], i.oa + sums[14], i.ob + sums[12], i.aa + sums[11], i.ab + sums[13], i.bb + sums[15],
  );
  return new Evaluation(at, gain, new Triple(sums[0] / 2, sums[1] / 2, sums[2] / 2), i, curvature);
}
