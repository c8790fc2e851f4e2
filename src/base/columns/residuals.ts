// Four kinds of column are all loosely "residuals". A plain array passes for any of them, but none passes for another.

type Kind<Name extends string> = Float64Array & { readonly residualKind?: Name };

/** ê: phenotype less fitted value, as a solver gives it. */
export type SolverResiduals = Kind<"solver">;
/** What an evaluation without any weights would have left: the column that series and variances are made from. */
export type PlainResiduals = Kind<"plain">;
/** d: the error of predicting a record from all others, which does not depend on its own weight. */
export type HeldOutErrors = Kind<"held-out">;
/** Plain residuals less their herd's trend: what is tested, fitted and plotted. */
export type DetrendedResiduals = Kind<"detrended">;

/**
 * For each record of one trait, the error of predicting it from all other records,
 * whose variance is the record's own 1/weight, plus `ofRandom`, plus `ofGroup`.
 */
export interface PredictionErrors {
  /** NaN without a phenotype, and for a record alone in its group, which nothing predicts. */
  readonly errors: HeldOutErrors;
  /** The prediction error variance of the sum of the record's random effects. */
  readonly ofRandom: Float64Array;
  /** The same for its contemporary group. */
  readonly ofGroup: Float64Array;
}
