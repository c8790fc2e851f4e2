import { formatDate } from "../../../base/columns/iso-date.js";
import { isSameLabel, MISSING, type Factor } from "../../../base/columns/labels.js";
import { isRecorded, type Dates } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { FaultList, InputError } from "../../../base/messages/input-error.js";
import { counted, formatCount, listed, quoted } from "../../../base/messages/phrases.js";
import type { TraitSettings } from "../../../base/settings/settings.js";
import type { AdjustedTrait } from "../../../weighting/round/adjusted.js";
import { isAppendedAdjusted, scaleName, weightName } from "./adjusted-columns.js";
import { checkAdjustedTrait, kindOfWeightsFile, sameValues } from "./adjusted-file.js";
import { adjustedNames } from "./column-names.js";
import { openTable } from "../table/open-table.js";
import type { RecordsFile } from "../records/records.js";
import type { Source, Table } from "../table/table.js";

export interface WeightsFile {
  /** A column for each trait of the records, NaN where it is not recorded. */
  readonly weights: readonly Float64Array[];
  /** From adjusted.csv: the phenotypes that `weights` go with, by trait. */
  readonly adjusted?: readonly AdjustedTrait[];
  readonly source: Source;
}

/** How to read the dates of herdvar's own tables. */
export const OWN_DATE_FORMATS = { calendar: undefined, "day-number": "days", year: "year" };
const REMEDY =
  "Give the weights.csv or adjusted.csv that `herdvar run` wrote for these records, with its rows in their order.";

/** Reads weights.csv or adjusted.csv back. It is refused unless it belongs to the records, row by row. */
export async function readWeightsFile(
  path: string,
  recordsFile: RecordsFile,
  effects: readonly TraitSettings[],
  feedback: Feedback,
): Promise<WeightsFile> {
  const { records, source, columns: taken } = recordsFile;
  const traitNames = records.traits.map(({ name }) => name);
  const names = traitNames.map(weightName);
  const table = await openTable(path, { dateFormat: OWN_DATE_FORMATS[records.date.kind] }, feedback, {
    names: ["animal", taken.animal, ...names],
    ownHeader: ["animal", "herd", "date"],
  });
  // The records with weights appended keep their own name for the animal.
  const keepsName = table.find("animal") === undefined && table.header?.includes(taken.animal);
  const [animal, ...traits] = requireColumns(table, [keepsName ? taken.animal : "animal", ...names]);
  const { isAdjusted, hasOtherPhenotypes } = kindOfWeightsFile(table, recordsFile.table, effects);
  const own = adjustedNames(traitNames);
  const phenotypes = hasOtherPhenotypes
    ? requireColumns(table, isAdjusted ? own.phenotypes : traitNames)
    : [];
  const scales = isAdjusted ? requireColumns(table, traitNames.map(scaleName)) : [];
  noteUnusedWeights(table, traits, feedback);
  const herd = taken.herd === undefined ? undefined : table.find(isAdjusted ? own.herd : "herd");
  const date = taken.date === undefined ? undefined : table.find(isAdjusted ? own.date : "date");
  const columns = await table.read({
    text: herd === undefined ? [animal] : [animal, herd],
    numbers: [...traits, ...phenotypes, ...scales],
    dates: date === undefined ? [] : [date],
    datesOptional: true,
  });
  // A spreadsheet may leave rows of bare commas at the end, but the last records may also have no animal.
  const named = columns.text(animal).codes.findLastIndex((code) => code !== MISSING) + 1;
  const rows = Math.max(named, Math.min(columns.line.length, records.count));
  if (rows !== records.count) {
    throw new InputError({
      file: path,
      problem: `There are weights for ${counted(rows, "record")}, but ${source.path} has ${formatCount(records.count)}.`,
      remedy: REMEDY,
    });
  }

  const faults = new FaultList();
  const check = (index: number, mismatch: Mismatch | undefined, remedy = REMEDY): void => {
    if (!mismatch) return;
    const { row, here, there, count } = mismatch;
    faults.add({
      file: path,
      line: columns.line[row],
      column: table.nameOf(index),
      problem: `The weights have ${here} where line ${records.line[row]} of ${source.path} has ${there}${count > 1 ? `; ${formatCount(count)} rows differ` : ""}.`,
      remedy,
    });
  };
  check(animal, compareText(columns.text(animal), records.animal));
  faults.throwIfAny();

  const sameColumns = `${REMEDY} If \`run\` was given --herd, --date or --date-format, give the same here.`;
  if (herd !== undefined && !isOneHerd(columns.text(herd)))
    check(herd, compareText(columns.text(herd), records.herd), sameColumns);
  if (date !== undefined) check(date, compareDates(columns.dates(date), records.date), sameColumns);
  const positive = (indices: readonly number[], what: string): Float64Array[] =>
    indices.map((index, j) => {
      const trait = records.traits[j];
      const given = columns.numbers(index);
      const unusable = findMismatch(
        records.count,
        (row) => isRecorded(trait, row) && !(given[row] > 0 && given[row] < Infinity),
        (row) => [
          Number.isNaN(given[row]) ? "nothing" : String(given[row]),
          `a record of ${quoted(trait.name)}`,
        ],
      );
      check(index, unusable, `Every recorded trait needs a ${what} above 0. ${REMEDY}`);
      return given.subarray(0, rows).map((value, row) => (isRecorded(trait, row) ? value : NaN));
    });
  const weights = positive(traits, "weight");
  const scale = positive(scales, "scale");
  faults.throwIfAny();

  const file = { weights, source: { role: "weights", path, sha256: columns.sha256 } } as const;
  const values = phenotypes.map((index) => columns.numbers(index).subarray(0, rows));
  if (!isAdjusted) {
    if (values.every((own, j) => sameValues(records.traits[j].phenotype ?? own, own))) return file;
    throw new InputError({
      file: path,
      problem: `The phenotypes here differ from those of ${source.path}, and there are no columns such as ${quoted(scaleName(traitNames[0]))} to show how they were adjusted.`,
      remedy: "Give adjusted.csv with all its columns, or weights.csv.",
    });
  }
  const adjusted = values.map((phenotype, j) => ({ phenotype, weight: weights[j], scale: scale[j] }));
  adjusted.forEach((one, j) =>
    checkAdjustedTrait(recordsFile, j, effects[j], one, { path, line: columns.line }),
  );
  return { ...file, adjusted };
}

function requireColumns(table: Table, names: readonly string[]): number[] {
  const { path, header = [] } = table;
  const absent = names.filter((name) => table.find(name) === undefined);
  if (absent.length > 0) {
    const present = header.length > 0 ? `its columns are ${listed(header.map(quoted))}` : "it has no header";
    throw new InputError({
      file: path,
      problem: `The weights file has no column ${listed(absent.map(quoted))}; ${present}.`,
      remedy: "Give the weights.csv or adjusted.csv that `herdvar run` wrote for the same traits.",
    });
  }
  return names.map((name) => table.find(name)!);
}

function noteUnusedWeights(table: Table, used: readonly number[], feedback: Feedback): void {
  const { path, header = [] } = table;
  const ofAdjusted = header.filter((name) => isAppendedAdjusted(table, name)).map(weightName);
  const unused = header.filter(
    (name, index) => name.endsWith(weightName("")) && !used.includes(index) && !ofAdjusted.includes(name),
  );
  if (unused.length > 0)
    feedback.notice(`${path}: the model has no trait for ${listed(unused.map(quoted))}.`);
  if (ofAdjusted.length > 0) {
    feedback.notice(
      `${path}: the original phenotypes are solved with their own weights. To solve the adjusted ones, give adjusted.csv to --weights.`,
    );
  }
}

/** What `run` writes for records without a herd column. */
function isOneHerd({ labels }: Factor): boolean {
  return labels.size === 0 || (labels.size === 1 && labels.text(0) === "all");
}

/** The first of `count` rows at odds, and what the weights and the records have there. */
interface Mismatch {
  readonly row: number;
  readonly here: string;
  readonly there: string;
  readonly count: number;
}

function findMismatch(
  rows: number,
  differs: (row: number) => boolean,
  describe: (row: number) => string[],
): Mismatch | undefined {
  let first = -1;
  let count = 0;
  for (let row = 0; row < rows; row++) if (differs(row) && count++ === 0) first = row;
  if (count === 0) return undefined;
  const [here, there] = describe(first);
  return { row: first, here, there, count };
}

function compareText(here: Factor, there: Factor): Mismatch | undefined {
  return findMismatch(
    there.codes.length,
    (row) =>
      here.codes[row] === MISSING || there.codes[row] === MISSING
        ? here.codes[row] !== there.codes[row]
        : !isSameLabel(here.labels, here.codes[row], there.labels, there.codes[row]),
    (row) => [here, there].map(({ labels, codes }) => quoted(labels.text(codes[row]))),
  );
}

/** Where both have a date, in the same reckoning. */
function compareDates(here: Dates, there: Dates): Mismatch | undefined {
  if (here.kind !== there.kind) return undefined;
  return findMismatch(
    there.days.length,
    (row) => Math.abs(here.days[row] - there.days[row]) >= 1,
    (row) => [here, there].map(({ days, kind }) => formatDate(days[row], kind)),
  );
}
