import type { Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import { worstFirst } from "../screening/worst-first.js";
import type { Settings } from "../settings/settings.js";
import type { ScreenedSeries } from "../weights/analysis.js";
import { finishScreen } from "../weights/finish.js";
import { prepareScreen } from "../weights/job.js";
import { loadWithResiduals } from "./load.js";
import { beginHerds } from "./share-analysis.js";
import { Threads } from "./threads.js";

export interface Screening {
  readonly records: Records;
  /** Worst first. */
  readonly series: readonly ScreenedSeries[];
}

export async function screen(settings: Settings, feedback: Feedback): Promise<Screening> {
  const { records } = (await loadWithResiduals({ ...settings, export: [] }, false, feedback)).file;
  const threads = new Threads(settings.threads);
  try {
    threads.prepareFor(records.count * records.traits.length);
    const job = prepareScreen(records, settings);
    const ranges = await beginHerds(job, threads, "Testing herds", feedback)();
    return { records, series: worstFirst(finishScreen(records, job, ranges, feedback)) };
  } finally {
    await threads.close();
  }
}
