import type { WarningCode } from "./warning-codes.js";

export interface Warning {
  /** The kind of warning, for scripts. Unlike the wording, it stays the same in later releases. */
  readonly code: WarningCode;
  readonly message: string;
  /** What the user can do about it. */
  readonly remedy: string;
  /** Set when herdvar has already allowed for it, so that the report may fold it away. */
  readonly minor?: boolean;
  /** The rows of the records that it is about. With them, a run after `--previous` can say exactly which are new. */
  readonly rows?: readonly number[];
}

/** How long work speaks to its caller without knowing of a terminal. */
export interface Feedback {
  /** Something that may make the results wrong. */
  warn(warning: Warning): void;
  /**
   * A choice made for the user. `reading` marks the routine account of how a file was read, and `progress` a step of
   * long work, which is shown but not kept with the results.
   */
  notice(text: string, topic?: "reading" | "progress"): void;
  /** `fraction` runs from 0 to 1; 1 ends the stage. */
  progress(stage: string, fraction: number): void;
}

export interface RecordedFeedback extends Feedback {
  readonly warnings: Warning[];
  readonly notices: string[];
}

/** Keeps warnings and notices for the results, and passes everything on to `listener`. */
export function recordFeedback(listener?: Feedback): RecordedFeedback {
  const warnings: Warning[] = [];
  const notices: string[] = [];
  return {
    warnings,
    notices,
    warn(warning) {
      warnings.push(warning);
      listener?.warn(warning);
    },
    notice(text, topic) {
      if (topic !== "progress") notices.push(text);
      listener?.notice(text, topic);
    },
    progress: (stage, fraction) => listener?.progress(stage, fraction),
  };
}

/** Says again what was kept aside. */
export function replay({ notices, warnings }: RecordedFeedback, to: Feedback): void {
  for (const text of notices) to.notice(text);
  for (const warning of warnings) to.warn(warning);
}
