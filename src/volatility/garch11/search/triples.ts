/** Omega, alpha and beta; or a direction among them. */
export class Triple {
  constructor(
    public omega: number,
    public alpha: number,
    public beta: number,
  ) {}
}

/** A symmetric 3 × 3 matrix over omega, alpha and beta: the upper triangle by rows. */
export class Symmetric {
  constructor(
    public oo: number,
    public oa: number,
    public ob: number,
    public aa: number,
    public ab: number,
    public bb: number,
  ) {}
}

export function plus(x: Triple, y: Triple, factor: number): Triple {
  return new Triple(x.omega + factor * y.omega, x.alpha + factor * y.alpha, x.beta + factor * y.beta);
}

export function dot(x: Triple, y: Triple): number {
  return x.omega * y.omega + x.alpha * y.alpha + x.beta * y.beta;
}

export function times(m: Symmetric, x: Triple): Triple {
  return new Triple(
    m.oo * x.omega + m.oa * x.alpha + m.ob * x.beta,
    m.oa * x.omega + m.aa * x.alpha + m.ab * x.beta,
    m.ob * x.omega + m.ab * x.alpha + m.bb * x.beta,
  );
}
