import { describeVerdict } from "../validation/verdict.js";
import type { FinishedValidation } from "../pipeline/validate.js";
import { advice, describeSplit, SCORE_HEADINGS, scoreCells } from "../report/validation/wording.js";
import { printable, textTable, type TextColumn } from "./text-table.js";

/** For each trait, the verdict and a table of the methods. */
export function validationSummary({ results, files }: FinishedValidation, out: string): string {
  const columns = SCORE_HEADINGS.map((heading, k): TextColumn => ({
    heading,
    align: k < 2 ? "left" : "right",
  }));
  const traits = results.traits.map(
    ({ name, methods, judged }) =>
      `${printable(name)}\n  ${describeVerdict(judged)}\n\n${textTable(columns, methods.map(scoreCells), "  ")}`,
  );
  const ending = [advice(results), `Wrote ${files.join(", ")} to ${printable(out)}.`].filter(Boolean);
  return [`${describeSplit(results)}\n`, ...traits, `${ending.join("\n")}\n`].join("\n");
}
