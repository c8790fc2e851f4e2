import type { Measured } from "../../validation/unclipped.js";
import type { MethodResult, TraitValidation } from "../../validation/validate.js";
import { marginOf } from "../../validation/verdict.js";
import { html, type Html } from "../html.js";
import {
  axisOf,
  bar,
  chart,
  COLOURS,
  dot,
  grid,
  label,
  labelStep,
  line,
  type Axis,
  type Point,
} from "../drawing.js";
import { decimals } from "../display.js";

const HEIGHT = 200;
const MARGIN = { left: 42, right: 14, top: 14, bottom: 36 };

/** The two gains that a verdict rests on. Each interval has its own colour, so one that crosses zero is always grey. */
export function gainCharts({ methods, judged }: TraitValidation): Html {
  const shown = methods.slice(1).filter(({ gain }) => Number.isFinite(gain));
  if (shown.length === 0) return html``;
  const [left, rowHeight] = [90, 26];
  const bottom = rowHeight * shown.length + 10;
  const intervalChart = (caption: string, gainOf: (result: MethodResult) => Measured): Html => {
    const intervals = shown
      .map(gainOf)
      .map((gain) => [-1, 1].map((side) => gain.estimate + side * marginOf(gain)));
    return chart(caption, (width) => {
      const values = [...intervals.flat(), ...shown.map((result) => gainOf(result).estimate)];
      const x = axisOf(values, left, width - 26, Math.floor((width - left) / 70));
      const rows = shown.flatMap((result, k) => {
        const y = 8 + rowHeight * (k + 0.5);
        const [low, high] = intervals[k];
        const colour = low > 0 ? COLOURS.blue : high < 0 ? COLOURS.vermilion : COLOURS.grey;
        const at = (values: number[]): Point[] =>
          values.filter(Number.isFinite).map((value) => [x.at(value), y]);
        return [
          label([left - 14, y], result.method, "end", result === judged),
          line(at([low, high]), colour, 2.5),
          ...at([gainOf(result).estimate]).map((point) => dot(point, colour, 4)),
        ];
      });
      return { height: bottom + 24, shapes: [...grid(x, "x", [6, bottom], "%"), ...rows] };
    });
  };
  return html`<div class="halves">
    ${intervalChart("Gain in correlation, with its 95% interval", ({ gain, gainSe, degreesOfFreedom }) => ({ estimate: gain, standardError: gainSe, degreesOfFreedom }))}
    ${intervalChart("The same with extreme records left in", ({ unclippedGain }) => unclippedGain)}
  </div>`;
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
export function barChart(compared: ComparisonChart): Html {
  const { classes, unit } = compared;
  return framed(compared, (y, room) =>
    classes.flatMap(({ name, before, after, even }, k) => {
      const band = room / classes.length;
      const width = Math.min(0.38 * band, 44);
      const middle = MARGIN.left + band * (k + 0.5);
      const pair = [before, after].flatMap((value, side) => {
        if (!Number.isFinite(value)) return [];
        const x = middle + (side - 1) * width;
        return [
          bar([x + 1, y.at(value)], width - 2, y.at(0) - y.at(value), side ? COLOURS.blue : COLOURS.grey),
          html`<g fill="${value > 0.15 * Math.max(...y.ticks) ? "white" : "none"}"
            >${label([x + width / 2, y.at(0) - 10], decimals(value, unit ? 0 : 2) + unit, "middle")}</g
          >`,
        ];
      });
      const mark =
        even === undefined ? [] : [-1, 1].map((side): Point => [middle + side * (width + 6), y.at(even)]);
      return [...pair, line(mark, COLOURS.ink, 1.5, true), label([middle, y.at(0) + 12], name, "middle")];
    }),
  );
}

/** A line without weights and a line with them, over classes that are years. */
export function yearChart(compared: ComparisonChart): Html {
  const { classes } = compared;
  const years = classes.map(({ name }) => Number(name));
  const [first, span] = [years[0], years[years.length - 1] - years[0] + 1];
  const everyYear = Array.from({ length: span }, (_, k) => first + k);
  return framed(compared, (y, room) => {
    const x = (year: number): number => MARGIN.left + (room * (year - first + 0.5)) / span;
    const step = labelStep(everyYear.map(String), room);
    const labelled = everyYear.filter((_, k) => k % step === 0);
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

/** `marks` is given the vertical axis and the width between the margins. One class alone compares nothing, and is not drawn. */
function framed(
  { caption, axis, unit, classes }: ComparisonChart,
  marks: (y: Axis, room: number) => Html[],
): Html {
  if (classes.filter(({ before }) => Number.isFinite(before)).length < 2) return html``;
  const values = classes.flatMap(({ before, after, even = 0 }) => [before, after, even]);
  const y = axisOf(values, HEIGHT - MARGIN.bottom, MARGIN.top);
  return chart(caption, (width) => {
    const room = width - MARGIN.left - MARGIN.right;
    const title = label([MARGIN.left + room / 2, HEIGHT - 8], axis, "middle");
    return {
      height: HEIGHT,
      shapes: [...grid(y, "y", [MARGIN.left, MARGIN.left + room], unit), ...marks(y, room), title],
    };
  });
}
