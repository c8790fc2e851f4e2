import { axisX, axisY, plot, type PlotOptions, type ScaleOptions } from "@observablehq/plot";
import { element } from "./dom.js";

// Okabe and Ito's blue and vermilion, with greys. Whatever differs in colour also differs in shape or fill.
export const BLUE = "#0067a5";
export const PALE_BLUE = "#cfe3f1";
export const VERMILION = "#c84e00";
export const INK = "#1f2933";
export const GREY = "#77828c";

/** As in the style sheet. */
const [PAGE_WIDTH, A4_WIDTH, GAP, NARROWEST_SHARED] = [960, 688, 21, 600];
const screenWidth = (): number => document.querySelector("main")?.getBoundingClientRect().width || PAGE_WIDTH;
let pageWidth = screenWidth();

/** Calls `draw` now and whenever the plots get another width, on paper too, so that their text keeps its size. */
export function drawAtEveryWidth(draw: () => void): void {
  const drawAt = (width: number): void => {
    if (width === pageWidth) return;
    pageWidth = width;
    draw();
  };
  let isPrinting = false;
  addEventListener("resize", () => isPrinting || drawAt(screenWidth()));
  for (const event of ["beforeprint", "afterprint"])
    addEventListener(event, () => {
      isPrinting = event === "beforeprint";
      drawAt(isPrinting ? A4_WIDTH : screenWidth());
    });
  draw();
}

/** How many of `count` plots share a row. */
export function panelsAcross(count: number): number {
  return count === 4 ? 2 : Math.min(3, count);
}

const fitting = (across: number): number => (pageWidth < NARROWEST_SHARED ? 1 : across);

export function widthOf(across: number): number {
  return (pageWidth + GAP) / fitting(across) - GAP;
}

/** A plot under its title, one of `across` in its row. `description` is for those who cannot see it. */
export function chart(title: string, description: string, across: number, options: PlotOptions): HTMLElement {
  const x = { labelArrow: "none", labelAnchor: "center", labelOffset: 36, ...options.x } as const;
  const y = { labelArrow: "none", ...options.y } as const;
  // Left to itself, a log axis drops the labels of some of the ticks that it was given.
  const labelled = ({
    ticks,
    tickFormat,
    label,
    labelArrow,
    labelAnchor,
    labelOffset,
  }: ScaleOptions): object => ({ ticks, text: tickFormat, label, labelArrow, labelAnchor, labelOffset });
  const logAxes = [
    x.type === "log" ? axisX(labelled(x)) : null,
    y.type === "log" ? axisY(labelled(y)) : null,
  ];
  const drawn = plot({
    width: widthOf(across),
    marginTop: 28,
    marginBottom: 42,
    marginLeft: 50,
    ariaLabel: `${title}: ${description}`,
    style: { fontSize: "12px", fontFamily: "inherit", overflow: "visible" },
    ...options,
    x,
    y,
    marks: [...logAxes, ...(options.marks ?? [])],
  });
  drawn.setAttribute("role", "img");
  return element("figure", { class: `one-of-${fitting(across)}` }, element("figcaption", {}, title), drawn);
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
