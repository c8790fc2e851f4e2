import { Labels, type Factor } from "../../../base/columns/labels.js";
import { resized } from "../../../base/columns/shared.js";
import { FaultList, InputError } from "../../../base/messages/input-error.js";
import { parseNumber } from "../../input/numbers.js";
import { readLines } from "../../input/text-file.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { ResidualRequest } from "../solver.js";
import { scanDecimals } from "./scan-decimals.js";

/** A value may be off by `absolute`, plus `relative` times its size, from what the solver meant. */
export interface NumberColumn {
  /** NaN for asterisks, NA and the like. */
  readonly values: Float64Array;
  readonly absolute: number;
  readonly relative: number;
}

/** A file of numbers as Fortran programs write them. */
export interface NumberRows {
  readonly path: string;
  readonly sha256: string;
  readonly count: number;
  readonly line: Uint32Array;
  /** Without the column of IDs. */
  readonly columns: readonly NumberColumn[];
  /** Empty unless the format has IDs. */
  readonly ids: Factor;
}

/** As much of a residual file as messages need. */
export type JoinedFile = Pick<NumberRows, "path" | "line">;

interface RowFormat {
  /** The file as its solver's users know it, such as "DMU's RESIDUAL". */
  readonly title: string;
  /** The first field is an ID. */
  readonly ids?: boolean;
  /** Commas may stand for blanks. */
  readonly commas?: boolean;
  /** Matches each field of a line whose fields touch. */
  readonly touching?: RegExp;
}

const NO_VALUE = /^(?:\*+|NA|[+-]?NaN|\.|[+-]?Inf(?:inity)?)$/i;
/** Five blocks of thirty traits is the widest that any solver writes. */
const MOST_FIELDS = 200;
/** Enough to see how many digits the solver prints. */
const SAMPLE_ROWS = 1000;
/** A few roundings to single precision, in which most solvers hold their data. */
const SINGLE_PRECISION = 5e-7;

/** Passes over blank lines, and lines of words above the first row. */
export async function readNumberRows(
  path: string,
  { settings, records }: ResidualRequest,
  format: RowFormat,
): Promise<NumberRows> {
  const faults = new FaultList();
  const remedy = `Give ${format.title} as the solver wrote it, and check --from.`;
  const first = format.ids ? 1 : 0;
  const labels = new Labels();
  const numbers = new Float64Array(MOST_FIELDS);
  let [count, width] = [0, 0];
  let line = new Uint32Array(records.count + 1) as Uint32Array;
  let codes = new Int32Array(format.ids ? line.length : 0) as Int32Array;
  let values: Float64Array[] = [];
  let precision: PrintedPrecision[] = [];

  const store = (number: number, id = ""): void => {
    if (count === line.length) {
      line = resized(line, 2 * count);
      if (format.ids) codes = resized(codes, 2 * count);
      values = values.map((column) => resized(column, 2 * count));
    }
    if (format.ids) codes[count] = labels.add(id);
    for (let k = first; k < width; k++) values[k - first][count] = numbers[k];
    line[count++] = number;
  };

  const { sha256 } = await readLines(path, settings, (raw, number) => {
    if (count >= SAMPLE_ROWS && !format.ids && scanDecimals(raw, numbers) === width) return store(number);
    const text = (format.commas ? raw.replaceAll(",", " ") : raw).trim();
    if (text === "") return;
    let fields = text.split(/\s+/, MOST_FIELDS + 1);
    if (fields.length > MOST_FIELDS) {
      faults.add({ file: path, line: number, problem: `The line has over ${MOST_FIELDS} fields.`, remedy });
      return;
    }
    let bad = parseFields(fields, first, numbers);
    if (format.touching && (bad >= 0 || text.includes("**")) && text.length < 20 * MOST_FIELDS) {
      const parts = text.match(format.touching) ?? [];
      if (parts.length <= MOST_FIELDS && parts.join("") === fields.join("")) {
        fields = parts;
        bad = parseFields(fields, first, numbers);
      }
    }
    if (count === 0 && bad >= 0 && fields.every((field) => !/^[-+.]*\d+[.,]\d/.test(field))) return;
    if (bad >= 0) {
      const problem = `${quoted(fields[bad])} is not a number.`;
      faults.add({ file: path, line: number, column: String(bad + 1), problem, remedy });
      return;
    }
    if (count === 0) {
      width = fields.length;
      values = fields.slice(first).map(() => new Float64Array(line.length));
      precision = values.map(() => new PrintedPrecision());
    } else if (fields.length !== width) {
      const problem = `The line has ${counted(fields.length, "field")}, and line ${line[0]} has ${width}.`;
      faults.add({ file: path, line: number, problem, remedy });
      return;
    }
    if (count < SAMPLE_ROWS) precision.forEach((column, k) => column.see(fields[k + first]));
    store(number, fields[0]);
  });

  faults.throwIfAny();
  if (count === 0) throw new InputError({ file: path, problem: "The file has no rows of numbers.", remedy });
  return {
    path,
    sha256,
    count,
    line: line.subarray(0, count),
    columns: values.map((column, k) => ({ values: column.subarray(0, count), ...precision[k].errors() })),
    ids: { codes: codes.subarray(0, format.ids ? count : 0), labels },
  };
}

/** Returns the index of the first field that is no number, or -1. */
function parseFields(fields: readonly string[], first: number, numbers: Float64Array): number {
  for (let k = first; k < fields.length; k++) {
    numbers[k] = parseNumber(fields[k]);
    if (Number.isNaN(numbers[k]) && !NO_VALUE.test(fields[k])) return k;
  }
  return -1;
}

/** Whether a column is printed to fixed decimals or to significant digits, its finest field bounds the rounding. */
class PrintedPrecision {
  private decimals = 0;
  private digits = 1;

  see(field: string): void {
    const [, whole, fraction = "", exponent = "0"] = /(\d*)(?:\.(\d*))?(?:[de]([+-]?\d+))?$/i.exec(
      field.slice(-40),
    )!;
    const digits = (whole + fraction).replace(/^0+/, "").length;
    this.decimals = Math.max(this.decimals, fraction.length - Number(exponent));
    this.digits = Math.max(this.digits, digits);
  }

  errors(): Pick<NumberColumn, "absolute" | "relative"> {
    return { absolute: 0.5 * 10 ** -this.decimals, relative: 5 * 10 ** -this.digits + SINGLE_PRECISION };
  }
}

/** The InputError for a file whose columns do not suit the traits. `expected` ends the sentence "... would have". */
export function wrongWidth(file: NumberRows, traits: number, expected: string): InputError {
  const width = file.columns.length + Math.sign(file.ids.codes.length);
  return new InputError({
    file: file.path,
    problem: `The file has ${counted(width, "column")}; for ${counted(traits, "trait")} it would have ${expected}.`,
    remedy: "Configure the traits of the solver's run, all of them and in its order, and check --from.",
  });
}
