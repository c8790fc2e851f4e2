import { hasDates } from "../base/columns/records.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { alertPicture } from "./alert-picture.js";
import { alertCount, alertItem, NO_CAUSE } from "./alerts.js";
import { COLOURS } from "./drawing.js";
import type { HerdStanding } from "./herd-standings.js";
import { html, id, key, type Html } from "./html.js";
import { FEWEST_COMPARED } from "./page-data.js";

/** Of the alerts: those that are not folded away, those with a picture, and those that the page lists at all. */
const MOST = { open: 4, drawn: 30, listed: 300 };

/** The alerts, and then the picture of every herd's variance, which the page's script draws. */
export function herdsSection(
  results: RunResults,
  alerts: readonly ShownAlert[],
  standings: readonly HerdStanding[],
): Html {
  const none = html`<p>
    None: no herd has records that are far too noisy or too alike, or that raise another alert.
  </p>`;
  return html`<section id="herds">
      <h2>Which herds need a look</h2>
      ${alerts.length > 0 ? alertList(results, alerts) : none}
    </section>
    ${results.weighting.order.herds.length > 1 && variancePicture(results, standings, alerts.length > 0)}`;
}

function alertList({ records, weighting }: RunResults, alerts: readonly ShownAlert[]): Html {
  const dated = hasDates(records);
  const items = alerts.slice(0, MOST.listed).map((alert, k) => {
    const { residual, phenotype, weight: given, group } = records.traits[alert.trait];
    const keys = { herd: records.herd.codes, animal: records.animal.codes, date: records.date };
    const picture =
      k < MOST.drawn && alertPicture(alert, { ...keys, residual, phenotype, given, group: group?.codes });
    const name = id(`Herd ${records.herd.labels.text(alert.herd)}`);
    const place = weighting.order.herds.indexOf(alert.herd);
    const herd = dated
      ? html`<button class="link" data-place="${place}" data-trait="${alert.trait}">${name}</button>:`
      : html`<strong>${name}</strong>:`;
    return alertItem(alert, picture, herd);
  });
  const rest = items.slice(MOST.open);
  const cut = items.length < alerts.length;
  return html`<p>${alertCount(alerts)}. ${NO_CAUSE}</p>
    <ol class="alerts">
      ${items.slice(0, MOST.open)}
    </ol>
    ${
      rest.length > 0 &&
      html`<details>
        <summary>
          ${cut ? `The next ${formatCount(rest.length)} alerts` : counted(rest.length, "more alert")}
        </summary>
        <ol class="alerts">
          ${rest}
        </ol>
      </details>`
    }
    <p class="note">
      alerts.csv lists them all, and <code>herdvar explain --herd</code> writes a page for a herd's owner.
    </p>`;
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
