import { type Factor } from "../../../base/columns/labels.js";
import { relabelled } from "../../../base/columns/recode.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import { explainer } from "../../../blup/model/explained.js";
import { sampleOf, shareFound } from "../../input/pedigree/contents.js";
import { couldBeIds, type Parentage } from "../../input/survey/id-columns.js";
import {
  COLUMNS_SURVEYED,
  inSteps,
  isCentred,
  isNumeric,
  surveyed,
  valuesOf,
  type SurveyedColumn,
} from "../../input/survey/survey.js";
import type { Table } from "../../input/table/table.js";
import { findByUsualName, isUsualName, nameKey, plainLetters, type Role } from "../../input/usual-names.js";
import { hasEffectName, isOfAnimal } from "./column-kinds.js";
import { traitOfPhenotype, type TraitColumns } from "./model-guess.js";

const RESIDUAL = "e|ehat|r|res|resid|residuals?|residuos?|residus?|residuum";
const RESIDUAL_NAMES = [
  new RegExp(`^(?:${RESIDUAL})(?:[\\s_.:-]+(.+)|\\((.+)\\))$`, "i"),
  new RegExp(`^(.+?)[\\s_.-]+(?:${RESIDUAL})$`, "i"),
  new RegExp(`^\\.?(?:${RESIDUAL})\\d*$`, "i"),
  /^(?:ehat|residual|resid|res|e)([A-Z].*)$|^(.+?)(?:Residual|Resid|Res)$/,
];

/** The traits of `--traits`, or else those with residuals. `notResiduals` are only named like residuals. */
export function givenTraits(
  table: Table,
  columns: readonly SurveyedColumn[],
  names: readonly string[] | undefined,
): { traits?: TraitColumns[]; taken: (SurveyedColumn | undefined)[]; notResiduals: SurveyedColumn[] } {
  const named = columns.filter((column) => column.filled > 0 && residualName(column, columns) !== undefined);
  const paired = named.filter(isCentred).map((residual) => pair(residual, columns));
  const wanted = names?.map((name) => wantedTrait(name, paired, table, columns));
  return {
    traits: wanted ?? (paired.length > 0 ? paired : undefined),
    taken: [...paired, ...(wanted ?? [])].flatMap(({ residual, phenotype }) => [residual, phenotype]),
    notResiduals: named.filter((column) => !isCentred(column)),
  };
}

/** A name in `--traits` is that of a trait with residuals, or of any column of numbers. */
function wantedTrait(
  name: string,
  paired: readonly TraitColumns[],
  table: Table,
  columns: readonly SurveyedColumn[],
): TraitColumns {
  const named = paired.find((trait) => nameKey(trait.name) === nameKey(name));
  if (named) return named;
  const index = table.find(name) ?? table.require(name.replace(/^trait(?=\d+$)/, ""), "--traits");
  const column = columns.at(index);
  if (column && isNumeric(column))
    return (
      paired.find(({ phenotype, residual }) => column === phenotype || column === residual) ??
      traitOfPhenotype(column)
    );
  throw new InputError({
    file: table.path,
    column: table.nameOf(index),
    problem: `--traits names ${quoted(name)}, but ${column ? "this column does not hold numbers" : `init looks only at the first ${COLUMNS_SURVEYED} columns`}.`,
    remedy: column
      ? "Name columns of measurements or counts."
      : "Add the trait to the configuration yourself.",
  });
}

/** The column that a run would take for `role` or, where a run would ask, all that it would offer. */
export function withUsualName(table: Table, role: Role, among: readonly SurveyedColumn[]): SurveyedColumn[] {
  const others = Array.from({ length: table.columnCount }, (_, index) => index).filter((index) =>
    among.every((column) => column.index !== index),
  );
  try {
    const found = findByUsualName(table, role, "", others);
    return among.filter(({ index }) => index === found);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return among.filter(({ title }) => isUsualName(title, [role]));
  }
}

/** The columns that could be the animal's, the likeliest first. A name counts for less than being in the pedigree. */
export function animalsAmong(
  columns: readonly SurveyedColumn[],
  named: readonly SurveyedColumn[],
  pedigreeIds?: Factor,
): SurveyedColumn[] {
  // R's row numbers have no title.
  const hasHeader = columns.some(({ title }) => title !== "");
  const unnamed = columns.filter(
    (column) =>
      couldBeIds(column) &&
      !hasEffectName(column) &&
      !isUsualName(column.title, ["date"]) &&
      (column.title !== "" || !hasHeader) &&
      50 * column.levels >= column.filled,
  );
  const share = ({ cells }: SurveyedColumn): number =>
    pedigreeIds ? shareFound(sampleOf(cells.labels), pedigreeIds) : 1;
  const most = Math.max(0, ...[...named, ...unnamed].map(share));
  const isKnown = (column: SurveyedColumn): boolean => share(column) >= 0.8 * most;
  // Among animals numbered 1, 2, 3, any small number is in the pedigree, which is no reason to overrule a name.
  const rivals = unnamed.filter(
    (column) => isKnown(column) && named.every(({ levels }) => 50 * column.levels > levels),
  );
  if (named.some(isKnown)) return named.filter(isKnown);
  if (named.length > 0 && (most < 0.5 || rivals.length === 0 || named.some((column) => share(column) > 0.5)))
    return [...named];
  // An animal has one sire, one dam and one herd, but they have many animals. And its rows lie together or are
  // alike, where those of one age are no more alike than those of the next.
  const rank = (column: SurveyedColumn): number => {
    const { cells, levels, filled } = column;
    const runs = cells.codes.filter((code, row) => code === cells.codes[row - 1]).length;
    const isAlike = (other: SurveyedColumn): boolean => {
      if (other === column || other.levels < 2) return false;
      const explained = isNumeric(other) ? explainer(valuesOf(other), [inSteps(column)]) : undefined;
      return isOfAnimal(other, { animal: column }) || (explained?.(cells.codes).p ?? 1) < 1e-4;
    };
    if (2 * runs < filled - levels && !columns.slice(0, 20).some(isAlike)) return 2;
    return Number(
      rivals.some(
        (other) => other.levels > levels && isOfAnimal(column, { animal: other }) && rank(other) < 2,
      ),
    );
  };
  const ranks = rivals.map(rank);
  return rivals.filter((_, k) => ranks[k] === Math.min(...ranks)).sort((a, b) => b.levels - a.levels);
}

/** Each record's pair of parents, where both are known. */
export function familiesOf(animal: SurveyedColumn, parentage: Parentage): SurveyedColumn {
  const pairOf = (id: string): string | undefined => {
    const parents = parentage.get(id)?.slice(1) ?? ["0"];
    return parents.includes("0") ? undefined : JSON.stringify(parents);
  };
  return surveyed(relabelled(animal.cells, pairOf), "");
}

/** The part of a residual column's title that names its trait, which may be empty. */
function residualName({ title }: SurveyedColumn, columns: readonly SurveyedColumn[]): string | undefined {
  for (const pattern of RESIDUAL_NAMES) {
    const match = pattern.exec(title) ?? pattern.exec(plainLetters(title));
    if (match) return match[1] ?? match[2] ?? "";
  }
  // Without a separator, as in `ebw`, the rest must be the name of another column.
  const start = (other: string): string => (title.endsWith(other) ? title.slice(0, -other.length) : "");
  return columns.find((other) => new RegExp(`^(?:${RESIDUAL})$`, "i").test(start(other.title)))?.title;
}

function pair(residual: SurveyedColumn, columns: readonly SurveyedColumn[]): TraitColumns {
  const stem = residualName(residual, columns) ?? "";
  const namesakes = columns.filter(({ title }) => nameKey(title) === nameKey(stem));
  // A trait's name is also where its phenotype is looked for, so it must not find some other column.
  if (!/\p{L}/u.test(stem) || namesakes.length > 1 || !namesakes.every(isNumeric))
    return { name: residual.name, residual };
  return { name: namesakes.at(0)?.title ?? stem, phenotype: namesakes.at(0), residual };
}
