import type { Records } from "../columns/records.js";
import type { WeighedTrait } from "../evaluation/weighting.js";
import { csvRow } from "./csv.js";
import type { TextWriter } from "./text-writer.js";

export function writeVarianceEffects(
  out: TextWriter,
  records: Records,
  traits: readonly WeighedTrait[],
): void {
  out.text(csvRow(["trait", "effect", "level", "n", "ratio", "ratio_se", "genetic_sd_ratio"]));
  traits.forEach(({ effects }, j) => {
    for (const { name, levels } of effects) {
      for (const { level, n, ratio, ratioSe, geneticSdRatio } of levels)
        out.text(csvRow([records.traits[j].name, name, level, n, ratio, ratioSe, geneticSdRatio]));
    }
  });
}
