import { TOP_SHARE, type Fairness } from "../../validation/fairness.js";
import type { TraitValidation } from "../../validation/validate.js";
import { percent } from "../display.js";
import { html, key, type Html } from "../html.js";
import { barChart, yearChart } from "./charts.js";
import { COLOURS } from "../drawing.js";

/** A standard deviation from fewer animals is too noisy to plot. */
const FEWEST_FOR_SPREAD = 20;

const AXES: Record<Fairness["by"], string> = {
  "herd-variance": "Residual variance of the herd",
  "birth-year": "Year of birth",
  "first-record-year": "Year of the first record",
};

/** The top animals and the Mendelian sampling of each class, without weights and under the judged method. */
export function fairnessCharts({ methods: [unweighted], judged, direction }: TraitValidation): Html {
  if (judged.fairness.length === 0) return html``;
  const spread = ({ withParents, mendelianSd }: Fairness): number =>
    withParents >= FEWEST_FOR_SPREAD ? mendelianSd : NaN;
  const charts = [...new Set(judged.fairness.map(({ by }) => by))].map((by) => {
    const pairs = judged.fairness
      .map((after, k) => ({ before: unweighted.fairness[k], after }))
      .filter(({ after }) => after.by === by);
    const draw = by === "herd-variance" ? barChart : yearChart;
    const top = draw({
      caption: `Share of the ${direction > 0 ? "top" : "best (lowest)"} ${percent(TOP_SHARE)} of animals`,
      axis: AXES[by],
      unit: "%",
      classes: pairs.map(({ before, after }) => ({
        name: after.label,
        before: 100 * before.topShare,
        after: 100 * after.topShare,
        even: 100 * after.animalShare,
      })),
    });
    const sampling = draw({
      caption: "Spread of Mendelian sampling",
      axis: AXES[by],
      unit: "",
      classes: pairs.map(({ before, after }) => ({
        name: after.label,
        before: spread(before),
        after: spread(after),
      })),
    });
    return html`<div class="halves">${top}${sampling}</div>`;
  });
  const hasSpread = judged.fairness.some((one) => Number.isFinite(spread(one)));
  return html`<div class="together">
    <h3>Fairness between herds and years</h3>
    ${key(
      [COLOURS.grey, "■", "unweighted"],
      [COLOURS.blue, "■", judged.method],
      [COLOURS.ink, "╌", "the class's share of all recorded animals"],
    )}
    ${charts}
    ${!hasSpread && html`<p class="note">Too few animals have both parents known to show Mendelian sampling.</p>`}
  </div>`;
}
