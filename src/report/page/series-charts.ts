import { areaY, dot, line, pointer, pointerX, ruleX, ruleY, tip } from "@observablehq/plot";
import type { SeriesChecks } from "../page-data.js";
import {
  BLUE,
  chart,
  extent,
  GREY,
  INK,
  logTicks,
  PALE_BLUE,
  plainTick,
  VERMILION,
  widthOf,
} from "./chart.js";
import type { Point } from "./points.js";
import type { TimeAxis } from "./time-axis.js";

/** A gross error further out than this many times the rest is drawn at the edge, so as not to flatten them. */
const FURTHEST = 1.6;
const LOWEST_WEIGHT_DRAWN = 0.01;

const BAR_WIDTH = 16;

interface Bar {
  readonly x: number | Date;
  readonly sd: number;
}

/** An area has no width where a season, or the whole series, is a day or two. Each such season gets a bar instead. */
function narrowSeasons(points: readonly Point[], { x, z }: Pick<TimeAxis, "x" | "z">): Bar[] {
  const lengthOf = (some: readonly Point[]): number => Number(x(some[some.length - 1])) - Number(x(some[0]));
  const seasons: Point[][] = [];
  for (const point of points) (seasons[z?.(point) ?? 0] ??= []).push(point);
  return seasons
    .filter((own) => lengthOf(own) * widthOf(1) <= (BAR_WIDTH / 4) * lengthOf(points))
    .map((own) => ({
      x: x(own[0]),
      sd: Math.sqrt(own.reduce((sum, { sd }) => sum + sd ** 2, 0) / own.length),
    }));
}

export function residualChart(points: readonly Point[], { x, z, scale, describe }: TimeAxis): HTMLElement {
  const ordinary = points.filter(({ grossError }) => !grossError);
  const grossErrors = points.filter(({ grossError }) => grossError);
  const reach = (some: readonly Point[]): number =>
    extent(some.map((p) => Math.max(Math.abs(p.residual), 2 * p.sd)))[1];
  const edge = Math.min(reach(points), FURTHEST * Math.max(0, reach(ordinary)) || Infinity) || 1;
  const y = ({ residual }: Point): number => Math.max(-edge, Math.min(edge, residual));
  const outside = ({ residual, sd }: Point): boolean => Math.abs(residual) > 2 * sd;
  const r = points.length > 1500 ? 1.4 : points.length > 300 ? 1.9 : 2.5;
  const bandEdge = (side: number): ReturnType<typeof line> =>
    line(points, {
      x,
      z,
      y: ({ sd }: Point) => 2 * side * sd,
      stroke: BLUE,
      strokeWidth: points.length > 1500 ? 0.5 : 1,
    });
  const bars = narrowSeasons(points, { x, z });
  const bar = { x: "x", y1: ({ sd }: Bar) => -2 * sd, y2: ({ sd }: Bar) => 2 * sd, strokeWidth: BAR_WIDTH };
  return chart(
    "Residuals, with a band of ±2 fitted standard deviations (SD)",
    "each record's residual over time",
    1,
    {
      height: 340,
      x: scale,
      y: { label: "Residual", domain: [-edge, edge], inset: 6, tickFormat: plainTick, ticks: 7 },
      marks: [
        areaY(points, {
          x,
          z,
          y1: ({ sd }: Point) => -2 * sd,
          y2: ({ sd }: Point) => 2 * sd,
          fill: PALE_BLUE,
        }),
        // Each bar is blue with a shorter pale one over it, which leaves its ends as the band's edges.
        ruleX(bars, { ...bar, stroke: BLUE }),
        ruleX(bars, { ...bar, stroke: PALE_BLUE, inset: 1, className: "band-bars" }),
        bandEdge(1),
        bandEdge(-1),
        ruleY([0], { stroke: GREY }),
        dot(ordinary, { x, y, r, fill: INK, fillOpacity: (point: Point) => (outside(point) ? 0.95 : 0.45) }),
        dot(grossErrors, {
          x,
          y,
          r: grossErrors.length > 50 ? 2.5 : 4.5,
          symbol: "times",
          stroke: VERMILION,
          strokeWidth: grossErrors.length > 50 ? 1 : 2,
          className: "gross-errors",
        }),
        tip(points, pointer({ x, y, title: describe })),
      ],
      opacity: { type: "identity" },
    },
  );
}

/** `scattered` weights differ from one record to the next, where a line would only be a scribble. */
export function weightChart(
  points: readonly Point[],
  { x, z, scale, describe }: TimeAxis,
  scattered: boolean,
): HTMLElement {
  const [low, high] = extent(points.map(({ weight }) => weight));
  const domain: [number, number] = [
    Math.max(LOWEST_WEIGHT_DRAWN, Math.min(low / 1.1, 0.68)),
    Math.max(high * 1.1, 1.55),
  ];
  const edge =
    low < LOWEST_WEIGHT_DRAWN ? ` (any below ${LOWEST_WEIGHT_DRAWN} are drawn at the lower edge)` : "";
  return chart(`Weights${edge}`, "each record's weight over time", 1, {
    height: 170,
    x: scale,
    y: {
      type: "log",
      label: "Weight",
      clamp: true,
      domain,
      ticks: logTicks(...domain, 5),
      tickFormat: plainTick,
      grid: true,
    },
    marks: [
      ruleY([1], { stroke: GREY }),
      scattered
        ? null
        : line(points, { x, z, y: "weight", stroke: BLUE, strokeWidth: points.length > 1500 ? 0.7 : 1.3 }),
      // A line alone shows nothing of records born on one day with one weight.
      scattered || points.length <= 300
        ? dot(points, { x, y: "weight", r: points.length > 1500 ? 1.1 : 1.5, fill: BLUE })
        : null,
      tip(points, pointerX({ x, y: "weight", title: describe })),
    ],
  });
}

const checksAcross = (after: readonly number[]): number => (after.length > 0 ? 3 : 2);

export function autocorrelationCharts({ before, after, used }: SeriesChecks): HTMLElement[] {
  const limit = 1.96 / Math.sqrt(used);
  const [low, high] = extent([...before, ...after].map((thousandths) => thousandths / 1000));
  const draw = (title: string, values: readonly number[]): HTMLElement => {
    const at = { x: (_: number, k: number) => k + 1, y: (thousandths: number) => thousandths / 1000 };
    return chart(title, "autocorrelation of squared residuals by lag", checksAcross(after), {
      height: 220,
      x: {
        label: "Lag, in records",
        domain: [0, values.length + 1],
        ticks: [1, 5, 10, 15, 20].filter((lag) => lag <= values.length),
        tickFormat: "d",
      },
      y: {
        label: "Autocorrelation of squares",
        domain: [Math.min(low, -1.3 * limit), Math.max(high, 1.3 * limit)],
        nice: true,
        ticks: 5,
      },
      marks: [
        ruleY([-limit, limit], { stroke: GREY, strokeDasharray: "4 3" }),
        ruleY([0]),
        ruleX(values, { ...at, stroke: BLUE, strokeWidth: 4 }),
      ],
    });
  };
  if (before.length === 0) return [];
  return after.length === 0
    ? [draw("Runs of large residuals", before)]
    : [draw("Runs of large residuals", before), draw("The same, after dividing by the SD", after)];
}

export function quantileChart({ normal, observed, after }: SeriesChecks): HTMLElement {
  const pairs = normal.map((expected, k) => [expected / 100, observed[k] / 100]);
  const diagonal = [pairs[0], pairs.at(-1)!].map(([expected]) => [expected, expected]);
  return chart("Q-Q plot", "standardised residuals against a normal distribution", checksAcross(after), {
    height: 220,
    x: { label: "Normal quantile", inset: 6, ticks: 6 },
    y: { label: "Residual ÷ its SD", inset: 6, ticks: 6 },
    marks: [line(diagonal, { stroke: GREY }), dot(pairs, { r: 2, fill: BLUE })],
  });
}
