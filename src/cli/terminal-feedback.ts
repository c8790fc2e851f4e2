import type { Feedback } from "../base/messages/feedback.js";
import { printable, printableJson, printableLines, type Terminal } from "./terminal.js";
import picocolors from "picocolors";

const CLEAR_LINE = "\r\x1b[K";
/** Work shorter than this shows no progress. */
const PATIENCE_MS = 500;
const REDRAW_MS = 100;
/** A log file gets a line this often in place of a bar, and never the same line twice. */
const LOG_MS = 10_000;

/** `quiet` keeps the warnings alone. */
export function terminalFeedback(terminal: Terminal, quiet: boolean): Feedback {
  if (process.env.HERDVAR_MESSAGES === "json") return jsonFeedback(terminal);
  const { yellow, dim } = picocolors.createColors(terminal.colour);
  let nextDraw = performance.now() + (terminal.interactive ? PATIENCE_MS : LOG_MS);
  let barShown = false;
  const logged = new Set<string>();
  const print = (text: string): void => {
    terminal.err((barShown ? CLEAR_LINE : "") + text);
    barShown = false;
  };

  return {
    warn: ({ code, message, remedy }) =>
      print(`${yellow("warning:")} ${printableLines(`${message}\n  ${remedy}`)} ${dim(`[${code}]`)}\n`),
    notice(text) {
      if (!quiet) print(`${dim("note:")} ${printableLines(text)}\n`);
    },
    progress(stage, fraction) {
      if (fraction >= 1 && barShown) print("");
      if (quiet || fraction >= 1 || performance.now() < nextDraw) return;
      const percent = `${Math.floor(100 * fraction)}%`;
      const line = `${printable(stage)}: ${percent}\n`;
      if (logged.has(line)) return;
      if (!terminal.interactive) logged.add(line);
      print(
        terminal.interactive
          ? `${bar(fraction)} ${percent} ${printable(stage)}`.slice(0, terminal.width - 1)
          : line,
      );
      barShown = terminal.interactive;
      nextDraw = performance.now() + (terminal.interactive ? REDRAW_MS : LOG_MS);
    },
  };
}

/** For the R package, which shows them in its own way: one JSON object a line. */
function jsonFeedback(terminal: Terminal): Feedback {
  const send = (message: object): void => terminal.err(`${printableJson(JSON.stringify(message))}\n`);
  let nextDraw = performance.now() + PATIENCE_MS;
  return {
    warn: ({ code, message, remedy }) => send({ type: "warning", code, message, remedy }),
    notice: (message) => send({ type: "note", message }),
    progress(stage, fraction) {
      if (fraction >= 1 || performance.now() < nextDraw) return;
      send({ type: "progress", stage, fraction });
      nextDraw = performance.now() + REDRAW_MS;
    },
  };
}

function bar(fraction: number, width = 24): string {
  return `[${"#".repeat(Math.max(0, Math.round(fraction * width))).padEnd(width, "-")}]`;
}
