import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { INLINE } from "../src/base/columns/workers.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { formatCount } from "../src/base/messages/phrases.js";
import { median } from "../src/base/statistics/median.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { loadWithResiduals } from "../src/pipeline/first-residuals.js";
import { validateModel } from "../src/validation/built-in.js";
import { meanOf, printTable } from "./tables.js";

export const SPECIES = ["bluetit", "douglas", "holstein", "lambs", "merino"];
export const speciesConfiguration = (name: string): string =>
  fileURLToPath(new URL(`../../shared/data/species/${name}/herdvar.yaml`, import.meta.url));
const METHODS = ["herd-year", "garch", "auto"] as const;

/** `herdvar validate --split random` on five public data sets, with covariances from REML. */
export async function runSpeciesStudy(seed = 1): Promise<void> {
  const rows: string[][] = [];
  const gains = METHODS.map((): number[] => []);
  for (const name of SPECIES) {
    const config = speciesConfiguration(name);
    if (!existsSync(config))
      return console.log("### Other species: skipped, because ../shared/data/species is absent\n");
    const { settings } = await resolveSettings(undefined, { config, split: "random", seed });
    const feedback = recordFeedback();
    const { file, model } = await loadWithResiduals(settings, { wantsModel: true }, feedback);
    const job = { records: file.records, model: model!, settings, only: METHODS, heldOutOnly: true };
    for (const trait of validateModel(job, { workers: INLINE, feedback }).traits) {
      const cells = METHODS.map((method, m) => {
        const result = trait.methods.find((one) => one.method === method);
        if (result === undefined || Number.isNaN(result.gain)) return "";
        gains[m].push(result.gain);
        return `${result.gain.toFixed(1)} ± ${result.gainSe.toFixed(1)}`;
      });
      rows.push([name, trait.name, formatCount(trait.heldOut), ...cells, trait.judged.verdict]);
    }
  }
  const means = gains
    .map(meanOf)
    .map(({ value, standardError }) => `${value.toFixed(1)} ± ${standardError.toFixed(1)}`);
  printTable(
    "Other species: % gain in predicting held-out records",
    ["Data", "Trait", "Records", ...METHODS, "verdict on auto"],
    [
      ...rows,
      ["mean", "", "", ...means, ""],
      ["median", "", "", ...gains.map((all) => median(Float64Array.from(all)).toFixed(2)), ""],
    ],
  );
}
