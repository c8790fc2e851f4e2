import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, significant } from "../../base/messages/phrases.js";
import type { AnimalModel } from "../model/model.js";
import { findDependentTraits } from "./dependent-traits.js";
import { findFarRecords, withoutGrossErrors, type FarRecord } from "./gross-errors.js";

/** Far records that were kept are mentioned if they hold this share of a trait's variance. */
const WORTH_A_NOTE = 0.1;

/** The model without its gross errors, for REML. The user is told of those, and of traits that repeat others. */
export function soundRecords(
  model: AnimalModel,
  {
    weights,
    line,
    outlierSd,
  }: { weights?: readonly Float64Array[]; line: Uint32Array; outlierSd: number | "off" },
  feedback: Feedback,
): AnimalModel {
  const found = outlierSd === "off" ? [] : findFarRecords(model, weights, outlierSd);
  found.forEach(({ gross, kept, keptShare }, trait) => {
    const { name, phenotype } = model.traits[trait];
    const describe = ({ row, distance }: FarRecord): string =>
      `${significant(phenotype[row], 8)} on line ${line[row]} (${distance.toFixed(0)} SD)`;
    if (gross.length > 0) {
      feedback.warn({
        code: "gross-errors",
        message: `${name}: REML leaves out ${counted(gross.length, "record")} far beyond all the others: ${listed(gross.map(describe))}.`,
        remedy:
          "Look for a slip in typing or units, and correct the records, since solutions still use them. --outlier-sd off keeps them in REML.",
      });
    }
    if (keptShare >= WORTH_A_NOTE) {
      feedback.notice(
        `${name}: ${Math.round(100 * keptShare)}% of the variance comes from ${counted(kept.length, "record")} beyond ${outlierSd} robust standard deviations, such as ${describe(kept[0])}. REML keeps such records where they are many, continue the trait's tail or run in families.`,
      );
    }
  });
  const sound = withoutGrossErrors(model, found);

  for (const { trait, terms } of findDependentTraits(sound.traits)) {
    const sum = terms.map(({ trait: other, factor }, k) => {
      const sign = factor < 0 ? "- " : k > 0 ? "+ " : "";
      const size = significant(Math.abs(factor));
      return `${sign}${size === 1 ? "" : `${size} × `}${model.traits[other].name}`;
    });
    feedback.warn({
      code: "dependent-trait",
      message: `${model.traits[trait].name} is ${sum.join(" ")}, but for rounding or a constant. It adds nothing, and makes the covariance matrices all but singular.`,
      remedy:
        "Leave one of these traits out with --traits, and work out its breeding values from those of the others.",
    });
  }
  return sound;
}
