import { basename } from "node:path";
import { hasDates } from "../base/columns/records.js";
import type { Warning } from "../base/messages/feedback.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { Reranking } from "../changes/reranking.js";
import { allowances } from "./allowances.js";
import { percent, weightText } from "./display.js";
import { NOTABLE, type HerdFinding } from "./herd-findings.js";
import { html, id, prose, table, type Html } from "./html.js";
import { whatMoved } from "./rankings.js";
import { changesSection } from "./since-previous.js";
import type { WeightSpread } from "./weight-spread.js";

// The part of the page that is open from the start.

const HERDS_SHOWN = 5;
const MOST_HERDS_LISTED = 200;

export function summary(
  results: RunResults,
  findings: readonly HerdFinding[],
  spreads: readonly WeightSpread[],
  onlyHerd: Html | false,
): Html {
  const { records, rerankings = [], trends = [], settings, sources, warnings } = results;
  const urgent = findings
    .filter(({ reasons }) => reasons.length > 0)
    .sort((a, b) => b.urgency - a.urgency || b.series.n - a.series.n);
  const ofTraits = records.traits.map(({ name }, j) => {
    const own = findings.filter(({ series }) => series.trait === j);
    return html`<div>
      <dt>${name}</dt>
      <dd>${allowances(results, j, own)}</dd>
    </div>`;
  });
  const withoutFolders = (text: string): string =>
    sources.reduce((rest, { path }) => rest.split(path).join(basename(path)), text);
  const serious = warnings
    .filter(({ minor }) => !minor)
    .map((warning) => ({ ...warning, message: withoutFolders(warning.message) }));
  const canSolve = settings.pedigree !== undefined && settings.solverCommand === undefined;
  const given = records.traits.some(({ weight }) => weight);
  return html`${changesSection(results)}
    <div class="figures">
      ${herdFigure(findings, urgent)} ${weightFigure(spreads, given)} ${rankingFigures(rerankings)}
    </div>
    ${warningList(serious)}
    ${findings.some(({ series }) => series.n > 0) && herdsSection(results, findings, urgent)} ${onlyHerd}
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
const countHerds = (some: readonly HerdFinding[]): number => new Set(some.map(({ place }) => place)).size;

function herdFigure(findings: readonly HerdFinding[], urgent: readonly HerdFinding[]): Html | false {
  const [herds, count] = [findings.filter(({ series }) => series.n > 0), urgent].map(countHerds);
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

function herdsSection(
  { records }: RunResults,
  findings: readonly HerdFinding[],
  urgent: readonly HerdFinding[],
): Html {
  const dated = hasDates(records);
  const byHerd = new Map<number, HerdFinding[]>();
  for (const one of urgent) byHerd.set(one.place, [...(byHerd.get(one.place) ?? []), one]);
  const rows = [...byHerd.values()].slice(0, MOST_HERDS_LISTED).map((own) => {
    const [{ place, series }] = own;
    const name = id(records.herd.labels.text(series.herd));
    const reasons = own.map(
      ({ series: { trait }, reasons }) =>
        html`<div>
          ${records.traits.length > 1 && html`<strong>${records.traits[trait].name}:</strong> `}${reasons.join("; ")}
        </div>`,
    );
    return [
      !dated
        ? name
        : html`<button class="link" data-place="${place}" data-trait="${series.trait}">${name}</button>`,
      reasons,
    ];
  });
  const listing = (some: typeof rows): Html => table(["Herd", "Why"], some, 2);
  const rest = rows.slice(HERDS_SHOWN);
  const more =
    rows.length < byHerd.size
      ? `The next ${counted(rest.length, "herd")}`
      : counted(rest.length, "more herd");
  const moves = findings.some(({ span: [low, high] }) => low < high);
  const picture = html`<div class="panels" id="herd-plots"></div>
    <p class="key">
      <span><span class="urgent">◆</span> needs a look</span>
      <span><span class="ordinary">●</span> other herds</span>
      ${moves && html`<span><span class="bar"></span> range over time</span>`}
    </p>`;
  return html`<section id="herds">
    <h2>Which herds need a look</h2>
    ${countHerds(findings) > 1 && picture}
    ${rows.length > 0 ? listing(rows.slice(0, HERDS_SHOWN)) : html`<p>No herd stands out.</p>`}
    ${
      rest.length > 0 &&
      html`<details>
        <summary>${more}</summary>
        ${listing(rest)}
      </details>`
    }
    <p class="note">
      A herd needs a look if its data seem faulty, or if, beyond chance, its variance is over ${NOTABLE.high},
      ${dated ? `under ${NOTABLE.low}, or changing ${NOTABLE.swing}-fold` : `or under ${NOTABLE.low}`}.
    </p>
  </section>`;
}
