import type { Warning } from "../base/messages/feedback.js";
import { FaultList } from "../base/messages/input-error.js";
import { counted, nearestName, quoted } from "../base/messages/phrases.js";
import { WARNINGS } from "../base/messages/warning-codes.js";
import type { Settings } from "../base/settings/settings.js";

/** Ends a command with status 3. Its results have been written. */
export class StrictStop extends Error {
  override readonly name = "StrictStop";
}

/** Call this before any work. A misspelt code would otherwise be an alarm that never rings. */
export function checkFailOn({ failOn }: Pick<Settings, "failOn">): void {
  const faults = new FaultList();
  for (const code of failOn) {
    if (Object.hasOwn(WARNINGS, code)) continue;
    const nearest = nearestName(code, Object.keys(WARNINGS));
    faults.add({
      problem: `--fail-on names ${quoted(code)}, but no warning has that code.`,
      remedy: `${nearest ? `Did you mean ${nearest}? ` : ""}herdvar --warning-codes lists them.`,
    });
  }
  faults.throwIfAny();
}

/** Call this last. */
export function stopIfStrict(
  { strict, failOn }: Pick<Settings, "strict" | "failOn">,
  warnings: readonly Warning[],
): void {
  const stop = (option: string, why: string): StrictStop =>
    new StrictStop(`The results are written, but ${option} gives status 3 because ${why}.`);
  if (strict && warnings.length > 0)
    throw stop(
      "--strict",
      `there ${warnings.length === 1 ? "was" : "were"} ${counted(warnings.length, "warning")}`,
    );
  const met = [...new Set(failOn)].filter((code) => warnings.some((warning) => warning.code === code));
  if (met.length > 0) throw stop("--fail-on", `of ${met.join(" and ")}`);
}
