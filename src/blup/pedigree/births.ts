import { formatDate } from "../../base/columns/iso-date.js";
import { MISSING } from "../../base/columns/labels.js";
import type { Dates } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { ROLES, type CodedRows, type Parents, type Role } from "./coded-rows.js";

/** In days. */
export const YEAR = 365.25;

/** What a column of dates holds, as far as its name tells. */
export type DateMeaning = "birth" | "recording" | "unstated";

/** Birth dates by ID. */
export interface Births extends Dates {
  /** False if they are the records' dates, and nothing says that those are dates of birth. */
  readonly areCertain: boolean;
}

/** A date for each row, and the ID that the row is about. */
export interface DatedRows {
  readonly animal: Int32Array;
  readonly date: Dates;
}

/**
 * Each ID's birth date, from the pedigree or else from the records. Dates of unstated meaning are taken for dates of
 * recording, and left aside, if they differ from the pedigree's or between the records of an animal.
 */
export function findBirths(
  rows: CodedRows,
  inPedigree: Dates | undefined,
  recorded: (DatedRows & { readonly meaning: DateMeaning }) | undefined,
  feedback: Feedback,
): Births | undefined {
  const own = inPedigree && datesById({ animal: rows.animal, date: inPedigree }, rows.ids.size);
  if (own && own.clashes.length > 0) warnOfTwoBirths(rows, own.clashes, inPedigree, feedback);
  const births =
    own && own.dated > 0 ? { kind: inPedigree.kind, days: own.days, areCertain: true } : undefined;
  if (!recorded || recorded.meaning === "recording") return births;

  const { kind } = recorded.date;
  const { days, dated, clashes } = datesById(recorded, rows.ids.size);
  const areCertain = recorded.meaning === "birth";
  if (dated === 0 || (!areCertain && clashes.length > dated / 20)) return births;
  if (!births) return { kind, days, areCertain };
  if (kind === births.kind && (areCertain || mostlyAgree(days, births.days)))
    for (let id = 0; id < days.length; id++) if (Number.isNaN(births.days[id])) births.days[id] = days[id];
  return births;
}

/** Whether there are places where both have a date, and nine in ten of those have the same. */
export function mostlyAgree(these: Float64Array, those: Float64Array): boolean {
  let [same, different] = [0, 0];
  for (let at = 0; at < these.length; at++) {
    if (these[at] === those[at]) same++;
    else if (!Number.isNaN(these[at] - those[at])) different++;
  }
  return same > 0 && same >= 9 * different;
}

/** An ID whose rows have different dates gets none. `clashes` has two such rows for each. */
export function datesById(
  { animal, date }: DatedRows,
  size: number,
): { days: Float64Array; dated: number; clashes: [number, number][] } {
  const days = new Float64Array(size).fill(NaN);
  const firstRow = new Int32Array(size).fill(MISSING);
  const clashes: [number, number][] = [];
  let dated = 0;
  for (let row = 0; row < animal.length; row++) {
    const id = animal[row];
    if (id === MISSING || Number.isNaN(date.days[row])) continue;
    if (firstRow[id] === MISSING) {
      firstRow[id] = row;
      days[id] = date.days[row];
      dated++;
    } else if (days[id] !== date.days[row] && !Number.isNaN(days[id])) {
      days[id] = NaN;
      clashes.push([firstRow[id], row]);
    }
  }
  return { days, dated, clashes };
}

function warnOfTwoBirths(
  { file, ids, animal, line }: CodedRows,
  clashes: readonly [number, number][],
  { days, kind }: Dates,
  feedback: Feedback,
): void {
  const dates = clashes[0].map((row) => `${formatDate(days[row], kind)} on line ${line[row]}`);
  feedback.warn({
    code: "conflicting-birth-dates",
    message: `${file}: ${counted(clashes.length, "ID has", "IDs have")} rows with different birth dates, such as ${quoted(ids.text(animal[clashes[0][0]]))} (${dates.join(" and ")}). Each is taken as one animal, of unknown birth date.`,
    remedy: "If an ID was used for two animals, give each its own. Otherwise correct the date.",
  });
}

/** Warns of parents that were not yet born, or far too young or too old, at the birth of their offspring. */
export function checkParentAges(
  { file, ids }: CodedRows,
  parents: Parents,
  births: Births,
  monoecious: boolean,
  feedback: Feedback,
): void {
  const { days, kind, areCertain } = births;
  const { links, youngest, oldestDam } = plausibleAges(parents, births);
  const found: { animal: number; role: Role; age: number }[] = [];
  for (const role of ROLES) {
    const parent = parents[role];
    const oldest = role === "dam" && !monoecious ? oldestDam : Infinity;
    for (let animal = 0; animal < parent.length; animal++) {
      const age = parent[animal] === MISSING ? NaN : days[animal] - days[parent[animal]];
      if (age < youngest || age > oldest) found.push({ animal, role, age });
    }
  }
  // With so many, the dates are probably those of recording, and parents may well be weighed beside their offspring.
  // A parent whose record is a year or more after its offspring's is still suspect.
  const areRecordingDates = !areCertain && found.length > Math.max(10, links / 4);

  const dated = (id: number): string => `${quoted(ids.text(id))} (${formatDate(days[id], kind)})`;
  const report = (some: typeof found, fault: string): void => {
    if (some.length === 0) return;
    const examples = some
      .sort((a, b) => a.age - b.age)
      .slice(0, 3)
      .map(({ animal, role }) => `${dated(parents[role][animal])} is the ${role} of ${dated(animal)}`);
    feedback.warn({
      code: "parent-ages",
      message: `${file}: in ${counted(some.length, "link")} ${fault}${areCertain ? "" : ", if the records' dates are birth dates"}. ${some.length > 3 ? "For instance, " : ""}${listed(examples)}. The links are used as given.`,
      remedy:
        "Correct the parent or the date. An ID that was used again for a later animal is a common cause.",
    });
  };
  if (areRecordingDates) {
    return report(
      found.filter(({ age }) => age <= -Math.floor(YEAR)),
      "the parent was born a year or more after its offspring",
    );
  }
  report(
    found.filter(({ age }) => age < youngest),
    "the parent was born after its offspring, or too shortly before",
  );
  report(
    found.filter(({ age }) => age >= youngest),
    "the dam was born too long before her offspring",
  );
}

/**
 * Species differ, so the limits follow the median age of parents in this pedigree: from a fifth of it to, for a dam,
 * five times it and at least 30 years. A sire has no upper limit, since semen is stored.
 */
function plausibleAges(
  parents: Parents,
  { days, kind }: Births,
): { links: number; youngest: number; oldestDam: number } {
  const ages: number[] = [];
  const step = Math.ceil(days.length / 50_000);
  let links = 0;
  for (const parent of [parents.sire, parents.dam]) {
    for (let animal = 0; animal < parent.length; animal++) {
      const age = parent[animal] === MISSING ? NaN : days[animal] - days[parent[animal]];
      if (!Number.isNaN(age)) links++;
      if (age >= 0 && animal % step === 0) ages.push(age);
    }
  }
  const median =
    Float64Array.from(ages)
      .sort()
      .at(ages.length >> 1) ?? 0;
  // Poultry, pigs and rabbits can breed in the year of their birth.
  const breedsInYearOfBirth = kind === "year" && ages.length >= 10 && median < 1.5 * YEAR;
  return {
    links,
    youngest: breedsInYearOfBirth ? 0 : Math.max(Number.MIN_VALUE, Math.min(median / 5, 0.9 * YEAR)),
    oldestDam: Math.max(5 * median, 30 * YEAR),
  };
}
