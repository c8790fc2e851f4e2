import { formatDate } from "../base/columns/iso-date.js";
import { counted, formatCount, listed } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { describeAlert } from "../screening/alerts/alert.js";
import { alertPicture, type PictureColumns } from "./alert-picture.js";
import { percent } from "./display.js";
import { html, id, type Html } from "./html.js";

// The one list of alerts that the report, the terminal and `explain` show.

export const NO_CAUSE = "An alert describes a pattern in the records, and cannot tell its cause.";

/** After `--previous` the new ones come first, and otherwise the most serious. */
export function shownAlerts({ weighting, records, previous }: RunResults): ShownAlert[] {
  return weighting.alerts
    .toSorted((a, b) => Number(b.isNew) - Number(a.isNew))
    .map((alert) => {
      const { herd, trait, kind, rows, value, usual, against, groups, predicted, observed } = alert;
      const finding = { herd, trait, kind, rows, value, usual, against, groups, predicted, observed };
      const factors = weighting.traits[trait].alertFactors;
      return {
        ...finding,
        from: formatDate(alert.from, records.date.kind),
        to: formatDate(alert.to, records.date.kind),
        isNew: previous && alert.isNew,
        sentence: describeAlert(alert, records),
        alertPart: rows.reduce((sum, row) => sum + (factors?.[row] || 1), 0) / rows.length,
      };
    });
}

/** One call to a herd settles all of its alerts, so they stand together. Herds are in the order of their first. */
export function byHerd(alerts: readonly ShownAlert[]): ShownAlert[][] {
  const herds = new Map<number, ShownAlert[]>(alerts.map(({ herd }) => [herd, []]));
  for (const alert of alerts) herds.get(alert.herd)!.push(alert);
  return [...herds.values()];
}

/** Such as "7 alerts in 3 herds, of which 2 are new". */
export function alertCount(alerts: readonly ShownAlert[]): string {
  const fresh = alerts.filter(({ isNew }) => isNew).length;
  const count = `${counted(alerts.length, "alert")} in ${counted(byHerd(alerts).length, "herd")}`;
  return alerts.every(({ isNew }) => isNew === undefined)
    ? count
    : `${count}, of which ${fresh === 0 ? "none" : formatCount(fresh)} ${fresh > 1 ? "are" : "is"} new`;
}

/** Which groups an alert takes in, unless its sentence names them, and what it did to their weights. */
export function alertNote({
  from,
  groups,
  alertPart,
}: Pick<ShownAlert, "from" | "groups" | "alertPart">): string {
  return [
    from !== "" && groups.length > 0 && `${groups.length > 1 ? "Groups" : "Group"} ${listed(groups, 2)}.`,
    alertPart < 0.95 && `On average they keep ${percent(alertPart)} of the weight that they would have had.`,
  ]
    .filter(Boolean)
    .join(" ");
}

export const NEW_MARK = html`<strong class="new">New</strong> `;

/** No line may break at a date's hyphens. */
const withWholeDates = (text: string): Html =>
  html`${text.split(/(\d{4}-\d\d-\d\d)/).map((part, k) => (k % 2 === 1 ? id(part) : part))}`;

/** One herd's alerts, the first `pictures` of them with a picture. */
export function alertList(
  alerts: readonly ShownAlert[],
  pictures: number,
  columnsOf: (trait: number) => PictureColumns,
): Html {
  const items = alerts.map(
    (alert, k) =>
      html`<li>
        <p>
          ${alert.isNew === true && NEW_MARK}${withWholeDates(alert.sentence)}
          <span class="note">${alertNote(alert)}</span>
        </p>
        ${k < pictures && alertPicture(alert, columnsOf(alert.trait))}
      </li>`,
  );
  return html`<ol class="alerts">
    ${items}
  </ol>`;
}
