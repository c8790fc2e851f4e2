import { MISSING } from "../../../base/columns/labels.js";
import { InputError } from "../../../base/messages/input-error.js";
import { formatNumber, type TextWriter } from "../../output/text-writer.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { ClassEffect, Covariate, DataSet } from "./data-set.js";

/** MiXBLUP overwrites a file called data.txt, and WOMBAT takes names of up to 30 characters. */
export const DATA_FILE = "records.dat";

export interface DataColumn {
  readonly field: string;
  /** For README.txt. */
  readonly about: string;
  /** NaN is missing. `trait` is given where each trait has its own row. */
  readonly value: (record: number, trait: number) => number;
}

const MS_PER_DAY = 86_400_000;

/** The animal, the dam, the fixed classes and the random ones. */
export function classColumns({ animals, fixed, random }: DataSet): DataColumn[] {
  const { codes, dams } = animals;
  const column = (kind: string, { name, field, codes, levels }: ClassEffect): DataColumn => ({
    field,
    about: `${kind} effect ${quoted(name)}, codes up to ${levels}`,
    value: (record) => codes[record],
  });
  return [
    { field: "animal", about: "the animal's code", value: (record) => codes[record] },
    ...(dams
      ? [
          {
            field: "dam",
            about: "the dam's code, for the maternal effect",
            value: (record: number) => dams[record],
          },
        ]
      : []),
    ...fixed.map((effect) => column("fixed", effect)),
    ...random.map((effect) => column("random", effect)),
  ];
}

export function phenotypeColumns({ traits }: DataSet): DataColumn[] {
  return traits.flatMap(({ name, field, phenotype, isAdjusted }): DataColumn[] =>
    phenotype
      ? [
          {
            field,
            about: `the ${isAdjusted ? "adjusted " : ""}trait ${quoted(name)}`,
            value: (record) => phenotype[record],
          },
        ]
      : [],
  );
}

export function weightColumns({ traits }: DataSet): DataColumn[] {
  return traits.map(({ name, weightField, weight, isAdjusted }) => ({
    field: weightField,
    about: `the weight w of ${isAdjusted ? "the adjusted " : ""}${quoted(name)}; 1 where it is missing`,
    value: weight,
  }));
}

/** A covariate that no trait of the record needs is 0, since some solvers drop a row for a missing one. */
export function covariateColumn({ traits }: DataSet, covariate: Covariate): DataColumn {
  const { name, field, values } = covariate;
  const isNeeded = (record: number): boolean => covariate.traits.some((j) => traits[j].isRecorded(record));
  return {
    field,
    about: `the covariate ${quoted(name)}`,
    value: (record) => (Number.isNaN(values[record]) && !isNeeded(record) ? 0 : values[record]),
  };
}

/** The traits, their weights and the covariates. */
export function measuredColumns(data: DataSet): DataColumn[] {
  const covariates = data.covariates.map((covariate) => covariateColumn(data, covariate));
  return [...phenotypeColumns(data), ...weightColumns(data), ...covariates];
}

/** The herd and the date, which are in no model. */
export function passengerColumns({ records, herd, names }: DataSet): DataColumn[] {
  const { kind, days } = records.date;
  const digits = new Map<number, number>();
  const asNumber = (day: number): number => {
    if (kind === "day-number" || Number.isNaN(day)) return day;
    if (!digits.has(day)) {
      const date = new Date(day * MS_PER_DAY);
      const year = date.getUTCFullYear();
      digits.set(
        day,
        kind === "year" ? year : 1e4 * year + 100 * (date.getUTCMonth() + 1) + date.getUTCDate(),
      );
    }
    return digits.get(day)!;
  };
  const form = { calendar: "YYYYMMDD", year: "a year", "day-number": "a day number" }[kind];
  return [
    {
      field: herd.field,
      about: "the herd's code (not for the model)",
      value: (record) => (records.herd.codes[record] === MISSING ? NaN : herd.codes[record]),
    },
    {
      field: names.make("date"),
      about: `the date as ${form} (not for the model)`,
      value: (record) => asNumber(days[record]),
    },
  ];
}

/** Whole numbers that single precision holds exactly. */
const MISSING_CODES = [-999, -9999, -99_999, -999_999, -9_999_999, -1e8, -1e9];

/** A code well below every value of `columns`, so that it can be neither one of them nor rounded into one. */
export function missingCode(columns: readonly DataColumn[], count: number): number {
  let least = 0;
  let lowest = columns[0];
  for (const column of columns) {
    for (let record = 0; record < count; record++) {
      const value = column.value(record, 0);
      if (value < least) [least, lowest] = [value, column];
    }
  }
  const code = MISSING_CODES.find((candidate) => 0.8 * candidate < least);
  if (code !== undefined) return code;
  throw new InputError({
    problem: `No missing code lies below ${least}, a value of ${lowest.about}.`,
    remedy: "Give it in larger units.",
  });
}

interface RowStyle {
  readonly missing: string | number;
  readonly separator?: " " | ",";
  /** Each column is padded on the left to its width. */
  readonly widths?: readonly number[];
}

export const cellText = (value: number, missing: RowStyle["missing"]): string =>
  Number.isNaN(value) ? String(missing) : Number.isInteger(value) ? String(value) : formatNumber(value, 9);

export function rowWriter(
  out: TextWriter,
  columns: readonly DataColumn[],
  { missing, separator = " ", widths }: RowStyle,
): (record: number, trait: number) => void {
  const gap = Buffer.from(String(missing));
  const between = separator.charCodeAt(0);
  return (record, trait) => {
    for (let k = 0; k < columns.length; k++) {
      if (k > 0) out.byte(between);
      const value = columns[k].value(record, trait);
      if (widths) out.text(cellText(value, missing).padStart(widths[k]));
      else if (Number.isNaN(value)) out.bytes(gap);
      else if (Number.isInteger(value)) out.integer(value);
      else out.number(value);
    }
    out.newline();
  };
}

/** A row for every record, in input order, so that the solver's residuals come back in that order. */
export function writeRecords(
  out: TextWriter,
  data: DataSet,
  columns: readonly DataColumn[],
  style: RowStyle,
): void {
  const writeRow = rowWriter(out, columns, style);
  for (let record = 0; record < data.records.count; record++) writeRow(record, 0);
}

/** A column's number from 1; for a phenotype that the records lack, a mark where its number belongs. */
export function position(columns: readonly DataColumn[], field: string): string {
  const index = columns.findIndex((column) => column.field === field);
  return index < 0 ? `<${field}>` : String(index + 1);
}

/** The fields of those `effects` that the trait has. */
export function fieldsOf(effects: readonly (ClassEffect | Covariate)[], trait: number): string[] {
  return effects.filter(({ traits }) => traits.includes(trait)).map(({ field }) => field);
}

/** The fields of the trait's genetic effects. */
export function geneticFields({ direct, maternal }: DataSet, trait: number): string[] {
  return [...(direct.includes(trait) ? ["animal"] : []), ...(maternal.includes(trait) ? ["dam"] : [])];
}
