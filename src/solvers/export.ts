import { InputError } from "../messages/input-error.js";
import type { ResultsFolder } from "../output/results-folder.js";
import { quoted } from "../messages/phrases.js";
import { SOLVER_EXPORTS, SOLVERS } from "./table.js";
import { buildDataSet, type ExportRequest } from "./writing/data-set.js";
import { writeKeys } from "./writing/keys.js";
import { writeReadme } from "./writing/readme.js";
import { warningsFor } from "./writing/warnings.js";

/** Writes the solver's files into the subfolder `name` of the results. */
export async function exportForSolver(
  name: string,
  results: ResultsFolder,
  request: ExportRequest,
): Promise<void> {
  const writer = SOLVER_EXPORTS.includes(name) ? (await SOLVERS[name].load()).writer : undefined;
  if (writer === undefined) {
    throw new InputError({
      problem: `There is no export for a solver called ${quoted(name)}.`,
      remedy: `Choose from ${SOLVER_EXPORTS.join(", ")}.`,
    });
  }
  const { title } = SOLVERS[name];
  const folder: ResultsFolder = { write: (file, fill) => results.write(`${name}/${file}`, fill) };
  const data = buildDataSet(request, writer.conventions);
  const warnings = warningsFor(title, data, writer.conventions);
  for (const warning of warnings) request.feedback.warn(warning);

  const notes = await writer.write(folder, data);
  await writeKeys(folder, data);
  await writeReadme(folder, { name, title, data, notes, warnings });
}
