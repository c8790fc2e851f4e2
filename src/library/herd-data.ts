import { factorOf, type Factor } from "../base/columns/labels.js";
import { parseIsoDate } from "../base/columns/iso-date.js";
import { hasDates, isRecorded, MOST_TRAITS, type Dates, type Records } from "../base/columns/records.js";
import { spellingWarning } from "../base/columns/spellings.js";
import type { Feedback } from "../base/messages/feedback.js";
import { FaultList, InputError } from "../base/messages/input-error.js";
import { quoted } from "../base/messages/phrases.js";
import { isUsualName } from "../files/input/usual-names.js";
import { isColumn, shown } from "../volatility/options.js";

/** Null, undefined, NaN and the empty string are missing. */
export type Codes = ArrayLike<string | number | null | undefined>;
/** NaN, null and undefined are missing. */
export type Numbers = ArrayLike<number | null | undefined>;

export interface TraitData {
  readonly name: string;
  /** From the evaluation. */
  readonly residual: Numbers;
  /** Needed for a genetic scale above 0. */
  readonly phenotype?: Numbers;
  /** Weights that the evaluation already has, as for a mean of n records: above 0 wherever the trait is recorded. */
  readonly weight?: Numbers;
  /** The contemporary group. */
  readonly group?: Codes;
  /** The evaluation's other fixed effects, by the names of their columns: classes, then covariates. */
  readonly fixed?: readonly string[];
  readonly covariates?: readonly string[];
  /** Columns that this trait's variance depends on, besides those that the options name for every trait. */
  readonly varianceBy?: readonly string[];
  readonly varianceCovariates?: readonly string[];
}

interface KnownColumns {
  readonly animal: ArrayLike<string | number>;
  /** Without it, all records are one herd. */
  readonly herd?: Codes;
  /** As "2002-01-28", or as numbers of days from any origin. Without it, nothing is tested or fitted over time. */
  readonly date?: Codes;
  readonly traits: readonly TraitData[];
  /** Further columns by name, such as sex and age. One that an option or a trait names may also be a key of the data. */
  readonly classes?: Readonly<Record<string, Codes>>;
  readonly covariates?: Readonly<Record<string, Numbers>>;
}

/** Records as columns of one length. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- With `unknown`, a caller's own interface would not be assignable.
export interface HerdData extends KnownColumns, Readonly<Record<string, any>> {}

/** The classes and covariates that are in use, by name. */
export interface NamedColumns {
  readonly classes: ReadonlyMap<string, Codes>;
  readonly covariates: ReadonlyMap<string, Numbers>;
}

/** For callers without types. Call it before anything else looks into `data`. */
export function checkHerdData(data: HerdData): void {
  checkKeys("data", data, ["animal", "traits"], ["herd", "date"]);
  Array.from(data.traits).forEach((trait, j) =>
    checkKeys(`traits[${j}]`, trait, ["name", "residual"], ["group", "phenotype", "weight"]),
  );
}

export function toRecords(data: HerdData, named: NamedColumns, feedback: Feedback): Records {
  const { animal, herd, date } = data;
  const traits = Array.from(data.traits);
  const count = animal.length;
  checkShape(count, traits, [["date", date], ["herd", herd], ...named.classes, ...named.covariates]);
  const faults = new FaultList();
  // A column that is given several times has one factor, as it does when read from a file.
  const factors = new Map<Codes, { what: string; factor: Factor }>();
  const factor = (what: string, codes: Codes): Factor => {
    const made = factors.get(codes) ?? { what, factor: toFactor(what, codes, faults) };
    factors.set(codes, made);
    return made.factor;
  };
  const records: Records = {
    count,
    line: Uint32Array.from({ length: count }, (_, row) => row + 1),
    animal: factor("animal", animal),
    herd: factor("herd", herd ?? new Array<string>(count).fill("all")),
    date: toDates(date ?? new Float64Array(count).fill(NaN), faults),
    traits: traits.map(({ name, residual, phenotype, weight, group }, j) => ({
      name,
      residual: toNumbers(`The residual of ${name}`, residual, faults),
      phenotype: phenotype ? toNumbers(`The phenotype of ${name}`, phenotype, faults) : undefined,
      weight: weight ? toNumbers(`The weight of ${name}`, weight, faults) : undefined,
      group: group ? factor(`traits[${j}].group`, group) : undefined,
    })),
    classes: new Map([...named.classes].map(([name, codes]) => [name, factor(name, codes)])),
    covariates: new Map(
      [...named.covariates].map(([name, values]) => [
        name,
        toNumbers(`The covariate ${name}`, values, faults),
      ]),
    ),
  };
  records.animal.codes.forEach((code, row) => {
    if (code < 0) faults.add({ problem: `animal[${row}] is missing.`, remedy: "Give each record an ID." });
  });
  faults.throwIfAny();
  checkGivenWeights(records);
  if (!hasDates(records)) warnOfUnusedDates(data, feedback);
  factors.delete(animal);
  for (const made of factors.values()) {
    const warning = spellingWarning(made.factor, made.what, (row) => `at index ${row}`);
    if (warning) feedback.warn(warning);
  }
  return records;
}

function checkGivenWeights({ traits }: Records): void {
  const faults = new FaultList();
  for (const trait of traits) {
    trait.weight?.forEach((value, row) => {
      if (value > 0 || !isRecorded(trait, row)) return;
      faults.add({
        problem: `The weight of ${trait.name} at index ${row} is ${Number.isNaN(value) ? "missing" : value}.`,
        remedy:
          "Give every record of the trait a weight above 0. To leave one out, make its residual and phenotype null.",
      });
    });
  }
  faults.throwIfAny();
}

function warnOfUnusedDates(data: HerdData, feedback: Feedback): void {
  const key = Object.keys(data).find(
    (key) => key !== "date" && isColumn(data[key]) && (isUsualName(key, ["date"]) || /(_d|D)ate$/.test(key)),
  );
  if (key === undefined) return;
  feedback.warn({
    code: "unused-dates",
    message: `data.date holds no dates, and data.${key} is not used in its place.`,
    remedy: "If that column puts the records in order of time, give it as data.date.",
  });
}

/** An absent phenotype is refused where it is needed, and a key such as weightUnit is the caller's own. */
function mayMean(given: string, key: string): boolean {
  const lower = given.toLowerCase();
  return key === "weight" ? /^weights?$/.test(lower) : key !== "phenotype" && lower.startsWith(key);
}

/** Other keys may come along, but a misspelt optional column must not pass for an absent one. */
function checkKeys(
  what: string,
  given: unknown,
  required: readonly string[],
  optional: readonly string[],
): void {
  const values = (given ?? {}) as Record<string, unknown>;
  const known = [...required, ...optional];
  for (const key of known) {
    const value = values[key] ?? undefined;
    if (key === "name" ? typeof value === "string" : isColumn(value)) continue;
    const meant = Object.keys(values).find((other) => !known.includes(other) && mayMean(other, key));
    if (optional.includes(key) && value === undefined && meant === undefined) continue;
    throw new InputError({
      problem: `${what}.${key} is not ${value === undefined ? "given" : key === "name" ? "text" : "an array"}.`,
      remedy: meant
        ? `Did you mean ${key} for ${quoted(meant)}?`
        : `Give ${required.join(" and ")}. Optional are ${optional.join(", ")}.`,
    });
  }
}

function toNumbers(what: string, values: Numbers, faults: FaultList): Float64Array {
  return Float64Array.from({ length: values.length }, (_, row) => {
    const value = values[row] ?? NaN;
    if (typeof value === "number" && Math.abs(value) !== Infinity) return value;
    faults.add({
      problem: `${what} at index ${row} is not a finite number.`,
      remedy: "Give a number, or null.",
    });
    return NaN;
  });
}

/** Anything but text and numbers would be turned into text such as "[object Object]", and pass for one level. */
function toFactor(what: string, codes: Codes, faults: FaultList): Factor {
  return factorOf(
    Array.from(codes, (code, row) => {
      if (Number.isNaN(code)) return undefined;
      if (code === null || !["object", "function", "symbol"].includes(typeof code)) return code;
      if ((code as unknown) instanceof Date) return code;
      faults.add({
        problem: `${what}[${row}] is neither text nor a number.`,
        remedy: "Give one of those, or null.",
      });
      return "?";
    }),
  );
}

function checkShape(
  count: number,
  traits: readonly TraitData[],
  columns: readonly [string, Codes | undefined][],
): void {
  if (count === 0) throw new InputError({ problem: "There are no records.", remedy: "Give at least one." });
  if (
    traits.length === 0 ||
    traits.length > MOST_TRAITS ||
    new Set(traits.map(({ name }) => name)).size < traits.length
  ) {
    throw new InputError({
      problem: "These traits cannot be used.",
      remedy: `Give 1 to ${MOST_TRAITS}, each with its own name.`,
    });
  }
  const named = columns.concat(
    traits.flatMap(({ name, residual, phenotype, weight, group }): [string, Codes | undefined][] => [
      [`The residual of ${name}`, residual],
      [`The phenotype of ${name}`, phenotype],
      [`The weight of ${name}`, weight],
      [`The group of ${name}`, group],
    ]),
  );
  for (const [name, column] of named) {
    if (!column || column.length === count) continue;
    const problem = `${name} has ${column.length} elements, but animal has ${count}.`;
    throw new InputError({ problem, remedy: "Give every column an element for each record." });
  }
}

function toDates(dates: Codes, faults: FaultList): Dates {
  const kinds = new Set<Dates["kind"]>();
  const remedy = 'Give all dates as text such as "2002-01-28", or all as numbers of days; null is missing.';
  const days = Float64Array.from({ length: dates.length }, (_, row) => {
    const date = dates[row] ?? "";
    if (date === "" || Number.isNaN(date)) return NaN;
    kinds.add(typeof date === "number" ? "day-number" : "calendar");
    const day = typeof date === "number" ? date : typeof date === "string" ? parseIsoDate(date) : NaN;
    if (!Number.isFinite(day)) faults.add({ problem: `date[${row}] is not a date: ${shown(date)}.`, remedy });
    return day;
  });
  if (kinds.size > 1) faults.add({ problem: "The dates mix text and numbers.", remedy });
  return { kind: kinds.has("day-number") ? "day-number" : "calendar", days };
}
