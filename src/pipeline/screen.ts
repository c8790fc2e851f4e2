import type { Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { screenEvaluation } from "../weighting/weigh.js";
import { worstFirst, type ScreenedSeries } from "../screening/herds/screener.js";
import type { Settings } from "../base/settings/settings.js";
import { loadWithResiduals } from "./first-residuals.js";
import { Threads } from "./threads.js";

export interface Screening {
  readonly records: Records;
  /** Worst first. */
  readonly series: readonly ScreenedSeries[];
}

export async function screen(settings: Settings, feedback: Feedback): Promise<Screening> {
  const threads = new Threads(settings.threads);
  try {
    const { records } = (await loadWithResiduals({ ...settings, export: [] }, {}, feedback)).file;
    threads.prepareFor(records.count * records.traits.length);
    return {
      records,
      series: worstFirst(
        screenEvaluation(
          { records, method: settings, traits: settings.traits },
          { workers: threads, feedback },
        ),
      ),
    };
  } finally {
    await threads.close();
  }
}
