import { MISSING } from "../../../base/columns/labels.js";
import { isRecorded, missingCodeNote, type Records } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { FaultList } from "../../../base/messages/input-error.js";
import { counted, listed } from "../../../base/messages/phrases.js";
import type { Settings } from "../../../base/settings/settings.js";

/** So many lines are listed for each thing that records lack. */
const LINES_LISTED = 50;

/** The records' file, and the name of its column of animals. */
interface Place {
  readonly file: string;
  readonly animal: string;
}

/**
 * Deals with records that cannot be used. Under `--bad-records skip` their phenotypes and residuals are blanked, so
 * that every table with a row for each record still lines up with the file. Otherwise a record without an ID is
 * refused here, and one without a class or covariate where the model is built.
 */
export function settleBadRecords(
  records: Records,
  settings: Settings,
  place: Place,
  feedback: Feedback,
): void {
  const { line, traits } = records;
  const nameless = rowsWith(records.animal.codes, MISSING);
  // A solver's file may yet bring a residual for any row, unless phenotypes show that there is none.
  const mayGetResiduals = settings.residualFile !== undefined && traits.some(({ phenotype }) => !phenotype);
  const isEmpty = (row: number): boolean =>
    !mayGetResiduals && !traits.some((trait) => isRecorded(trait, row));
  const empty = nameless.filter(isEmpty);
  if (empty.length > 0) {
    feedback.notice(
      `${place.file}: ${counted(empty.length, "row")} with neither an animal ID nor a value of a trait ${empty.length > 1 ? "are" : "is"} passed over, first on line ${line[empty[0]]}.`,
    );
  }
  if (settings.badRecords === "skip") return skip(records, settings, nameless, place, feedback);

  const faults = new FaultList();
  for (const row of nameless.filter((row) => !isEmpty(row))) {
    faults.add({
      file: place.file,
      line: line[row],
      column: place.animal,
      problem: `The record has no animal ID.${missingCodeNote(records, place.animal, line[row])}`,
      remedy:
        "Give each record an ID that is not a code for a missing value, or leave such records out with --bad-records skip.",
    });
  }
  faults.throwIfAny();
}

function skip(
  records: Records,
  settings: Settings,
  nameless: number[],
  place: Place,
  feedback: Feedback,
): void {
  const lacks = new Map([[place.animal, { rows: nameless, traits: new Set(records.traits) }]]);
  records.traits.forEach((trait, j) => {
    const add = (column: string, values: Int32Array | Float64Array | undefined, missing: number): void => {
      if (values && !lacks.has(column))
        lacks.set(column, { rows: rowsWith(values, missing), traits: new Set() });
      lacks.get(column)?.traits.add(trait);
    };
    const { group, fixed, covariates } = settings.traits[j];
    if (group !== undefined) add(group, trait.group?.codes, MISSING);
    for (const name of fixed) add(name, records.classes.get(name)?.codes, MISSING);
    for (const name of covariates) add(name, records.covariates.get(name), NaN);
  });

  // All are listed before any is blanked, so that a record that lacks two things is named for both.
  for (const [column, { rows, traits }] of lacks) {
    const having = [...traits];
    const lines = rows
      .filter((row) => having.some((trait) => isRecorded(trait, row)))
      .map((row) => String(records.line[row]));
    if (lines.length === 0) continue;
    feedback.warn({
      code: "skipped-records",
      message: `${place.file}, column ${column}: ${counted(lines.length, "record has", "records have")} no value here, and ${lines.length > 1 ? "are" : "is"} left out for ${listed(having.map(({ name }) => name))} (${lines.length > 1 ? "lines" : "line"} ${listed(lines, LINES_LISTED)}).${missingCodeNote(records, column, Number(lines[0]))}`,
      remedy:
        "Their rows stay in the results, without a weight or a residual. Fill in the column to use them.",
    });
  }
  for (const { rows, traits } of lacks.values()) {
    for (const { residual, phenotype } of traits) {
      for (const row of rows) {
        residual[row] = NaN;
        if (phenotype) phenotype[row] = NaN;
      }
    }
  }
}

export function rowsWith(values: Int32Array | Float64Array, wanted: number): number[] {
  const rows: number[] = [];
  if (!values.includes(wanted)) return rows;
  for (let row = 0; row < values.length; row++) if (Object.is(values[row], wanted)) rows.push(row);
  return rows;
}
