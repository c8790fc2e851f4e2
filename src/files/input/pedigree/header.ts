import type { Feedback } from "../../../base/messages/feedback.js";
import type { Settings } from "../../../base/settings/settings.js";
import { dateColumnNames } from "../dates/columns.js";
import { openTable } from "../table/open-table.js";
import type { Table } from "../table/table.js";
import { isUsualName } from "../usual-names.js";

/** A pedigree writes an unknown date as it does an unknown parent. */
const NO_DATE = ["0", "0000-00-00", "00/00/0000", "00.00.0000"];

/** Opens a pedigree. Names such as Parent1 look like IDs, so a first row that passed for an animal gets a second look. */
export async function openPedigree(
  file: string,
  given: Settings["pedigreeColumns"],
  settings: Settings,
  feedback: Feedback,
): Promise<Table> {
  const named = [given.animal, given.sire, given.dam].filter((name) => name !== undefined);
  const reading = { ...settings, missing: [...(settings.missing ?? []), ...NO_DATE] };
  const open = (names: readonly string[]): Promise<Table> =>
    openTable(file, reading, feedback, { names, roles: ["animal", "sire", "dam"] });
  const table = await open([...named, ...dateColumnNames(given.date)]);
  const { sample } = table.layout;
  return !table.header && startsWithHeader(sample, named.length > 0) ? open(sample[0]) : table;
}

/** "K101" and "K7" have one shape. */
const shapeOf = (cell: string): string => cell.replace(/\d+/g, "#");

/** A header's cells are words with a digit at most, and have shapes that no cell below them has. */
function startsWithHeader(sample: readonly (readonly string[])[], areColumnsGiven: boolean): boolean {
  const [first = [], ...rest] = sample;
  const cells = first.filter((cell) => cell !== "").slice(0, 4);
  const shapes = new Set(rest.flat().map(shapeOf));
  const isName = (cell: string): boolean => /^\p{L}\D*\d?\D*$/u.test(cell) && !shapes.has(shapeOf(cell));
  if (cells.length < 2 || rest.length === 0 || !cells.every(isName)) return false;
  if (first.some((cell) => isUsualName(cell))) return true;
  return !areColumnsGiven && rest.length >= 5 && rest.every(([id]) => /\d/.test(id));
}
