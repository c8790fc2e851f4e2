import { html, type Html } from "./html.js";
import { decimals } from "./display.js";

// The few shapes that the pages without a script need, drawn here as SVG.

export const COLOURS = {
  ink: "#1f2933",
  grey: "#8b96a0",
  line: "#d5dbe0",
  blue: "#0067a5",
  vermilion: "#c84e00",
};

export interface Axis {
  readonly ticks: readonly number[];
  /** The decimals that the ticks need. */
  readonly places: number;
  readonly at: (value: number) => number;
}

/** A linear axis from pixel `from` to pixel `to` that holds 0 and all finite `values`, with ticks at round numbers. */
export function axisOf(values: readonly number[], from: number, to: number, ticks = 5): Axis {
  const finite = values.filter(Number.isFinite);
  const least = Math.min(0, ...finite);
  const most = Math.max(0, ...finite) || (least < 0 ? 0 : 1);
  const rough = (most - least) / ticks;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const [first, last] = [Math.floor(least / step), Math.ceil(most / step)];
  return {
    ticks: Array.from({ length: last - first + 1 }, (_, k) => (first + k) * step),
    places: Math.max(0, -Math.floor(Math.log10(step))),
    at: (value) => from + ((to - from) * (value / step - first)) / (last - first),
  };
}

export type Point = readonly [x: number, y: number];

const pixels = (value: number): string => value.toFixed(1);

export function line(points: readonly Point[], colour: string, width = 1, isDashed = false): Html {
  const path = points.map((point) => point.map(pixels).join(",")).join(" ");
  return html`<polyline
    points="${path}"
    fill="none"
    stroke="${colour}"
    stroke-width="${width}"
    stroke-dasharray="${isDashed ? "4 3" : "none"}"
  />`;
}

export function dot([x, y]: Point, colour: string, radius: number): Html {
  return html`<circle cx="${pixels(x)}" cy="${pixels(y)}" r="${radius}" fill="${colour}" />`;
}

/** Many dots as one shape, which takes a fifth of the room. */
export function dots(points: readonly Point[], colour: string, radius: number): Html {
  const path = points.map(([x, y]) => `M${Math.round(x)} ${Math.round(y)}h0`).join("");
  return html`<path d="${path}" stroke="${colour}" stroke-width="${2 * radius}" stroke-linecap="round" />`;
}

export function bar([x, y]: Point, width: number, height: number, colour: string): Html {
  return html`<rect
    x="${pixels(x)}"
    y="${pixels(y)}"
    width="${pixels(width)}"
    height="${pixels(height)}"
    fill="${colour}"
  />`;
}

export function label([x, y]: Point, text: string, anchor: "start" | "middle" | "end", isBold = false): Html {
  return html`<text
    x="${pixels(x)}"
    y="${pixels(y)}"
    dy="0.35em"
    text-anchor="${anchor}"
    font-weight="${isBold ? 700 : 400}"
    >${text}</text
  >`;
}

/** A line and a label for each tick of an axis. The lines run across it, between two pixels. */
export function grid(
  { ticks, places, at }: Axis,
  along: "x" | "y",
  [from, to]: readonly [number, number],
  unit = "",
): Html[] {
  return ticks.flatMap((tick) => {
    const point = (across: number): Point => (along === "x" ? [at(tick), across] : [across, at(tick)]);
    const text = (Math.abs(tick) < 1e6 ? decimals(tick, places) : tick.toExponential(1)) + unit;
    return [
      line([point(from), point(to)], tick === 0 ? COLOURS.ink : COLOURS.line),
      along === "x" ? label(point(to + 12), text, "middle") : label(point(from - 6), text, "end"),
    ];
  });
}

export function drawing(caption: string, width: number, height: number, shapes: readonly Html[]): Html {
  return html`<figure>
    <figcaption>${caption}</figcaption>
    <svg
      viewBox="0 0 ${width} ${height}"
      role="img"
      aria-label="${caption}"
      font-size="12"
      fill="${COLOURS.ink}"
    >
      ${shapes}
    </svg>
  </figure>`;
}

/** As in the style sheet: a phone or half of A4, half of a screen, A4, and a screen. */
const WIDTHS = [320, 460, 680, 940];
/** For a figure that has half of the page, or all of a phone. */
export const HALF_WIDTHS = WIDTHS.slice(0, 2);

export interface Drawn {
  readonly height: number;
  readonly shapes: readonly Html[];
}

/**
 * A figure whose text is legible at any width without a script. It is drawn at several widths, in pixels, and the style
 * sheet shows the widest that fits.
 */
export function chart(caption: string, draw: (width: number) => Drawn, widths = WIDTHS): Html {
  const drawings = widths.map((width) => {
    const { height, shapes } = draw(width);
    return html`<svg class="at-${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${caption}">
      ${shapes}
    </svg>`;
  });
  return html`<figure class="drawn">
    <figcaption>${caption}</figcaption>
    ${drawings}
  </figure>`;
}

/** The width of a character of a label, roughly. */
export const CHARACTER_WIDTH = 7;

/** Every `step`th of these labels can stand side by side in `room` pixels. */
export function labelStep(labels: readonly string[], room: number): number {
  const longest = labels.reduce((most, { length }) => Math.max(most, length), 0);
  return Math.ceil((labels.length * CHARACTER_WIDTH * (longest + 2)) / room);
}

export interface Curve {
  readonly colour: string;
  readonly isDashed?: boolean;
  /** In step with the labels, and NaN where there is none. */
  readonly values: readonly number[];
  readonly radii?: readonly number[];
}

/** The room for the labels of the axes, in pixels. */
export const MARGIN = { left: 52, right: 14, top: 12, bottom: 26 };
export const HEIGHT = 190;

/** Curves over evenly spaced periods, such as years. */
export function periodChart(caption: string, periods: readonly string[], curves: readonly Curve[]): Html {
  const y = axisOf(
    curves.flatMap(({ values }) => values),
    HEIGHT - MARGIN.bottom,
    MARGIN.top,
    4,
  );
  return chart(caption, (width) => {
    const room = width - MARGIN.left - MARGIN.right;
    const x = (place: number): number => MARGIN.left + (room * (place + 0.5)) / periods.length;
    const step = labelStep(periods, room);
    const labels = periods.flatMap((name, place) =>
      place % step === 0 ? [label([x(place), HEIGHT - 10], name, "middle")] : [],
    );
    const marks = curves.flatMap(({ colour, isDashed, values, radii }) => {
      const places = [...values.keys()].filter((place) => Number.isFinite(values[place]));
      const at = (place: number): Point => [x(place), y.at(values[place])];
      return [
        line(places.map(at), colour, 2, isDashed),
        ...places.map((place) => dot(at(place), colour, radii?.[place] ?? 2)),
      ];
    });
    return {
      height: HEIGHT,
      shapes: [...grid(y, "y", [MARGIN.left, width - MARGIN.right]), ...labels, ...marks],
    };
  });
}
