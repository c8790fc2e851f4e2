import { MISSING } from "../../../base/columns/labels.js";
import { unknownParentCodes } from "../../../blup/pedigree/coded-rows.js";
import { ParentColumn, sampleOf } from "../pedigree/contents.js";
import { couldBeIds, isAmongAnimals } from "./id-columns.js";
import { isDeterminedBy, repeatsWithin, type SurveyedColumn } from "./survey.js";

// A pedigree shows itself, whatever its headings: one column gives each animal its two parents, no ID is both a
// sire and a dam, and sires have more progeny than dams.

/** The animal, sire and dam, as far as they are known. */
export type Trio = readonly (SurveyedColumn | undefined)[];

/** Real pedigrees have a few errors. */
const SLIPS = 0.05;
const NO_CODES = { unknownParents: [], geneticGroups: [] };

/**
 * Completes `named` from the columns that are `free`, or returns undefined. A table of records has many other
 * classes and numbers, so parents need more evidence there than in a file that is `sure` to be a pedigree, and most
 * of all where the records can do without one.
 */
export function findTrio(
  named: Trio,
  free: readonly SurveyedColumn[],
  pedigree: "sure" | "needed" | "possible",
): Trio | undefined {
  // The dams of a closed herd may thin out from a peak, as measurements do.
  const ids = free.filter(({ kind }) => kind === "text" || kind === "whole numbers");
  const [given, ...parents] = named;
  const animals = ids.filter(couldBeIds).sort((a, b) => b.levels - a.levels);
  // Without a name, the animal is the column with most values that has parents.
  for (const animal of given ? [given] : animals.slice(0, 3)) {
    const possible = ids
      .filter((column) => column !== animal && couldBeParents(column, animal))
      .map((column) => ({ column, isLinked: isAmongAnimals(column, animal) }));
    const choices = parents.map((column) => (column ? [{ column, isLinked: true }] : possible));
    const pairs = choices[0]
      .flatMap((sire) => choices[1].map((dam) => [sire, dam]))
      .map((pair) => ({
        columns: pair.map(({ column }) => column),
        links: interleave(pair[0].column, pair[1].column)
          ? 2
          : pair.filter(({ isLinked }) => isLinked).length,
      }))
      .filter(({ columns: [sire, dam] }) => parents.some(Boolean) || sire.levels <= dam.levels)
      .filter(
        ({ columns, links }) =>
          areApart(columns) &&
          (links === 2 ||
            (columns.every((column) => couldBeIds(column) || parents.includes(column)) &&
              (pedigree === "sure" || lookLikeFounders(columns, animal, pedigree === "needed")))),
      );
    // Parents stand near the animal and on one side of it. Beside a dam's sire, the dam has the most values.
    const distance = (columns: readonly SurveyedColumn[]): number => {
      const [sire, dam] = columns.map(({ index }) => index - animal.index);
      return Math.abs(sire) + Math.abs(dam) + (sire * dam < 0 ? 2 : 0);
    };
    const [best] = pairs.sort(
      (a, b) =>
        b.links - a.links ||
        (a.links === 2 ? b.columns[1].levels - a.columns[1].levels : 0) ||
        distance(a.columns) - distance(b.columns),
    );
    if (best) return [animal, ...best.columns];
  }
  return undefined;
}

/** An animal has one of each parent, which is not itself, and parents are not sexes, breeds or years. */
function couldBeParents(column: SurveyedColumn, animal: SurveyedColumn): boolean {
  const parent = new ParentColumn(column.cells, animal.cells, NO_CODES);
  const { codes, labels } = column.cells;
  const own = Int32Array.from({ length: labels.size }, (_, code) =>
    animal.cells.labels.findFrom(labels, code),
  );
  const selves = codes.filter(
    (code, row) => code !== MISSING && own[code] === animal.cells.codes[row],
  ).length;
  return (
    parent.distinct > 1 &&
    !parent.objection(undefined) &&
    selves <= SLIPS * column.filled &&
    repeatsWithin(column.cells, animal.cells, SLIPS) !== undefined
  );
}

function knownIds({ cells: { labels } }: SurveyedColumn): string[] {
  const unknown = unknownParentCodes(labels, []);
  return [...Array(labels.size).keys()].flatMap((code) => (unknown.has(code) ? [] : labels.text(code)));
}

/** One ID in common may be a code for an unknown parent. */
function areApart([sire, dam]: readonly SurveyedColumn[]): boolean {
  const both = knownIds(sire).filter((id) => dam.cells.labels.find(id) !== MISSING);
  return sire !== dam && both.length <= Math.min(1 + SLIPS * sire.levels, sire.levels / 3);
}

/**
 * Neighbouring columns with s and d of the n whole numbers in their common range would share about sd/n of them by
 * chance. Sires and dams share none.
 */
function interleave(sire: SurveyedColumn, dam: SurveyedColumn): boolean {
  if (Math.abs(sire.index - dam.index) !== 1) return false;
  const both = [sire, dam].map(({ numbers }) => [...new Set(numbers)].filter((id) => id > 0));
  const [least, most] = [Math.max(...both.map((ids) => ids[0])), Math.min(...both.map((ids) => ids.at(-1)!))];
  const [sires, dams] = both.map((ids) => new Set(ids.filter((id) => id >= least && id <= most)));
  const shared = [...sires].filter((id) => dams.has(id)).length;
  return (sires.size * dams.size) / (most - least + 1) > 5 * (1 + shared);
}

/** Parents that have no rows stand next to the animal, repeat, and are coded as animals are or mated within sires. */
function lookLikeFounders(
  parents: readonly SurveyedColumn[],
  animal: SurveyedColumn,
  isNeeded: boolean,
): boolean {
  const places = [animal, ...parents].map(({ index }) => index);
  if (Math.max(...places) - Math.min(...places) > 2 || parents.some(({ kind }) => kind !== animal.kind))
    return false;
  if (parents[0].levels < 5 || 2 * parents[0].levels > animal.levels) return false;
  const isNested = animal.levels === animal.filled && isDeterminedBy(parents[0], parents[1], SLIPS);
  if (animal.kind === "text" || (isNeeded && isNested)) return true;
  const all = parents.flatMap(knownIds);
  const lengths = new Set(sampleOf(animal.cells.labels).map(({ length }) => length));
  // Numbers are as long as the animals', or else are most of those that come before them.
  const areEarlier = all.filter((id) => Number(id) < animal.numbers[0]).length > 0.6 * animal.numbers[0];
  return areEarlier || all.every(({ length }) => length > 3 && lengths.has(length));
}
