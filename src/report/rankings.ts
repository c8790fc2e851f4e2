import type { HerdShare, Reranking } from "../weighting/reranking.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import { figure, NO_FIGURE, percent, rounded, visible } from "./display.js";
import { html, table, type Html } from "./html.js";
import type { RankingPlots } from "./page-data.js";

const MOST_HERDS = 15;
/** Over all traits. */
const MOST_TABLE_ROWS = 3000;
const MOST_ANIMALS = 4000;
/** Above MOST_ANIMALS, the scatter keeps one animal in each cell of a grid this many cells wide. */
const GRID = 120;

/** Herds' shares are of the wider top, where counts are less a matter of chance. */
const shownTop = ({ top }: Reranking): number => top.length - 1;
const namedHerds = ({ herds }: Reranking): HerdShare[] => herds.filter(({ herd }) => herd !== "");

export function rankingPlots(reranking: Reranking): RankingPlots {
  const k = shownTop(reranking);
  const { size, fraction } = reranking.top[k];
  const change = ({ weighted, unweighted }: HerdShare): number => weighted[k] - unweighted[k];
  const share = (count: number, total: number): number => rounded((100 * count) / total, 4);
  return {
    values: thinScatter(reranking),
    movers: reranking.movers.map(({ animal, unweighted, weighted }) => ({
      animal: visible(animal),
      unweighted: rounded(unweighted, 4),
      weighted: rounded(weighted, 4),
    })),
    herds: namedHerds(reranking)
      .sort((a, b) => Math.abs(change(b)) - Math.abs(change(a)))
      .slice(0, MOST_HERDS)
      .sort((a, b) => change(b) - change(a))
      .map((herd) => ({
        name: visible(herd.herd),
        unweighted: share(herd.unweighted[k], size),
        weighted: share(herd.weighted[k], size),
        ofAll: share(herd.animals, reranking.weighted.length),
      })),
    topLabel: percent(fraction),
  };
}

/** Only animals that another would hide are left out, so every stray one is kept. */
function thinScatter({ unweighted, weighted }: Reranking): RankingPlots["values"] {
  const pair = (animal: number): [number, number] => [
    rounded(unweighted[animal], 4),
    rounded(weighted[animal], 4),
  ];
  if (weighted.length <= MOST_ANIMALS) return Array.from(weighted, (_, animal) => pair(animal));
  let low = Infinity;
  let high = -Infinity;
  for (let animal = 0; animal < weighted.length; animal++) {
    low = Math.min(low, unweighted[animal], weighted[animal]);
    high = Math.max(high, unweighted[animal], weighted[animal]);
  }
  const cellOf = (value: number): number => Math.round(((GRID - 1) * (value - low)) / (high - low || 1));
  const taken = new Uint8Array(GRID * GRID);
  const values: [number, number][] = [];
  for (let animal = 0; animal < weighted.length; animal++) {
    const cell = GRID * cellOf(unweighted[animal]) + cellOf(weighted[animal]);
    if (taken[cell] === 0) values.push(pair(animal));
    taken[cell] = 1;
  }
  return values;
}

export function rankingSentence({ top, rankCorrelation, movers }: Reranking): string {
  if (movers.length === 0) return "The weights change no breeding value.";
  const changes = top.map(
    ({ fraction, size, shared }) =>
      `${formatCount(size - shared)} of the ${formatCount(size)} in the top ${percent(fraction)}`,
  );
  return `Among animals ranked by breeding value, the weights replace ${changes.join(" and ")} (rank correlation ${figure(rankCorrelation, 4)}).`;
}

export function rankingsSection(rerankings: readonly Reranking[]): Html {
  const introduction = html`<h2>Breeding values</h2>
    <p class="explains">
      The animal model was solved without and with the weights. These are direct breeding values of all
      ${counted(rerankings[0].weighted.length, "animal")} in the pedigree; the top are those with the highest.
    </p>`;
  return html`<section id="breeding-values">
    ${rerankings.map(
      (reranking, k) =>
        html`<div class="together">${k === 0 && introduction}${traitRanking(reranking, k)}</div>
          ${herdTable(reranking, Math.ceil(MOST_TABLE_ROWS / rerankings.length))}`,
    )}
  </section>`;
}

function traitRanking(reranking: Reranking, k: number): Html {
  const herds = namedHerds(reranking).length;
  const decimals = Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(reranking.geneticSd))));
  const value = (x: number): string => x.toFixed(decimals).replace("-", "−");
  const reliable = reranking.movers.some(({ weightedReliability }) => weightedReliability !== undefined);
  const movers = reranking.movers.map(({ animal, herd, unweighted, weighted, ...mover }) => [
    animal,
    herd || NO_FIGURE,
    value(unweighted),
    value(weighted),
    (weighted > unweighted ? "+" : "") + value(weighted - unweighted),
    formatCount(mover.unweightedRank),
    formatCount(mover.weightedRank),
    ...(reliable ? [mover.unweightedReliability, mover.weightedReliability] : []).map(
      (reliability) => reliability?.toFixed(2) ?? NO_FIGURE,
    ),
  ]);
  const headings = [
    "Largest movers",
    "Herd",
    "Without weights",
    "With weights",
    "Change",
    "Rank without",
    "Rank with",
    ...(reliable ? ["Reliability without", "Reliability with"] : []),
  ];
  return html`<h3>${reranking.trait}</h3>
    <p>${rankingSentence(reranking)} The genetic SD is ${figure(reranking.geneticSd)}.</p>
    <div class="halves" id="ranking-plots-${k}"></div>
    <div class="halves">
      <p class="note">
        Rings mark the largest movers.
        ${reranking.weighted.length > MOST_ANIMALS && "Where animals overlap, only one is drawn."}
      </p>
      <p class="note">
        ○ without weights, ● with weights, | the herd's share of all animals.
        ${herds > MOST_HERDS && `Shown are the ${MOST_HERDS} of ${formatCount(herds)} herds whose share changed most.`}
      </p>
    </div>
    ${movers.length > 0 && table(headings, movers, 2)}`;
}

function herdTable({ herds, top, weighted }: Reranking, most: number): Html {
  const shown = herds.toSorted((a, b) => b.animals - a.animals).slice(0, most);
  const share = (count: number, total: number): string =>
    `${formatCount(count)} (${percent(count / total, 1)})`;
  const headings = top.flatMap(({ fraction }) =>
    ["without", "with"].map((how) => `Top ${percent(fraction)} ${how}`),
  );
  const rows = shown.map((herd) => [
    herd.herd || html`<i>no herd</i>`,
    share(herd.animals, weighted.length),
    ...top.flatMap(({ size }, k) => [share(herd.unweighted[k], size), share(herd.weighted[k], size)]),
  ]);
  const which = shown.length < herds.length ? `the ${formatCount(most)} largest herds` : "every herd";
  return html`<details>
    <summary>Animals in the top, for ${which}</summary>
    ${table(["Herd", "Animals", ...headings], rows)}
  </details>`;
}
