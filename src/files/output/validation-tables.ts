import type { Records } from "../../base/columns/records.js";
import type { MethodName } from "../../validation/methods.js";
import type { Validation } from "../../validation/validate.js";
import type { Warning } from "../../base/messages/feedback.js";
import type { Settings } from "../../base/settings/settings.js";
import type { TextWriter } from "./text-writer.js";
import { type TableColumns, properties, writeTable } from "./csv.js";

/** All that the files and the summary of `herdvar validate` are written from. */
export interface ValidationResults extends Validation {
  readonly version: string;
  readonly settings: Settings;
  readonly records: Records;
  /** Whether the covariance matrices were estimated from these records. */
  readonly isEstimated?: boolean;
  /**
   * The method of the run in the results folder, if there `isStored` one, or else of a run with these settings. It is
   * undefined if it was not among those compared.
   */
  readonly run: { readonly method?: MethodName; readonly isStored: boolean };
  readonly warnings: readonly Warning[];
}

export function writeValidation(out: TextWriter, { traits }: Validation): void {
  const rows = traits.flatMap(({ name, methods }) => methods.map((result) => ({ ...result, trait: name })));
  const columns: TableColumns<(typeof rows)[number]> = {
    ...properties("trait", "method", "n", "correlation", "gain", "gainSe", "bias", "dispersion"),
    detectable_gain: ({ detectable }) => detectable,
    verdict: ({ method, verdict }) => (method === "unweighted" ? "" : verdict),
    slope: ({ slope }) => slope.estimate,
    slope_se: ({ slope }) => slope.standardError,
    unclipped_gain: ({ unclippedGain }) => unclippedGain.estimate,
    unclipped_gain_se: ({ unclippedGain }) => unclippedGain.standardError,
    best_fifth: ({ bestFifth }) => bestFifth.estimate,
    best_fifth_se: ({ bestFifth }) => bestFifth.standardError,
    best_fifth_gain: ({ bestFifthGain }) => bestFifthGain.estimate,
    best_fifth_gain_se: ({ bestFifthGain }) => bestFifthGain.standardError,
  };
  writeTable(out, columns, rows);
}

export function writeFairness(out: TextWriter, { traits }: Validation): void {
  const rows = traits.flatMap(({ name, methods }) =>
    methods.flatMap(({ method, fairness }) =>
      fairness.map((one) => ({ ...one, trait: name, method, class: one.label })),
    ),
  );
  writeTable(
    out,
    properties(
      "trait",
      "method",
      "by",
      "class",
      "animals",
      "animalShare",
      "topShare",
      "withParents",
      "mendelianSd",
    ),
    rows,
  );
}
