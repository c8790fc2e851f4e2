import type { Feedback } from "../../base/messages/feedback.js";
import { counted, listed, significant } from "../../base/messages/phrases.js";
import { DEFAULT_METHOD } from "../../base/settings/settings.js";
import type { AnimalModel } from "../model/model.js";
import { findDependentTraits } from "./dependent-traits.js";
import { findFarRecords, withoutGrossErrors, type FarRecord } from "./gross-errors.js";

/** Far records that were kept are mentioned if they hold this share of a trait's variance. */
const WORTH_A_NOTE = 0.03;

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
  const isOff = outlierSd === "off";
  const limit = isOff ? (DEFAULT_METHOD.outlierSd as number) : outlierSd;
  const found = findFarRecords(model, weights, limit);
  found.forEach(({ gross, kept, keptShare }, trait) => {
    const { name, phenotype } = model.traits[trait];
    const describe = ({ row, distance }: FarRecord): string =>
      `${significant(phenotype[row], 8)} on line ${line[row]} (${distance.toFixed(0)} SD)`;
    const named = `${counted(gross.length, "record")} far beyond all the others: ${listed(gross.map(describe))}`;
    if (gross.length > 0 && isOff) feedback.notice(`${name}: --outlier-sd is off, so REML keeps ${named}.`);
    else if (gross.length > 0) {
      feedback.warn({
        code: "gross-errors",
        message: `${name}: REML leaves out ${named}.`,
        remedy:
          "Look for a slip in typing or units, and correct the records, since solutions still use them. --outlier-sd off keeps them in REML.",
      });
    }
    if (keptShare >= WORTH_A_NOTE) {
      feedback.notice(
        `${name}: ${Math.round(100 * keptShare)}% of the variance comes from ${counted(kept.length, "record")} beyond ${limit} robust standard deviations, such as ${describe(kept[0])}. REML keeps such records where they are many, continue the trait's tail or run in families.`,
      );
    }
  });
  const sound = isOff ? model : withoutGrossErrors(model, found);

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
