import { existsSync } from "node:fs";
import { join } from "node:path";
import type { LabelBytes, PlainFactor } from "../../base/columns/labels.js";
import type { Dates } from "../../base/columns/records.js";
import type { GeneticState } from "../../blup/equations/value-changes.js";
import type { GeneticComponent } from "../../blup/model/model.js";
import type { Better } from "../../changes/ranks.js";
import type { CauseColumn } from "../../changes/corrected-records.js";
import type { Alert } from "../../screening/alerts/alert.js";
import { readColumnFile, writeColumnFile } from "./column-file.js";
import type { TextWriter } from "../output/text-writer.js";

/** All that `herdvar explain` needs, so that it answers at once, and after the inputs have changed or gone. */
export const EXPLAIN_FILE = "explain.bin";
/** Raise it when a file of the earlier layout would be misread. */
const LAYOUT = 1;

/** As in fits.csv and the report. */
export interface HerdVariances {
  /** By herd code. `used` counts the records that the variance comes from. */
  readonly variance: Float64Array;
  readonly used: Int32Array;
  /** Of all herds but those whose codes are `setAside`, for lying far from the rest. */
  readonly pooled: number;
  readonly setAside: Int32Array;
}

/** Columns by record, NaN where the trait is not recorded. An absent part of the weight is 1 throughout. */
export interface ExplainedTrait {
  readonly name: string;
  readonly phenotype?: Float64Array;
  /** Of the unweighted evaluation. */
  readonly residual: Float32Array;
  readonly group?: Int32Array;
  readonly weight: Float64Array;
  readonly given?: Float64Array;
  readonly causes?: Float64Array;
  readonly tail?: Float64Array;
  readonly alert?: Float64Array;
  readonly causeNames: readonly string[];
  /** The rows of outliers.csv. */
  readonly outliers: Int32Array;
  /** The codes of the herds whose variance was tested, and of those that were flagged. */
  readonly tested: Int32Array;
  readonly flagged: Int32Array;
  /** Release 0.3 has neither of these. */
  readonly better?: Better;
  readonly herdVariances?: HerdVariances;
  /** With `--previous`. `unseen` is 1 for a record that is new or changed since the last fresh run. */
  readonly previousWeight?: Float64Array;
  readonly unseen?: Uint8Array;
}

/** An earlier solution's `values`, and the `parts` of the change since, laid out as in `GeneticState`. */
export interface EarlierValues {
  readonly values: Float64Array;
  readonly parts: Float64Array;
}

export interface ExplainedValues extends GeneticState {
  readonly components: readonly GeneticComponent[];
  readonly unweighted: EarlierValues;
  /** After `--reliabilities`, laid out as `values`. Release 0.3 has none. */
  readonly reliabilities?: Readonly<Record<"weighted" | "unweighted", Float64Array>>;
  /** NaN for an animal that is new. The ranks are among that run's `animals`. */
  readonly previous?: EarlierValues & { readonly ranks: Float64Array; readonly animals: number };
}

export interface ExplainedPedigree {
  /** The genetic groups follow the `animals`. */
  readonly ids: LabelBytes;
  readonly animals: number;
  readonly sire: Int32Array;
  readonly dam: Int32Array;
  /** Each record's animal. */
  readonly ofRecord: Int32Array;
}

/** A row of alerts.csv, with its finding in words and what its picture needs. */
export interface ShownAlert extends Pick<
  Alert,
  "herd" | "trait" | "kind" | "rows" | "value" | "usual" | "against" | "groups" | "predicted" | "observed"
> {
  /** Empty without dates. */
  readonly from: string;
  readonly to: string;
  /** Absent unless the run carried on from another. */
  readonly isNew?: boolean;
  readonly sentence: string;
  /** The mean over its records of the alerts' part of a weight. */
  readonly alertPart: number;
}

export interface ExplainData {
  readonly version: string;
  readonly line: Uint32Array;
  readonly animal: PlainFactor;
  readonly herd: PlainFactor;
  readonly date: Dates;
  readonly traits: readonly ExplainedTrait[];
  /** Every trait's causes of variance, so that the next run can tell if a record's have changed. */
  readonly causeColumns?: readonly CauseColumn[];
  /** New ones first, then the most serious. Release 0.3 looked for none. */
  readonly alerts?: readonly ShownAlert[];
  readonly pedigree?: ExplainedPedigree;
  /** After `--solve`. */
  readonly genetic?: ExplainedValues;
}

export function writeExplainFile(out: TextWriter, data: ExplainData): void {
  writeColumnFile(out, { layout: LAYOUT, ...data });
}

/** Undefined if the folder has none that this release can read. */
export function readExplainFile(folder: string): ExplainData | undefined {
  const path = join(folder, EXPLAIN_FILE);
  const contents = existsSync(path) ? (readColumnFile(path) as ExplainData & { layout?: number }) : undefined;
  return contents?.layout === LAYOUT ? contents : undefined;
}
