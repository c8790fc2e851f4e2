import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import { withGroupsWithinHerd } from "../../../base/columns/nested-groups.js";
import {
  givenWeights,
  isRecorded,
  type Dates,
  type Records,
  type TraitColumns,
} from "../../../base/columns/records.js";
import { resized, sharedArray } from "../../../base/columns/shared.js";
import { spellingWarning } from "../../../base/columns/spellings.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import type { Settings } from "../../../base/settings/settings.js";
import { rowsWith, settleBadRecords } from "./bad-records.js";
import { noteAbsentDates } from "./absent-dates.js";
import { settleGivenWeights } from "./given-weights.js";
import { codesInCells, type Gaps } from "../cells/codes-in-cells.js";
import { hasSureName } from "../usual-names.js";
import { readWithDates } from "../dates/columns.js";
import { nameOfColumns } from "../dates/guess.js";
import { namesInDerived, withDerived } from "../table/derived.js";
import { LIMITS } from "../table/limits.js";
import { checkNotLong } from "./long-format.js";
import { openTable } from "../table/open-table.js";
import {
  chooseColumns,
  effectColumns,
  namesIn,
  timeColumn,
  type Needs,
  type RecordColumns,
} from "./columns.js";
import type { Source, Columns, Table } from "../table/table.js";
import { checkForCodes, warnOfRoundedIds, type Measured } from "./value-checks.js";

export interface RecordsFile {
  readonly records: Records;
  readonly source: Source;
  readonly table: Table;
  /** Looks for undeclared missing codes and unusable weights. With `needs.residualFile`, call it once that file is joined. */
  readonly checkCodes: () => void;
  readonly decimal: Columns["decimal"];
  /** The names of the columns taken; their numbers in a file without a header. */
  readonly columns: { readonly animal: string; readonly herd?: string; readonly date?: string };
}

export async function readRecords(
  settings: Settings,
  needs: Needs,
  feedback: Feedback,
): Promise<RecordsFile> {
  if (settings.traits.length > LIMITS.traits) {
    throw new InputError({
      problem: `There are ${settings.traits.length} traits, and the limit is ${LIMITS.traits}.`,
      remedy: "Analyse the traits in smaller sets.",
    });
  }

  const hints = { names: namesIn(settings), roles: ["animal", "herd", "date"] } as const;
  const table = withDerived(await openTable(settings.records, settings, feedback, hints), settings.derived);
  const chosen = chooseColumns(table, settings, needs);
  const { animal, herd, traits, covariates } = chosen;
  feedback.notice(`${table.path}: ${describeChoice(table, chosen)}.`, "reading");
  if (herd === undefined && needs.dates) {
    feedback.notice(`${table.path} has no herd column, so all records are one herd. --herd names one.`);
  }

  const weights = present(traits.map(({ weight }) => weight));
  const request = {
    text: [animal, ...classesOf(chosen)],
    numbers: present(traits.flatMap(({ residual, phenotype }) => [residual, phenotype])),
    // As covariates, so that a weight of 0 is reported as such under --missing 0.
    covariates: [...covariates.values(), ...weights],
  };
  const times = timeColumn(table, [...request.numbers, ...request.covariates]);
  const { columns, date } = await readWithDates(table, { ...request, times }, chosen.dateSearch, feedback);
  const names = {
    animal: table.nameOf(animal),
    herd: herd === undefined ? undefined : table.nameOf(herd),
    date: date?.name,
  };
  if (columns.count === 0) {
    throw new InputError({
      file: table.path,
      problem: "There is a header, but no records.",
      remedy: "Check that the file was saved whole.",
    });
  }
  const read = assemble(columns, chosen, date?.dates);
  const records = {
    ...read,
    missingCodes: await codesInCells(table, gapsIn(read, table, chosen, settings, needs)),
  };
  if (needs.dates && !needs.datesElsewhere)
    noteAbsentDates({ records, table, columns: names }, settings, feedback);
  settleBadRecords(records, settings, { file: table.path, animal: names.animal }, feedback);
  settleGivenWeights(records, settings, feedback);
  warnOfRoundedIds(table.path, names.animal, columns.text(animal), feedback);
  const checkCodes = (): void => {
    // Without phenotypes, only the solver's file shows which records need a weight.
    if (needs.residualFile) settleGivenWeights(records, settings, feedback);
    checkForCodes(table.path, columns.line, measured(table, columns, chosen, records), feedback);
  };
  if (!needs.residualFile) checkCodes();
  warnOfSpellings(table, columns, chosen, feedback);
  // WOMBAT's own data file is in long format, and its reader takes the traits apart.
  if (settings.from !== "wombat") {
    const used = [
      ...request.text,
      ...request.numbers,
      ...weights,
      ...(chosen.date ?? []),
      ...effectColumns(table, settings),
      ...namesInDerived(settings.derived).map((name) => table.find(name)),
    ];
    await checkNotLong(table, records, used, feedback);
  }
  const groups = settings.traits.map(({ group }) => group);
  return {
    records: settings.groupWithinHerd ? withGroupsWithinHerd(records, groups) : records,
    source: { role: "records", path: table.path, sha256: columns.sha256 },
    table,
    decimal: columns.decimal,
    columns: names,
    checkCodes,
  };
}

function present(indices: readonly (number | undefined)[]): number[] {
  return [...new Set(indices)].filter((index) => index !== undefined);
}

function describeChoice(table: Table, { animal, herd, date }: RecordColumns): string {
  const column = (index: number): string => `column ${table.nameOf(index)}`;
  return [
    `animal from ${column(animal)}`,
    ...(herd === undefined ? [] : [`herd from ${column(herd)}`]),
    ...(date === undefined
      ? []
      : [`date from column${date.length > 1 ? "s" : ""} ${nameOfColumns(table, date)}`]),
  ].join(", ");
}

/** Herds, groups and classes. The animal's own column may be a class too, but how IDs match is `--id-case`'s matter. */
function warnOfSpellings(table: Table, columns: Columns, chosen: RecordColumns, feedback: Feedback): void {
  for (const index of classesOf(chosen).filter((index) => index !== chosen.animal)) {
    const place = `${table.path}, column ${table.nameOf(index)}`;
    const warning = spellingWarning(columns.text(index), place, (row) => `on line ${columns.line[row]}`);
    if (warning) feedback.warn(warning);
  }
}

function classesOf({ herd, traits, classes }: RecordColumns): number[] {
  return present([herd, ...traits.map(({ group }) => group), ...classes.values()]);
}

/** The cells that this command cannot do without, and that were read as missing. */
function gapsIn(
  records: Records,
  table: Table,
  chosen: RecordColumns,
  settings: Settings,
  needs: Needs,
): Gaps[] {
  const isUsed = (row: number): boolean =>
    records.traits.some((trait) => isRecorded(trait, row) || (needs.residualFile && !trait.phenotype));
  const gaps = new Map<string, Gaps>();
  const add = (name?: string, index?: number, values?: Int32Array | Float64Array): void => {
    if (name === undefined || index === undefined || values === undefined || gaps.has(name)) return;
    const rows = rowsWith(values, values instanceof Int32Array ? MISSING : NaN).filter(isUsed);
    gaps.set(name, { name, index, rows });
  };
  add(table.nameOf(chosen.animal), chosen.animal, records.animal.codes);
  settings.traits.forEach(({ weight, group, fixed, random, covariates }, j) => {
    add(weight, chosen.traits[j].weight, records.traits[j].weight);
    if (!needs.model && settings.badRecords !== "skip") return;
    add(group, chosen.traits[j].group, records.traits[j].group?.codes);
    // A dam may be unknown.
    for (const name of [...fixed, ...random.filter((name) => !hasSureName(name, "dam"))])
      add(name, chosen.classes.get(name), records.classes.get(name)?.codes);
    for (const name of covariates) add(name, chosen.covariates.get(name), records.covariates.get(name));
  });
  // A derived class has no cells to look at.
  return [...gaps.values()].filter(({ index }) => index < table.columnCount);
}

function measured(
  table: Table,
  columns: Columns,
  { traits, covariates }: RecordColumns,
  records: Records,
): Measured[] {
  const all = (kind: Measured["kind"], indices: readonly (number | undefined)[]): Measured[] =>
    present(indices).map((index) => ({
      name: table.nameOf(index),
      values: kind === "covariate" ? columns.covariates(index) : columns.numbers(index),
      kind,
    }));
  return [
    ...all(
      "residual",
      traits.map(({ residual }) => residual),
    ),
    ...all(
      "phenotype",
      traits.map(({ phenotype }) => phenotype),
    ),
    ...all("covariate", [...covariates.values()]),
    ...traits.flatMap(({ weight }, j): Measured[] =>
      weight === undefined
        ? []
        : [{ name: table.nameOf(weight), values: givenWeights(records, j), kind: "covariate" }],
    ),
  ];
}

function assemble(columns: Columns, chosen: RecordColumns, dates: Dates | undefined): Records {
  const { count, line } = columns;
  const unknown = (): Float64Array => sharedArray(Float64Array, count).fill(NaN);
  // Two traits may read one column, and a record may be left out of one of them alone.
  const seen = new Set<number>();
  const own = (index: number): Float64Array => {
    const values = columns.numbers(index);
    if (seen.has(index)) return resized(values, count);
    seen.add(index);
    return values;
  };
  const traits = chosen.traits.map(({ name, residual, phenotype, weight, group }): TraitColumns => ({
    name,
    residual: residual === undefined ? unknown() : own(residual),
    ...(phenotype !== undefined && { phenotype: own(phenotype) }),
    ...(weight !== undefined && { weight: columns.covariates(weight) }),
    ...(group !== undefined && { group: columns.text(group) }),
  }));
  return {
    count,
    line,
    animal: columns.text(chosen.animal),
    herd: chosen.herd === undefined ? oneHerd(count) : columns.text(chosen.herd),
    date: dates ?? { kind: "calendar", days: unknown() },
    traits,
    classes: new Map([...chosen.classes].map(([name, index]) => [name, columns.text(index)])),
    covariates: new Map([...chosen.covariates].map(([name, index]) => [name, columns.covariates(index)])),
  };
}

function oneHerd(count: number): Factor {
  const labels = new Labels();
  labels.add("all");
  return { codes: sharedArray(Int32Array, count), labels };
}
