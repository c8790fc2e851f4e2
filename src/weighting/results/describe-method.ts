import { inWords } from "../../base/messages/phrases.js";
import { total } from "../../base/algebra/dense.js";
import { varianceModel } from "../../screening/variances/models.js";
import type { VarianceEffect, WeighedTrait } from "./weighed-trait.js";

/** Beyond this a t distribution cannot be told from the normal, and the number would only mislead. */
const MOST_DF_SHOWN = 100;
const LEAST_GROSS_SHARE_SHOWN = 0.0005;
const LEAST_INHERITANCE_SHOWN = 0.25;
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
    describeInheritance(trait),
  ].filter(Boolean);
  if (differences.length + parts.length === 0)
    return "One residual variance serves all records, so herdvar changes no weight.";
  const variance = differences.length > 0 ? differences.join(", and ") : "is the same for all records";
  return `${[`Residual variance ${variance}`, ...parts].join("; ")}.`;
}

function matters({ levels }: VarianceEffect): boolean {
  const squares = total(levels.map(({ n, ratio }) => n * (ratio - 1) ** 2));
  return squares > LEAST_SPREAD ** 2 * total(levels.map(({ n }) => n));
}

function describeInheritance({ estimates: { inherited = 0 } }: WeighedTrait): string | undefined {
  if (inherited < LEAST_INHERITANCE_SHOWN) return undefined;
  return `weights for herds, groups and far-out records are drawn ${Math.round(100 * inherited)}% of the way back to 1, because such records may be inherited`;
}

function describeTails({ tails, tailFactors }: WeighedTrait): string | undefined {
  if (tails === undefined) return tailFactors && "a few wild records count for almost nothing";
  const { degreesOfFreedom: df, grossErrorShare: gross } = tails;
  const shape = df > MOST_DF_SHOWN ? [] : [`t errors with ${df.toFixed(df < 10 ? 1 : 0)} degrees of freedom`];
  if (gross >= LEAST_GROSS_SHARE_SHOWN) shape.push(`${(100 * gross).toPrecision(2)}% gross errors`);
  return `records that are far out count for less${shape.length > 0 ? ` (${shape.join(", and ")})` : ""}`;
}

function describeGeneticScale({ geneticScale: { exponent, byLevel } }: WeighedTrait): string | undefined {
  const findings = [
    exponent > 0 &&
      `is ${Number((2 ** exponent).toFixed(2))} times as large where the residual one is twice as large`,
    byLevel.length > 0 && `differs by ${inWords(byLevel)}`,
  ].filter(Boolean);
  return findings.length > 0 ? `the genetic standard deviation ${findings.join(", and ")}` : undefined;
}
