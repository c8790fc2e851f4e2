import { plot, type PlotOptions } from "@observablehq/plot";
import { element } from "./dom.js";

// Okabe and Ito's blue and vermilion, with greys. Whatever differs in colour also differs in shape or fill.
export const BLUE = "#0067a5";
export const PALE_BLUE = "#cfe3f1";
export const VERMILION = "#c84e00";
export const INK = "#1f2933";
export const GREY = "#77828c";

/** Plots are drawn at these widths and scaled to fit, on screen and on paper. */
export const FULL_WIDTH = 960;
export const HALF_WIDTH = 468;
export const THIRD_WIDTH = 306;

/** A plot under its title. `description` is for those who cannot see it. */
export function chart(title: string, description: string, options: PlotOptions): HTMLElement {
  const drawn = plot({
    marginTop: 28,
    marginBottom: 42,
    marginLeft: 50,
    ariaLabel: `${title}: ${description}`,
    style: { fontSize: "12px", fontFamily: "inherit", overflow: "visible" },
    ...options,
    x: { labelArrow: "none", labelAnchor: "center", labelOffset: 36, ...options.x },
    y: { labelArrow: "none", ...options.y },
  });
  drawn.setAttribute("role", "img");
  return element("figure", {}, element("figcaption", {}, title), drawn);
}

/** Plain ticks for a log axis: 1, 2 and 5 times the powers of ten, thinned until they fit. */
export function logTicks(low: number, high: number, most = 6): number[] {
  const within = (multiples: number[]): number[] => {
    const ticks: number[] = [];
    for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++)
      ticks.push(...multiples.map((multiple) => Number(`${multiple}e${power}`)));
    return ticks.filter((tick) => tick >= low && tick <= high);
  };
  const choices = [
    [1, 1.5, 2, 3, 5, 7],
    [1, 2, 5],
    [1, 3],
  ].map(within);
  const decades = within([1]);
  return (
    choices.find(({ length }) => length <= most) ??
    decades.filter((_, k) => k % Math.ceil(decades.length / most) === 0)
  );
}

export function extent(values: readonly number[]): [number, number] {
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}

/** A tick with no needless zeros, whatever the units. */
export function plainTick(value: number): string {
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e6)
      ? value.toExponential()
      : value.toLocaleString("en-US", { maximumSignificantDigits: 6 });
  return text.replace(/^-/, "−");
}
