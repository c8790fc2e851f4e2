import { formatDate, MS_PER_DAY, yearOf } from "../../../base/columns/iso-date.js";
import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import { withinHerd } from "../../../base/columns/nested-groups.js";
import type { DateKind, Dates } from "../../../base/columns/records.js";
import { sharedArray } from "../../../base/columns/shared.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted, significant } from "../../../base/messages/phrases.js";
import type { ColumnName, Settings } from "../../../base/settings/settings.js";
import { splitDate } from "../dates/text.js";
import type { Columns, Table } from "./table.js";

// The key `derived`: classes with a level for each combination of their parts. They are numbered after the file's
// own columns, so whatever finds a column by its name finds them too.

const PERIODS = ["day", "month", "quarter", "year"] as const;
type Period = (typeof PERIODS)[number];

/** A column as it stands, or cut into steps: numbers by a width (`dim/15`), and dates by a period (`born/year`). */
interface Part {
  readonly index: number;
  readonly step?: number | Period;
}

const STEPPED = new RegExp(String.raw`^(.+?) ?/ ?(\d*\.?\d+|${PERIODS.join("|")})$`);

/** The names that a file's header may be expected to hold for these classes. */
export function namesInDerived(derived: Settings["derived"] = {}): ColumnName[] {
  return Object.values(derived).flatMap((parts) => parts.map((part) => STEPPED.exec(part)?.[1] ?? part));
}

export function withDerived(table: Table, derived: Settings["derived"] = {}): Table {
  const names = Object.keys(derived);
  if (names.length === 0) return table;
  const { columnCount, path } = table;
  const classes: Part[][] = [];
  for (const name of names) {
    const refusal = (problem: string, remedy: string): InputError =>
      new InputError({ file: path, problem: `derived.${name} ${problem}`, remedy });
    if (table.find(name) !== undefined)
      throw refusal("has the name of one of the file's columns.", "Give it a name of its own.");
    if (derived[name].length === 0)
      throw refusal("is made of no columns.", "List them, as in [herd, test_date].");
    classes.push(
      derived[name].flatMap(
        (part) => classes[names.indexOf(part)] ?? partNamed(table, part, `derived.${name}`),
      ),
    );
  }

  const find = (name: ColumnName): number | undefined =>
    names.includes(name) ? columnCount + names.indexOf(name) : undefined;
  const nameOf = (index: number): string => names[index - columnCount] ?? table.nameOf(index);
  return {
    ...table,
    find: (name) => find(name) ?? table.find(name),
    require: (name, setting) => find(name) ?? table.require(name, setting),
    nameOf,
    async read(request) {
      const { text = [], numbers = [], covariates = [], dates = [] } = request;
      const misused = [...numbers, ...covariates, ...dates.flat()].find((index) => index >= columnCount);
      if (misused !== undefined) {
        throw new InputError({
          file: path,
          problem: `${quoted(nameOf(misused))} is a derived class, so it holds neither numbers nor dates.`,
          remedy: "Use it as the herd or a group, or under fixed, random or varianceBy.",
        });
      }
      const parts = text.flatMap((index): Part[] => classes[index - columnCount] ?? [{ index }]);
      const stepped = (type: string): number[] =>
        parts.filter(({ step }) => typeof step === type).map(({ index }) => index);
      const periods = stepped("string");
      const columns = await table.read({
        ...request,
        text: stepped("undefined"),
        covariates: [...covariates, ...stepped("number")],
        dates: [...new Map([...dates, ...periods].map((index) => [String(index), index])).values()],
        datesOptional: request.datesOptional && periods.length === 0,
      });
      const made: Factor[] = [];
      const make = (own: readonly Part[]): Factor =>
        own.map((part) => levelsOf(columns, part)).reduceRight(cross);
      return {
        ...columns,
        text: (index) =>
          index < columnCount
            ? columns.text(index)
            : (made[index - columnCount] ??= make(classes[index - columnCount])),
      };
    },
  };
}

function partNamed(table: Table, part: string, setting: string): Part {
  const [, column, step] = (table.find(part) === undefined && STEPPED.exec(part)) || [];
  const index = table.require(column ?? part, setting);
  if (step === undefined) {
    // Records of one day belong together, whatever their times.
    const hasTimes = table.layout.sample.some(
      (cells) => cells[index]?.includes(":") && splitDate(cells[index]),
    );
    return { index, step: hasTimes ? "day" : undefined };
  }
  if (Number(step) !== 0) return { index, step: Number(step) || (step as Period) };
  throw new InputError({ problem: `${setting} has steps of 0.`, remedy: "Give their width, as in dim/15." });
}

/** Levels such as "H1:2024-03-01". A record that lacks either part has none. */
export function cross(inner: Factor, outer: Factor): Factor {
  const codes = inner.codes.map((code, row) => (outer.codes[row] === MISSING ? MISSING : code));
  return withinHerd(outer, { codes, labels: inner.labels });
}

function levelsOf(columns: Columns, { index, step }: Part): Factor {
  if (step === undefined) return columns.text(index);
  return typeof step === "number"
    ? inWidths(columns.covariates(index), step)
    : inPeriods(columns.dates(index), step);
}

/** Each step is called after its lower end. Rounding keeps 0.3 / 0.1 from falling just short of 3. */
export function inWidths(values: Float64Array, width: number): Factor {
  return labelled(values, (value) =>
    String(significant(width * Math.floor(significant(value / width, 12)), 12)),
  );
}

export function inPeriods({ days, kind }: Dates, period: Period): Factor {
  return labelled(days, (day) => periodOf(day, kind, period));
}

/** "2024", "2024-Q1", "2024-03" or "2024-03-01". Day numbers have no calendar, so their periods are counted from day 0. */
function periodOf(day: number, kind: DateKind, period: Period): string {
  if (period === "year" || kind === "year") return String(yearOf(day, kind));
  if (period === "day") return formatDate(Math.floor(day), kind);
  if (kind === "day-number") return String(yearOf(day * (period === "month" ? 12 : 4), kind));
  if (period === "month") return formatDate(day, kind).slice(0, 7);
  return `${yearOf(day, kind)}-Q${1 + Math.floor(new Date(day * MS_PER_DAY).getUTCMonth() / 3)}`;
}

function labelled(values: Float64Array, labelOf: (value: number) => string): Factor {
  const labels = new Labels();
  const known = new Map([[NaN, MISSING]]);
  const codes = sharedArray(Int32Array, values.length);
  values.forEach((value, row) => {
    if (!known.has(value)) known.set(value, labels.add(labelOf(value)));
    codes[row] = known.get(value)!;
  });
  return { codes, labels };
}
