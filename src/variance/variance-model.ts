import type { DatedResiduals } from "../series/series.js";
import type { FamilyName } from "../volatility/variances/table.js";

/** What a model may learn from all the herds of one trait. */
export interface TraitEvidence {
  /** The variance of all herds together. */
  readonly pooled: number;
  /** Series of herds spread evenly through the list, with a bounded number of records. */
  sample(): readonly DatedResiduals[];
}

/** What a model may learn from one herd. Each part is made only when it is asked for. */
export interface HerdEvidence {
  series(): DatedResiduals;
  /** Each record's variance under the fitted process, if the test flagged the herd and the fit succeeded. */
  processVariances(): Float64Array | undefined;
}

/**
 * Gives each record of a herd's series its variance, in the residuals' squared units; the array is good until the next
 * call. Undefined means that the herd has one variance, its own level drawn towards that of all herds.
 */
export type HerdVariances = (herd: HerdEvidence) => Float64Array | undefined;

/** A model of how residual variance differs between herds and moves within them. `models.ts` lists them. */
export interface VarianceModel {
  /** For charts. */
  readonly label: string;
  /**
   * The process that is fitted to each series and that `--order` and `--dist` refine, if the variances come from one.
   * Under any other model, fits.csv describes each series by Gaussian GARCH(1,1).
   */
  readonly family?: FamilyName;
  /** Whether a run's comparison of models includes it. */
  readonly compared: boolean;
  /** What it says of residual variance, to follow those words in a sentence. Absent if that is one for all. */
  readonly pattern?: string;
  /** Where a record's weight comes from, as a sentence. */
  describe(order: readonly [p: number, q: number]): string;
  prepare(trait: TraitEvidence): HerdVariances;
}
