import { dot, link, pointer, rectY, ruleX, ruleY, line, tickX, tip } from "@observablehq/plot";
import { counted } from "../../base/messages/phrases.js";
import { figure, shortened } from "../display.js";
import type { RankingPlots, TraitData, WeightBin } from "../page-data.js";
import { BLUE, chart, extent, GREY, INK, logTicks, plainTick, VERMILION } from "./chart.js";
import { note } from "./dom.js";

type Score = TraitData["comparison"][number];

export function comparisonChart({ name, comparison }: TraitData, across: number): HTMLElement {
  if (comparison.length === 0) return note(`${name}: too few records to compare.`);
  const y = ({ label }: Score): string => label;
  const reach = (side: number) => (score: Score) => score.gain + 2 * side * score.standardError;
  return chart(name, "how well each kind of variance predicts held-out residuals", across, {
    height: 150,
    marginTop: 4,
    marginLeft: 88,
    x: { label: "Log-likelihood gain", grid: true, ticks: 2, inset: 8, tickFormat: plainTick },
    y: { label: null, domain: comparison.map(y), tickSize: 0 },
    marks: [
      ruleX([0], { stroke: GREY }),
      ruleY(comparison, { y, x1: reach(-1), x2: reach(1), stroke: BLUE, strokeWidth: 1.5 }),
      dot(comparison, { y, x: reach(0), fill: BLUE, r: 4 }),
    ],
  });
}

export function weightHistogram({ name, weightBins }: TraitData, across: number): HTMLElement {
  const title = ({ from, to, count, orLess }: WeightBin): string =>
    `${orLess ? "up" : figure(from)} to ${figure(to)}: ${counted(count, "record")}`;
  const most = extent(weightBins.map(({ count }) => count))[1];
  return chart(name, "histogram of weights", across, {
    height: 200,
    marginLeft: 58,
    x: {
      type: "log",
      label: "Weight",
      ticks: logTicks(weightBins[0].from, weightBins.at(-1)!.to, 8),
      tickFormat: plainTick,
    },
    y: { label: "Records", domain: [0, Math.max(4, most)], grid: true, ticks: 4, tickFormat: plainTick },
    marks: [
      rectY(weightBins, { x1: "from", x2: "to", y: "count", fill: BLUE, insetLeft: 0.5, title }),
      ruleY([0]),
    ],
  });
}

export function breedingValueChart({ values, movers }: RankingPlots): HTMLElement {
  const domain = extent(values.flat());
  const scale = { domain, inset: 6, ticks: 6, grid: true, tickFormat: plainTick };
  const at = { x: "unweighted", y: "weighted" };
  const title = ({ animal, unweighted, weighted }: RankingPlots["movers"][number]): string =>
    `${animal}\n${figure(unweighted)} before\n${figure(weighted)} after`;
  return chart("Breeding values", "after the weights against before", 2, {
    height: 340,
    x: { ...scale, label: "Before" },
    y: { ...scale, label: "After" },
    marks: [
      dot(values, { r: 1.6, fill: BLUE, fillOpacity: 0.5 }),
      line(
        domain.map((end) => [end, end]),
        { stroke: INK, strokeWidth: 0.8 },
      ),
      dot(movers, { ...at, r: 4.5, stroke: VERMILION }),
      tip(movers, pointer({ ...at, title })),
    ],
  });
}

export function herdShareChart({ herds, topLabel }: RankingPlots): HTMLElement {
  if (herds.length === 0) return note("No ranked animal has a herd.");
  const y = (_: unknown, k: number): number => k;
  return chart(`Each herd's share of the top ${topLabel}`, "before and after the weights", 2, {
    height: Math.min(340, 80 + 44 * herds.length),
    marginLeft: 96,
    x: { label: `Share of the top ${topLabel} (%)`, zero: true, nice: true, grid: true, ticks: 6 },
    y: {
      type: "band",
      label: "Herd",
      labelAnchor: "top",
      tickSize: 0,
      tickFormat: (k: number) => shortened(herds[k].name, 12),
    },
    marks: [
      tickX(herds, { y, x: "ofAll", stroke: GREY, strokeWidth: 2, inset: herds.length > 8 ? 2 : 10 }),
      link(herds, { y1: y, y2: y, x1: "unweighted", x2: "weighted", stroke: BLUE }),
      dot(herds, { y, x: "unweighted", r: 4.5, stroke: INK, fill: "white" }),
      dot(herds, { y, x: "weighted", r: 3.5, fill: BLUE }),
    ],
  });
}
