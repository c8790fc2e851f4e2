import { areaY, dot, line, pointerX, pointerY, ruleX, ruleY, tip } from "@observablehq/plot";
import { counted, formatCount } from "../../base/messages/phrases.js";
import { figure, shortened } from "../display.js";
import { type CausePlot, type TraitData } from "../page-data.js";
import { BLUE, chart, extent, GREY, PALE_BLUE, panelsAcross, plainTick, widthOf } from "./chart.js";

type Level = CausePlot["levels"][number];

const HEIGHT = 220;
/** More levels than this go side by side, across the whole page. */
const MOST_IN_ROWS = 14;
const PIXELS_A_LABEL = 24;
const low = ({ ratio, standardError }: Level): number => Math.max(0, ratio - 2 * standardError);
const high = ({ ratio, standardError }: Level): number => ratio + 2 * standardError;
const place = (_: Level, k: number): number => k;
const title = ({ level, n, ratio, standardError }: Level): string =>
  `${typeof level === "number" ? plainTick(level) : level}\n${counted(n, "record")}\n` +
  `ratio ${figure(ratio)}, standard error ${figure(standardError, 2)}`;

export function causeCharts(traits: readonly TraitData[]): HTMLElement[] {
  const plots = traits.flatMap(({ name, causes }) =>
    causes.map((cause) => ({ name, cause, draw: layout(cause) })),
  );
  const across = panelsAcross(plots.filter(({ draw }) => draw !== levelsAcross).length);
  return plots.map(({ name, cause, draw }) =>
    chart(
      `${name} by ${cause.name}`,
      "residual variance relative to the trait's mean",
      draw === levelsAcross ? 1 : across,
      {
        height: HEIGHT,
        ...draw(cause),
      },
    ),
  );
}

function layout({ kind, levels, levelCount }: CausePlot): (cause: CausePlot) => object {
  if (kind === "covariate") return curve;
  return levels.length < levelCount ? rankedLevels : levelCount > MOST_IN_ROWS ? levelsAcross : levelsInRows;
}

/** Never so narrow that a trifling difference fills the plot. */
function ratioAxis(levels: readonly Level[]): object {
  const domain = extent([0.8, 1.25, ...levels.map(low), ...levels.map(high)]);
  return { label: "Variance ratio", domain, nice: true, grid: true, ticks: 5, tickFormat: plainTick };
}

function levelsInRows({ levels }: CausePlot): object {
  return {
    height: Math.max(120, 56 + 16 * levels.length),
    marginTop: 10,
    marginLeft: 76,
    x: ratioAxis(levels),
    y: {
      type: "point",
      label: null,
      tickSize: 0,
      tickFormat: (k: number) => shortened(String(levels[k].level), 10),
    },
    marks: [
      ruleX([1], { stroke: GREY }),
      ruleY(levels, { y: place, x1: low, x2: high, stroke: BLUE, strokeWidth: 1.5 }),
      dot(levels, { y: place, x: "ratio", fill: BLUE, r: 3.5 }),
      tip(levels, pointerY({ y: place, x: "ratio", title })),
    ],
  };
}

function levelsAcross({ levels }: CausePlot): object {
  const step = Math.ceil((levels.length * PIXELS_A_LABEL) / widthOf(1));
  return {
    height: HEIGHT + 40,
    marginBottom: 64,
    x: {
      type: "point",
      label: null,
      ticks: [...levels.keys()].filter((k) => k % step === 0),
      tickRotate: -45,
      tickFormat: (k: number) => shortened(String(levels[k].level), 10),
    },
    y: ratioAxis(levels),
    marks: [
      ruleY([1], { stroke: GREY }),
      ruleX(levels, { x: place, y1: low, y2: high, stroke: BLUE }),
      dot(levels, { x: place, y: "ratio", fill: BLUE, r: 2.5 }),
      tip(levels, pointerX({ x: place, y: "ratio", title })),
    ],
  };
}

function rankedLevels({ levels, levelCount }: CausePlot): object {
  return {
    x: {
      label: `${levels.length} of ${formatCount(levelCount)} levels, lowest to highest`,
      ticks: [],
      inset: 6,
      labelOffset: 20,
    },
    y: ratioAxis(levels),
    marks: [
      ruleX(levels, { x: place, y1: low, y2: high, stroke: PALE_BLUE, strokeWidth: 2 }),
      ruleY([1], { stroke: GREY }),
      dot(levels, { x: place, y: "ratio", fill: BLUE, r: 1.8 }),
      tip(levels, pointerX({ x: place, y: "ratio", title })),
    ],
  };
}

function curve({ name, levels }: CausePlot): object {
  return {
    x: { label: shortened(name, 40), ticks: 5, inset: 6, tickFormat: plainTick },
    y: ratioAxis(levels),
    marks: [
      areaY(levels, { x: "level", y1: low, y2: high, fill: PALE_BLUE }),
      ruleY([1], { stroke: GREY }),
      line(levels, { x: "level", y: "ratio", stroke: BLUE }),
      dot(levels, { x: "level", y: "ratio", fill: BLUE, r: 1.5 }),
      tip(levels, pointerX({ x: "level", y: "ratio", title })),
    ],
  };
}
