import type { LevelEffect, VarianceEffect } from "../weighting/results/weighed-trait.js";
import type { RunResults } from "../files/output/run-results.js";
import { significant } from "../base/messages/phrases.js";
import { shortened, visible } from "./display.js";
import { fold, html, type Html } from "./html.js";
import { MOST_LEVELS_DRAWN, type CausePlot } from "./page-data.js";

const LONGEST_LABEL = 48;

/** A class with too many levels to draw is put in order of variance, and thinned evenly between its two extremes. */
export function causePlot({ name, kind, levels }: VarianceEffect): CausePlot {
  let drawn: readonly LevelEffect[] = levels;
  if (kind === "class" && levels.length > MOST_LEVELS_DRAWN) {
    const sorted = levels.toSorted((a, b) => a.ratio - b.ratio);
    const length = MOST_LEVELS_DRAWN;
    drawn = Array.from({ length }, (_, k) => sorted[Math.round((k * (sorted.length - 1)) / (length - 1))]);
  }
  return {
    name: visible(name),
    kind,
    levelCount: levels.length,
    levels: drawn.map(({ level, n, ratio, ratioSe }) => ({
      level: typeof level === "number" ? significant(level, 9) : shortened(visible(level), LONGEST_LABEL),
      n,
      ratio: significant(ratio, 4),
      standardError: significant(ratioSe, 3),
    })),
  };
}

export function causesSection({ weighting }: RunResults): Html | false {
  return (
    weighting.traits.some(({ effects }) => effects.length > 0) &&
    fold(
      "causes",
      "Variance by known causes",
      html`<p class="explains">
          Each plot allows for the other causes and for the herd. A ratio of 2 is twice the trait's mean
          variance. Estimates are drawn towards 1 as far as their evidence is weak, and lines and bands reach
          two standard errors each way. variance-effects.csv lists every level.
        </p>
        <div class="panels" id="cause-plots"></div>`,
    )
  );
}
