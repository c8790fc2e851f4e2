import type { RecordedFeedback, Warning } from "../base/messages/feedback.js";
import { counted, formatCount, listed, quoted } from "../base/messages/phrases.js";
import { RAISED_EVERY_TIME } from "../base/messages/warning-codes.js";

// A database keeps its old faults, and an analyst who is warned of the same ones every month stops reading. So after
// --previous, every warning passes through here. One that the earlier run gave too becomes a note, and any other says
// how much of it is new. Nothing here knows what a warning is about: its message is compared with last month's.

/** As `run.json` has it. Earlier releases gave no code. */
export type EarlierWarning = Pick<Warning, "message" | "remedy"> & { readonly code?: string };

/** Which records are new or corrected since the earlier run, by row, and their lines in the file. */
export interface NewRecords {
  readonly isNew: (row: number) => boolean;
  readonly line: Uint32Array;
}

export class NewWarnings {
  /** As a fresh run would have given them, for next month to compare with. */
  readonly all: Warning[] = [];
  /** Those that became notes. */
  readonly standing: Warning[] = [];
  /** To be set once the records have been read. */
  records?: NewRecords;
  /** What the run speaks to. */
  readonly feedback: RecordedFeedback;

  constructor(
    private readonly earlier: readonly EarlierWarning[],
    private readonly traits: readonly string[],
    listener: RecordedFeedback,
  ) {
    const warn = (warning: Warning): void => {
      this.all.push(warning);
      const message = this.whatIsNew(warning);
      if (message !== undefined) return listener.warn({ ...warning, message });
      this.standing.push(warning);
      listener.notice(`As in the earlier run: ${warning.message}`);
    };
    this.feedback = { ...listener, warn };
  }

  /** The message to warn with, or undefined if it holds nothing new. */
  private whatIsNew({ code, message, remedy, rows }: Warning): string | undefined {
    const traitsIn = (text: string): string => String(this.traits.map((name) => text.includes(quoted(name))));
    const alike = this.earlier.filter((was) => was.code === code && was.remedy === remedy);
    if (alike.length === 0 || RAISED_EVERY_TIME.includes(code)) return message;

    if (rows && this.records) {
      const { isNew, line } = this.records;
      const lines = [...new Set(rows)].filter(isNew).map((row) => line[row]);
      if (lines.length === 0) return undefined;
      const where = `${lines.length === 1 ? "line" : "lines"} ${listed(lines.sort((a, b) => a - b).map(String))}`;
      return `${counted(lines.length, "new or corrected record")} (${where}). In all: ${message}`;
    }

    const gist = gistOf(message);
    if (alike.some((was) => gistOf(was.message) === gist)) return undefined;
    const [now, ...before] = [{ message }, ...alike]
      .filter((one) => traitsIn(one.message) === traitsIn(message))
      .map((one) => FIRST_COUNT.exec(gistOf(one.message))?.groups);
    const same = before.filter((was) => was?.lead === now?.lead);
    const countOf = (found = now): number => Number(found?.count.replaceAll(",", ""));
    const more = now && same.length === 1 ? countOf() - countOf(same[0]) : 0;
    if (more === 0) return message;
    return `${message} That is ${formatCount(Math.abs(more))} ${more > 0 ? "more" : "fewer"} than in the earlier run.`;
  }
}

const QUOTED = /"(?:[^"\\]|\\.)*"/;
const PATH = /[^\s"]*(?:[/\\]|\.[a-z]{2})[^\s"]*/i;
const LINES = /\blines? \d+(?:(?:,| and) \d[\d,]*(?<!,))*(?: more)?/;
const MEASUREMENT = /-?\d+(?:\.\d+(?:e[-+]\d+)?|%)/;
const PARTS = new RegExp(
  `(${QUOTED.source})|${[PATH, LINES, MEASUREMENT].map((part) => part.source).join("|")}`,
  "gi",
);
const FIRST_COUNT = new RegExp(`^(?<lead>(?:${QUOTED.source}|[^"])*?)(?<![^ ])(?<count>\\d[\\d,]*) `);

/** A message's words, names and counts, without the file names, line numbers and measurements that drift from month to month. */
const gistOf = (message: string): string => message.replace(PARTS, (_, name?: string) => name ?? "#");
