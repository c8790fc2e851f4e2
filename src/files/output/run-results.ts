import type { Records } from "../../base/columns/records.js";
import type { ReliabilityPair } from "../../blup/reliability/reliabilities.js";
import type { Reranking } from "../../changes/reranking.js";
import type { Trend } from "../../changes/trend.js";
import type { Warning } from "../../base/messages/feedback.js";
import type { Source } from "../input/table/table.js";
import type { Matrix, Settings } from "../../base/settings/settings.js";
import type { LowWeight } from "../../changes/low-weights.js";
import type { KeptEstimates } from "../../weighting/round/plan.js";
import type { HerdChange, RecordCounts } from "../../changes/moved-weights.js";
import type { TraitTally } from "../../weighting/results/tally.js";
import type { Weighting, WeightParts } from "../../weighting/results/weighed-trait.js";

/** One trait since the earlier run. */
export interface TraitChanges extends RecordCounts {
  /** Old records that have another value now. Results of earlier releases do not show that. */
  readonly correctedRecords?: number;
  readonly herds: readonly HerdChange[];
  /** Why a fresh run is due, if it is. */
  readonly refit: readonly string[];
  /** The causes whose codes have passed to other records since the last fresh run. */
  readonly recoded: readonly string[];
  /** How the covariances fitted the records when they were first kept; see `changes/covariance-fit.ts`. */
  readonly covarianceRatio?: number;
  /** By record: its earlier weight, and 1 if it is new or changed since the last fresh run. */
  readonly previousWeight: Float64Array;
  readonly unseen: Uint8Array;
}

/** The run that `--previous` carried on from. */
export interface PreviousRun {
  readonly folder: string;
  /** Of its `run.json`. */
  readonly sha256: string;
  readonly kept: readonly KeptEstimates[];
  /** Absent in a repeat for which that folder was no longer there. */
  readonly changes?: readonly TraitChanges[];
  /** As a fresh run would have given them, and those of them that held nothing new and so became notes. */
  readonly allWarnings: readonly Warning[];
  readonly standingWarnings: readonly Warning[];
}

/** What a run found, for its tables, its report and its summary. */
export interface RunResults {
  readonly version: string;
  readonly settings: Settings;
  /** The settings as a configuration file would hold them, which is what `run.json` stores and repeats the run. */
  readonly configuration: Readonly<Record<string, unknown>>;
  readonly sources: readonly Source[];
  readonly records: Records;
  /** `solved`: by the built-in solver, from the unweighted model. */
  readonly residualsFrom: "records" | "residual-file" | "solved";
  readonly r0: Matrix;
  /** Whether `r0` is the residuals' own covariance matrix, for want of one in the configuration. */
  readonly r0Estimated: boolean;
  readonly weighting: Weighting;
  /** By trait, if a weight can have more than one factor. */
  readonly parts?: readonly WeightParts[];
  readonly tallies: readonly TraitTally[];
  /** After `--solve`: one for each trait with a direct genetic effect. */
  readonly rerankings?: readonly Reranking[];
  /** In step with `rerankings`. */
  readonly trends?: readonly Trend[];
  readonly reliabilities?: ReliabilityPair;
  /** The records that count for much less than their contemporaries, the least first. */
  readonly lowWeights: readonly LowWeight[];
  readonly previous?: PreviousRun;
  readonly warnings: readonly Warning[];
  readonly notices: readonly string[];
}
