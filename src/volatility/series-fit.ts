/**
 * `boundary`: a maximum with some parameter on its bound. `constant`: no maximum beats constant variance.
 * `failed`: no maximum was found.
 */
export type FitStatus = "converged" | "boundary" | "constant" | "failed";

/** A variance process fitted to one zero-mean series, in the series' own units. */
export interface SeriesFit {
  readonly status: FitStatus;
  readonly loglik: number;
  /** Keyed `omega`, `alpha1`, `beta1` and so on. */
  readonly parameters: Readonly<Record<string, number>>;
  /** From the information matrix; NaN for a parameter on a bound. */
  readonly standardErrors: Readonly<Record<string, number>>;
}
