import { recordFeedback, type Feedback, replay } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import type { Settings } from "../base/settings/settings.js";
import { readResidualFile } from "../files/formats/residual-file.js";
import { readRecords, type RecordsFile } from "../files/input/records/records.js";
import type { Source } from "../files/input/table/table.js";

/**
 * `readResidualFile` under `--traits`. A solver's file has no names: its columns go by all the traits of its run. So it
 * is joined to the records of all the configured traits, and the chosen ones are copied from there. A file that does not
 * fit them all may come from a run of the chosen traits alone.
 */
export async function readChosenResiduals(
  settings: Settings,
  file: RecordsFile,
  feedback: Feedback,
  read: (settings: Settings, file: RecordsFile, feedback: Feedback) => Promise<Source> = readResidualFile,
): Promise<Source> {
  const { residualFileTraits } = settings;
  if (residualFileTraits === undefined) return read(settings, file, feedback);

  const whole = { ...settings, traits: residualFileTraits };
  const heard = recordFeedback();
  try {
    const model = file.records.classes.size + file.records.covariates.size > 0;
    const needs = { dates: false, residuals: false, residualFile: true, model };
    const all = await readRecords(whole, needs, recordFeedback());
    const source = await read(whole, all, heard);
    copyChosen(all, file);
    replay(heard, feedback);
    return source;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return read(settings, file, feedback).catch((other: unknown) => {
      throw other instanceof InputError ? error : other;
    });
  }
}

/** The join also mends phenotypes and covariates: it removes missing codes, and undoes the scaling of rows. */
function copyChosen({ records: from }: RecordsFile, { records: to }: RecordsFile): void {
  for (const { name, residual, phenotype } of to.traits) {
    const joined = from.traits.find((trait) => trait.name === name)!;
    // A record that `--bad-records skip` has left out of this trait stays out.
    for (let row = 0; row < to.count; row++) {
      if (phenotype && joined.phenotype && Number.isNaN(phenotype[row])) continue;
      residual[row] = joined.residual[row];
      if (phenotype && joined.phenotype) phenotype[row] = joined.phenotype[row];
    }
  }
  for (const [name, values] of to.covariates) values.set(from.covariates.get(name) ?? values);
}
