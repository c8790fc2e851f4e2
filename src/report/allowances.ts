import { counted, formatCount } from "../base/messages/phrases.js";
import { extentOf } from "../base/statistics/extent.js";
import type { RunResults } from "../files/output/run-results.js";
import { BASELINE } from "../screening/variances/models.js";
import { runsInFamilies } from "../weighting/results/warnings.js";
import type { WeighedTrait } from "../weighting/results/weighed-trait.js";
import { percent, times } from "./display.js";
import type { HerdStanding } from "./herd-standings.js";
import { html, id, joined, type Html } from "./html.js";

// What one trait's weights allow for. Each statement is read from the fit, and not from the method that was asked for.

/** Variances that differ by a smaller ratio are said to differ slightly. */
const SLIGHT = 1.1;
const SIRES_NAMED = 3;

/** `herds` are the trait's own. */
export function allowances(results: RunResults, j: number, herds: readonly HerdStanding[]): Html {
  const trait = results.weighting.traits[j];
  const { outliers } = results.tallies[j];
  const factors = [
    ...herdFactors(results, trait, herds),
    ...causes(trait),
    ...tails(trait),
    ...alerts(trait),
  ];
  const given = results.records.traits[j].weight !== undefined;
  const nothing = given ? "Nothing beyond the given weights." : "Nothing: every weight is 1.";
  const remarks = [
    trait.misfit && `The model does not suit this trait, which ${trait.misfit.finding}.`,
    families(trait),
    geneticScale(trait),
    outliers > 0 && `${counted(outliers, "outlier")} to check, listed in outliers.csv.`,
  ].filter((remark) => remark !== undefined && remark !== false);
  return html`<p class="factors">
      ${factors.length > 0 ? factors.map((factor) => html`<span>${factor}</span> `) : nothing}
    </p>
    ${remarks.map((remark) => html`<p>${remark}</p>`)}`;
}

function herdFactors(
  { settings }: RunResults,
  { choice }: WeighedTrait,
  herds: readonly HerdStanding[],
): Html[] {
  if (choice.variance === BASELINE) return [];
  const levels = herds.map(({ shrunkenLevel }) => shrunkenLevel).filter((level) => level > 0);
  const swings = herds.map(({ span: [low, high] }) => high / low).filter((swing) => swing > 1);
  const most = swings.reduce((a, b) => Math.max(a, b), 1);
  const where = swings.length < levels.length ? `, in ${counted(swings.length, "herd")}` : "";
  const size = most < SLIGHT ? "slightly" : `${swings.length > 1 ? "up to " : ""}${times(most)}-fold`;
  return [
    ...(settings.scale !== "herd" && levels.length > 1
      ? [html`<strong>Herd:</strong> ${differs(levels)}`]
      : []),
    ...(swings.length > 0 ? [html`<strong>Time:</strong> variance changes ${size}${where}`] : []),
  ];
}

function differs(variances: readonly number[]): string {
  const { least, most } = extentOf(Float64Array.from(variances));
  return `variance differs ${most / least >= SLIGHT ? `${times(most / least)}-fold` : "slightly"}`;
}

function causes({ effects }: WeighedTrait): Html[] {
  return effects.map(
    ({ name, levels }) => html`<strong>${name}:</strong> ${differs(levels.map(({ ratio }) => ratio))}`,
  );
}

/** An outlier can lose its weight even where the tails of the rest are normal. */
function tails({ tailFactors }: WeighedTrait): Html[] {
  if (tailFactors === undefined) return [];
  const halved = countBelow(tailFactors, 0.5);
  const effect =
    halved > 0
      ? `${counted(halved, "loses over half its", "lose over half their")} weight`
      : "count for less";
  return [html`<strong>Far-out records:</strong> ${effect}`];
}

function alerts({ alertFactors }: WeighedTrait): Html[] {
  const lowered = alertFactors ? countBelow(alertFactors, 1) : 0;
  return lowered > 0
    ? [
        html`<strong>Alerts:</strong> ${counted(lowered, "record has its", "records have their")} weight held
          down`,
      ]
    : [];
}

export function countBelow(factors: Float64Array, limit: number): number {
  return factors.reduce((count, factor) => count + Number(factor < limit), 0);
}

function families(trait: WeighedTrait): Html | undefined {
  if (!trait.inheritance || !runsInFamilies(trait)) return undefined;
  const { applied, sires } = trait.inheritance;
  const named = sires
    .slice(0, SIRES_NAMED)
    .map((sire) => html`${id(sire.id)} (${formatCount(sire.farOut)} of ${formatCount(sire.progeny)})`);
  const action = applied > 0 && `, so the weights were drawn ${percent(applied)} of the way back to 1`;
  return html`Far-out records run in families or repeat within animals${action}.
  ${named.length > 0 && html`Sires with many far-out progeny: ${joined(named)}.`}`;
}

function geneticScale({ geneticScale: { exponent, byLevel } }: WeighedTrait): string | undefined {
  const sentences = [
    exponent > 0 &&
      `Where the residual SD doubles, the genetic SD is ${(2 ** exponent).toFixed(2).replace(/\.?0+$/, "")} times as large.`,
    byLevel.length > 0 && `The genetic SD differs by ${byLevel.join(" and ")}.`,
  ].filter(Boolean);
  return sentences.length > 0 ? `${sentences.join(" ")} Evaluate with adjusted.csv.` : undefined;
}

/** What makes the weights of one herd differ from the band around its residuals. */
export function beyondBand({ records, weighting }: RunResults, j: number): string[] {
  const { effects, tailFactors, alertFactors } = weighting.traits[j];
  return [
    ...effects.map(({ name }) => name),
    ...(tailFactors ? ["far-out records"] : []),
    ...(alertFactors ? ["alerts"] : []),
    ...(records.traits[j].weight ? ["the given weights"] : []),
  ];
}
