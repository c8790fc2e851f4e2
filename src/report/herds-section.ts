import { hasDates, type Records } from "../base/columns/records.js";
import { counted, formatCount, listed } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import type { AlertKind } from "../screening/alerts/alert.js";
import { herdRows } from "../screening/series/source.js";
import type { PictureColumns } from "./alert-picture.js";
import { alertCount, alertList, byHerd, NEW_MARK, NO_CAUSE } from "./alerts.js";
import { COLOURS } from "./drawing.js";
import type { HerdStanding } from "./herd-standings.js";
import { html, id, key, more, type Html } from "./html.js";
import { FEWEST_COMPARED } from "./page-data.js";

/** Of the herds: those that start open, that have a line in view, that have pictures, and that are listed at all. */
const MOST_HERDS = { open: 1, inView: 10, drawn: 30, listed: 300 };
/** Of one herd's alerts. */
const MOST_ALERTS = { inView: 2, drawn: 6, listed: 12 };

/** The alerts, and then the picture of every herd's variance, which the page's script draws. */
export function herdsSection(
  results: RunResults,
  alerts: readonly ShownAlert[],
  standings: readonly HerdStanding[],
): Html {
  const none = html`<p>
    None: no herd has an alert. Herds that merely differ are allowed for by the weights.
  </p>`;
  return html`<section id="herds">
      <h2>Which herds need a look</h2>
      ${alerts.length > 0 ? herdList(results, alerts) : none}
    </section>
    ${results.weighting.order.herds.length > 1 && variancePicture(results, standings, alerts.length > 0)}`;
}

function herdList(results: RunResults, alerts: readonly ShownAlert[]): Html {
  const herds = byHerd(alerts);
  const entries = herds.slice(0, MOST_HERDS.listed).map((own, rank) => herdEntry(results, own, rank));
  const rest = entries.slice(MOST_HERDS.inView);
  const title =
    entries.length < herds.length
      ? `The next ${formatCount(rest.length)} herds`
      : counted(rest.length, "more herd");
  const onlyNoisy = herds.filter((own) => own.every(({ kind }) => kind === "noisy")).length;
  const lesser =
    onlyNoisy > 0 &&
    onlyNoisy < herds.length &&
    `In ${counted(onlyNoisy, "herd")} the records are only noisy, which matters least.`;
  return html`<p>
      ${alertCount(alerts)}. ${lesser} ${NO_CAUSE}
      <span class="on-screen">Open a herd to see its findings.</span>
    </p>
    ${entries.slice(0, MOST_HERDS.inView)} ${rest.length > 0 && more(title, rest)}
    <p class="note">
      alerts.csv lists them all, and <code class="option">herdvar explain --herd</code> writes a page for a
      herd's owner.
    </p>`;
}

function herdEntry({ records, weighting }: RunResults, own: readonly ShownAlert[], rank: number): Html {
  const [{ herd, trait, isNew }] = own;
  const place = weighting.order.herds.indexOf(herd);
  const columnsOf = (j: number): PictureColumns => {
    const { name, residual, phenotype, weight: given, group } = records.traits[j];
    const keys = { rows: herdRows(weighting.order, place), animal: records.animal.codes, date: records.date };
    return { ...keys, name, residual, phenotype, given, group: group?.codes };
  };
  const { inView, drawn, listed: most } = MOST_ALERTS;
  const listOf = (from: number, to: number): Html =>
    alertList(own.slice(from, to), rank < MOST_HERDS.drawn ? drawn - from : 0, columnsOf);
  const cut =
    own.length > most &&
    html`<p class="note">alerts.csv has the other ${formatCount(own.length - most)}.</p>`;
  return html`<details class="herd" ${rank < MOST_HERDS.open && isNew !== false && "open"}>
    <summary>
      <strong>${id(`Herd ${records.herd.labels.text(herd)}`)}</strong>
      ${isNew === true && NEW_MARK}${headline(own, records)}
    </summary>
    ${listOf(0, inView)}
    ${own.length > inView && more(counted(own.length - inView, "more alert"), [listOf(inView, most), cut])}
    ${
      hasDates(records) &&
      html`<p class="on-screen">
        <button class="link" data-place="${place}" data-trait="${trait}">
          Show all its residuals and weights
        </button>
      </p>`
    }
  </details>`;
}

const PATTERNS: Record<AlertKind, string> = {
  noisy: "widely scattered",
  uniform: "unusually alike",
  unrelated: "unrelated to their animals",
  copied: "equal to the previous ones",
  units: "perhaps in other units",
  offset: "residuals far from zero",
};

/** A herd's first alert in a line, together with its others on any of the same records. */
function headline(own: readonly ShownAlert[], { traits, date }: Records): Html {
  const [{ rows, from, to, groups }] = own;
  const first = new Set(rows);
  const together = own.filter((alert) => alert.rows.some((row) => first.has(row)));
  const patterns = [...new Set(together.map(({ kind }) => kind))].map((kind) => {
    const names = together.flatMap((alert) => (alert.kind === kind ? traits[alert.trait].name : []));
    return `${PATTERNS[kind]} (${listed([...new Set(names)])})`;
  });
  const period = (date.kind === "day-number" ? "day " : "") + (from === to ? from : `${from} to ${to}`);
  const when = from === "" ? listed(groups, 2) : period;
  const agreeing = new Set(together.map(({ trait }) => trait)).size;
  const remarks = [
    agreeing > 1 && `${agreeing} traits agree`,
    together.length < own.length && counted(own.length - together.length, "other alert"),
  ].filter(Boolean);
  return html`<span>${when && [id(when), ": "]}${patterns.join(", ")}</span>
    <span class="note id">${remarks.join(", ")}</span>`;
}

function variancePicture(
  { records }: RunResults,
  standings: readonly HerdStanding[],
  hasAlerts: boolean,
): Html {
  const marks = [
    ...(hasAlerts ? [[COLOURS.vermilion, "◆", "has an alert"] as const] : []),
    [COLOURS.blue, "●", hasAlerts ? "other herds" : "a herd"] as const,
    ...(standings.some(({ span: [low, high] }) => low < high)
      ? [["#b9c4cd", "▮", "range over time"] as const]
      : []),
  ];
  const missing = records.traits.map((_, j) =>
    whyMissing(standings.filter(({ series }) => series.trait === j)),
  );
  const notes = [...new Set(missing)].filter(Boolean).map((why) => {
    const names = records.traits.filter((_, j) => missing[j] === why).map(({ name }) => name);
    return `Not drawn${names.length < missing.length ? ` for ${names.join(", ")}` : ""}: ${why}. `;
  });
  return html`<section id="variances" class="together">
    <h2>Each herd's variance</h2>
    <div class="panels" id="herd-plots"></div>
    ${key(...marks)}
    <p class="note">${notes}Small herds scatter by chance, so the weights draw them towards 1.</p>
  </section>`;
}

/** Of one trait's herds. Empty if all are drawn. */
function whyMissing(standings: readonly HerdStanding[]): string {
  const reasons = standings
    .filter(({ level }) => Number.isNaN(level))
    .map(({ series: { n, used } }) =>
      n === 0
        ? "without residuals"
        : used < FEWEST_COMPARED
          ? `with under ${FEWEST_COMPARED} usable records`
          : "whose residuals give no variance",
    );
  return [...new Set(reasons)]
    .sort()
    .map((reason) => `${counted(reasons.filter((one) => one === reason).length, "herd")} ${reason}`)
    .join(", and ");
}
