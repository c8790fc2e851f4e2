import { describeVerdict } from "../report/validation/findings.js";
import type { FinishedValidation } from "../pipeline/validate.js";
import {
  describeOtherMethod,
  describeSplit,
  hasScores,
  nextSteps,
  rowsOf,
  scoreColumns,
} from "../report/validation/wording.js";
import { printable, textTable, type TextColumn } from "./text-table.js";

/** For each trait, the verdict and a table of the methods. */
export function validationSummary({ results, files }: FinishedValidation, out: string): string {
  const traits = results.traits.map((trait) => {
    const { names, gains, checks } = scoreColumns(trait);
    const scores = [names, ...gains, ...checks];
    const columns = scores.map(({ heading }, k): TextColumn => ({
      heading,
      align: k < 2 ? "left" : "right",
    }));
    const findings = describeVerdict(trait).map((sentence) => `  ${sentence}\n`);
    const table = hasScores(trait) ? `\n${textTable(columns, rowsOf(scores), "  ")}` : "";
    return `${printable(trait.name)}\n${findings.join("")}${table}`;
  });
  const ending = [
    describeOtherMethod(results) ?? [],
    nextSteps(results),
    `Wrote ${files.join(", ")} to ${out}.`,
  ]
    .flat()
    .map(printable);
  return [`${describeSplit(results)}\n`, ...traits, `${ending.join("\n")}\n`].join("\n");
}
