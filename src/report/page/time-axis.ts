import type { ScaleOptions } from "@observablehq/plot";
import { formatDate } from "../../base/columns/iso-date.js";
import type { DateKind } from "../../base/columns/records.js";
import { dateText, figure } from "../display.js";
import { PAUSE_DAYS } from "../page-data.js";
import { extent, plainTick, widthOf } from "./chart.js";
import type { Point } from "./points.js";

const MS_PER_DAY = 86_400_000;
/** How many digits fit along the axis. */
const axisCharacters = (): number => (widthOf(1) - 70) / 7.5;

export interface TimeAxis {
  readonly x: (point: Point) => number | Date;
  /** Lines break where this changes. */
  readonly z?: (point: Point) => number;
  readonly scale: ScaleOptions;
  readonly describe: (point: Point) => string;
}

export function timeAxis(
  points: readonly Point[],
  kind: DateKind,
  layout: "order" | "date" | "seasons",
): TimeAxis {
  const describe = (point: Point): string =>
    `${point.animal}${point.grossError ? " (outlier)" : ""}\n${dateText(point.day, kind)}\n` +
    `residual ${figure(point.residual)}, SD ${figure(point.sd)}\nweight ${figure(point.weight)}`;
  const numbered = (label: string, x: (point: Point) => number, tickFormat = plainTick): TimeAxis => {
    const [low, high] = extent(points.map(x));
    return {
      x,
      describe,
      scale: { label, tickFormat, inset: 8, ticks: Math.max(1, Math.min(axisCharacters() / 14, high - low)) },
    };
  };
  if (layout === "order") return numbered("Record, in order of date", ({ place }) => place);
  if (kind === "year") return numbered("Year", ({ day }) => Number(formatDate(day, kind)), String);
  if (layout === "seasons") return { ...seasonsAxis(points, kind), describe };
  if (kind === "day-number") return numbered("Day", ({ day }) => day);

  const [first, last] = [points[0].day, points.at(-1)!.day];
  // Left to itself, a short axis would be marked in hours.
  const days = last - first < 10 && { ticks: "day", tickFormat: "%Y-%m-%d" };
  return {
    x: ({ day }) => new Date(day * MS_PER_DAY),
    describe,
    scale: { type: "utc", label: "Date", inset: 8, ...days },
  };
}

/** Days run evenly within each calving season, and the pauses between seasons shrink to a gap. */
function seasonsAxis(points: readonly Point[], kind: DateKind): Omit<TimeAxis, "describe"> {
  const seasons: { first: number; last: number; shift: number }[] = [];
  const seasonOf = new Map<number, number>();
  for (const { day } of points) {
    if (day - (seasons.at(-1)?.last ?? -Infinity) >= PAUSE_DAYS)
      seasons.push({ first: day, last: day, shift: 0 });
    seasons.at(-1)!.last = day;
    seasonOf.set(day, seasons.length - 1);
  }
  const gap = Math.max(
    2,
    (0.15 * seasons.reduce((sum, { first, last }) => sum + last - first, 0)) / seasons.length,
  );
  let end = 0;
  for (const season of seasons) {
    season.shift = end + gap - season.first;
    end = season.last + season.shift;
  }

  const years = new Set(seasons.map(({ first }) => formatDate(first, "year")));
  const name = (first: number): string =>
    kind === "calendar"
      ? formatDate(first, kind).slice(0, years.size === seasons.length ? 4 : 7)
      : plainTick(first);
  const names = new Map<number, string>();
  let lastTick = -Infinity;
  for (const { first, shift } of seasons) {
    if (first + shift - lastTick < (end * (name(first).length + 1)) / axisCharacters()) continue;
    lastTick = first + shift;
    names.set(lastTick, name(first));
  }
  return {
    x: ({ day }) => day + seasons[seasonOf.get(day)!].shift,
    z: ({ day }) => seasonOf.get(day)!,
    scale: {
      label: `${kind === "calendar" ? "Date" : "Day"} (pauses between seasons cut out)`,
      inset: 8,
      ticks: [...names.keys()],
      tickFormat: (tick: number) => names.get(tick),
    },
  };
}
