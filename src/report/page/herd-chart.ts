import { dot, pointerX, ruleX, ruleY, text, tip, type Plot } from "@observablehq/plot";
import { counted } from "../../base/messages/phrases.js";
import { figure, shortened, times } from "../display.js";
import type { PageData, SeriesRow } from "../page-data.js";
import { BLUE, chart, extent, GREY, logTicks, plainTick, VERMILION, widthOf } from "./chart.js";
import { note } from "./dom.js";

const LONGEST_NAME = 16;
/** In pixels, at the size of the labels. */
const [CHARACTER, LINE] = [7.5, 12];

/** One trait's herds in order of variance. */
export function herdChart(
  data: PageData,
  trait: number,
  across: number,
  choose: (row: SeriesRow) => void,
): HTMLElement {
  const { name } = data.traits[trait];
  const rows = data.series
    .filter((row) => row.trait === trait && row.level)
    .sort((a, b) => b.level! - a.level!);
  if (rows.length === 0) return note(`${name}: no herd has enough residuals to estimate a variance.`);
  const places = new Map(rows.map((row, k) => [row, k]));
  const at = { x: (row: SeriesRow) => places.get(row), y: "level" };
  const end = (side: number) => (row: SeriesRow) => row.level! * row.span[side];
  // All traits share the scale.
  const reached = data.series.flatMap((row) => (row.level ? [row.level, end(0)(row), end(1)(row)] : []));
  const [low, high] = extent([0.55, 1.8, ...reached]);
  const domain: [number, number] = [low / 1.12, high * 1.12];

  const room = (widthOf(across) - 70) / rows.length;
  const names = rows.map(({ herd }) => shortened(data.herds[herd], LONGEST_NAME));
  const nameWidth = CHARACTER * extent(names.map(({ length }) => length))[1];
  const [named, upright] = [room >= LINE, room < nameWidth + 4];
  const marginBottom = named && upright ? nameWidth + 14 : 26;
  const r = Math.max(1.5, Math.min(5, room / 3.5));
  const urgent = rows.filter(({ needsLook }) => needsLook);
  const others = rows.filter(({ needsLook }) => !needsLook);
  const title = (row: SeriesRow): string =>
    `Herd ${data.herds[row.herd]}\n${counted(row.n, "record")}\nvariance ${figure(row.variance)}, ${times(row.level!)} times that of all herds`;
  // Where the axis has no room for names, the two ends still get theirs.
  const nameAt = (k: number, textAnchor: "start" | "end", side: number): ReturnType<typeof text> =>
    text(named ? [] : [rows[k]], {
      ...at,
      text: () => `Herd ${names[k]}`,
      textAnchor,
      dx: 6 * side,
      dy: -9 * side,
    });
  const drawn = chart(name, `residual variance of ${counted(rows.length, "herd")}`, across, {
    height: (across === 1 ? 230 : 200) + marginBottom,
    marginBottom,
    marginLeft: 40,
    x: {
      domain: [-0.5, rows.length - 0.5],
      label: named ? null : `${counted(rows.length, "herd")}, most variable first`,
      labelOffset: 20,
      ticks: named ? [...names.keys()] : [],
      tickSize: 0,
      tickRotate: upright ? -90 : 0,
      tickFormat: (k: number) => names[k],
    },
    y: {
      type: "log",
      label: "Variance (all herds = 1)",
      domain,
      ticks: logTicks(...domain, 7),
      tickFormat: plainTick,
      grid: true,
    },
    marks: [
      ruleY([1], { stroke: GREY }),
      ruleX(rows, {
        x: at.x,
        y1: end(0),
        y2: end(1),
        stroke: "#b9c4cd",
        strokeWidth: Math.min(room, 1.4 * r),
      }),
      dot(others, { ...at, r, fill: BLUE }),
      dot(urgent, { ...at, r: 1.1 * r, fill: VERMILION, symbol: "diamond2" }),
      nameAt(0, "start", 1),
      nameAt(rows.length - 1, "end", -1),
      tip(rows, pointerX({ ...at, title })),
    ],
  });
  // By where the click fell, since the tip stays with the herd that was clicked before.
  const svg = drawn.lastElementChild as SVGElement & Plot;
  svg.onclick = ({ clientX }) => {
    const { left, width } = svg.getBoundingClientRect();
    const place = Math.round(
      svg.scale("x")?.invert?.(((clientX - left) * widthOf(across)) / width) as number,
    );
    if (place >= 0 && place < rows.length) choose(rows[place]);
  };
  return drawn;
}
