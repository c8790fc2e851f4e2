import { dot, total } from "../../base/algebra/dense.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import { givenWeights, type Records } from "../../base/columns/records.js";
import { median, MAD_TO_SD } from "../../base/statistics/median.js";
import { chiSquareUpperTail } from "../../base/statistics/probability.js";
import { BEYOND_GENES, CORE, FEWEST_FOR_INHERITANCE, WILD } from "../constants.js";
import type { Solving } from "../round/solving.js";
import type { Estimate, TraitFit, Weighing, Inheritance } from "../round/trait-fit.js";
import { fixedEffectsRemover } from "../../blup/model/fixed-effects.js";
import { typicalWeight } from "../round/errors.js";
import { holdOut, regress, type HeldOut } from "../round/held-out.js";
import { relativeVariances, tailFactor } from "../round/weights.js";
import { within } from "../../base/statistics/extent.js";

const PRIOR_POINTS = 50;
/** In standard deviations, for the list of sires. */
export const FAR_OUT = 3;
/** A sire is named if chance would give any of the sires so many far-out progeny in under this share of populations. */
const SIRE_LEVEL = 0.01;
const FEWEST_FAR_OUT = 3;
const MOST_SIRES = 5;

export interface FarOutSire {
  readonly id: string;
  /** His recorded progeny, and those of them whose records are far out on average. */
  readonly progeny: number;
  readonly farOut: number;
}

/** Whether a trait has far-out records enough for it to matter whether they are inherited. */
export function hasTailsToTest({ tails }: TraitFit): boolean {
  if (tails === undefined) return false;
  return (
    tails.strength > 0 ||
    tails.squares.filter((square) => square > WILD ** 2).length >= FEWEST_FOR_INHERITANCE
  );
}

/** Asks relatives, and an animal's other records, whether far-out records tell of the animal. */
export function* testInheritance(
  weighing: Weighing,
  fits: readonly TraitFit[],
): Solving<(Inheritance | undefined)[]> {
  const { records } = weighing;
  const wanted = fits.map((fit) => fit.plan.testsInheritance && hasTailsToTest(fit));
  if (!wanted.includes(true)) return [];
  // Only slips are silenced, since the predictions must keep whatever is inherited.
  const weights = fits.map((fit) =>
    givenWeights(records, fit.trait).map((w, row) => w * tailFactor(fit, row, 1)),
  );
  const phenotypes = records.traits.map(({ phenotype }) => phenotype as Float64Array);
  const stage = "Testing whether far-out records are inherited";
  const heldOut = yield* holdOut(weighing, fits, wanted, { stage, phenotypes, weights });
  return fits.map(
    (fit, trait) => heldOut[trait] && inheritanceOf(weighing, fit, heldOut[trait], weights[trait]),
  );
}

function inheritanceOf(
  weighing: Weighing,
  fit: TraitFit,
  heldOut: HeldOut,
  weight: Float64Array,
): Inheritance | undefined {
  const { rows, predictions } = heldOut;
  const { phenotype, group, residual, weight: given } = weighing.records.traits[fit.trait];
  const { inflation } = fit.tails as NonNullable<TraitFit["tails"]>;
  const deviations = fixedEffectsRemover(
    weighing.records,
    group,
    fit.plan.fixedEffects,
    weight,
  )(phenotype as Float64Array);
  const relative = relativeVariances(weighing, fit);
  const typical = given ? typicalWeight(residual, given) : 1;
  const scaled = deviations.map(
    (d, row) =>
      d / Math.sqrt(((relative[row] || 1) * typical) / (given?.[row] ?? 1) + fit.predictionVariance),
  );
  const centre = median(Float64Array.from(rows, (row) => scaled[row]));
  const sd = MAD_TO_SD * median(Float64Array.from(rows, (row) => Math.abs(scaled[row] - centre)));
  const d = scaled.map((value) => within((value - centre) / sd, BEYOND_GENES));

  const parts = [
    () => 1,
    (row: number) => within(d[row], CORE),
    (row: number) => d[row] - within(d[row], CORE),
  ];
  const actual = regress(rows, (row) => predictions[row], parts);
  const assumed = regress(rows, (row) => d[row] / inflation[row], parts);
  if (actual === undefined || assumed === undefined) return undefined;
  // m = (b - b0) / (1 - b0), where b is the tail's slope over the core's, and b0 is what heavy tails assume it to be.
  const b0 = assumed.slopes[2] / assumed.slopes[1];
  const unit = (1 - b0) * actual.slopes[1];
  const found =
    unit > 0 ? actual.contrast([0, -b0 / unit, 1 / unit]) : { estimate: 0, standardError: Infinity };
  const applied = fit.plan.isAutomatic ? posteriorMean(found, Math.min(1, Math.max(0, 1 - b0))) : 0;
  return { ...found, applied, deviations, standardised: d, rows };
}

/**
 * The prior odds that m is above 0 are `heaviness`, 1 - b0, since errors that are all but normal hide no gene. Half of
 * that chance goes to "1 or more", and half is spread from 0 to 1. Under heavy tails a vague estimate thus becomes 3/8,
 * which keeps most of the gain if they are noise, and avoids most of the loss if they are genes.
 */
function posteriorMean({ estimate, standardError }: Estimate, heaviness: number): number {
  const points = [0, ...Array.from({ length: PRIOR_POINTS }, (_, k) => (k + 0.5) / PRIOR_POINTS), 1];
  const deviances = points.map((m) => (m === 1 && estimate > 1 ? 0 : ((estimate - m) / standardError) ** 2));
  const least = Math.min(...deviances);
  const priorOf = (m: number): number => (m === 0 ? 1 : heaviness / (m === 1 ? 2 : 2 * PRIOR_POINTS));
  const odds = points.map((m, k) => priorOf(m) * Math.exp((least - deviances[k]) / 2));
  return dot(odds, points) / total(odds) || 0;
}

/** The sires whose progeny are far out more often than chance allows, the most striking first. `sires` goes by record. */
export function farOutSires(
  { animal }: Records,
  { codes, labels }: Factor,
  { standardised }: Inheritance,
): FarOutSire[] {
  const [progeny, farOut] = [new Int32Array(labels.size), new Int32Array(labels.size)];
  // A gene shifts all of an animal's records. Any animal with many of them may have one that is far out.
  const [sums, counts] = [new Float64Array(animal.labels.size), new Int32Array(animal.labels.size)];
  const sireOf = new Int32Array(animal.labels.size).fill(MISSING);
  codes.forEach((sire, row) => {
    if (sire === MISSING || Number.isNaN(standardised[row])) return;
    const own = animal.codes[row];
    sums[own] += standardised[row];
    counts[own]++;
    sireOf[own] = sire;
  });
  sireOf.forEach((sire, own) => {
    if (sire === MISSING) return;
    progeny[sire]++;
    if (Math.abs(sums[own]) > FAR_OUT * counts[own]) farOut[sire]++;
  });
  const share = total(farOut) / total(progeny);
  const excess = (sire: number): number =>
    (farOut[sire] - share * progeny[sire]) / Math.sqrt(share * progeny[sire]);
  // A Poisson count of mean μ reaches k with the chance that a χ² on 2k degrees of freedom is under 2μ.
  const chance = (sire: number): number =>
    1 - chiSquareUpperTail(2 * share * progeny[sire], 2 * farOut[sire]);
  const tested = [...progeny.keys()].filter((sire) => progeny[sire] >= FEWEST_FAR_OUT);
  return tested
    .filter((sire) => farOut[sire] >= FEWEST_FAR_OUT && chance(sire) * tested.length < SIRE_LEVEL)
    .sort((a, b) => excess(b) - excess(a))
    .slice(0, MOST_SIRES)
    .map((sire) => ({ id: labels.text(sire), progeny: progeny[sire], farOut: farOut[sire] }));
}
