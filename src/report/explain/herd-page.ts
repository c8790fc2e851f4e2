import { counted, formatCount } from "../../base/messages/phrases.js";
import { figure } from "../display.js";
import { Html, html, table, page } from "../html.js";
import { axisOf, COLOURS, dot, drawing, label, line, type Point, grid } from "../drawing.js";
import { asPercent } from "./animal.js";
import type { ExplainedHerd, HerdTrait } from "./herd.js";
import { deviationOf } from "./records.js";
import { decimalsFor, fixed, valueName } from "./values.js";

const STYLE = `
body { max-width: 860px; margin: 0 auto; padding: 2rem 1.25rem; color: ${COLOURS.ink}; background: white; font: 15px/1.5 -apple-system, "Segoe UI", "Liberation Sans", sans-serif; }
h1, h2 { font-family: Charter, Georgia, "Liberation Serif", serif; line-height: 1.2; break-after: avoid; }
h1, p, figcaption { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 2.2rem; }
h2 { margin: 2.2rem 0 0.5rem; padding-top: 0.7rem; border-top: 2px solid; }
.lead { font-size: 1.15rem; }
.note { color: #55616c; font-size: 0.87rem; }
.scrolls { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.6rem; border-bottom: 1px solid ${COLOURS.line}; }
th { vertical-align: bottom; }
td { white-space: nowrap; }
.text { text-align: left; }
.number { text-align: right; }
figure { margin: 1.2rem 0; break-inside: avoid; }
figcaption { font-weight: 700; }`;

/** A variance from fewer records would be mostly chance. */
const FEWEST_PLOTTED = 5;
const MOST_LISTED = 200;

/** One page for a herd's owner. It has no script, needs no network, and names only the herd's own animals. */
export function herdPage(herd: ExplainedHerd, version: string): string {
  return page(
    { title: `Herd ${herd.herd}: how its records count`, style: STYLE },
    html`
      <h1>Herd ${herd.herd}: how its records count</h1>
      <p class="note">${counted(herd.animals, "animal")} with records · herdvar ${version}</p>
      <p class="lead">${herd.summary}</p>
      <p>
        The evaluation gives each record a weight. Records count for less where they scatter widely about what
        was expected, since each then says less about the animal. That is no judgement of the herd's animals
        or its management.
      </p>
      ${overview(herd)}${overTime(herd)}${toCheck(herd)}${movers(herd)}
    `,
  );
}

function overview({ traits }: ExplainedHerd): Html {
  return table(
    ["Trait", "Records", "Variance here", "In all herds", "Usual weight here", "In all herds"],
    traits.map((own) => [
      own.trait,
      formatCount(own.records),
      ...[own.variance, own.populationVariance, own.weight, own.populationWeight].map((value) =>
        figure(value),
      ),
    ]),
  );
}

function toCheck({ recordsToCheck: all }: ExplainedHerd): Html {
  const hasValues = all.some(({ phenotype }) => phenotype !== undefined);
  const rows = all
    .slice(0, MOST_LISTED)
    .map((record) => [
      record.animal,
      record.date,
      record.trait,
      record.reason[0].toUpperCase() + record.reason.slice(1),
      ...(hasValues ? [String(record.phenotype ?? "")] : []),
      figure(deviationOf(record)),
      asPercent(record.share),
    ]);
  const list = html`<p>
      Please compare those that lie far from what was expected with your own books: a slip of the pen, a sick
      animal or a wrong group can each be the cause. The last column is the record's weight as a share of that
      of its contemporaries.
    </p>
    ${table(["Animal", "Date", "Trait", "Why", ...(hasValues ? ["Value"] : []), "Off by", "Counts for"], rows, 4)}
    ${all.length > rows.length && html`<p class="note">These are the first ${rows.length} of ${formatCount(all.length)}.</p>`}`;
  return html`<h2>Records to check</h2>
    ${all.length > 0 ? list : html`<p>None is a likely error, or counts for under a third of what its contemporaries do.</p>`}`;
}

function overTime({ traits }: ExplainedHerd): Html | false {
  const charts = traits
    .filter(({ periods }) => periods.some(({ records }) => records >= FEWEST_PLOTTED))
    .map(varianceChart);
  return (
    charts.length > 0 &&
    html`<h2>Variance over time</h2>
      <p>
        The variance is the mean square of what the evaluation could not explain, without likely errors. A
        larger dot stands for more records, and a period with fewer than ${FEWEST_PLOTTED} has none.
      </p>
      ${charts}`
  );
}

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [820, 210, 60, 20, 30, 26];
const MOST_LABELS = 10;

function varianceChart({ trait, periods }: HerdTrait): Html {
  const plotted = [...periods.entries()].filter(
    ([, { records, variance }]) => records >= FEWEST_PLOTTED && variance >= 0,
  );
  const population = [...periods.entries()].filter(([, { populationVariance }]) => populationVariance >= 0);
  const y = axisOf(
    [...plotted.map(([, one]) => one.variance), ...population.map(([, one]) => one.populationVariance)],
    HEIGHT - BOTTOM,
    TOP,
    4,
  );
  const x = (place: number): number => LEFT + ((WIDTH - LEFT - RIGHT) * (place + 0.5)) / periods.length;
  const own = plotted.map(([place, { variance }]): Point => [x(place), y.at(variance)]);
  const all = population.map(([place, { populationVariance }]): Point => [
    x(place),
    y.at(populationVariance),
  ]);
  const most = Math.max(...plotted.map(([, { records }]) => records));
  const key = (at: number, text: string, colour: string, isDashed: boolean): Html[] => [
    line(
      [
        [at, 10],
        [at + 24, 10],
      ],
      colour,
      2,
      isDashed,
    ),
    label([at + 30, 10], text, "start"),
  ];
  const every = Math.ceil(periods.length / MOST_LABELS);
  return drawing(`Variance of ${trait}`, WIDTH, HEIGHT, [
    ...key(LEFT, "This herd", COLOURS.blue, false),
    ...key(LEFT + 110, "All herds", COLOURS.grey, true),
    ...grid(y, "y", [LEFT, WIDTH - RIGHT]),
    ...periods.flatMap(({ period }, place) =>
      place % every === 0 ? [label([x(place), HEIGHT - 10], period, "middle")] : [],
    ),
    line(all, COLOURS.grey, 2, true),
    ...all.map((point) => dot(point, COLOURS.grey, 2)),
    line(own, COLOURS.blue, 2),
    ...own.map((point, k) =>
      dot(point, COLOURS.blue, Number((2 + 3.5 * Math.sqrt(plotted[k][1].records / most)).toFixed(1))),
    ),
  ]);
}

function movers({ movers: all }: ExplainedHerd): Html | false {
  if (all.length === 0) return false;
  const isSincePrevious = all[0].previous !== undefined;
  const rows = all.map((mover) => {
    const { value, rank, own, parents, progeny } = mover.previous ?? mover.unweighted;
    const decimals = decimalsFor(mover.previous ?? mover.unweighted);
    return [
      mover.animal,
      valueName(mover),
      ...[value, mover.value].map((one) => fixed(one, decimals)),
      `${formatCount(rank)} to ${formatCount(mover.rank)}`,
      ...[own, parents, progeny].map((one) => fixed(one, decimals)),
    ];
  });
  return html`<h2>Breeding values that changed most</h2>
    <p>
      ${isSincePrevious ? "Before is the earlier evaluation." : "Before is the same evaluation without the weights."}
      Rank 1 is the highest of ${counted(all[0].animals, "animal")}. The last three columns say where the
      change came from.
    </p>
    ${table(["Animal", "Trait", "Before", "Now", "Rank", "Own records", "Parents", "Progeny"], rows, 2)}`;
}
