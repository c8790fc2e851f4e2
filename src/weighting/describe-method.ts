import { total } from "../base/algebra/dense.js";
import { varianceModel } from "./process/models.js";
import type { VarianceEffect, WeighedTrait } from "./weighting.js";

/** Beyond this a t distribution cannot be told from the normal, and the number would only mislead. */
const MOST_DF_SHOWN = 100;
const LEAST_GROSS_SHARE_SHOWN = 0.0005;
/** A named cause is fitted even if it explains nothing. It is said to matter if its ratios have this standard deviation. */
const LEAST_SPREAD = 0.03;

/** What one trait's weights allow for, in a sentence. */
export function describeMethod(trait: WeighedTrait): string {
  const causes = trait.effects.filter(matters).map(({ name }) => name);
  const idle = trait.effects.filter((effect) => !matters(effect)).map(({ name }) => name);
  const { pattern } = varianceModel(trait.choice.variance);
  const differences = [causes.length > 0 && `depends on ${inWords(causes)}`, pattern].filter(Boolean);
  const parts = [
    idle.length > 0 && `${inWords(idle)} ${idle.length > 1 ? "make" : "makes"} next to no difference`,
    describeTails(trait),
    describeGeneticScale(trait),
  ].filter(Boolean);
  if (differences.length + parts.length === 0)
    return "One residual variance serves all records, so every weight is 1.";
  const variance = differences.length > 0 ? differences.join(", and ") : "is the same for all records";
  return `${[`Residual variance ${variance}`, ...parts].join("; ")}.`;
}

function matters({ levels }: VarianceEffect): boolean {
  const squares = total(levels.map(({ n, ratio }) => n * (ratio - 1) ** 2));
  return squares > LEAST_SPREAD ** 2 * total(levels.map(({ n }) => n));
}

function describeTails({ tails }: WeighedTrait): string | undefined {
  if (tails === undefined) return undefined;
  const { degreesOfFreedom: df, grossErrorShare: gross } = tails;
  const shape =
    df > MOST_DF_SHOWN
      ? "otherwise normal errors"
      : `t errors with ${df.toFixed(df < 10 ? 1 : 0)} degrees of freedom`;
  const slips = gross < LEAST_GROSS_SHARE_SHOWN ? "" : `, and ${(100 * gross).toPrecision(2)}% gross errors`;
  return `records that are far out count for less (${shape}${slips})`;
}

function describeGeneticScale({ geneticScale }: WeighedTrait): string | undefined {
  const { exponent, estimate, standardError, byLevel } = geneticScale;
  if (exponent === 0 && estimate === undefined) return undefined;
  const power =
    exponent === 0
      ? "does not follow the residual one"
      : `follows the residual one to the power ${Number(exponent.toFixed(2))}`;
  const evidence =
    estimate === undefined
      ? ""
      : ` (estimate ${estimate.toFixed(2)}, standard error ${standardError?.toFixed(2)})`;
  const levels =
    byLevel.length > 0 ? `, ${exponent === 0 ? "but" : "and also"} differs by ${inWords(byLevel)}` : "";
  return `the genetic standard deviation ${power}${evidence}${levels}`;
}

function inWords(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
}
