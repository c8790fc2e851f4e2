import type { Records } from "../../base/columns/records.js";
import type { Validation } from "../../validation/validate.js";
import type { Warning } from "../../base/messages/feedback.js";
import type { Settings } from "../../base/settings/settings.js";
import { csvRow } from "./csv.js";
import type { TextWriter } from "./text-writer.js";

/** All that the files and the summary of `herdvar validate` are written from. */
export interface ValidationResults extends Validation {
  readonly version: string;
  readonly settings: Settings;
  readonly records: Records;
  /** Whether the covariance matrices were estimated from these records. */
  readonly isEstimated?: boolean;
  readonly warnings: readonly Warning[];
}

export function writeValidation(out: TextWriter, { traits }: Validation): void {
  out.text(
    "trait,method,n,correlation,gain,gain_se,bias,dispersion,detectable_gain,verdict,slope,slope_se,unclipped_gain,unclipped_gain_se\n",
  );
  for (const { name, methods } of traits) {
    for (const result of methods) {
      const { method, n, correlation, gain, gainSe, bias, dispersion, detectable, verdict } = result;
      const claim = method === "unweighted" ? "" : verdict;
      const regression = [result.slope, result.unclippedGain].flatMap((one) => [
        one.estimate,
        one.standardError,
      ]);
      out.text(
        csvRow([
          name,
          method,
          n,
          correlation,
          gain,
          gainSe,
          bias,
          dispersion,
          detectable,
          claim,
          ...regression,
        ]),
      );
    }
  }
}

export function writeFairness(out: TextWriter, { traits }: Validation): void {
  out.text("trait,method,by,class,animals,animal_share,top_share,with_parents,mendelian_sd\n");
  for (const { name, methods } of traits) {
    for (const { method, fairness } of methods) {
      for (const { by, label, animals, animalShare, topShare, withParents, mendelianSd } of fairness)
        out.text(csvRow([name, method, by, label, animals, animalShare, topShare, withParents, mendelianSd]));
    }
  }
}
