import { InputError } from "../../base/messages/input-error.js";
import type { ResultsFolder } from "../output/folder/results-folder.js";
import { quoted } from "../../base/messages/phrases.js";
import { ANIMAL_KEY, type SolverWriter } from "./solver.js";
import { README } from "./writing/conventions.js";
import { SOLVER_EXPORTS, SOLVERS } from "./table.js";
import { buildDataSet, type ExportRequest } from "./writing/data-set.js";
import { LEVEL_KEY, writeKeys } from "./writing/keys.js";
import { PEDIGREE_FILE } from "./writing/pedigree-file.js";
import { writeReadme } from "./writing/readme.js";
import { warningsFor } from "./writing/warnings.js";

/** Writes the solver's files into the subfolder `name` of the results. */
export async function exportForSolver(
  name: string,
  results: ResultsFolder,
  request: ExportRequest,
): Promise<void> {
  const writer = await writerFor(name);
  const { title } = SOLVERS[name];
  const folder: ResultsFolder = { write: (file, fill) => results.write(`${name}/${file}`, fill) };
  const data = buildDataSet(request, writer.conventions);
  const warnings = warningsFor(title, data, writer);
  for (const warning of warnings) request.feedback.warn(warning);

  const notes = await writer.write(folder, data);
  await writeKeys(folder, data);
  await writeReadme(folder, { name, title, dataFile: writer.dataFile, data, notes, warnings });
  if (data.traits.some(({ isAdjusted }) => isAdjusted)) {
    request.feedback.notice(
      `${name}/${writer.dataFile} holds the adjusted phenotypes with their own weights. Use neither without the other.`,
    );
  }
}

/** What `exportForSolver` will write. */
export async function solverFiles(name: string, hasModel: boolean): Promise<string[]> {
  const { dataFile, modelFiles = [] } = await writerFor(name);
  const files = [
    dataFile,
    ANIMAL_KEY,
    LEVEL_KEY,
    README,
    ...(hasModel ? [PEDIGREE_FILE, ...modelFiles] : []),
  ];
  return files.map((file) => `${name}/${file}`);
}

async function writerFor(name: string): Promise<SolverWriter> {
  const writer = SOLVER_EXPORTS.includes(name) ? (await SOLVERS[name].load()).writer : undefined;
  if (writer === undefined) {
    throw new InputError({
      problem: `There is no export for a solver called ${quoted(name)}.`,
      remedy: `Choose from ${SOLVER_EXPORTS.join(", ")}.`,
    });
  }
  return writer;
}
