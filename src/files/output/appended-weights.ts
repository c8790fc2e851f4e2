import { adjustedName, weightName } from "../input/results/adjusted-columns.js";
import type { RecordsFile } from "../input/records/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { exportColumns, type AddedColumn } from "./appended-columns.js";
import type { ExportedWeights } from "./exported-weights.js";
import type { ResultsFolder } from "./folder/results-folder.js";

interface ColumnsExport extends ExportedWeights {
  readonly settings: Pick<Settings, "traits">;
  readonly feedback: Feedback;
}

/** `--export columns`: the weights of the phenotypes as given, then any adjusted phenotypes, each before its own weight. */
export async function appendWeights(
  folder: ResultsFolder,
  file: RecordsFile,
  { settings, weights, adjusted = [], feedback }: ColumnsExport,
): Promise<void> {
  const { traits } = file.records;
  const paired = adjusted.some(Boolean) ? [...traits.keys()].filter((j) => traits[j].phenotype) : [];
  const pairs = paired.flatMap((j): AddedColumn[] => {
    const { name, phenotype } = traits[j];
    return [
      {
        name: adjustedName(name),
        values: adjusted[j]?.phenotype ?? (phenotype as Float64Array),
        gapsFrom: file.table.find(settings.traits[j].phenotype ?? name),
      },
      { name: weightName(adjustedName(name)), values: adjusted[j]?.weight ?? weights[j] },
    ];
  });
  const numbers = await exportColumns(folder, file, weights, pairs);

  const places = traits.map(({ name }, j) => `${numbers[j]} for ${quoted(name)}`);
  if (pairs.length === 0)
    return feedback.notice(`In columns/, the weights are in column ${places.join(", ")}.`);
  const pairPlaces = paired.map((j, k) => {
    const at = numbers[traits.length + 2 * k];
    return `${at} and ${at + 1} for ${quoted(traits[j].name)}`;
  });
  feedback.notice(
    `In columns/, the adjusted phenotypes and their weights are in columns ${pairPlaces.join(", ")}: give a solver both. ` +
      `The weights in column ${places.join(", ")} go only with the original phenotypes.`,
  );
}
