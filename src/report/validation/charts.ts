import type { TraitValidation } from "../../validation/validate.js";
import { html, type Html } from "../html.js";
import { axisOf, bar, COLOURS, dot, drawing, label, line, type Axis, type Point, grid } from "../drawing.js";
import { decimals } from "../display.js";

const WIDTH = 460;
const HEIGHT = 200;
const MARGIN = { left: 42, right: 14, top: 14, bottom: 36 };
const MOST_YEAR_LABELS = 8;
const VERDICT_COLOURS = {
  better: COLOURS.blue,
  worse: COLOURS.vermilion,
  unclear: COLOURS.grey,
  same: COLOURS.grey,
};

/** Each method's gain with its 95% interval. */
export function gainChart({ methods, judged }: TraitValidation): Html {
  const shown = methods.slice(1).filter(({ gain }) => Number.isFinite(gain));
  if (shown.length === 0) return html``;
  const [left, rowHeight] = [90, 26];
  const bottom = rowHeight * shown.length + 10;
  const ends = shown.flatMap(({ gain, margin }) => [gain, gain - margin, gain + margin]);
  const x = axisOf(ends, left, 2 * WIDTH - 30, 8);

  const rows = shown.flatMap(({ method, gain, margin, verdict }, k) => {
    const y = 8 + rowHeight * (k + 0.5);
    const colour = VERDICT_COLOURS[verdict];
    const interval = Number.isFinite(margin) ? [gain - margin, gain + margin] : [];
    return [
      label([left - 14, y], method, "end", method === judged.method),
      line(
        interval.map((end) => [x.at(end), y]),
        colour,
        2.5,
      ),
      dot([x.at(gain), y], colour, 5),
    ];
  });
  const caption = "Gain in correlation over the unweighted evaluation, with its 95% interval";
  return drawing(caption, 2 * WIDTH, bottom + 24, [...grid(x, "x", [6, bottom], "%"), ...rows]);
}

/** One class of animals without weights and with them. `even` is where it would be if all classes were alike. */
export interface Comparison {
  readonly name: string;
  readonly before: number;
  readonly after: number;
  readonly even?: number;
}

export interface ComparisonChart {
  readonly caption: string;
  /** What the classes are. */
  readonly axis: string;
  readonly unit: "%" | "";
  readonly classes: readonly Comparison[];
}

/** A pair of bars for each class. */
export function barChart(chart: ComparisonChart): Html {
  const band = (WIDTH - MARGIN.left - MARGIN.right) / chart.classes.length;
  const width = Math.min(band / 3, 44);
  return framed(chart, (y) =>
    chart.classes.flatMap(({ name, before, after, even }, k) => {
      const middle = MARGIN.left + band * (k + 0.5);
      const pair = [before, after].flatMap((value, side) => {
        if (!Number.isFinite(value)) return [];
        const x = middle + (side - 1) * width;
        return [
          bar([x + 1, y.at(value)], width - 2, y.at(0) - y.at(value), side ? COLOURS.blue : COLOURS.grey),
          html`<g fill="${value > 0.15 * Math.max(...y.ticks) ? "white" : "none"}"
            >${label([x + width / 2, y.at(0) - 10], decimals(value, chart.unit ? 0 : 2) + chart.unit, "middle")}</g
          >`,
        ];
      });
      const mark =
        even === undefined ? [] : [-1, 1].map((side): Point => [middle + side * (width + 8), y.at(even)]);
      return [...pair, line(mark, COLOURS.ink, 1.5, true), label([middle, y.at(0) + 12], name, "middle")];
    }),
  );
}

/** A line without weights and a line with them, over classes that are years. */
export function yearChart(chart: ComparisonChart): Html {
  const { classes } = chart;
  const years = classes.map(({ name }) => Number(name));
  const [first, span] = [years[0], years[years.length - 1] - years[0] + 1];
  const x = (year: number): number =>
    MARGIN.left + ((WIDTH - MARGIN.left - MARGIN.right) * (year - first + 0.5)) / span;
  const step = Math.ceil(span / MOST_YEAR_LABELS);
  const labelled = Array.from({ length: Math.ceil(span / step) }, (_, k) => first + k * step);
  return framed(chart, (y) => {
    const points = (key: "before" | "after" | "even"): Point[] =>
      classes.flatMap((one, k): Point[] =>
        Number.isFinite(one[key]) ? [[x(years[k]), y.at(one[key] as number)]] : [],
      );
    const series = (key: "before" | "after", colour: string): Html[] => [
      line(points(key), colour, 2),
      ...points(key).map((point) => dot(point, colour, 2.5)),
    ];
    return [
      line(points("even"), COLOURS.ink, 1.5, true),
      ...series("before", COLOURS.grey),
      ...series("after", COLOURS.blue),
      ...labelled.map((year) => label([x(year), y.at(0) + 12], String(year), "middle")),
    ];
  });
}

function framed({ caption, axis, unit, classes }: ComparisonChart, marks: (y: Axis) => Html[]): Html {
  if (!classes.some(({ before }) => Number.isFinite(before))) return html``;
  const values = classes.flatMap(({ before, after, even = 0 }) => [before, after, even]);
  const y = axisOf(values, HEIGHT - MARGIN.bottom, MARGIN.top);

  const title = label([(MARGIN.left + WIDTH - MARGIN.right) / 2, HEIGHT - 8], axis, "middle");
  return drawing(caption, WIDTH, HEIGHT, [
    ...grid(y, "y", [MARGIN.left, WIDTH - MARGIN.right], unit),
    ...marks(y),
    title,
  ]);
}
