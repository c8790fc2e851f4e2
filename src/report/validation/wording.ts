import { MISSING } from "../../base/columns/labels.js";
import type { MethodResult } from "../../validation/validate.js";
import { counted } from "../../base/messages/phrases.js";
import type { ValidationResults } from "../../files/output/validation-tables.js";
import { dateText, figure, NO_FIGURE } from "../display.js";

// What the page and the terminal both say.

export function describeSplit({ split, records }: ValidationResults): string {
  const held = counted(split.fold.filter((fold) => fold !== MISSING).length, "record");
  return split.kind === "forward"
    ? `The ${held} after ${dateText(split.cut, records.date.kind)} were held out, and predicted from the earlier ones.`
    : `The ${held} were divided at random into ${split.folds} folds (seed ${split.seed}), and each fold was predicted from the others.`;
}

export function advice({ split, traits }: ValidationResults): string | undefined {
  return split.kind === "forward" && traits.some(({ judged }) => judged.verdict === "unclear")
    ? "--split random holds out every record in turn, and can detect smaller gains."
    : undefined;
}

export const SCORE_HEADINGS = [
  "Method",
  "Verdict",
  "Correlation",
  "Gain, %",
  "Standard error",
  "Bias",
  "Dispersion",
];

export function scoreCells(result: MethodResult): string[] {
  const { method, verdict, correlation, gain, gainSe, bias, dispersion } = result;
  const isBase = method === "unweighted";
  return [
    method,
    isBase ? "" : verdict,
    decimals(correlation, 4),
    isBase ? "" : `${gain >= 0.005 ? "+" : ""}${decimals(gain, 2)}`,
    isBase ? "" : decimals(gainSe, 2),
    figure(bias, 2),
    decimals(dispersion, 3),
  ];
}

export function decimals(value: number, places: number): string {
  if (!Number.isFinite(value)) return NO_FIGURE;
  const size = Math.abs(value).toFixed(places);
  return value < 0 && Number(size) > 0 ? `−${size}` : size;
}
