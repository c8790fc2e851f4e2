import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed } from "../../base/messages/phrases.js";
import { seriesName } from "../herds/warnings.js";
import { hasPath, RUNAWAY_RATIO, type FittedSeries } from "./process-fits.js";

export function warnOfUnfittedSeries(
  records: Records,
  series: readonly FittedSeries[],
  feedback: Feedback,
): void {
  const warnOf = (
    has: (one: FittedSeries) => boolean,
    message: (which: string) => string,
    remedy: string,
  ): void => {
    const names = series.filter(has).map((one) => seriesName(records, one));
    if (names.length > 0)
      feedback.warn({
        code: "failed-fit",
        message: message(`${counted(names.length, "series", "series")}: ${listed(names, 4)}`),
        remedy,
      });
  };
  warnOf(
    ({ status, fit }) => status === "failed" && !hasPath(fit?.status),
    (which) => `The fit failed for ${which}. Such a series is given a constant variance.`,
    "Look for gross errors in these herds, or try a simpler model or --variance smooth.",
  );
  warnOf(
    ({ status, fit }) => status === "failed" && hasPath(fit?.status),
    (which) =>
      `The fitted variances average over ${RUNAWAY_RATIO} times the residuals' own in ${which}. Such a fit counts as failed, and its series is given a constant variance.`,
    "Look for gross errors in these herds, or use --variance garch with normal errors, or --variance smooth.",
  );
}
