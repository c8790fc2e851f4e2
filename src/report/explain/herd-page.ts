import { asPercent, counted, formatCount, significant } from "../../base/messages/phrases.js";
import { MUCH_LESS } from "../../changes/low-weights.js";
import { packageText } from "../../files/output/package-files.js";
import type { ExplainData } from "../../files/stored/explain-file.js";
import { alertList, NO_CAUSE } from "../alerts.js";
import { decimals, figure } from "../display.js";
import { COLOURS, periodChart } from "../drawing.js";
import { html, id, key, more, page, table, type Html } from "../html.js";
import type { ExplainedHerd, HerdTrait } from "./herd.js";
import { findLabel, firstFew, rowsWhere } from "./records.js";
import { SLIP_SD } from "./slips.js";
import { decimalsFor, rankNote, valueName } from "./values.js";
import type { HerdPeriod } from "./variances.js";

/** A variance from fewer records would be mostly chance. */
const FEWEST_PLOTTED = 5;
const MOST_LISTED = { pictures: 12, slips: 100, others: 20 };

/** One page for a herd's owner. It has no script, needs no network, and names only the herd's own animals. */
export function herdPage(herd: ExplainedHerd, data: ExplainData): string {
  const title = `Herd ${herd.herd}: how its records count`;
  return page(
    { title, style: packageText("dist/report-page.css") },
    html`<header>
        <h1>${title}</h1>
        <p class="byline">${counted(herd.animals, "animal")} with records · herdvar ${data.version}</p>
        <p class="lead">${herd.summary}</p>
        <p>
          The evaluation gives each record a weight. Records count for less where they scatter widely about
          what was expected, since each then says less about the animal. That is no judgement of the herd's
          animals or its management.
        </p>
      </header>
      <main>${alerts(herd, data)}${slips(herd)}${variances(herd)}${countingLess(herd)}${movers(herd)}</main>`,
  );
}

function alerts({ herd: name }: ExplainedHerd, data: ExplainData): Html | false {
  const { herd, animal, date, traits, alerts: all = [] } = data;
  const code = findLabel(herd.labels, name);
  const own = all.filter((alert) => alert.herd === code);
  const keys = { rows: rowsWhere(data, (row) => herd.codes[row] === code), animal: animal.codes, date };
  return (
    own.length > 0 &&
    html`<section id="alerts">
      <h2>Groups of records to look into</h2>
      <p>
        ${NO_CAUSE} You may know of one: a scale or a sampler, a change in feed or staff, or samples that were
        mixed up.
      </p>
      ${alertList(own, MOST_LISTED.pictures, (j) => ({ ...traits[j], ...keys }))}
    </section>`
  );
}

type Records = ExplainedHerd["recordsToCheck"];

/** So that a long list does not bury the rest of the page. */
const ROWS_IN_VIEW = 15;

function recordTable(all: Records, most: number, withReasons: boolean): Html {
  const shown = firstFew(all, most);
  const countLess = shown.some(({ share }) => share < MUCH_LESS);
  const columns: [heading: string, cell: (record: Records[number]) => string][] = [
    ["Date", ({ date }) => date],
    ["Trait", ({ trait }) => trait],
    ["Why", ({ reason }) => (withReasons ? reason[0].toUpperCase() + reason.slice(1) : "")],
    ["Value", ({ phenotype }) => String(phenotype ?? "").replace(/^-/, "−")],
    ["Off by", ({ deviation }) => `${deviation > 0 ? "+" : ""}${figure(deviation)}`],
    ["Counts for", ({ share }) => (countLess ? asPercent(share) : "")],
  ];
  const isUsed = ([, cell]: (typeof columns)[number]): boolean => shown.some((record) => cell(record) !== "");
  const used = columns.filter(isUsed);
  const tableOf = (some: Records): Html =>
    table(
      ["Animal", ...used.map(([heading]) => heading)],
      some.map((record) => [
        id(record.animal),
        ...used.map(([heading, cell]) => (heading === "Date" ? id(cell(record)) : cell(record))),
      ]),
      1 + columns.slice(0, 3).filter(isUsed).length,
    );
  const rest = shown.slice(ROWS_IN_VIEW);
  return html`${tableOf(shown.slice(0, ROWS_IN_VIEW))}
    ${rest.length > 0 && more(counted(rest.length, "more record"), tableOf(rest))}
    <p class="note">
      ${all.length > shown.length && `These are ${shown.length} of ${formatCount(all.length)}.`}
      ${countLess && "The last figure is the record's weight as a share of that of its contemporaries."}
    </p>`;
}

function slips({ recordsToCheck }: ExplainedHerd): Html {
  const all = recordsToCheck.filter(({ likelySlip }) => likelySlip);
  const list = html`<p>
      These lie far from what was expected, and the most recent come first. Please compare them with your own
      books: a slip of the pen, a sick animal or a wrong group can each be the cause, and so can an
      exceptional animal.
    </p>
    ${recordTable(all, MOST_LISTED.slips, false)}`;
  return html`<section id="to-check">
    <h2>Records to check</h2>
    ${all.length > 0 ? list : html`<p>No record lies ${SLIP_SD} standard deviations or more from what was expected.</p>`}
  </section>`;
}

function countingLess({ recordsToCheck }: ExplainedHerd): Html | false {
  const all = recordsToCheck.filter(({ likelySlip }) => !likelySlip);
  return (
    all.length > 0 &&
    html`<section id="counting-less">
      <h2>Other records that stand out</h2>
      <p>These are less likely to be slips. Most count for under a third of what their contemporaries do.</p>
      ${recordTable(all, MOST_LISTED.others, true)}
    </section>`
  );
}

function variances({ traits }: ExplainedHerd): Html {
  const plotted = traits.filter(({ periods }) => periods.some(isPlotted));
  const overTime = html`${key([COLOURS.blue, "●", "this herd"], [COLOURS.grey, "╌", "all herds"])}
    ${plotted.map(varianceChart)}
    <p class="note">
      A larger dot stands for more records, and a period with fewer than ${FEWEST_PLOTTED} has none.
    </p>`;
  return html`<section id="variances">
    <div class="together">
      <h2>How much the records vary</h2>
      <p>The variance measures what the evaluation could not explain, leaving out the wildest records.</p>
      ${table(
        [
          "Trait",
          "Records",
          "Variance here",
          "Variance in all herds",
          "Usual weight here",
          "Weight in all herds",
        ],
        traits.map((own) => [
          own.trait,
          formatCount(own.records),
          ...[own.variance, own.populationVariance, own.weight, own.populationWeight].map((value) =>
            figure(value),
          ),
        ]),
      )}
    </div>
    ${plotted.length > 0 && overTime}
  </section>`;
}

const isPlotted = ({ records, variance }: HerdPeriod): boolean => records >= FEWEST_PLOTTED && variance >= 0;

function varianceChart({ trait, periods }: HerdTrait): Html {
  const most = Math.max(...periods.map(({ records }) => records));
  return periodChart(
    `Variance of ${trait}`,
    periods.map(({ period }) => period),
    [
      { colour: COLOURS.grey, isDashed: true, values: periods.map((one) => one.populationVariance) },
      {
        colour: COLOURS.blue,
        values: periods.map((one) => (isPlotted(one) ? one.variance : NaN)),
        radii: periods.map(({ records }) => significant(2 + 3 * Math.sqrt(records / most), 2)),
      },
    ],
  );
}

function movers({ movers: all }: ExplainedHerd): Html | false {
  if (all.length === 0) return false;
  const isSincePrevious = all[0].previous !== undefined;
  const reliable = all[0].reliability !== undefined;
  const rows = all.map((mover) => {
    const before = mover.previous ?? mover.unweighted;
    const shown = (value: number): string => decimals(value, decimalsFor(before));
    return [
      id(mover.animal),
      valueName(mover),
      ...[before.value, mover.value].map(shown),
      `${formatCount(before.rank)} to ${formatCount(mover.rank)}`,
      ...(reliable ? [decimals(mover.reliability ?? NaN, 2)] : []),
      ...[before.own, before.parents, before.progeny].map(shown),
    ];
  });
  const headings = ["Animal", "Trait", "Before", "Now", "Rank", ...(reliable ? ["Reliability"] : [])];
  return html`<section id="movers">
    <h2>Breeding values that changed most</h2>
    <p>
      ${isSincePrevious ? "Before is the earlier evaluation." : "Before is the same evaluation without the weights."}
      ${rankNote(all)}. The last three figures say where the change came from.
    </p>
    ${table([...headings, "Own records", "Parents", "Progeny"], rows, 2)}
  </section>`;
}
