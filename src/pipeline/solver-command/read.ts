import { recordFeedback, type Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import { quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { buildPedigree, findInPedigree } from "../../blup/pedigree/pedigree.js";
import { readPedigreeRows } from "../../files/input/pedigree/rows.js";
import type { RecordsFile } from "../../files/input/records/records.js";
import type { Relatives } from "../../validation/evaluation.js";
import { type Wanted, type Inputs, readInputs } from "../load.js";

/** By trait, 1 for each record that has a phenotype in the file, but which `--bad-records skip` has left out. */
export type LeftOut = readonly Uint8Array[];

/** Reads the records for a solver command: every trait's phenotypes and effects, and no residuals. */
export async function readForCommand(
  settings: Settings,
  wanted: Wanted,
  feedback: Feedback,
): Promise<Inputs & { readonly leftOut: LeftOut }> {
  checkSettings(settings);
  const read = await readInputs(settings, { ...wanted, effects: true }, feedback);
  const empty = read.file.records.traits.find(({ phenotype }) => phenotype?.every(Number.isNaN) ?? true);
  if (empty === undefined) return { ...read, leftOut: await findLeftOut(settings, read.file) };
  throw new InputError({
    file: settings.records,
    problem: `The trait ${quoted(empty.name)} has no phenotypes, which --solver-command needs.`,
    remedy: "Name the trait after its phenotype column, or give that column as its phenotype.",
  });
}

export function phenotypeColumns({ traits }: Settings, { table }: RecordsFile): number[] {
  return traits.map(({ name, phenotype }) => table.require(phenotype ?? name, `traits.${name}.phenotype`));
}

/** Skipping has blanked the phenotypes in memory, so only the file can tell such a record from one that lacks the trait. */
async function findLeftOut(settings: Settings, file: RecordsFile): Promise<LeftOut> {
  const { count, traits } = file.records;
  const columns = phenotypeColumns(settings, file);
  const inFile =
    settings.badRecords === "skip" ? await file.table.read({ numbers: [...new Set(columns)] }) : undefined;
  return traits.map(({ phenotype }, j) => {
    const written = inFile?.numbers(columns[j]);
    const leftOut = new Uint8Array(count);
    written?.forEach((y, row) => (leftOut[row] = Number(!Number.isNaN(y) && Number.isNaN(phenotype?.[row]))));
    return leftOut;
  });
}

function checkSettings({ solverCommand, residualFile }: Settings): void {
  if (solverCommand?.trim() === "") {
    throw new InputError({
      problem: "--solver-command is empty.",
      remedy: 'Give the command that runs your evaluation, as in --solver-command "sh /home/me/evaluate.sh".',
    });
  }
  if (residualFile === undefined) {
    throw new InputError({
      problem: "--solver-command needs the name of the file in which the command leaves its residuals.",
      remedy: "Add --residual-file and --from, as in --residual-file yhat_residual --from blupf90.",
    });
  }
}

/** Here a pedigree only says which animals share a sire. The command has its own, so a fault in this one stops nothing. */
export async function relativesIfKnown(
  settings: Settings,
  { file: { records }, pedigree: read }: Inputs,
  feedback: Feedback,
): Promise<Relatives | undefined> {
  if (settings.pedigree === undefined) return undefined;
  try {
    const { rows } = read ?? (await readPedigreeRows(settings, recordFeedback(), { records }));
    const pedigree = buildPedigree(rows, records, settings, recordFeedback());
    return { pedigree, animal: findInPedigree(pedigree, records.animal) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    feedback.notice(`The pedigree is not used to tell sire families apart. ${error.faults[0].problem}`);
    return undefined;
  }
}
