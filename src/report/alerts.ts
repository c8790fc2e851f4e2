import { formatDate } from "../base/columns/iso-date.js";
import { counted, formatCount } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import { describeAlert } from "../screening/alerts/alert.js";
import { html, type Html } from "./html.js";

// The one list of alerts that the report, the terminal and `explain` show.

export const NO_CAUSE = "An alert describes a pattern in the records, and cannot tell its cause.";

/** After `--previous` the new ones come first, and otherwise the most serious. */
export function shownAlerts({ weighting, records, previous }: RunResults): ShownAlert[] {
  return weighting.alerts
    .toSorted((a, b) => Number(b.isNew) - Number(a.isNew))
    .map((alert) => {
      const { herd, trait, kind, rows, value, usual, against, groups, predicted, observed } = alert;
      const [from, to] = [alert.from, alert.to].map((day) => formatDate(day, records.date.kind));
      const sentence = describeAlert(alert, records);
      const isNew = previous && alert.isNew;
      return {
        herd,
        trait,
        kind,
        rows,
        from,
        to,
        value,
        usual,
        against,
        groups,
        predicted,
        observed,
        isNew,
        sentence,
      };
    });
}

/** Such as "7 alerts in 3 herds, of which 2 are new". */
export function alertCount(alerts: readonly ShownAlert[]): string {
  const fresh = alerts.filter(({ isNew }) => isNew).length;
  const count = `${counted(alerts.length, "alert")} in ${counted(new Set(alerts.map(({ herd }) => herd)).size, "herd")}`;
  return alerts.every(({ isNew }) => isNew === undefined)
    ? count
    : `${count}, of which ${fresh === 0 ? "none" : formatCount(fresh)} ${fresh > 1 ? "are" : "is"} new`;
}

/** `herd` leads the sentence where the page is about several. */
export function alertItem(
  { isNew, sentence }: Pick<ShownAlert, "isNew" | "sentence">,
  picture: Html | false,
  herd: Html | false = false,
): Html {
  return html`<li>
    <p>${isNew === true && html`<strong class="new">New</strong> `}${herd} ${sentence}</p>
    ${picture}
  </li>`;
}
