import type { Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { screenEvaluation } from "../weighting/first-look.js";
import { worstFirst, type ScreenedSeries } from "../screening/herds/screener.js";
import type { Settings } from "../base/settings/settings.js";
import { loadWithResiduals } from "./first-residuals.js";
import { Threads } from "./threads.js";
import type { Alert } from "../screening/alerts/alert.js";
import { noteUntested } from "../screening/alerts/all-alerts.js";
import { counted } from "../base/messages/phrases.js";

export interface Screening {
  readonly records: Records;
  /** Worst first. */
  readonly series: readonly ScreenedSeries[];
  readonly alerts: readonly Alert[];
}

export async function screen(settings: Settings, feedback: Feedback): Promise<Screening> {
  const threads = new Threads(settings.threads);
  try {
    const { records } = (await loadWithResiduals({ ...settings, export: [] }, {}, feedback)).file;
    threads.prepareFor(records.count * records.traits.length);
    const { series, alerts } = screenEvaluation(
      { records, method: settings, traits: settings.traits },
      { workers: threads, feedback },
    );
    if (settings.alerts) noteUntested(records, feedback);
    else if (alerts.length > 0)
      feedback.notice(
        `There ${alerts.length > 1 ? "are" : "is"} also ${counted(alerts.length, "alert")}, which --alerts prints.`,
      );
    return { records, series: worstFirst(series), alerts };
  } finally {
    await threads.close();
  }
}
