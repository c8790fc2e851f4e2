import type { MethodName } from "../../validation/methods.js";
import type { Measured } from "../../validation/unclipped.js";
import type { MethodResult, TraitValidation } from "../../validation/validate.js";
import { isBelowZero, marginOf, type Verdict } from "../../validation/verdict.js";
import { decimals } from "../display.js";

/** A smaller change in the scale of breeding values would hardly move a selection index. */
const NOTABLE_RESCALING = 1.25;

export const nameOf = (method: MethodName): string =>
  method === "configured" ? "the configured method" : method;

/** The judged method's verdict, or "none" if the records cannot give one. */
export function outcomeOf(trait: TraitValidation): Verdict | "none" {
  const { verdict } = trait.judged;
  return verdict === "unclear" && obstacleTo(trait) !== undefined ? "none" : verdict;
}

/** What the held-out records say of the judged method for one trait, and what to do about it, in sentences. */
export function describeVerdict(trait: TraitValidation): string[] {
  const { judged } = trait;
  const name = nameOf(judged.method);
  if (judged.verdict === "same")
    return [`No difference: ${name} predicts the held-out records just as the unweighted evaluation does.`];
  if (judged.verdict === "worse") return [...describeLoss(judged, name), ...describeBestFifth(trait)];
  const obstacle = obstacleTo(trait);
  if (obstacle !== undefined) return [`No verdict: ${obstacle}`];

  const { gain, gainSe, margin } = judged;
  const percent = percentFor(gainSe);
  const finding = describeChange(name, gain, gainSe);
  const verdict =
    judged.verdict === "better"
      ? [
          `Better: ${finding}.`,
          `The true gain is probably between ${percent(gain - margin)} and ${percent(gain + margin)}.`,
        ]
      : [
          `No clear difference: ${finding}.`,
          `These records rule out a gain of more than ${percent(gain + margin)} and a loss of more than ${percent(margin - gain)}.`,
        ];
  return [...verdict, ...describeBestFifth(trait), ...describeScale(trait)];
}

function obstacleTo({ heldOut, judged, isWithinFamilies }: TraitValidation): string | undefined {
  if (heldOut === 0)
    return "no record of this trait lies after the cut. Try an earlier --cut, or --split random.";
  if (judged.n === 0)
    return "no two records of one contemporary group were held out together. Check the trait's group.";
  if (Number.isNaN(judged.correlation) && isWithinFamilies)
    return "each contemporary group is a family of full sibs, whom the pedigree predicts alike. Make the family a random effect, and give as the group what families share, such as a tank or a year.";
  if (Number.isNaN(judged.correlation))
    return "the held-out records, or their predictions, do not differ within groups.";
  if (Number.isNaN(judged.gain))
    return "even the unweighted predictions do not correlate with the held-out records.";
  if (Number.isNaN(judged.margin))
    return `the difference that ${nameOf(judged.method)} makes rests on a handful of records.`;
  if (judged.verdict === "unclear" && judged.margin > 100)
    return "the held-out records are predicted so weakly, with or without weights, that the two cannot be compared.";
  return undefined;
}

function describeLoss({ gain, gainSe, margin, unclippedGain }: MethodResult, name: string): string[] {
  const losesExtremes = isBelowZero(unclippedGain) && unclippedGain.estimate < gain;
  const finding =
    gain < -margin
      ? describeChange(name, gain, gainSe)
      : `${describeChange(name, unclippedGain.estimate, unclippedGain.standardError)}, when extreme records are left in`;
  const next = losesExtremes
    ? "Its extreme records seem to tell of their animals, so evaluate it without the weights, or validate it again with --tails normal."
    : "Evaluate it without them, or validate a simpler method, such as --variance per-herd --tails normal.";
  return [`Worse: ${finding}.`, `Do not use these weights for this trait. ${next}`];
}

function describeChange(name: string, gain: number, standardError: number): string {
  const percent = percentFor(standardError);
  return `with ${name}, the correlation with held-out records is ${percent(Math.abs(gain))} ${gain < 0 ? "lower" : "higher"} than without weights (standard error ${percent(standardError)})`;
}

/** The gain in the trait's units. */
function describeBestFifth({ judged, methods: [unweighted], direction }: TraitValidation): string[] {
  const { estimate, standardError } = judged.bestFifthGain;
  if (!(standardError > 0 && Number.isFinite(marginOf(judged.bestFifthGain)))) return [];
  const units = (value: number): string => decimals(value, placesFor(standardError));
  return [
    `In the trait's units, the best-predicted fifth are ${units(judged.bestFifth.estimate)} ${direction > 0 ? "above" : "below"} their contemporaries, against ${units(unweighted.bestFifth.estimate)} without weights: a ${estimate < 0 ? "loss" : "gain"} of ${units(Math.abs(estimate))} (standard error ${units(standardError)}).`,
  ];
}

/** The decimals that show two digits of a standard error. */
export function placesFor(standardError: number): number {
  return standardError > 0 ? Math.max(0, Math.min(20, 1 - Math.floor(Math.log10(standardError)))) : 2;
}

/** Said only if the weights clearly change the slope, and clearly leave it away from 1. */
function describeScale({
  judged: { slope, logSlopeRatio },
  methods: [unweighted],
}: TraitValidation): string[] {
  const side = Math.sign(logSlopeRatio.estimate);
  const isBeyond = (measured: Measured, value: number): boolean =>
    side * (measured.estimate - value) > marginOf(measured);
  const factor = Math.exp(logSlopeRatio.estimate);
  if (!(factor ** side > NOTABLE_RESCALING && isBeyond(logSlopeRatio, 0) && isBeyond(slope, 1))) return [];
  return [
    `The weights ${side > 0 ? "shrink" : "stretch"} the breeding values: the slope of records on predictions is ${slope.estimate.toFixed(2)}, against ${unweighted.slope.estimate.toFixed(2)} without weights.`,
    `Before they enter a selection index, multiply them by ${factor.toFixed(2)}.`,
  ];
}

/** Writes percentages with as many decimals as their standard error deserves. */
function percentFor(standardError: number): (value: number) => string {
  const places = standardError < 0.02 ? 3 : standardError < 0.2 ? 2 : 1;
  return (value) => `${value.toFixed(places)}%`;
}
