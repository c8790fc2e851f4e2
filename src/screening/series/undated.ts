import type { Feedback } from "../../base/messages/feedback.js";
import { DEFAULT_METHOD, type Method } from "../../base/settings/settings.js";

/** The models of variance that need no order in time. The others all come down to one variance for each herd. */
const TIMELESS = ["one-variance", "per-herd"];

export const needsDates = (variance: string): boolean => !TIMELESS.includes(variance);

/** What stands in for a model of variance when the records have no dates. */
export const varianceWithoutDates = (variance: string): string =>
  needsDates(variance) ? "per-herd" : variance;

/** Says what records without dates have to do without. It is a warning if a model of change was chosen on purpose. */
export function noteUndated({ variance, order, dist, scale, automatic }: Method, feedback: Feedback): void {
  feedback.notice(
    "The records have no dates, so the tests and models of variance that changes over time are left out. Differences between herds, known causes and heavy tails need no dates." +
      (scale === "herd"
        ? " But --scale herd ignores differences between herds; --scale population uses them."
        : ""),
  );
  const isDefault =
    String([variance, order, dist]) ===
    String([DEFAULT_METHOD.variance, DEFAULT_METHOD.order, DEFAULT_METHOD.dist]);
  if (isDefault || automatic.includes("variance") || !needsDates(variance)) return;
  feedback.warn({
    code: "no-dates",
    message: `The variance ${variance} follows time, and the records have no dates. Each herd is given one variance instead.`,
    remedy: "Name the dates with --date, or ask for --variance per-herd.",
  });
}
