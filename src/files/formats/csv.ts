import { unguardFormula } from "../../base/columns/formula-guard.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import { everyCode, recode, relabelled } from "../../base/columns/recode.js";
import type { Records } from "../../base/columns/records.js";
import { recordFeedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { residualsNames } from "../input/results/column-names.js";
import { openTable } from "../input/table/open-table.js";
import type { Table } from "../input/table/table.js";
import { findByUsualName } from "../input/usual-names.js";
import { checkForCodes } from "../input/records/value-checks.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import type { Reading } from "../../base/settings/settings.js";
import {
  checkDates,
  findAnimals,
  hasRepeatedRecords,
  rowsByAnimal,
  warnOfUnrelatedResiduals,
} from "./reading/by-animal.js";
import { applyProvedJoin } from "./reading/join.js";
import type { ResidualRequest } from "./solver.js";

/** A table with the animal and a column of residuals for each trait: herdvar's residuals.csv, or one saved from R. */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { delimiter, decimal, encoding, dateFormat, missing = [] } = request.settings;
  // A residual of exactly 0 is ordinary, whatever 0 means among the phenotypes.
  const detected = { dateFormat, missing: missing.filter((code) => Number(code) !== 0) };
  // The options describe the records; they apply here only if the file cannot be read without them.
  const { file, rows, residuals, columns, how, heard } = await locate(request, detected).catch(
    (error: unknown) => {
      if (!(error instanceof InputError) || (delimiter ?? decimal ?? encoding) === undefined) throw error;
      return locate(request, { ...detected, delimiter, decimal, encoding });
    },
  );
  for (const text of heard.notices) request.feedback.notice(text, "reading");
  for (const warning of heard.warnings) request.feedback.warn(warning);

  if (detected.missing.length < missing.length) dropZeroCodes(request.records, rows, residuals);
  const measured = residuals.map((values, j) => ({ name: columns[j], values, kind: "residual" as const }));
  checkForCodes(file.path, file.line, measured, request.feedback);

  const traits = residuals.map((values) => ({
    rows,
    residual: { values, absolute: 0, relative: 0 },
    isGap: (row: number) => Number.isNaN(values[row]),
  }));
  const remedy =
    "Give the records that these residuals came from, with each animal's repeated records in the same order.";
  applyProvedJoin(request, file, [{ how, traits }], remedy);
  refusePhenotypes(request);
  warnOfUnrelatedResiduals(request);
  return file.sha256;
}

interface Located {
  readonly file: { path: string; line: Uint32Array; sha256: string };
  readonly rows: Int32Array;
  readonly residuals: Float64Array[];
  readonly columns: readonly string[];
  readonly how: string;
  readonly heard: ReturnType<typeof recordFeedback>;
}

async function locate(request: ResidualRequest, reading: Reading): Promise<Located> {
  const { path, records, columns } = request;
  const heard = recordFeedback();
  const names = ["animal", columns.animal, ...records.traits.map(({ name }) => name)];
  const table = await openTable(path, reading, heard, { names });
  const animal = animalColumn(table, request);
  const keys = herdAndDate(table);
  const traits = traitColumns(table, request, [animal, ...keys]);
  const date = hasRepeatedRecords(records) ? (keys[1] ?? findNamed(table, columns.date)) : undefined;
  const read = await table.read({
    text: [animal],
    numbers: traits,
    dates: date === undefined ? [] : [date],
    datesOptional: true,
  });
  const file = { path, line: read.line, sha256: read.sha256 };
  const ids = read.text(animal);
  const remedy = "Give the records that these residuals came from, and write the IDs as the records do.";
  const taken = traits.map((index, j) => `${records.traits[j].name} from column ${table.nameOf(index)}`);
  const residuals = traits.map((index) => read.numbers(index));
  const isBlank = (row: number): boolean => residuals.every((values) => Number.isNaN(values[row]));
  const rows = rowsByAnimal(request, file, ids, findGuardedAnimals(ids, request), isBlank, remedy);
  if (date !== undefined) checkDates(request, file, rows, read.dates(date));
  return {
    file,
    rows,
    columns: traits.map((index) => table.nameOf(index)),
    residuals,
    how: `by animal, ${taken.join(", ")}`,
    heard,
  };
}

/** Where 0 is a declared code, it marks a gap unless a phenotype shows that the trait was recorded. */
function dropZeroCodes({ traits }: Records, rows: Int32Array, residuals: readonly Float64Array[]): void {
  traits.forEach(({ phenotype }, j) => {
    rows.forEach((row, record) => {
      if (residuals[j][row] === 0 && Number.isNaN(phenotype?.[record] ?? NaN)) residuals[j][row] = NaN;
    });
  });
}

/** A column's number in the records says nothing of this file. */
function findNamed(table: Table, name: string | undefined): number | undefined {
  if (name === undefined) return undefined;
  const exact = table.header?.indexOf(name) ?? -1;
  return exact >= 0 ? exact : /^\d+$/.test(name) ? undefined : table.find(name);
}

function animalColumn(table: Table, { columns }: ResidualRequest): number {
  const found =
    (/^\d+$/.test(columns.animal) ? undefined : table.find(columns.animal)) ??
    findNamed(table, "animal") ??
    findByUsualName(table, "animal", "the name animal in the header", []);
  if (found !== undefined) return found;
  throw new InputError({
    file: table.path,
    problem: `No column is named for the animal.${table.header ? ` The columns are ${listed(table.header.map(quoted), 20)}.` : ""}`,
    remedy:
      "Give the file a header, with a column called animal. R's row names will not do, since they may be row numbers.",
  });
}

/** The last two columns of herdvar's own residuals.csv. Earlier releases did not write them. */
function herdAndDate({ header = [] }: Table): number[] {
  const { herd, date } = residualsNames(header.slice(1, -2));
  const isOwn = header.length > 3 && header.at(-2) === herd && header.at(-1) === date;
  return isOwn ? [header.length - 2, header.length - 1] : [];
}

/** By the name of the trait's residual, or its own; failing both, in order, when nothing else is in the file. */
function traitColumns(table: Table, { settings }: ResidualRequest, keys: readonly number[]): number[] {
  const { traits } = settings;
  const own = residualsNames(traits.map(({ name }) => name)).residuals;
  const named = traits.map(({ residual }, j) => findNamed(table, residual) ?? findNamed(table, own[j]));
  if (named.every((index) => index !== undefined)) return named;
  const others = Array.from({ length: table.columnCount }, (_, index) => index).filter(
    (index) => !keys.includes(index) && table.header?.[index] !== "",
  );
  if (
    others.length === traits.length &&
    named.every((index, j) => index === undefined || index === others[j])
  )
    return others;
  const lacking = traits.filter((_, j) => named[j] === undefined).map(({ name }) => quoted(name));
  throw new InputError({
    file: table.path,
    problem: `No column is named for ${listed(lacking)}, and there are ${counted(others.length, "other column")} for ${counted(traits.length, "trait")}.`,
    remedy: "Call each column of residuals by the name of its trait.",
  });
}

/** herdvar's tables guard IDs that look like formulas, and R's do not. A file does it to all or to none. */
function findGuardedAnimals(ids: Factor, request: ResidualRequest): Int32Array {
  const plain = findAnimals(ids, request);
  if (!plain.includes(MISSING)) return plain;
  const unguarded = relabelled({ codes: everyCode(ids.labels.size), labels: ids.labels }, unguardFormula);
  return recode(unguarded.codes, findAnimals(unguarded, request));
}

function refusePhenotypes({ records, path }: ResidualRequest): void {
  for (const { name, residual, phenotype } of records.traits) {
    if (!phenotype || residual.some((e, record) => !Number.isNaN(e) && e !== phenotype[record])) continue;
    if (!residual.some((e) => Math.abs(e) > 0)) continue;
    throw new InputError({
      file: path,
      problem: `The column taken for ${quoted(name)} holds its phenotypes, not residuals.`,
      remedy: `Name the column of residuals as traits.${name}.residual.`,
    });
  }
}
