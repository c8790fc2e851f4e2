import { isRecorded, missingCodeNote, type Records } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { FaultList } from "../../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../../base/messages/phrases.js";
import type { Settings } from "../../../base/settings/settings.js";

/**
 * Makes sure that every recorded trait has a given weight above 0. Under `--bad-records skip`, a record whose weight is
 * missing or 0 is blanked for that trait. 0 does not do so unasked, because solvers differ over it: some leave the record
 * out, some stop, and renumf90's files use it for a missing value.
 */
export function settleGivenWeights(records: Records, settings: Settings, feedback: Feedback): void {
  const file = settings.records;
  const faults = new FaultList();
  records.traits.forEach((trait, j) => {
    const { name, weight, residual, phenotype } = trait;
    const column = settings.traits[j].weight;
    if (weight === undefined || column === undefined) return;
    const skipped: string[] = [];
    for (let row = 0; row < records.count; row++) {
      const value = weight[row];
      if ((value > 0 && value < Infinity) || !isRecorded(trait, row)) continue;
      const line = records.line[row];
      const isAbsent = value === 0 || Number.isNaN(value);
      if (isAbsent && settings.badRecords === "skip") {
        skipped.push(String(line));
        residual[row] = NaN;
        if (phenotype) phenotype[row] = NaN;
        continue;
      }
      faults.add({
        file,
        line,
        column,
        problem: Number.isNaN(value)
          ? `The record of ${quoted(name)} has no weight.${missingCodeNote(records, column, line)}`
          : `The record of ${quoted(name)} has the weight ${value}.`,
        remedy: isAbsent
          ? "Give it a weight above 0 (1 for a single record), or leave such records out with --bad-records skip."
          : `A weight must be a number above 0. If ${value} stands for a missing value, give --missing=${value}.`,
      });
    }
    if (skipped.length === 0) return;
    feedback.warn({
      code: "skipped-records",
      message: `${file}, column ${column}: ${counted(skipped.length, "record has", "records have")} no weight or the weight 0, and ${skipped.length > 1 ? "are" : "is"} left out for ${name} (${skipped.length > 1 ? "lines" : "line"} ${listed(skipped, 50)}).`,
      remedy:
        "Their rows stay in the results, without a weight or a residual. Leave them out of your own evaluation too, or give them a weight above 0.",
    });
  });
  faults.throwIfAny();
}
