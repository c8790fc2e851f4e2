import { afterEach, describe, expect, it, vi } from "vitest";
import { terminalFeedback } from "../../src/cli/terminal-feedback.js";
import { textTable } from "../../src/cli/text-table.js";

afterEach(() => vi.useRealTimers());

function printedBy(interactive: boolean, colour: boolean, quiet: boolean) {
  vi.useFakeTimers();
  let printed = "";
  const feedback = terminalFeedback(
    { out: () => {}, err: (text) => (printed += text), interactive, colour, width: 80 },
    quiet,
  );
  feedback.progress("Fitting", 0.1);
  vi.advanceTimersByTime(1000);
  feedback.progress("Fitting", 0.5);
  feedback.notice("One herd.");
  feedback.warn({ code: "no-dates", message: "No date.", remedy: "Give one." });
  feedback.progress("Fitting", 1);
  return printed;
}

describe("feedback", () => {
  const lines = "note: One herd.\nwarning: No date.\n  Give one. [no-dates]\n";
  it("draws a bar on a terminal once work proves long, and clears it for messages", () => {
    expect(printedBy(true, false, false)).toBe(`[############------------] 50% Fitting\r\x1b[K${lines}`);
  });
  it("sends no control codes to a file", () => expect(printedBy(false, false, false)).toBe(lines));
  it("colours only when asked", () => expect(printedBy(false, true, false)).toContain("\x1b[33mwarning:"));
  it("keeps just the warnings when quiet", () =>
    expect(printedBy(true, false, true)).toBe("warning: No date.\n  Give one. [no-dates]\n"));
});

it("writes each progress line to a log once, however long the stage stays there", () => {
  vi.useFakeTimers();
  let log = "";
  const terminal = {
    out: () => {},
    err: (text) => (log += text),
    interactive: false,
    colour: false,
    width: 80,
  };
  const feedback = terminalFeedback(terminal, false);
  for (const fraction of [0.2, 0.2, 0.201, 0.5, 0.2]) {
    vi.advanceTimersByTime(11_000);
    feedback.progress("Fitting", fraction);
  }
  expect(log).toBe("Fitting: 20%\nFitting: 50%\n");
});

it("aligns wide characters and shows control characters as text", () => {
  const table = textTable(
    [{ heading: "herd", align: "left" }, { heading: "n" }],
    [
      ["牧場", "5"],
      ["a\x1b", "120"],
    ],
  );
  expect(table).toBe("herd     n\n牧場     5\na\\x1b  120\n");
});
