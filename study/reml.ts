import { existsSync } from "node:fs";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { formatCount } from "../src/base/messages/phrases.js";
import { estimateCovariances } from "../src/blup/reml/estimate.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { packageFile } from "../src/files/output/package-files.js";
import { loadModel, readModelRecords } from "../src/pipeline/load-model.js";
import { SPECIES, speciesConfiguration } from "./species.js";
import { printTable } from "./tables.js";

/** Monte Carlo REML beside the exact method, on models small enough for both. */
export async function runRemlStudy(seed = 1): Promise<void> {
  const sets = [
    ...SPECIES.map((name) => [name, speciesConfiguration(name)]),
    ["the sample, with a maternal effect", packageFile("pedigree-samples/beef/herdvar.yaml")],
  ];
  const rows: string[][] = [];
  for (const [name, config] of sets) {
    if (!existsSync(config)) {
      rows.push([name, "absent"]);
      continue;
    }
    const { settings } = await resolveSettings(undefined, { config });
    const unheard = recordFeedback();
    const { model } = await loadModel(
      settings,
      (await readModelRecords(settings, { dates: false, residuals: false, model: true }, unheard)).records,
      unheard,
    );
    const [exact, simulated] = [Infinity, 0].map(
      (mostWork) => estimateCovariances(model, { mostWork, seed }).matrices,
    );
    const gaps = exact.flatMap(({ matrix, errors }, m) =>
      matrix.flatMap((row, j) =>
        row.map((value, k) => Math.abs(simulated[m].matrix[j][k] - value) / errors[j][k] || 0),
      ),
    );
    rows.push([name, String(model.traits.length), formatCount(model.count), Math.max(...gaps).toFixed(2)]);
  }
  printTable(
    "Monte Carlo REML against the exact method",
    ["Data", "Traits", "Records", "Largest difference, in standard errors"],
    rows,
  );
}
