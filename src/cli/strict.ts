import type { Warning } from "../base/messages/feedback.js";
import { counted } from "../base/messages/phrases.js";

/** Ends a command with status 3. Its results have been written. */
export class StrictStop extends Error {
  override readonly name = "StrictStop";
}

/** Call this last. `otherReasons` are clauses such as `the verdict for "ww" is worse`. */
export function stopIfStrict(
  { strict }: { readonly strict: boolean },
  warnings: readonly Warning[],
  otherReasons: readonly string[] = [],
): void {
  const warned = `there ${warnings.length === 1 ? "was" : "were"} ${counted(warnings.length, "warning")}`;
  const reasons = [...(warnings.length > 0 ? [warned] : []), ...otherReasons];
  if (strict && reasons.length > 0)
    throw new StrictStop(
      `The results are written, but --strict gives status 3 because ${reasons.join(", and ")}.`,
    );
}
