import type { Factor } from "../../../base/columns/labels.js";
import type { Records } from "../../../base/columns/records.js";
import { recordFeedback, type Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { namesPedigreeDam } from "../../../blup/model/model.js";
import type { Settings } from "../../../base/settings/settings.js";
import { ROLES, type Choice, type Chosen } from "./columns.js";
import { ParentColumn, sampleOf, shareFound } from "./contents.js";
import { readColumns } from "../table/read-columns.js";
import type { Columns, Table } from "../table/table.js";

interface Context {
  readonly table: Table;
  readonly settings: Settings;
  readonly records: Records | undefined;
  readonly feedback: Feedback;
}

interface Layout {
  readonly chosen: Chosen;
  /** Holds the chosen columns as text. */
  readonly columns: Columns;
}

/** IDs are looked for in this many columns from the left. */
const COLUMNS_SEARCHED = 16;

/**
 * Checks the columns that were guessed against their contents and the records. In a file without a header, other
 * columns are taken if the contents leave no doubt. Columns that the settings name are never questioned.
 */
export async function confirmLayout(context: Context, guess: Choice, columns: Columns): Promise<Layout> {
  const { table, settings, records } = context;
  const isByPosition = guess.parentsBy === "position";
  const recorded =
    records && settings.pedigreeColumns.animal === undefined ? sampleOf(records.animal.labels) : [];
  const fitsRecords = recorded.length === 0 || shareFound(recorded, columns.text(guess.chosen[0])) >= 0.5;
  let layout: Layout = { chosen: guess.chosen, columns };
  const hasRivals =
    isByPosition && table.columnCount > 3 && ![1, 2].every((k) => parent(context, layout, k).isLinked());

  if (!fitsRecords || hasRivals) {
    const searched = Array.from(
      { length: Math.min(table.columnCount, COLUMNS_SEARCHED) },
      (_, index) => index,
    );
    const text = [...searched, ...guess.chosen.filter((index) => index !== undefined)];
    layout = { chosen: guess.chosen, columns: await readColumns(table, { text }, recordFeedback()) };
    const animal =
      recorded.length > 0 ? findAnimals(context, layout, searched, recorded, isByPosition) : guess.chosen[0];
    if (isByPosition) layout = findParents(context, layout.columns, searched, animal);
  }
  checkParents(context, layout);
  return guess.parentsBy === "name" ? layout : orderParents(context, layout, guess.parentsBy);
}

function parent({ settings }: Context, { chosen, columns }: Layout, index: number): ParentColumn {
  return new ParentColumn(columns.text(index), columns.text(chosen[0]), settings);
}

function refusal({ table }: Context, problem: string, column?: number): InputError {
  return new InputError({
    file: table.path,
    column: column === undefined ? undefined : table.nameOf(column),
    problem,
    remedy: howToName(table),
  });
}

function howToName({ header }: Table): string {
  return header
    ? "Name the columns of the animal, sire and dam under pedigreeColumns in the configuration."
    : "Give the columns' numbers in the configuration, as in `pedigreeColumns: { animal: 1, sire: 3, dam: 4 }`.";
}

function isRowNumber({ codes, labels }: Factor): boolean {
  const first = Number(labels.text(0));
  return first <= 1 && codes.every((code, row) => labels.text(code) === String(first + row));
}

/** The column in which the `recorded` animals have their rows. */
function findAnimals(
  context: Context,
  { chosen, columns }: Layout,
  searched: readonly number[],
  recorded: readonly string[],
  mayMove: boolean,
): number {
  const { table } = context;
  const guessed = chosen[0];
  const own = shareFound(recorded, columns.text(guessed));
  const others = searched.filter((index) => (mayMove ? index !== guessed : !chosen.includes(index)));
  const shares = others.map((index) => shareFound(recorded, columns.text(index)));
  const most = Math.max(0, ...shares);
  const best = others[shares.indexOf(most)];

  // Row numbers match IDs that are numbers too. The next column tells: no sire's has a new ID on every row.
  const isNumbered = (): boolean =>
    shares[0] >= own && columns.text(1).labels.size === columns.count && isRowNumber(columns.text(0));
  if (mayMove && table.columnCount > 3 && own > 0 && isNumbered()) return 1;
  if (most >= 0.5 && most > 2 * own) {
    if (mayMove && best + 2 < searched.length) return best;
    const problem = `This column was taken for the animal, but the recorded animals are in column ${table.nameOf(best)}.`;
    throw refusal(context, problem, guessed);
  }
  if (own > 0) return guessed;
  const [here, there] = [sampleOf(columns.text(guessed).labels), recorded].map((ids) =>
    listed(ids.slice(0, 3).map(quoted)),
  );
  throw new InputError({
    file: table.path,
    column: table.nameOf(guessed),
    problem: `This column was taken for the animal, but the recorded animals have no rows in it. It has ${here}, and the records have ${there}.`,
    remedy: `Check that this is the pedigree of these records, and that both write IDs alike. ${howToName(table)}`,
  });
}

/** The two columns after the animal's, unless they are not parents and just two others are. */
function findParents(
  context: Context,
  columns: Columns,
  searched: readonly number[],
  animal: number,
): Layout {
  const { table, records, feedback } = context;
  const layoutOf = ([sire, dam]: readonly number[]): Layout => ({ chosen: [animal, sire, dam], columns });
  const later = searched
    .slice(animal + 1)
    .map((index) => ({ index, column: parent(context, layoutOf([]), index) }))
    .map((each) => ({
      ...each,
      isLinked: each.column.isLinked(),
      objection: each.column.objection(records),
    }));
  const usual = later.slice(0, 2);
  // Further to the right, words without a digit are more likely remarks or breeds than the names of parents.
  const possible = later.filter(
    ({ column, objection, isLinked }, k) =>
      !objection && column.ids.some((id) => k < 2 || isLinked || /\d/.test(id)),
  );
  const rivals = possible.filter((each) => !usual.includes(each));
  const linked = possible.filter(({ isLinked }) => isLinked);
  const names = (some: typeof later): string => listed(some.map(({ index }) => table.nameOf(index)));

  const isUsualSound = usual.every(({ objection }) => !objection);
  const keepsUsual =
    rivals.length === 0 ||
    (isUsualSound && (usual.every(({ isLinked }) => isLinked) || !rivals.some(({ isLinked }) => isLinked)));
  const taken = keepsUsual ? usual : linked.length === 2 ? linked : possible;
  if (!keepsUsual && taken.length !== 2)
    throw refusal(
      context,
      `It is not clear which columns are the parents. They could be ${names(possible)}.`,
    );
  const areLinked = taken.every(({ isLinked }) => isLinked);
  if (
    animal > 0 &&
    !areLinked &&
    taken.some(({ column, isLinked }) => !isLinked && column.isLinked(columns.text(0)))
  ) {
    const problem = `The recorded animals are in column ${animal + 1}, but the parents are IDs of column 1.`;
    throw refusal(context, `${problem} Records and parents must use the same IDs.`);
  }
  if (!areLinked && (animal > 0 || rivals.length > 0)) {
    feedback.warn({
      code: "pedigree-columns",
      message: `${table.path} has no names for its ${table.columnCount} columns. By their contents, the animal is taken from column ${animal + 1} and its parents from columns ${names(taken)}.`,
      remedy: `Check that this is right. ${howToName(table)}`,
    });
  }
  return layoutOf(taken.map(({ index }) => index));
}

/** A name in the header is some evidence, so there an objection is only a warning. */
function checkParents(context: Context, layout: Layout): void {
  const { table, settings, records, feedback } = context;
  layout.chosen.forEach((index, k) => {
    const role = ROLES[k];
    if (role === "animal" || index === undefined || settings.pedigreeColumns[role] !== undefined) return;
    const objection = parent(context, layout, index).objection(records);
    if (!objection || (table.header && !objection.isSure)) return;
    const problem = `This column was taken for the ${role}, but it holds ${objection.holds}.`;
    if (objection.isSure && !table.header) throw refusal(context, problem, index);
    feedback.warn({
      code: "pedigree-columns",
      message: `${table.path}, column ${table.nameOf(index)}: ${problem}`,
      remedy: howToName(table),
    });
  });
}

/** Relationships are the same whichever parent is the sire, so the order matters only to effects of the dam. */
function orderParents(context: Context, layout: Layout, parentsBy: Choice["parentsBy"]): Layout {
  const { table, settings, feedback } = context;
  const [animal, first, second] = layout.chosen;
  if (first === undefined || second === undefined) return layout;
  const usesDams = settings.traits.some(
    ({ genetic, random }) =>
      genetic.includes("maternal") || random.some((name) => namesPedigreeDam(name, settings.pedigreeColumns)),
  );
  const [firsts, seconds] = [first, second].map((index) => parent(context, layout, index).distinct);
  const both = `${table.nameOf(first)} and ${table.nameOf(second)}`;
  if (parentsBy === "numbered") {
    if (usesDams)
      throw refusal(
        context,
        `The model has an effect of the dam, but the names ${both} do not say which is the dam.`,
      );
    return firsts > seconds ? { ...layout, chosen: [animal, second, first] } : layout;
  }
  if (usesDams && seconds > 0 && firsts > 1.5 * seconds && firsts >= 10) {
    feedback.warn({
      code: "sire-and-dam-swapped",
      message: `${table.path}: columns ${both} are taken as sire and dam, which gives ${firsts} sires and only ${seconds} dams. If they are the other way round, the effects of the dam are wrong.`,
      remedy: howToName(table),
    });
  }
  return layout;
}
