import type { Records } from "../../base/columns/records.js";
import type { ReliabilityPair } from "../../blup/reliability/reliabilities.js";
import type { Reranking } from "../../weighting/reranking.js";
import type { Warning } from "../../base/messages/feedback.js";
import type { Source } from "../input/table/table.js";
import type { Matrix, Settings } from "../../base/settings/settings.js";
import type { TraitTally } from "../../weighting/tally.js";
import type { Weighting } from "../../weighting/weighting.js";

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
  readonly tallies: readonly TraitTally[];
  /** After `--solve`: one for each trait with a direct genetic effect. */
  readonly rerankings?: readonly Reranking[];
  readonly reliabilities?: ReliabilityPair;
  readonly warnings: readonly Warning[];
  readonly notices: readonly string[];
}
