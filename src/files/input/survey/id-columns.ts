import { MISSING, type Factor } from "../../../base/columns/labels.js";
import { isPeaked, type SurveyedColumn } from "./survey.js";

// Parents, mates and second IDs are often whole numbers under names that say nothing, and then look like traits or
// day numbers. Their values give them away.

/** Animal, sire and dam by the animal's ID, with "0" for an unknown parent. */
export type Parentage = ReadonlyMap<string, readonly string[]>;

const ROWS_SAMPLED = 5000;
/** A column is taken for IDs if the chance that measurements would match them so well is below this. */
const BY_CHANCE = 1e-6;
/** From an animal to itself, its parents and its grandparents: 1 is a step to the sire, and 2 to the dam. */
const RELATIVES = [[], [1], [2], [1, 1], [1, 2], [2, 1], [2, 2]];

const isUnknown = (id: string): boolean => /^(0+|-\d+)$/.test(id);

export const couldBeIds = (column: SurveyedColumn): boolean =>
  column.kind === "text" || (column.kind === "whole numbers" && !isPeaked(column));

export function parentageOf(columns: readonly (Factor | undefined)[]): Parentage {
  const rows = Array.from(columns[0]?.codes ?? [], (_, row) =>
    columns.map((cells) => (cells && textAt({ cells }, row)) ?? "0"),
  );
  return new Map(rows.map((row) => [row[0], row]));
}

/** The test of whether a column's values are animals' IDs. */
export function holdsIds(animal: SurveyedColumn, parentage?: Parentage): (column: SurveyedColumn) => boolean {
  const [all, sires, dams] = [idsIn(animal), new Set<string>(), new Set<string>()];
  for (const [id, sire, dam] of parentage?.values() ?? []) {
    all.add(id).add(sire).add(dam);
    sires.add(sire);
    dams.add(dam);
  }
  return (column) => {
    if (column.kind === "decimals") return false;
    const pairs = sampledPairs(animal, column).filter(([, value]) => !isUnknown(value));
    const values = [...new Set(pairs.map(([, value]) => value))];
    if (values.length < 2) return false;
    const isRelative = (steps: readonly number[]): boolean =>
      pairs.filter(([id, value]) => value === steps.reduce((at, to) => parentage?.get(at)?.[to] ?? "0", id))
        .length >=
      0.8 * pairs.length;
    return (
      (pairs.length >= 10 && RELATIVES.some(isRelative)) ||
      [all, sires, dams].some((ids) => isDrawnFrom(ids, values)) ||
      (!parentage && namesOlderAnimals(all, pairs, values))
    );
  };
}

/** Whether a fair part of a column's values are animals with rows of their own, as parents are after the founders. */
export function isAmongAnimals(column: SurveyedColumn, animal: SurveyedColumn): boolean {
  const all = idsIn(animal);
  const known = sampledPairs(animal, column).filter(([, value]) => !isUnknown(value));
  const pairs = known.filter(([, value]) => all.has(value));
  const values = [...new Set(pairs.map(([, value]) => value))];
  if (values.length < 3 || pairs.length < 0.2 * known.length) return false;
  return isDrawnFrom(all, values) || namesOlderAnimals(all, pairs, values);
}

function idsIn({ cells: { labels } }: SurveyedColumn): Set<string> {
  return new Set(Array.from({ length: labels.size }, (_, code) => labels.text(code)));
}

/** The share of links from an animal to a parent, 1 for the sire or 2 for the dam, along which a column `fits`. */
export function shareOfLinks(
  column: SurveyedColumn,
  { animal, parentage }: { readonly animal?: SurveyedColumn; readonly parentage?: Parentage },
  roles: readonly (1 | 2)[],
  fits: (own: string, parents: string) => boolean,
): number {
  if (!animal || !parentage) return 0;
  const rowOf = new Int32Array(animal.levels);
  animal.cells.codes.forEach((id, row) => (rowOf[id] = row));
  const links = sampledPairs(animal, column).flatMap(([id, own]) =>
    roles.flatMap((role) => {
      const parent = animal.cells.labels.find(parentage.get(id)?.[role] ?? "0");
      const value = parent === MISSING ? undefined : textAt(column, rowOf[parent]);
      return value === undefined ? [] : fits(own, value);
    }),
  );
  return links.length < 10 ? 0 : links.filter(Boolean).length / links.length;
}

function textAt({ cells: { codes, labels } }: { cells: Factor }, row: number): string | undefined {
  return codes[row] === MISSING ? undefined : labels.text(codes[row]);
}

/** The animal and the column's value, from evenly spaced rows. */
function sampledPairs(animal: SurveyedColumn, column: SurveyedColumn): [string, string][] {
  const pairs: [string, string][] = [];
  const step = Math.max(1, Math.floor(column.filled / ROWS_SAMPLED));
  for (let row = 0; row < column.cells.codes.length; row += step) {
    const [id, value] = [textAt(animal, row), textAt(column, row)];
    if (id !== undefined && value !== undefined) pairs.push([id, value]);
  }
  return pairs;
}

/** Where animals are numbered 1, 2, 3, every count is some animal's ID. So numbers prove it only among sparse IDs. */
function isDrawnFrom(ids: ReadonlySet<string>, values: readonly string[]): boolean {
  const known = values.filter((value) => ids.has(value)).map(Number);
  if (known.length < 0.9 * values.length) return false;
  if (known.some(Number.isNaN)) return true;
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const density = countWithin(ids, least, most) / (most - least + 1);
  const logChance =
    known.length * Math.log(density) + (values.length - known.length) * Math.log(values.length);
  return density < 0.6 && logChance < Math.log(BY_CHANCE);
}

/**
 * Without a pedigree: a parent's number is below its offspring's, where a measurement of that size would often be
 * above it. Only some animals are parents, whereas a day or a generation takes nearly every value in its range.
 */
function namesOlderAnimals(
  ids: ReadonlySet<string>,
  pairs: readonly (readonly [string, string])[],
  values: readonly string[],
): boolean {
  const numbers = values.map(Number);
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  if (!(values.length < 0.75 * countWithin(ids, least, most))) return false;
  const isOlder = (value: string, id: string): boolean => Number(value) < Number(id);
  const exceptions = pairs.filter(([id, value]) => !isOlder(value, id)).length;
  const half = pairs.length >> 1;
  const whenShuffled = pairs.filter(
    ([, value], k) => !isOlder(value, pairs[(k + half) % pairs.length][0]),
  ).length;
  return whenShuffled >= 20 && 20 * exceptions < whenShuffled;
}

function countWithin(ids: ReadonlySet<string>, least: number, most: number): number {
  let count = 0;
  for (const id of ids) if (Number(id) >= least && Number(id) <= most) count++;
  return count;
}
