import { relative } from "node:path";
import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import type { PedigreeRows } from "../../../base/columns/pedigree-rows.js";
import { relabelled } from "../../../base/columns/recode.js";
import type { Records } from "../../../base/columns/records.js";
import { sharedArray } from "../../../base/columns/shared.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import type { Settings } from "../../../base/settings/settings.js";
import { findDateColumns, readWithDates, type DatedColumns } from "../dates/columns.js";
import { findColumns, ROLES, unnamedDateColumn, warnOfUnusedColumns, type Chosen } from "./columns.js";
import { openPedigree } from "./header.js";
import { confirmLayout } from "./layout.js";
import { withDerived } from "../table/derived.js";
import type { Source, Table } from "../table/table.js";

export interface PedigreeFile {
  readonly rows: PedigreeRows;
  readonly source: Source;
  /** The column or columns of `rows.birth`. */
  readonly dateColumn?: string;
}

export interface PedigreeNeeds {
  /** Columns that were guessed are checked against these. */
  readonly records?: Records;
  /** The records rely on the pedigree's dates, so one that cannot be read is a fault. */
  readonly dates?: boolean;
}

export async function readPedigreeRows(
  settings: Settings,
  feedback: Feedback,
  needs: PedigreeNeeds = {},
): Promise<PedigreeFile> {
  const file = settings.pedigree;
  if (file === undefined) {
    throw new InputError({
      problem: "No pedigree is given.",
      remedy: "Name its file as pedigree in the configuration.",
    });
  }
  const isRecords = relative(file, settings.records) === "";
  const names = { ...settings.pedigreeColumns };
  if (isRecords) names.animal ??= settings.columns.animal;
  const opened = await openPedigree(file, names, settings, feedback);
  const table = isRecords ? withDerived(opened, settings.derived) : opened;
  const guess = await findColumns(table, names, isRecords, feedback);
  const dates = needs.dates ? "needed" : isRecords && names.date === undefined ? "unwanted" : "welcome";
  const { columns: guessed, date } = await readColumns(
    table,
    guess.chosen,
    { setting: names.date, dates },
    feedback,
  );
  if (guessed.text(guess.chosen[0]).labels.size === 0) {
    throw new InputError({
      file,
      column: table.nameOf(guess.chosen[0]),
      problem: "The pedigree has no animals.",
      remedy: "Check that it was saved whole.",
    });
  }
  const records = isRecords ? undefined : needs.records;
  const { chosen, columns } = await confirmLayout({ table, settings, records, feedback }, guess, guessed);
  const taken = ROLES.map((role, i) => {
    const index = chosen[i];
    return index === undefined ? `no ${role} column` : `${role} from column ${table.nameOf(index)}`;
  });
  if (date) taken.push(`birth date from column ${date.name}`);
  feedback.notice(`${file}: ${taken.join(", ")}.`, "reading");
  warnOfUnusedColumns(table, chosen, isRecords, feedback);

  const { count, line, sha256 } = columns;
  const animal = columns.text(chosen[0]);
  const parents = (index: number | undefined): Factor => {
    if (index === undefined)
      return { codes: sharedArray(Int32Array, count).fill(MISSING), labels: new Labels() };
    let factor = columns.text(index);
    if (allEndInPointZero(factor.labels) && !allEndInPointZero(animal.labels)) {
      feedback.notice(
        `${file}, column ${table.nameOf(index)}: every ID ends in ".0", which is left off to match the animals.`,
      );
      factor = relabelled(factor, (id) => id.slice(0, -2));
    }
    // A code such as 9999 stays a name in other columns of text, but as a parent without a row it means unknown.
    const { labels } = factor;
    const codes = (settings.missing ?? []).filter(
      (code) => code !== "0" && labels.find(code) !== MISSING && animal.labels.find(code) === MISSING,
    );
    return codes.length > 0 ? relabelled(factor, (id) => (codes.includes(id) ? undefined : id)) : factor;
  };
  return {
    rows: {
      file,
      count,
      line,
      animal,
      sire: parents(chosen[1]),
      dam: parents(chosen[2]),
      birth: date?.dates,
    },
    source: { role: "pedigree", path: file, sha256 },
    dateColumn: date?.name,
  };
}

/** Dates that are only `welcome` serve to check parents' ages. Unless their column was named, they may be unreadable. */
async function readColumns(
  table: Table,
  chosen: Chosen,
  { setting, dates }: { readonly setting?: string; readonly dates: "needed" | "welcome" | "unwanted" },
  feedback: Feedback,
): Promise<DatedColumns> {
  const request = { text: chosen.filter((index) => index !== undefined) };
  if (dates === "unwanted") return { columns: await table.read(request) };
  const strict = { setting, option: "pedigreeColumns.date", taken: chosen, optional: false };
  if (dates === "needed") return readWithDates(table, request, strict, feedback);

  if (setting !== undefined) findDateColumns(table, strict);
  const lenient = { ...strict, setting: setting ?? unnamedDateColumn(table), optional: true };
  const { columns, date } = await readWithDates(table, request, lenient, feedback);
  if (date?.dates.days.some((day) => !Number.isNaN(day))) return { columns, date };
  // A strict reading says what is wrong with the column that was named.
  if (setting !== undefined) await readWithDates(table, request, strict, recordFeedback());
  if (date) {
    feedback.notice(
      `${table.path}: no dates could be read in column ${date.name}, so it is not used to check the parents' ages. To see why, name it as pedigreeColumns.date.`,
    );
  }
  return { columns };
}

/** pandas writes a column of whole numbers so as soon as one is missing, and no parent would match its own row. */
function allEndInPointZero(labels: Labels): boolean {
  for (let code = 0; code < labels.size; code++) if (!/^\d+\.0$/.test(labels.text(code))) return false;
  return labels.size > 0;
}
