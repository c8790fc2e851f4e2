import { expect, it } from "vitest";
import { terminalFeedback } from "../../src/cli/terminal-feedback.js";
import { herdvar } from "../support/cli.js";
import { scratch } from "../support/files.js";

const HERD = "a\x1b[2Jb\x9b1mc\x7fd";
const VISIBLE = "a\\x1b[2Jb\\x9b1mc\\x7fd";

it.each(["table", "csv", "json"])(
  "screen --format %s sends no control code to a terminal",
  async (format) => {
    const rows = Array.from(
      { length: 60 },
      (_, k) => `${k + 1},${HERD},${k + 1},${Math.sin(k + 1).toFixed(3)}\n`,
    );
    const file = scratch({ "records.csv": `animal,herd,date,e\n${rows.join("")}` })("records.csv");
    const { stdout, stderr } = await herdvar("screen", file, "--residuals", "e", "--format", format);
    expect(stdout + stderr).not.toMatch(/(?!\n)\p{Cc}/u);
    if (format === "json") expect(JSON.parse(stdout)[0].herd).toBe(HERD);
    else expect(stdout).toContain(VISIBLE);
  },
);

it("nor do warnings and notes", () => {
  let shown = "";
  const err = (text: string) => void (shown += text);
  const feedback = terminalFeedback({ out: err, err, interactive: false, colour: false, width: 80 }, false);
  feedback.warn({ code: "far-herds", message: HERD, remedy: "x\ry" });
  feedback.notice(HERD);
  expect(shown).toBe(`warning: ${VISIBLE}\n  x\\x0dy [far-herds]\nnote: ${VISIBLE}\n`);
});
