import { dot, pointer, text, tip } from "@observablehq/plot";
import { counted, formatCount } from "../../base/messages/phrases.js";
import { figure, probability, shortened } from "../display.js";
import type { PageData, SeriesRow } from "../page-data.js";
import { BLUE, chart, extent, GREY, logTicks, plainTick, THIRD_WIDTH } from "./chart.js";
import { byId, element, note } from "./dom.js";

const MOST_HERDS = 105;
const HERDS_PER_STRIP = 15;
/** Up to this many herds, there is room for words on cells and points. */
const MOST_NAMED = 8;

const GRADES = {
  discovery: { mark: "◆", meaning: "flagged, even after adjusting for the number of herds tested" },
  flagged: { mark: "●", meaning: "flagged" },
  even: { mark: "", meaning: "not flagged" },
  untested: { mark: "–", meaning: "not tested" },
};

function grade({ p, flagged, discovery }: SeriesRow): keyof typeof GRADES {
  if (p === null) return "untested";
  if (!flagged) return "even";
  return discovery ? "discovery" : "flagged";
}

export function showOverview(data: PageData, choose: (row: SeriesRow) => void): void {
  showGrid(data, choose);
  byId("herd-levels").append(...data.traits.map((_, trait) => levels(data, trait, choose)));
}

function showGrid(data: PageData, choose: (row: SeriesRow) => void): void {
  const grid = byId("herd-grid");
  const tested = data.series.filter(({ p }) => p !== null);
  if (tested.length === 0) return grid.append(note("No herd could be tested."));
  const candidates = data.herds.length > MOST_HERDS ? tested : data.series;
  const herds = [...new Set(candidates.map(({ herd }) => herd))].slice(0, MOST_HERDS).sort((a, b) => a - b);
  for (let first = 0; first < herds.length; first += HERDS_PER_STRIP)
    grid.append(strip(data, herds.slice(first, first + HERDS_PER_STRIP), herds.length, choose));
  moveByArrows(grid);
  const key = Object.entries(GRADES).map(([name, { mark, meaning }]) =>
    element("span", {}, element("span", { class: `cell ${name}` }, mark), meaning),
  );
  grid.after(element("p", { class: "key" }, ...key));
  if (herds.length < data.herds.length)
    grid.before(
      note(`The grid shows the ${herds.length} herds with the strongest evidence. The table has more.`),
    );
}

function strip(
  data: PageData,
  herds: number[],
  total: number,
  choose: (row: SeriesRow) => void,
): HTMLElement {
  const roomy = total <= MOST_NAMED;
  const cell = (row: SeriesRow): HTMLElement => {
    const { mark, meaning } = GRADES[grade(row)];
    const p = row.p === null ? "" : `p ${probability(row.p)}`;
    const label = [`Herd ${data.herds[row.herd]}`, data.traits[row.trait].name, meaning, p]
      .filter(Boolean)
      .join(", ");
    const attributes = { class: `cell ${grade(row)}`, title: label, "aria-label": label, tabindex: "-1" };
    const button = element("button", attributes, roomy ? `${mark} ${p}` : mark);
    button.onclick = () => choose(row);
    return element("td", {}, button);
  };
  const heading = (scope: string, name: string): HTMLElement => element("th", { scope, title: name }, name);
  const padding = (): HTMLElement[] =>
    Array.from({ length: Math.min(total, HERDS_PER_STRIP) - herds.length }, () => element("td"));
  const rows = data.series.filter(({ herd }) => herds.includes(herd)).sort((a, b) => a.herd - b.herd);
  return element(
    "table",
    { class: roomy ? "strip roomy" : "strip" },
    element(
      "tr",
      {},
      heading("col", "Herd"),
      ...herds.map((herd) => heading("col", data.herds[herd])),
      ...padding(),
    ),
    ...data.traits.map(({ name }, trait) =>
      element(
        "tr",
        {},
        heading("row", name),
        ...rows.filter((row) => row.trait === trait).map(cell),
        ...padding(),
      ),
    ),
  );
}

/** The whole grid is one stop for Tab. */
function moveByArrows(grid: HTMLElement): void {
  const rows = [...grid.querySelectorAll("tr")]
    .map((row) => [...row.querySelectorAll("button")])
    .filter(({ length }) => length > 0);
  const moves: Record<string, [number, number] | undefined> = {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
  };
  let stop = rows[0][0];
  stop.tabIndex = 0;
  grid.onkeydown = (event) => {
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    const current = event.target as HTMLButtonElement;
    const row = rows.findIndex((buttons) => buttons.includes(current));
    stop.tabIndex = -1;
    stop = rows[row + move[0]]?.[rows[row].indexOf(current) + move[1]] ?? current;
    stop.tabIndex = 0;
    stop.focus();
  };
}

function levels(data: PageData, trait: number, choose: (row: SeriesRow) => void): HTMLElement {
  const { name } = data.traits[trait];
  const rows = data.series.filter(
    (row) => row.trait === trait && row.status !== "no-variation" && row.n > 2 && row.variance,
  );
  if (rows.length === 0) return note(`${name}: no herd has enough residuals to estimate a variance.`);
  const sd = (row: SeriesRow): number => Math.sqrt(row.variance!);
  const logAxis = (label: string, [low, high]: [number, number], most: number): object => ({
    type: "log",
    label,
    domain: [low / 1.25, high * 1.25],
    ticks: logTicks(low / 1.25, high * 1.25, most),
    tickFormat: plainTick,
    grid: true,
  });
  const place = { x: "n", y: sd };
  const r = rows.length > 200 ? 2 : rows.length > 20 ? 3 : 4.5;
  const title = (row: SeriesRow): string =>
    `Herd ${data.herds[row.herd]}\n${formatCount(row.n)} records, SD ${figure(sd(row))}\np ${probability(row.p)}`;
  const drawn = chart(name, `residual SD against size for ${counted(rows.length, "herd")}`, {
    width: THIRD_WIDTH,
    height: 230,
    x: logAxis("Records in the herd", extent(rows.map(({ n }) => n)), 4),
    y: logAxis("Residual SD", extent(rows.map(sd)), 6),
    marks: [
      dot(
        rows.filter(({ flagged }) => !flagged),
        { ...place, r, stroke: GREY, strokeWidth: 1 },
      ),
      dot(
        rows.filter(({ flagged }) => flagged),
        { ...place, r, fill: BLUE, fillOpacity: 0.85 },
      ),
      rows.length <= MOST_NAMED
        ? text(rows, {
            ...place,
            text: ({ herd }: SeriesRow) => shortened(data.herds[herd], 8),
            dx: 7,
            textAnchor: "start",
          })
        : null,
      tip(rows, pointer({ ...place, title, maxRadius: 15 })),
    ],
  });
  const svg = drawn.lastElementChild as SVGElement & { value?: SeriesRow | null };
  svg.onclick = () => svg.value && choose(svg.value);
  return drawn;
}
