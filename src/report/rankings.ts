import {
  FEWEST_PROGENY,
  keptSires,
  type Agreement,
  type HerdShare,
  type Mover,
  type Reranking,
} from "../changes/reranking.js";
import type { Trend } from "../changes/trend.js";
import { counted, formatCount, significant } from "../base/messages/phrases.js";
import { decimals, figure, NO_FIGURE, percent, topEnd, visible } from "./display.js";
import { fold, html, id, joined, table, type Html } from "./html.js";
import type { RankingPlots } from "./page-data.js";
import { trendSentence } from "./trend.js";

const MOST_HERDS = 15;
/** Over all traits. */
const MOST_TABLE_ROWS = 3000;
const MOST_ANIMALS = 4000;
/** Above MOST_ANIMALS, the scatter keeps one animal in each cell of a grid this many cells wide. */
const GRID = 120;

/** Herds' shares are of the wider top, where counts are less a matter of chance. */
const shownTop = ({ top }: Reranking): number => top.length - 1;
const namedHerds = ({ recorded }: Reranking): HerdShare[] => recorded.herds.filter(({ herd }) => herd !== "");

export function rankingPlots(reranking: Reranking): RankingPlots {
  const k = shownTop(reranking);
  const { size, fraction } = reranking.recorded.top[k];
  const change = ({ weighted, unweighted }: HerdShare): number => weighted[k] - unweighted[k];
  const share = (count: number, total: number): number => significant((100 * count) / total, 4);
  return {
    values: thinScatter(reranking),
    movers: reranking.movers.map(({ animal, unweighted, weighted }) => ({
      animal: visible(animal),
      unweighted: significant(unweighted, 4),
      weighted: significant(weighted, 4),
    })),
    herds: namedHerds(reranking)
      .sort((a, b) => Math.abs(change(b)) - Math.abs(change(a)))
      .slice(0, MOST_HERDS)
      .sort((a, b) => change(b) - change(a))
      .map((herd) => ({
        name: visible(herd.herd),
        unweighted: share(herd.unweighted[k], size),
        weighted: share(herd.weighted[k], size),
        ofAll: share(herd.animals, reranking.recorded.animals),
      })),
    topLabel: percent(fraction),
  };
}

/** Only animals that another would hide are left out, so every stray one is kept. */
function thinScatter({ unweighted, weighted }: Reranking): RankingPlots["values"] {
  const pair = (animal: number): [number, number] => [
    significant(unweighted[animal], 4),
    significant(weighted[animal], 4),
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

/** The few figures that the page opens with. With `given` weights, the comparison starts from those. */
export function whatMoved(rerankings: readonly Reranking[], trends: readonly Trend[], given: boolean): Html {
  if (rerankings.every(({ movers }) => movers.length === 0))
    return html`<p>The weights change no breeding value.</p>`;
  const ofTraits = rerankings.map(({ trait, recorded: { top }, sires }, k) => {
    const trend = trendSentence(trends[k]);
    const { fraction, size, shared } = top[top.length - 1];
    const crossing = (label: string, has: (sire: Mover) => boolean): Html => {
      const named = sires!.leading
        .filter(has)
        .map(
          ({ animal, unweightedRank, weightedRank }) =>
            html`<span class="id"
              >${animal} <span class="note">(${unweightedRank} → ${weightedRank})</span></span
            >`,
        );
      return html`<p>${label} ${joined(named)}</p>`;
    };
    const ofSires =
      sires &&
      (sires.leading.length === sires.size
        ? html`<p>The top ${counted(sires.size, "sire")} stayed there.</p>`
        : [
            crossing(
              `Into the top ${counted(sires.size, "sire")}:`,
              ({ unweightedRank }) => unweightedRank > sires.size,
            ),
            crossing("Out:", ({ weightedRank }) => weightedRank > sires.size),
          ]);
    return html`<div>
      <dt>${trait}</dt>
      <dd>
        <p>
          Replaced: ${formatCount(size - shared)} of the ${counted(size, "recorded animal")} in the top
          ${percent(fraction)}
        </p>
        ${ofSires ?? false} ${trend && html`<p>${trend}</p>`}
      </dd>
    </div>`;
  });
  return html`<p class="explains">
      ${given ? "With the given weights alone → with herdvar's too" : "Without weights → with them"}. The top
      is ${topEnd(rerankings)}.
    </p>
    <dl class="findings">${ofTraits}</dl>`;
}

export function rankingsSection(rerankings: readonly Reranking[]): Html {
  return fold(
    "breeding-values",
    "Breeding values of sires, animals and herds",
    html`<p class="explains">
        These are direct breeding values, before and after herdvar's weights. The top is
        ${topEnd(rerankings)}. Judge by the recorded animals, and by the sires of at least ${FEWEST_PROGENY}
        of them. The whole pedigree also has animals without information, which any small change reorders.
      </p>
      ${rerankings.map((reranking, k) => [
        traitRanking(reranking, k),
        herdTable(reranking, Math.ceil(MOST_TABLE_ROWS / rerankings.length)),
      ])}`,
  );
}

function traitRanking(reranking: Reranking, k: number): Html {
  const { trait, sires, movers, geneticSd } = reranking;
  const herds = namedHerds(reranking).length;
  const places = Math.min(12, Math.max(0, 2 - Math.floor(Math.log10(geneticSd))));
  const value = (x: number): string => decimals(x, places);
  const reliable = movers.some(({ weightedReliability }) => weightedReliability !== undefined);
  const headings = [
    "Before",
    "After",
    "Change",
    "Rank before",
    "Rank after",
    ...(reliable ? ["Reliability before", "Reliability after"] : []),
  ];
  const cells = ({ unweighted, weighted, ...mover }: Mover): string[] => [
    value(unweighted),
    value(weighted),
    (weighted > unweighted ? "+" : "") + value(weighted - unweighted),
    formatCount(mover.unweightedRank),
    formatCount(mover.weightedRank),
    ...(reliable ? [mover.unweightedReliability, mover.weightedReliability] : []).map(
      (reliability) => reliability?.toFixed(2) ?? NO_FIGURE,
    ),
  ];
  return html`<div class="together">
      <h3>${trait}, with a genetic SD of ${figure(geneticSd)}</h3>
      ${agreementTable(reranking)}
      <div class="panels" id="ranking-plots-${k}"></div>
      <p class="note">
        The first plot has the whole pedigree. Rings mark the largest
        movers${reranking.weighted.length > MOST_ANIMALS && ", and overlapping animals are drawn once"}. In
        the second, ○ is before, ● is after, and | is the herd's share of all recorded animals.
        ${herds > MOST_HERDS && `It shows the ${MOST_HERDS} of ${formatCount(herds)} herds that changed most.`}
      </p>
    </div>
    ${
      sires !== undefined &&
      table(
        [`Top of ${counted(sires.count, "sire")}`, "Progeny", ...headings],
        sires.leading.map((sire) => [id(sire.animal), formatCount(sire.progeny), ...cells(sire)]),
      )
    }
    ${
      movers.length > 0 &&
      table(
        ["Largest movers in the pedigree", "Herd", ...headings],
        movers.map((mover) => [id(mover.animal), id(mover.herd || NO_FIGURE), ...cells(mover)]),
        2,
      )
    }`;
}

function agreementTable(reranking: Reranking): Html {
  const { recorded, sires } = reranking;
  const kept = (some: number, size: number): string => `${formatCount(some)} of the top ${formatCount(size)}`;
  const ofAnimals = (name: string, { animals, rankCorrelation, top }: Agreement): string[] => [
    name,
    top.map(({ shared, size }) => kept(shared, size)).join(", and "),
    formatCount(animals),
    decimals(rankCorrelation, 3),
  ];
  const ofSires = sires && [
    "Their sires",
    kept(keptSires(sires), sires.size),
    formatCount(sires.count),
    decimals(sires.rankCorrelation, 3),
  ];
  const rows = [
    ofAnimals("Recorded animals", recorded),
    ...(ofSires ? [ofSires] : []),
    ofAnimals("Whole pedigree", reranking),
  ];
  return table(["Among", "Stay in the top", "Animals", "Rank correlation"], rows, 2);
}

function herdTable({ recorded: { herds, top, animals } }: Reranking, most: number): Html {
  const shown = herds.toSorted((a, b) => b.animals - a.animals).slice(0, most);
  const share = (count: number, total: number): string =>
    `${formatCount(count)} (${percent(count / total, 1)})`;
  const headings = top.flatMap(({ fraction }) =>
    ["before", "after"].map((how) => `Top ${percent(fraction)} ${how}`),
  );
  const rows = shown.map((herd) => [
    herd.herd ? id(herd.herd) : html`<i>no herd</i>`,
    share(herd.animals, animals),
    ...top.flatMap(({ size }, k) => [share(herd.unweighted[k], size), share(herd.weighted[k], size)]),
  ]);
  const which = shown.length < herds.length ? `the ${formatCount(most)} largest herds` : "every herd";
  return html`<details>
    <summary>Recorded animals in the top, for ${which}</summary>
    ${table(["Herd", "Animals", ...headings], rows)}
  </details>`;
}
