import { basename } from "node:path";
import type { Warning } from "../base/messages/feedback.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import type { Reranking } from "../changes/reranking.js";
import { allowances } from "./allowances.js";
import { percent, weightText } from "./display.js";
import type { HerdStanding } from "./herd-standings.js";
import { herdsSection } from "./herds-section.js";
import { html, prose, type Html } from "./html.js";
import { whatMoved } from "./rankings.js";
import { changesSection } from "./since-previous.js";
import type { WeightSpread } from "./weight-spread.js";

// The part of the page that is open from the start.

/** The alerts have a section of their own, so the warning that there are some need not stand above it. */
export const isFolded = ({ minor, code }: Warning): boolean => minor === true || code === "new-alerts";

export function summary(
  results: RunResults,
  alerts: readonly ShownAlert[],
  standings: readonly HerdStanding[],
  spreads: readonly WeightSpread[],
  onlyHerd: Html | false,
): Html {
  const { records, rerankings = [], trends = [], settings, sources, warnings } = results;
  const ofTraits = records.traits.map(({ name }, j) => {
    const own = standings.filter(({ series }) => series.trait === j);
    return html`<div>
      <dt>${name}</dt>
      <dd>${allowances(results, j, own)}</dd>
    </div>`;
  });
  const withoutFolders = (text: string): string =>
    sources.reduce((rest, { path }) => rest.split(path).join(basename(path)), text);
  const serious = warnings
    .filter((warning) => !isFolded(warning))
    .map((warning) => ({ ...warning, message: withoutFolders(warning.message) }));
  const canSolve = settings.pedigree !== undefined && settings.solverCommand === undefined;
  const given = records.traits.some(({ weight }) => weight);
  return html`${changesSection(results)}
    <div class="figures">
      ${herdFigure(standings, alerts)} ${weightFigure(spreads, given)} ${rankingFigures(rerankings)}
    </div>
    ${warningList(serious)}
    ${standings.some(({ series }) => series.n > 0) && herdsSection(results, alerts, standings)} ${onlyHerd}
    <section id="allowed" class="together">
      <h2>What the weights allow for</h2>
      <dl class="findings">${ofTraits}</dl>
      ${settings.scale === "herd" && html`<p class="note">As asked, the weights ignore differences between herds.</p>`}
    </section>
    ${
      rerankings.length > 0 &&
      html`<section id="moved" class="together">
        <h2>What moved</h2>
        ${whatMoved(rerankings, trends, given)}
      </section>`
    }
    <p class="note">
      ${rerankings.length === 0 && canSolve && prose("Run with --solve to see which animals and sires move.")}
      ${prose("This page does not show that the weights improve the evaluation: herdvar validate tests that.")}
    </p>`;
}

const keyFigure = (value: string, meaning: string): Html => html`<p><strong>${value}</strong> ${meaning}</p>`;
const range = (low: string, high: string): string => (low === high ? low : `${low} to ${high}`);

function herdFigure(standings: readonly HerdStanding[], alerts: readonly ShownAlert[]): Html | false {
  const recorded = standings.flatMap(({ series }) => (series.n > 0 ? series : []));
  const [herds, count] = [recorded, alerts].map((some) => new Set(some.map(({ herd }) => herd)).size);
  const meaning = `herds ${count === 1 ? "needs" : "need"} a look`;
  return herds > 1 && keyFigure(`${formatCount(count)} of ${formatCount(herds)}`, meaning);
}

function weightFigure(spreads: readonly WeightSpread[], given: boolean): Html | false {
  const percentiles = spreads.flatMap(({ count, fiveFigures }) => (count > 0 ? [fiveFigures] : []));
  const low = weightText(Math.min(...percentiles.map((figures) => figures[1])));
  const high = weightText(Math.max(...percentiles.map((figures) => figures[3])));
  const all = percentiles.every(
    (figures) => weightText(figures[0]) === low && weightText(figures[4]) === high,
  );
  const meaning = `the weights of ${all ? "all records" : "nine records in ten"}${given ? ", given weights included" : ""}`;
  return percentiles.length > 0 && keyFigure(range(low, high), meaning);
}

function rankingFigures(rerankings: readonly Reranking[]): Html[] {
  const figureOf = (values: number[], show: (value: number) => string, meaning: string): Html[] =>
    values.length === 0
      ? []
      : [keyFigure(range(show(Math.min(...values)), show(Math.max(...values))), meaning)];
  const tops = rerankings.map(({ recorded: { top } }) => top[top.length - 1]);
  const sires = rerankings.flatMap(({ sires }) => sires ?? []);
  const sizes = [...new Set(sires.map(({ size }) => size))];
  const byTrait = rerankings.length > 1 ? ", by trait" : "";
  return [
    ...figureOf(
      tops.map(({ shared, size }) => 1 - shared / size),
      percent,
      `of the top ${percent(tops[0]?.fraction)} of recorded animals are replaced${byTrait}`,
    ),
    ...figureOf(
      sires.map(({ leading, size }) => leading.length - size),
      String,
      `of the top ${sizes.length === 1 ? counted(sizes[0], "sire") : "sires"} replaced${byTrait}`,
    ),
  ];
}

export function warningList(warnings: readonly Warning[]): Html | false {
  const items = warnings.map(
    ({ message, remedy }) => html`<li><strong>${prose(message)}</strong>${prose(remedy)}</li>`,
  );
  return (
    items.length > 0 &&
    html`<ul class="warnings" aria-label="Warnings">
      ${items}
    </ul>`
  );
}
