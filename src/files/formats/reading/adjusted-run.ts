import { dirname } from "node:path";
import { isAppendedAdjusted } from "../../input/results/adjusted-columns.js";
import { refuseAdjustedRecords } from "../../input/results/adjusted-file.js";
import { readText } from "../../input/text-file.js";
import { InputError } from "../../../base/messages/input-error.js";
import { ADJUSTED_HEADING, README } from "../writing/conventions.js";
import type { ResidualRequest } from "../solver.js";
import { fileBeside } from "./beside.js";

// Adjusted phenotypes have had part of their differences in variance divided out, and so have their residuals.
// Weights fitted to those would be wrong for the original phenotypes, unless --solved-with undoes the adjustment.

const USE_ORIGINAL =
  "Give the original records, with the residuals of an evaluation of their own phenotypes. If it was of adjusted ones, name their adjusted.csv with --solved-with.";

/** For the remedy of a file that does not add up to the phenotypes. */
export const NOT_FROM_ADJUSTED =
  "If the run was on adjusted phenotypes, name their adjusted.csv with --solved-with.";

/** Refuses records of adjusted phenotypes, and residuals or records that lie in the folder of an export of those. */
export async function refuseAdjustedRun(
  { path, table, settings }: ResidualRequest,
  isAdjusted: boolean,
): Promise<void> {
  refuseAdjustedRecords({ table }, settings.traits, USE_ORIGINAL);
  for (const file of isAdjusted ? [table.path] : [path, table.path]) {
    const notes = fileBeside(file, README);
    if (notes === undefined || !(await saysAdjusted(notes))) continue;
    throw new InputError({
      file,
      problem: `${dirname(file)} is an export of adjusted phenotypes, as its ${README} says. The residuals of a run on those are on another scale than the original records, and would give wrong weights.`,
      remedy: `${USE_ORIGINAL} If this file is not from that export or a run on it, move it to another folder.`,
    });
  }
}

async function saysAdjusted(notes: string): Promise<boolean> {
  try {
    return (await readText(notes)).text.includes(`\n${ADJUSTED_HEADING}\n`);
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** For residuals without fitted values, where nothing shows which of the records' phenotypes they are of. */
export function warnIfPerhapsAdjusted({ path, table, settings, feedback }: ResidualRequest): void {
  if (settings.solvedWith !== undefined) return;
  if (!table.header?.some((column) => isAppendedAdjusted(table, column))) return;
  feedback.warn({
    code: "adjusted-or-original",
    message: `${table.path} holds adjusted phenotypes beside the original ones, and nothing in ${path} shows which were evaluated. The weights are wrong if it was the adjusted ones.`,
    remedy: USE_ORIGINAL,
  });
}
