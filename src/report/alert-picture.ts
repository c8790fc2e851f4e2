import { MISSING } from "../base/columns/labels.js";
import type { Dates } from "../base/columns/records.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { dateText } from "./display.js";
import {
  axisOf,
  chart,
  COLOURS,
  dots,
  grid,
  HALF_WIDTHS,
  HEIGHT,
  label,
  line,
  MARGIN,
  type Point,
} from "./drawing.js";
import { html, key, type Html } from "./html.js";

/** Columns by record. A picture shows nothing of other herds but the usual figure. */
export interface PictureColumns {
  /** The trait's. */
  readonly name: string;
  /** Those of the alert's herd. */
  readonly rows: ArrayLike<number>;
  readonly animal: Int32Array;
  readonly date: Dates;
  readonly residual: Float32Array | Float64Array;
  readonly phenotype?: Float64Array;
  readonly given?: Float64Array;
  readonly group?: Int32Array;
}

/** Of the alert's records, and again of the herd's others. */
const MOST_DRAWN = 300;

/** A picture in which the alert's finding can be seen. */
export function alertPicture(alert: ShownAlert, columns: PictureColumns): Html {
  const { predicted, observed } = alert;
  return predicted && observed
    ? slopePicture(alert, columns.name, predicted, observed)
    : seriesPicture(alert, columns);
}

function thinned<Item>(items: readonly Item[]): Item[] {
  const step = Math.ceil(items.length / MOST_DRAWN);
  return items.filter((_, k) => k % step === 0);
}

const usualIn = ({ against }: ShownAlert): string => (against === "herd" ? "this herd" : "a typical herd");

function slopePicture(
  alert: ShownAlert,
  name: string,
  predicted: Float64Array,
  observed: Float64Array,
): Html {
  const pairs = thinned(
    Array.from(predicted, (x, k): Point => [x, observed[k]]).filter((pair) => pair.every(Number.isFinite)),
  );
  const xs = pairs.map(([x]) => x);
  const ends = [Math.min(...xs), Math.max(...xs)];
  const slopes = [alert.usual, alert.value].map((slope) => ends.map((x): Point => [x, slope * x]));
  const bottom = HEIGHT - MARGIN.bottom;
  const y = axisOf(
    [...pairs, ...slopes.flat()].map(([, value]) => value),
    bottom,
    MARGIN.top,
    7,
  );
  const picture = chart(
    `${name}: records against predictions, within groups`,
    (width) => {
      const x = axisOf(xs, MARGIN.left, width - MARGIN.right, 6);
      const at = (point: Point): Point => [x.at(point[0]), y.at(point[1])];
      const shapes = [
        ...grid(y, "y", [MARGIN.left, width - MARGIN.right]),
        ...grid(x, "x", [MARGIN.top, bottom]),
        label([(MARGIN.left + width - MARGIN.right) / 2, HEIGHT + 4], "Prediction", "middle"),
        dots(pairs.map(at), COLOURS.vermilion, 2.2),
        line(slopes[0].map(at), COLOURS.blue, 2, true),
        line(slopes[1].map(at), COLOURS.vermilion, 2),
      ];
      return { height: HEIGHT + 12, shapes };
    },
    HALF_WIDTHS,
  );
  return html`${picture}${key(
    [COLOURS.vermilion, "●", "these records, and their slope"],
    [COLOURS.blue, "╌", `the slope in ${usualIn(alert)}`],
  )}`;
}

interface Measure {
  readonly caption: string;
  readonly valueOf: (row: number) => number;
  /** Where dashed lines mark what is usual. */
  readonly usual: readonly number[];
}

/** What to draw of each of a herd's `rows`, which are in order of time. */
function measureOf({ kind, usual }: ShownAlert, columns: PictureColumns, rows: readonly number[]): Measure {
  const { residual, phenotype, given, group, animal } = columns;
  const band = [-2, 2].map((side) => side * Math.sqrt(usual));
  const weighted = (value: number, row: number): number => value * Math.sqrt(given?.[row] ?? 1);
  if (phenotype && kind === "units")
    return { caption: "records", valueOf: (row) => phenotype[row], usual: [usual] };
  if (phenotype && kind === "copied") {
    const [latest, changes] = [new Map<number, number>(), new Map<number, number>()];
    for (const row of rows) {
      const before = latest.get(animal[row]);
      if (before !== undefined) changes.set(row, phenotype[row] - phenotype[before]);
      latest.set(animal[row], row);
    }
    return {
      caption: "change since the animal's previous record",
      valueOf: (row) => changes.get(row) ?? NaN,
      usual: [],
    };
  }
  if (phenotype && kind === "uniform") {
    const setOf = (row: number): number => group?.[row] ?? MISSING;
    const sets = new Map<number, { sum: number; count: number }>();
    for (const row of rows) {
      const { sum = 0, count = 0 } = sets.get(setOf(row)) ?? {};
      sets.set(setOf(row), { sum: sum + phenotype[row], count: count + 1 });
    }
    const valueOf = (row: number): number => {
      const { sum, count } = sets.get(setOf(row))!;
      return count > 1 ? weighted(phenotype[row] - sum / count, row) : NaN;
    };
    return { caption: `records less their ${group ? "group" : "herd"}'s mean`, valueOf, usual: band };
  }
  return {
    caption: "residuals",
    valueOf: (row) => weighted(residual[row], row),
    usual: kind === "offset" ? [usual] : band,
  };
}

/** The alert's records among the herd's that come just before and after. They are evenly spaced, or one day's would be a streak. */
function seriesPicture(alert: ShownAlert, columns: PictureColumns): Html {
  const { residual, date } = columns;
  const rows = Array.from(columns.rows).filter((row) => !Number.isNaN(residual[row]));
  const dayOf = (row: number): number => (Number.isNaN(date.days[row]) ? Number.MAX_VALUE : date.days[row]);
  const groupOf = (row: number): number => columns.group?.[row] ?? MISSING;
  rows.sort((a, b) => dayOf(a) - dayOf(b) || groupOf(a) - groupOf(b));
  const { caption, valueOf, usual } = measureOf(alert, columns, rows);

  const own = new Set(alert.rows);
  const [first, last] = [rows.findIndex((row) => own.has(row)), rows.findLastIndex((row) => own.has(row))];
  const around = Math.max(MOST_DRAWN / 2, last - first);
  const near = rows.slice(Math.max(0, first - around), last + around + 1);
  const [these, others] = [true, false].map((isOwn) =>
    thinned(
      near.flatMap((row, place): Point[] =>
        own.has(row) === isOwn && Number.isFinite(valueOf(row)) ? [[place, valueOf(row)]] : [],
      ),
    ),
  );
  const y = axisOf(
    [...usual, ...[...these, ...others].map(([, value]) => value)],
    HEIGHT - MARGIN.bottom,
    MARGIN.top,
    7,
  );
  const ends = [near[0], near[near.length - 1]].map((row) =>
    Number.isNaN(date.days[row]) ? "" : dateText(date.days[row], date.kind),
  );

  const picture = chart(
    `${columns.name}: ${caption}, by ${ends[0] ? "date" : columns.group ? "group" : "line"}`,
    (width) => {
      const [left, right] = [MARGIN.left, width - MARGIN.right];
      const at = ([place, value]: Point): Point => [
        left + ((right - left) * (place + 0.5)) / near.length,
        y.at(value),
      ];
      const shapes = [
        ...grid(y, "y", [left, right]),
        label([left, HEIGHT - 10], ends[0], "start"),
        label([right, HEIGHT - 10], ends[1], "end"),
        dots(others.map(at), COLOURS.grey, 1.4),
        dots(these.map(at), COLOURS.vermilion, 2.2),
        ...usual.map((value) =>
          line(
            [left, right].map((x) => [x, y.at(value)]),
            COLOURS.blue,
            1.5,
            true,
          ),
        ),
      ];
      return { height: HEIGHT, shapes };
    },
    HALF_WIDTHS,
  );
  return html`${picture}${key(
    [COLOURS.vermilion, "●", "these records"],
    ...(others.length > 0 ? [[COLOURS.grey, "•", "the herd's others"] as const] : []),
    ...(usual.length > 0
      ? [[COLOURS.blue, "╌", `${usual.length > 1 ? "±2 SD" : "the mean"} in ${usualIn(alert)}`] as const]
      : []),
  )}`;
}
