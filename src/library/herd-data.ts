import { factorOf, type Factor } from "../columns/labels.js";
import { parseIsoDate } from "../columns/iso-date.js";
import { MOST_TRAITS, type Dates, type Records } from "../columns/records.js";
import { FaultList, InputError } from "../messages/input-error.js";
import { quoted } from "../messages/phrases.js";
import { isColumn, shown } from "../volatility/options.js";

/** Null, undefined, NaN and the empty string are missing. */
type Codes = ArrayLike<string | number | null | undefined>;

export interface TraitData {
  readonly name: string;
  /** From the evaluation. NaN, null and undefined are missing. */
  readonly residual: ArrayLike<number | null | undefined>;
  /** The contemporary group. */
  readonly group?: Codes;
}

/** Records as columns of one length. */
export interface HerdData {
  readonly animal: ArrayLike<string | number>;
  /** Without it, all records are one herd. */
  readonly herd?: Codes;
  /** Birth dates as "2002-01-28", or as numbers of days from any origin. NaN, null and undefined are missing. */
  readonly date: ArrayLike<string | number | null | undefined>;
  readonly traits: readonly TraitData[];
}

export function toRecords(data: HerdData): Records {
  checkKeys("data", data, ["animal", "date", "traits"], "herd");
  const { animal, herd, date } = data;
  const traits = Array.from(data.traits);
  const count = animal.length;
  traits.forEach((trait, j) => checkKeys(`traits[${j}]`, trait, ["name", "residual"], "group"));
  checkShape(count, traits, { date, herd });
  const faults = new FaultList();
  // Traits that are given one group column share its factor, as they do when read from a file.
  const groups = new Map<Codes | undefined, Factor>();
  traits.forEach(({ group }, j) => {
    if (group && !groups.has(group)) groups.set(group, toFactor(`traits[${j}].group`, group, faults));
  });
  const records: Records = {
    count,
    line: Uint32Array.from({ length: count }, (_, row) => row + 1),
    animal: toFactor("animal", animal, faults),
    herd: toFactor("herd", herd ?? new Array<string>(count).fill("all"), faults),
    date: toDates(date, faults),
    traits: traits.map(({ name, residual, group }) => ({
      name,
      residual: Float64Array.from({ length: count }, (_, row) => {
        const value = residual[row] ?? NaN;
        if (typeof value === "number" && Math.abs(value) !== Infinity) return value;
        faults.add({
          problem: `The residual of ${name} at index ${row} is not a finite number.`,
          remedy: "Give a number, or null.",
        });
        return NaN;
      }),
      group: groups.get(group),
    })),
    classes: new Map(),
    covariates: new Map(),
  };
  records.animal.codes.forEach((code, row) => {
    if (code < 0) faults.add({ problem: `animal[${row}] is missing.`, remedy: "Give each record an ID." });
  });
  faults.throwIfAny();
  return records;
}

/** For callers without types. Other keys may come along, but a misspelt optional column must not pass for an absent one. */
function checkKeys(what: string, given: unknown, required: readonly string[], optional: string): void {
  const values = (given ?? {}) as Record<string, unknown>;
  const known = [...required, optional];
  for (const key of known) {
    const value = values[key] ?? undefined;
    if (key === "name" ? typeof value === "string" : isColumn(value)) continue;
    const meant = Object.keys(values).find(
      (other) => !known.includes(other) && other.toLowerCase().startsWith(key),
    );
    if (key === optional && value === undefined && meant === undefined) continue;
    throw new InputError({
      problem: `${what}.${key} is not ${value === undefined ? "given" : key === "name" ? "text" : "an array"}.`,
      remedy: meant
        ? `Did you mean ${key} for ${quoted(meant)}?`
        : `Give ${required.join(", ")} and, optionally, ${optional}.`,
    });
  }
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
  columns: Record<string, Codes | undefined>,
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
  const named = Object.entries(columns).concat(
    traits.flatMap(({ name, residual, group }): [string, Codes | undefined][] => [
      [`The residual of ${name}`, residual],
      [`The group of ${name}`, group],
    ]),
  );
  for (const [name, column] of named) {
    if (!column || column.length === count) continue;
    const problem = `${name} has ${column.length} elements, but animal has ${count}.`;
    throw new InputError({ problem, remedy: "Give every column an element for each record." });
  }
}

function toDates(dates: HerdData["date"], faults: FaultList): Dates {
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
