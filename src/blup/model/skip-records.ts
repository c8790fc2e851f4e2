import { MISSING } from "../../base/columns/labels.js";
import { missingCodeNote, type Records, type TraitColumns } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { unknownParentCodes } from "../pedigree/coded-rows.js";
import { caseUnifier } from "../pedigree/id-spelling.js";
import type { Settings } from "../../base/settings/settings.js";
import { traitsByRandomEffect } from "../../base/settings/matrix-rows.js";

/**
 * What `--bad-records skip` leaves out only where there is an animal model: records whose ID stands for an unknown
 * parent or a genetic group, and those without a level of a random effect. Their values are blanked in `records`.
 * A record keeps its place if it is only the dam that is unknown.
 */
export function skipRecordsOutsideModel(
  records: Records,
  settings: Settings,
  isDamColumn: (name: string) => boolean,
  feedback: Feedback,
): void {
  const skip = (
    traits: readonly TraitColumns[],
    lacks: (row: number) => boolean,
    what: string,
    column?: string,
  ): void => {
    const rows = [...records.line.keys()].filter(
      (row) => lacks(row) && traits.some(({ phenotype }) => !Number.isNaN(phenotype?.[row] ?? NaN)),
    );
    if (rows.length === 0) return;
    for (const { phenotype, residual } of traits)
      for (const column of [phenotype, residual]) if (column) for (const row of rows) column[row] = NaN;
    const lines = rows.map((row) => String(records.line[row]));
    feedback.warn({
      code: "skipped-records",
      message: `${settings.records}: ${counted(rows.length, "record")} with ${what} ${rows.length > 1 ? "are" : "is"} left out for ${listed(traits.map(({ name }) => name))} (${rows.length > 1 ? "lines" : "line"} ${listed(lines, 50)}).${missingCodeNote(records, column, records.line[rows[0]])}`,
      remedy: "Their rows stay in the results, without a weight or a residual. Complete them to use them.",
    });
  };

  const codes = [...settings.unknownParents, ...settings.geneticGroups];
  const animal = settings.idCase === "ignore" ? caseUnifier(codes)(records.animal) : records.animal;
  const nobody = unknownParentCodes(animal.labels, codes);
  if (nobody.size > 0)
    skip(
      records.traits,
      (row) => nobody.has(animal.codes[row]),
      "the code of an unknown parent or a genetic group as animal ID",
    );
  for (const [name, having] of traitsByRandomEffect(settings.traits)) {
    const levels = records.classes.get(name)?.codes;
    if (!levels?.includes(MISSING) || isDamColumn(name)) continue;
    skip(
      having.map((j) => records.traits[j]),
      (row) => levels[row] === MISSING,
      `no level of ${quoted(name)}`,
      name,
    );
  }
}
