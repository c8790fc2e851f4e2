import { MISSING } from "../../../base/columns/labels.js";
import type { Warning } from "../../../base/messages/feedback.js";
import { counted, formatCount, quoted } from "../../../base/messages/phrases.js";
import type { Pedigree } from "../../../blup/pedigree/pedigree.js";
import type { SolverWriter } from "../solver.js";
import type { ClassEffect, DataSet } from "./data-set.js";
import { groupCount } from "./pedigree-file.js";

/** Single precision rounds by this share of a value. */
const ROUNDING = 2 ** -24;

/** Where the solver's model will not be quite the configured one. */
export function warningsFor(title: string, data: DataSet, writer: SolverWriter): Warning[] {
  const { conventions } = writer;
  const warnings: Warning[] = [];
  const warn = (message: string, remedy: string): void =>
    void warnings.push({ code: "export", message: `Export for ${title}: ${message}`, remedy });
  const lacking = ({ codes, lacks }: ClassEffect): number =>
    codes.reduce((count, _, record) => count + Number(lacks(record)), 0);

  if (conventions.groups === "none" && groupCount(data) > 0) {
    warn(
      "its pedigree file has no place for genetic groups, so they are written as unknown parents.",
      "Fit the groups there as fixed effects, or as covariates of each animal's share in them.",
    );
  }
  const inBothRoles = data.model && !conventions.takesAInverse ? countInBothRoles(data.model.pedigree) : 0;
  if (inBothRoles > 0) {
    warn(
      `${counted(inBothRoles, "parent is", "parents are")} both a sire and a dam. The pedigree file says so, but it is not confirmed that ${title} accepts this or allows for selfing.`,
      `Compare its inbreeding coefficients with mme/animals.csv from --export matrix-market. If they differ, give it mme/a-inverse.mtx, recoded, as a relationship matrix of your own, or use --export blupf90.`,
    );
  }
  const addKnown = `${title} needs one for every record. That adds the effect's variance to these records, which herdvar solve does not. Add the dams that are known.`;
  if (data.animals.madeUpDams > 0)
    warn(
      `${counted(data.animals.madeUpDams, "animal")} without a known dam got a made-up one each.`,
      addKnown,
    );
  for (const effect of conventions.placeholders ? data.random : []) {
    const count = lacking(effect);
    if (count > 0)
      warn(
        `${counted(count, "record")} without a level of ${quoted(effect.name)} got a made-up one.`,
        addKnown,
      );
  }
  for (const effect of data.fixed) {
    const count = lacking(effect);
    if (count === 0) continue;
    warn(
      `${counted(count, "record")} without a level of ${quoted(effect.name)} share the code ${effect.levels}.`,
      "Fill in their levels, or leave their phenotypes empty.",
    );
  }

  for (const [j, { name, phenotype }] of conventions.singlePrecision ? data.traits.entries() : []) {
    const largest = phenotype?.reduce((most, y) => (Math.abs(y) > most ? Math.abs(y) : most), 0) ?? 0;
    if (largest * ROUNDING < 1e-3 * Math.sqrt(data.r0[j][j])) continue;
    warn(
      `${title} keeps about seven digits, too few for the spread of ${quoted(name)} around values as large as ${formatCount(Math.round(largest))}.`,
      "Subtract a constant from the trait.",
    );
  }
  for (const { message, remedy } of writer.warnings?.(data) ?? []) warn(message, remedy);
  return warnings;
}

function countInBothRoles({ animals, sire, dam }: Pedigree): number {
  const [isSire, isDam] = [sire, dam].map((parents) => {
    const isParent = new Uint8Array(animals);
    for (const id of parents) if (id !== MISSING && id < animals) isParent[id] = 1;
    return isParent;
  });
  return isSire.reduce((count, flag, id) => count + (flag & isDam[id]), 0);
}
