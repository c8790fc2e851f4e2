import { MISSING } from "../../base/columns/labels.js";
import type { TraitValidation } from "../../validation/validate.js";
import { counted } from "../../base/messages/phrases.js";
import type { ValidationResults } from "../../files/output/validation-tables.js";
import { dateText, figure, decimals } from "../display.js";

// What the page and the terminal both say.

export function describeSplit({ split, records }: ValidationResults): string {
  const held = counted(split.fold.filter((fold) => fold !== MISSING).length, "record");
  return split.kind === "forward"
    ? `The ${held} after ${dateText(split.cut, records.date.kind)} were held out, and predicted from the earlier ones.`
    : `The ${held} were divided at random into ${split.folds} folds (seed ${split.seed}), and each fold was predicted from the others.`;
}

export function advice({ split, traits }: ValidationResults): string | undefined {
  return split.kind === "forward" &&
    traits.some(({ judged, heldOut }) => heldOut > 0 && judged.verdict === "unclear")
    ? "--split random holds out every record in turn, and can detect smaller gains."
    : undefined;
}

/** Bias and dispersion need breeding values, which the analyst's own program does not report. */
export function hasBreedingValues({ methods }: TraitValidation): boolean {
  return methods.some(({ bias }) => !Number.isNaN(bias));
}

export function scoreTable(trait: TraitValidation): { headings: string[]; rows: string[][] } {
  const stability = <T>(cells: T[]): T[] => (hasBreedingValues(trait) ? cells : []);
  const signed = (percent: number): string => `${percent >= 0.005 ? "+" : ""}${decimals(percent, 2)}`;
  const rows = trait.methods.map((result) => {
    const { method, verdict, correlation, gain, gainSe, unclippedGain, slope, bias, dispersion } = result;
    const compared = (cell: string): string => (method === "unweighted" ? "" : cell);
    return [
      method,
      compared(verdict),
      decimals(correlation, 4),
      ...[signed(gain), decimals(gainSe, 2), signed(unclippedGain.estimate)].map(compared),
      decimals(slope.estimate, 2),
      ...stability([figure(bias, 2), decimals(dispersion, 3)]),
    ];
  });
  const headings = ["Method", "Verdict", "Correlation", "Gain, %", "SE", "Unclipped, %", "Slope"];
  return { headings: [...headings, ...stability(["Bias", "Dispersion"])], rows };
}
