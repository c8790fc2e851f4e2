import { isRecorded, type Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { counted, listed } from "../base/messages/phrases.js";
import { countRows, herdName, traitName } from "./screening/warnings.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "./process/herd-level.js";
import type { TraitWeights } from "./scaling.js";

export function warnOfMissingResiduals(records: Records, feedback: Feedback): void {
  records.traits.forEach((columns, trait) => {
    if (columns.phenotype === undefined) return;
    const lacks = (row: number): boolean => Number.isNaN(columns.residual[row]) && isRecorded(columns, row);
    const { count, first } = countRows(records, lacks);
    if (count === 0) return;
    feedback.warn({
      message: `${traitName(records, trait)} has a phenotype but no residual in ${counted(count, "record")} (first on line ${first}). Such records get the weight 1.`,
      remedy: "Check that the residuals come from an evaluation of these same records.",
    });
  });
}

/** `order` has the herd codes in natural order. */
export function warnOfHeldWeights(
  records: Records,
  order: Int32Array,
  trait: number,
  { heldLow, heldHigh, heldByHerd }: TraitWeights,
  feedback: Feedback,
): void {
  const held = [
    ...(heldLow > 0 ? [`${counted(heldLow, "record")} at weight ${1 / LOWEST_RELATIVE_VARIANCE}`] : []),
    ...(heldHigh > 0 ? [`${counted(heldHigh, "record")} at weight ${1 / HIGHEST_RELATIVE_VARIANCE}`] : []),
  ];
  if (held.length === 0) return;
  const names = [...order.keys()]
    .filter((place) => heldByHerd[place] > 0)
    .sort((a, b) => heldByHerd[b] - heldByHerd[a])
    .map((place) => herdName(records, order[place]));
  feedback.warn({
    message: `Weights of ${traitName(records, trait)} were held at a limit: ${held.join(" and ")}, in ${names.length === 1 ? "herd" : "herds"} ${listed(names, 4)}.`,
    remedy:
      "Look there for other units, filled-in values or gross errors. A very noisy period can also reach a limit, and needs no action.",
  });
}
