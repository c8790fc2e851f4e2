import { evaluationOf } from "../../study/evaluation.js";
import { withResiduals } from "../../src/base/columns/records.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { solveModel } from "../../src/blup/equations/solve.js";
import { simulateHerds } from "../../src/simulation/herds.js";

/**
 * Herds in which each phenotype is a mean of `countOf(row, herd)` records, so that its error is that of one record over
 * the root of the count. The counts are the given weights. `dropped` is the solution that ignores them.
 */
export function simulatedMeans(design, countOf: (row: number, herd: number) => number) {
  const herds = simulateHerds({ traits: ["ww"], maternal: false, ...design });
  const [trait] = herds.records.traits;
  const errors = herds.truth[0].residual;
  const weight = Float64Array.from(herds.records.herd.codes, (herd, row) => countOf(row, herd));
  const phenotype = trait.phenotype!.map((y, row) => y - errors[row] + errors[row] / Math.sqrt(weight[row]));
  const plain = evaluationOf({
    ...herds,
    records: { ...herds.records, traits: [{ ...trait, phenotype, weight }] },
  });
  const unweighted = solveModel(plain.model, [weight], recordFeedback());
  return {
    ...plain,
    records: withResiduals(plain.records, unweighted.residuals),
    unweighted,
    dropped: plain.unweighted,
  };
}
