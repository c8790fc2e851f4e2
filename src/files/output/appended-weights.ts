import type { AddedColumn } from "./records-copy.js";
import { adjustedName, weightName } from "../input/results/adjusted-columns.js";
import type { RecordsFile } from "../input/records/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { quoted } from "../../base/messages/phrases.js";
import type { Settings } from "../../base/settings/settings.js";
import { exportColumns } from "./appended-columns.js";
import type { ExportedWeights } from "./exported-weights.js";
import type { ResultsFolder } from "./folder/results-folder.js";

interface ColumnsExport extends ExportedWeights {
  readonly settings: Pick<Settings, "traits" | "from">;
  readonly feedback: Feedback;
}

/** `--export columns`: the weights of the phenotypes as given, then any adjusted phenotypes, each before its own weight. */
export async function appendWeights(
  folder: ResultsFolder,
  file: RecordsFile,
  { settings, weights, adjusted = [], feedback }: ColumnsExport,
): Promise<void> {
  const { traits } = file.records;
  const givenColumns = settings.traits.map(({ weight }) =>
    weight === undefined ? undefined : file.table.find(weight),
  );
  const paired = adjusted.some(Boolean) ? [...traits.keys()].filter((j) => traits[j].phenotype) : [];
  const pairs = paired.flatMap((j): AddedColumn[] => {
    const { name, phenotype } = traits[j];
    return [
      {
        name: adjustedName(name),
        values: adjusted[j]?.phenotype ?? (phenotype as Float64Array),
        gapsFrom: file.table.find(settings.traits[j].phenotype ?? name),
      },
      {
        name: weightName(adjustedName(name)),
        values: adjusted[j]?.weight ?? weights[j],
        gapsFrom: givenColumns[j],
      },
    ];
  });
  const variances = settings.from === "wombat" ? varianceColumns(file, settings, weights) : [];
  const numbers = await exportColumns(folder, file, weights, [...pairs, ...variances], givenColumns);
  if (variances.length > 0) {
    feedback.notice(
      `WOMBAT takes the relative variance v = 1/w, and not the weight. In columns/, v for the original phenotypes is in column ${numbers.slice(-variances.length).join(", ")}: name it in WEIGHT ... RESID under SPECIAL.`,
    );
  }
  if (traits.some(({ weight }) => weight))
    feedback.notice(
      "The weights in columns/ include those that your evaluation had, so use them in place of those.",
    );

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

/** v = 1/w for each trait, or in one column if the file is WOMBAT's own, where the traits have separate rows. */
function varianceColumns(
  { table }: RecordsFile,
  { traits }: ColumnsExport["settings"],
  weights: readonly Float64Array[],
): AddedColumn[] {
  const variances = weights.map((weight) => weight.map((w) => 1 / w));
  if (new Set(traits.map(({ name, phenotype }) => table.find(phenotype ?? name))).size === traits.length)
    return traits.map(({ name }, j) => ({ name: `${name}_relvar`, values: variances[j] }));
  const values = variances[0].map((_, row) => variances.find((v) => !Number.isNaN(v[row]))?.[row] ?? NaN);
  return [{ name: "relvar", values }];
}
