import type { Feedback } from "../../base/messages/feedback.js";
import { listed, quoted, counted, significant } from "../../base/messages/phrases.js";
import type { FitWeights } from "../round/weights.js";
import type { TraitTerms } from "../round/plan.js";
import { MISSING } from "../../base/columns/labels.js";
import { KeySorter } from "../../base/columns/key-sorter.js";
import { ownCurveShare } from "../../screening/tests/own-curves.js";
import { gather, rowsWhere } from "../../base/columns/recode.js";
import { BALANCED, imbalance, useOfWeights } from "../round/group-sums.js";
import { givenWeights, isRecorded, type Records } from "../../base/columns/records.js";
import { extentOf } from "../../base/statistics/extent.js";
import { countRows, herdName, stayUnweighted, traitName } from "../../screening/herds/warnings.js";
import { warnOfMissingValues } from "../causes/candidates.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../../screening/variances/herd-level.js";
import { SETTLED, TRIAL_EXPONENT } from "../constants.js";
import type { Weighing, SettledTrait, TraitFit } from "../round/trait-fit.js";
import { hasTailsToTest, type FarOutSire } from "../factors/inheritance.js";
import type { WeighedTrait } from "./weighed-trait.js";

/** With a larger standard error, an estimate says next to nothing of a number between 0 and 1. */
const VAGUE = 0.3;
/** Breeding values that have shrunk by less would hardly change an index. */
const NOTABLE_SCALE_FACTOR = 1.15;

const NOTABLE_RELIABILITY_FACTOR = 0.98;
/** Above this share of the variance within animals, what weights take for noise is mostly the animals' own curves. */
const NOTABLE_CURVES = 0.5;
/** The least slope of `useOfWeights` that is taken for a weighted evaluation. */
const LEAST_USE = 0.2;

/** Whether far-out records are inherited beyond doubt, and enough to matter. */
export function runsInFamilies({ inheritance }: Pick<WeighedTrait, "inheritance">): boolean {
  return inheritance !== undefined && inheritance.estimate > Math.max(VAGUE, 2 * inheritance.standardError);
}

/** Says what the analyst must know of one trait's weights. */
export function warnOfTrait(
  weighing: Weighing,
  { fit, log, settled }: SettledTrait,
  weighed: WeighedTrait,
): void {
  const { records, herds, feedback } = weighing;
  const { trait, plan } = fit;
  const name = traitName(records, trait);
  const { order, traits } = herds.source;
  for (const { cause } of fit.effects) {
    const lacks = (row: number): boolean =>
      cause.codes[row] === MISSING && !Number.isNaN(traits[trait].residual[row]);
    warnOfMissingValues(cause, rowsWhere(order.rows, lacks).sort(), records, trait, feedback);
  }
  warnOfWeightedResiduals(weighing, trait, weighed);
  warnOfOwnCurves(weighing, fit, weighed);
  noteHeldWeights(records, order.herds, trait, weighed, feedback);
  if (!settled)
    feedback.warn({
      code: "not-settled",
      message: `The weights of ${name} had not settled after ${log.length} rounds: the last moved them by ${Math.round(100 * (log[log.length - 1].change as number))}%.`,
      remedy:
        "Name fewer causes that overlap, or use --variance smooth. Test the weights with herdvar validate before you use them.",
    });

  const { misfit } = plan;
  if (misfit) {
    const leftOut = misfit.onlyTails
      ? "No record loses weight for being far out."
      : "Weights by variance or by tails could harm its ranking, so none are chosen for it.";
    const action =
      plan.tails === "heavy" ? "Heavy tails are used as asked, and may harm its ranking badly." : leftOut;
    const message = `${name} ${misfit.finding}. ${action}`;
    if (misfit.onlyTails && plan.tails !== "heavy") feedback.notice(message);
    else feedback.warn({ code: "unsuited-trait", message, remedy: misfit.remedy });
  }

  const { inheritance, scaleFactor, geneticScale } = weighed;
  const drawnBack = `Weights for herds, groups and far-out records were drawn ${Math.round(100 * (inheritance?.applied ?? 0))}% of the way back to 1, so that those animals keep their due.`;
  // With repeated records, the test is mostly of an animal's own. Only its sire's other progeny can point to a gene.
  const mayBeGene = !herds.source.repeated || !!inheritance?.sires.length;
  if (runsInFamilies(weighed) && plan.isAutomatic && !mayBeGene)
    feedback.notice(
      `Far-out records of ${name} repeat within animals, so they are not mere noise. ${drawnBack}`,
    );
  else if (inheritance && runsInFamilies(weighed))
    feedback.warn({
      code: "inherited-tails",
      message:
        `Far-out records of ${name} ${mayBeGene ? "run in families" : "repeat within animals"}, so they are not mere noise. ` +
        describeSires(inheritance.sires) +
        (plan.isAutomatic ? drawnBack : "Heavy tails are used as asked, and will hide those animals."),
      remedy: plan.isAutomatic
        ? "Look for a major gene, or an effect that the model lacks, in those families."
        : "Use --preset auto without --tails, which allows for that.",
      minor: plan.isAutomatic,
    });
  if (hasTailsToTest(fit) && !plan.testsInheritance && plan.kept?.inherited === undefined)
    feedback.notice(
      `Far-out records of ${name} count for less. From residuals alone, herdvar cannot test whether they are inherited, as with a major gene, nor by how much the breeding values of a skewed trait shrink. Give the pedigree and model, or --solver-command, to test that.`,
    );
  if (weighed.information < NOTABLE_RELIABILITY_FACTOR)
    feedback.notice(
      `Tail weights overstate what the records of ${name} tell. For reliabilities from another program, multiply the weights by ${weighed.information.toFixed(2)}; for breeding values, use them as they are. herdvar's own reliabilities allow for that.`,
    );
  if (scaleFactor && scaleFactor.estimate > Math.max(NOTABLE_SCALE_FACTOR, 1 + 2 * scaleFactor.standardError))
    feedback.warn({
      code: "shrunken-values",
      message: `${name} is skewed, so the weights shrink its breeding values: held-out records differ ${scaleFactor.estimate.toFixed(2)} times as much as they predict (standard error ${scaleFactor.standardError.toFixed(2)}). Rankings are not affected.`,
      remedy: `Multiply its breeding values by ${scaleFactor.estimate.toFixed(2)} before they go into a selection index, or evaluate a transformed trait, such as its logarithm.`,
    });

  const { standardError = Infinity, exponent } = geneticScale;
  if (plan.geneticScale === "estimate" && standardError >= VAGUE)
    feedback.warn({
      code: "vague-genetic-scale",
      message: `The genetic scale of ${name} ${standardError < Infinity ? `has a standard error of ${standardError.toFixed(2)}` : "cannot be estimated"}: the records are too few, or differ too little in variance. The value ${exponent.toFixed(2)} is used.`,
      remedy: `Give a number, such as --genetic-scale ${TRIAL_EXPONENT}, or use --preset auto, which uses none without evidence.`,
    });
}

/** Earlier weights are much like today's, so these stand in for them. Weights that are equal within groups leave no trace. */
function warnOfWeightedResiduals(
  { records, firstResiduals, feedback }: Weighing,
  trait: number,
  { weight }: FitWeights,
): void {
  const { group, predictionErrors, weight: own } = records.traits[trait];
  if (group === undefined || predictionErrors !== undefined) return;
  const residual = firstResiduals[trait];
  if (!(imbalance([group], own ? residual.map((e, row) => e * own[row]) : residual) > BALANCED)) return;
  const use = useOfWeights(group, residual, givenWeights(records, trait), weight);
  if (use === undefined || use.slope < LEAST_USE + 3 * use.standardError) return;
  feedback.warn({
    code: "weighted-residuals",
    message: `The residuals of ${traitName(records, trait)} seem to come from an evaluation under herdvar's weights: in their contemporary groups, they sum nearly to zero only with such weights. Taken for plain residuals, they make the weights spread further every time.`,
    remedy: "Name the weights.csv or adjusted.csv that the evaluation used with --solved-with.",
  });
}

/** Where animals' curves fan out, large residuals are the very records that tell of the curves, and weights discard them. */
function warnOfOwnCurves(
  { records, herds, feedback }: Weighing,
  { trait, effects }: TraitFit,
  { weight }: FitWeights,
): void {
  const { repeated, dated, order, animal, traits } = herds.source;
  const given = records.traits[trait].weight;
  if (!repeated || !weight.some((w, row) => Math.abs(w / (given?.[row] ?? 1) - 1) > SETTLED)) return;
  const along = (values: Float64Array): Int32Array => {
    const rows = rowsWhere(order.rows, (row) => !Number.isNaN(values[row]));
    new KeySorter().sort(gather(values, rows), rows);
    return rows;
  };
  const axes = effects.filter(({ cause }) => cause.kind === "covariate").map(({ cause }) => cause.name);
  for (const axis of dated ? [...axes, undefined] : axes) {
    const rows = axis === undefined ? order.rows : along(records.covariates.get(axis) as Float64Array);
    const { share, standardError } = ownCurveShare(traits[trait].residual, animal, rows);
    if (!(share > NOTABLE_CURVES + 2 * standardError)) continue;
    return feedback.warn({
      code: "own-curves",
      message: `Animals have curves of their own in ${traitName(records, trait)}, over ${axis === undefined ? "time" : quoted(axis)}. The model lacks them, so they make up ${Math.round(100 * share)}% of the residual variance within animals. Weights take them for noise, and may make the breeding values worse.`,
      remedy:
        "Give herdvar the residuals of a random regression, or add a random effect of the animal in each period. Otherwise use these weights only if herdvar validate finds a gain.",
    });
  }
}

function describeSires(sires: readonly FarOutSire[]): string {
  const each = sires.map(({ id, farOut, progeny }) => `${quoted(id)} (${farOut} of ${progeny})`);
  return each.length > 0 ? `The sires with most far-out progeny are ${listed(each)}. ` : "";
}

export function warnOfMissingResiduals(records: Records, feedback: Feedback): void {
  records.traits.forEach((columns, trait) => {
    if (columns.phenotype === undefined) return;
    const lacks = (row: number): boolean => Number.isNaN(columns.residual[row]) && isRecorded(columns, row);
    const { count, first } = countRows(records, lacks);
    if (count === 0) return;
    feedback.warn({
      code: "records-without-residuals",
      message: `${traitName(records, trait)} has a phenotype but no residual in ${counted(count, "record")} (first on line ${first}). Such records ${stayUnweighted(records)}.`,
      remedy: "Check that the residuals come from an evaluation of these same records.",
    });
  });
}

/** `order` has the herd codes in natural order. */
function noteHeldWeights(
  records: Records,
  order: Int32Array,
  trait: number,
  { heldLow, heldHigh, heldByHerd, weight, tailFactors, inheritance }: WeighedTrait,
  feedback: Feedback,
): void {
  if (heldLow + heldHigh === 0) return;
  const isWholeWeight = !tailFactors && !inheritance?.applied && !records.traits[trait].weight;
  const held = [
    [heldLow, LOWEST_RELATIVE_VARIANCE],
    [heldHigh, HIGHEST_RELATIVE_VARIANCE],
  ]
    .filter(([count]) => count > 0)
    .map(
      ([count, limit]) =>
        `${counted(count, "record")} at ${isWholeWeight ? `weight ${1 / limit}` : `${limit} times the mean variance`}`,
    );
  const { least, most } = extentOf(weight);
  const names = [...order.keys()]
    .filter((place) => heldByHerd[place] > 0)
    .sort((a, b) => heldByHerd[b] - heldByHerd[a])
    .map((place) => herdName(records, order[place]));
  feedback.notice(
    `${isWholeWeight ? "Weights" : "Variances"} of ${traitName(records, trait)} were held at a limit: ${held.join(" and ")}, in ${names.length === 1 ? "herd" : "herds"} ${listed(names, 4)}.` +
      (isWholeWeight
        ? ""
        : ` With their other factors, the trait's weights run from ${significant(least, 3)} to ${significant(most, 3)}.`) +
      " A very noisy period can reach a limit, and so can other units, filled-in values or gross errors.",
  );
}

/** Without a model of its own, herdvar cannot know that the effects it was told of are all that the evaluation fits. */
export function noteCentring(
  terms: readonly (TraitTerms & { readonly name: string })[],
  traits: readonly FitWeights[],
  feedback: Feedback,
): void {
  const centred = terms.flatMap(({ name, group, fixed = [], covariates = [] }, j) => {
    const effects = [group ?? [], fixed, covariates].flat().map(quoted);
    return traits[j].adjusted ? [`${listed(effects, 30)} for ${quoted(name)}`] : [];
  });
  if (centred.length === 0) return;
  feedback.notice(
    `Phenotypes were rescaled about these fixed effects: ${centred.join("; ")}. They must be the fixed effects of your evaluation, since any that is left out is rescaled as if it were genetic. Name others in the trait's \`fixed\` and \`covariates\`.`,
  );
}
