import { dot, line, pointerX, ruleX, ruleY, tip } from "@observablehq/plot";
import { counted } from "../../base/messages/phrases.js";
import { figure } from "../display.js";
import type { TailBin, TraitData } from "../page-data.js";
import { BLUE, chart, extent, GREY, logTicks, plainTick } from "./chart.js";

const SIZE = { height: 220, marginLeft: 60 };

export function tailCharts({ name, tails }: TraitData): HTMLElement[] {
  return tails.length === 0 ? [] : [shareChart(name, tails), factorChart(name, tails)];
}

function sizeAxis(bins: readonly TailBin[]): object {
  const { from, to = from + 1 } = bins.at(-1)!;
  return {
    label: "Size of the residual, in standard deviations",
    domain: [0, to],
    inset: 6,
    ticks: 6,
    tickFormat: plainTick,
  };
}

function shareChart(name: string, bins: readonly TailBin[]): HTMLElement {
  const least = Math.min(0.001, bins.at(-1)!.shareBeyond / 3);
  const asPercent = (share: number): string => `${plainTick(100 * share)}%`;
  const title = ({ from, shareBeyond, normalShareBeyond }: TailBin): string =>
    `beyond ${from} SD: ${figure(100 * shareBeyond)}%\nif normal: ${figure(100 * normalShareBeyond)}%`;
  const at = { x: "from", y: "shareBeyond" };
  return chart(`${name}: how common large residuals are`, "against a normal distribution", 2, {
    ...SIZE,
    x: sizeAxis(bins),
    y: {
      type: "log",
      label: "Records beyond this size",
      domain: [least, 1],
      ticks: logTicks(least, 1, 5),
      tickFormat: asPercent,
      grid: true,
    },
    marks: [
      line(bins, { x: "from", y: "normalShareBeyond", stroke: GREY, strokeDasharray: "4 3", clip: true }),
      dot(bins, { ...at, fill: BLUE, r: 3 }),
      tip(bins, pointerX({ ...at, title })),
    ],
  });
}

function factorChart(name: string, bins: readonly TailBin[]): HTMLElement {
  const points = bins.flatMap(({ from, to, count, factor }) => {
    if (factor === undefined) return [];
    const range = to === undefined ? `beyond ${from}` : `${from} to ${to}`;
    const title = `${range} SD: ${counted(count, "record")}\nmean factor ${figure(factor.mean)}`;
    return { ...factor, x: (from + (to ?? from + 1)) / 2, title };
  });
  const top = extent([1, ...points.map(({ highest }) => highest)])[1];
  return chart(`${name}: what their weights are multiplied by`, "the factor against the residual's size", 2, {
    ...SIZE,
    x: sizeAxis(bins),
    y: { label: "Factor", domain: [0, top], nice: true, grid: true, ticks: 5, tickFormat: plainTick },
    marks: [
      ruleY([1], { stroke: GREY }),
      ruleX(points, { x: "x", y1: "lowest", y2: "highest", stroke: BLUE }),
      dot(points, { x: "x", y: "mean", fill: BLUE, r: 3 }),
      tip(points, pointerX({ x: "x", y: "mean", title: "title" })),
    ],
  });
}
