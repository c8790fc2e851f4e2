import type { AdjustedTrait } from "../../weighting/round/adjusted.js";

/** What an export is given of a run's weights. */
export interface ExportedWeights {
  /** For the phenotypes as given: a column for each trait, NaN where it is not recorded. */
  readonly weights: readonly Float64Array[];
  /** By trait. Where there is such a pair, a solver gets it in place of the trait's phenotypes and weights. */
  readonly adjusted?: readonly (Pick<AdjustedTrait, "phenotype" | "weight"> | undefined)[];
}
