import { formatCount } from "../base/messages/phrases.js";
import type { Reliabilities } from "../blup/reliability/reliabilities.js";
import { FEWEST_PROGENY, keptSires, type Reranking } from "../changes/reranking.js";
import type { Trend } from "../changes/trend.js";
import { percent, topEnd } from "../report/display.js";
import { type Column, printable, rounded, section } from "./text-table.js";

const correlation = (value = NaN): string => (Number.isNaN(value) ? "" : value.toFixed(3));
const outOf = (some: number, all: number): string => `${formatCount(some)} of ${formatCount(all)}`;

/** What the weights did to the rankings and the trend, in a few lines. The report has the herds and the whole pedigree. */
export function rerankingSummary(rerankings: readonly Reranking[], trends: readonly Trend[] = []): string {
  if (rerankings.length === 0) return "";
  if (rerankings.every(({ movers }) => movers.length === 0)) return "No breeding value changed.\n";
  const widest = rerankings[0].top.length - 1;
  const trendOf = ({ trait }: Reranking): string => {
    const { unweightedSlope = NaN, slope = NaN } = trends.find((trend) => trend.trait === trait) ?? {};
    return Number.isNaN(slope) ? "" : `${rounded(unweightedSlope, 3)} to ${rounded(slope, 3)}`;
  };
  const columns: Column<Reranking>[] = [
    ["trait", ({ trait }) => trait, "left"],
    ["animals", ({ recorded }) => formatCount(recorded.animals)],
    ["rank correlation", ({ recorded }) => correlation(recorded.rankCorrelation)],
    [
      `top ${percent(rerankings[0].top[widest].fraction)} kept`,
      ({ recorded: { top } }) => outOf(top[widest].shared, top[widest].size),
    ],
    ["sires", ({ sires }) => (sires ? formatCount(sires.count) : "")],
    ["rank correlation", ({ sires }) => correlation(sires?.rankCorrelation)],
    ["top kept", ({ sires }) => (sires ? outOf(keptSires(sires), sires.size) : "")],
    ["trend a year", trendOf],
  ];
  const title = `Without and with weights: recorded animals, and sires of ${FEWEST_PROGENY} or more. The top is ${topEnd(rerankings)}`;
  return section(printable(title), rerankings, columns) + largestMoves(rerankings);
}

function largestMoves(rerankings: readonly Reranking[]): string {
  const movers = rerankings.flatMap(({ trait, movers }) =>
    movers.slice(0, 1).map((one) => ({ trait, ...one })),
  );
  return `\n${section("Animals whose breeding value changed most:", movers, [
    ["trait", ({ trait }) => trait, "left"],
    ["animal", ({ animal }) => animal, "left"],
    ["herd", ({ herd }) => herd || "-", "left"],
    ["without", ({ unweighted }) => rounded(unweighted, 3)],
    ["with", ({ weighted }) => rounded(weighted, 3)],
    [
      "rank in the pedigree",
      (one) => `${formatCount(one.unweightedRank)} to ${formatCount(one.weightedRank)}`,
    ],
    [
      "reliability",
      (one) =>
        [one.unweightedReliability, one.weightedReliability].flatMap((r) => r?.toFixed(2) ?? []).join(" to "),
    ],
  ])}`;
}

export function reliabilityMethod({ exact }: Reliabilities): string {
  return exact
    ? "The reliabilities are exact."
    : "The reliabilities are approximate, because the equations are too large to invert.";
}
