import { describeVerdict } from "../report/validation/findings.js";
import type { FinishedValidation } from "../pipeline/validate.js";
import { advice, describeSplit, scoreTable } from "../report/validation/wording.js";
import { printable, textTable, type TextColumn } from "./text-table.js";

/** For each trait, the verdict and a table of the methods. */
export function validationSummary({ results, files }: FinishedValidation, out: string): string {
  const traits = results.traits.map((trait) => {
    const { headings, rows } = scoreTable(trait);
    const columns = headings.map((heading, k): TextColumn => ({ heading, align: k < 2 ? "left" : "right" }));
    const findings = describeVerdict(trait).map((sentence) => `  ${sentence}\n`);
    const table = trait.judged.n > 0 ? `\n${textTable(columns, rows, "  ")}` : "";
    return `${printable(trait.name)}\n${findings.join("")}${table}`;
  });
  const ending = [advice(results), `Wrote ${files.join(", ")} to ${printable(out)}.`].filter(Boolean);
  return [`${describeSplit(results)}\n`, ...traits, `${ending.join("\n")}\n`].join("\n");
}
