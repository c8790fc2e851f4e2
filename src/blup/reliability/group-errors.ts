import { standardise } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { conjugateGradients } from "../../base/algebra/conjugate-gradients.js";
import { dot } from "../../base/algebra/dense.js";
import { Failure } from "../../base/messages/input-error.js";
import { counted } from "../../base/messages/phrases.js";
import { MixedModelEquations } from "../equations/mixed-model-equations.js";
import { Preconditioner } from "../equations/preconditioner.js";
import { recordInverses } from "../equations/record-inverses.js";

/** The number of extra solves times the number of equations, which bounds both their time and their memory. */
const MOST_WORK = 2e7;
/** The share of error left in a column of the inverse. */
const ACCURACY = 0.2;
const MOST_ITERATIONS = 10_000;

/** Each genetic group is a bundle of its own if the model is small enough for that. 0 without groups. */
export function groupBundles({ pedigree, genetic, size }: AnimalModel): number {
  const affordable = Math.max(1, Math.floor(MOST_WORK / size / genetic.components.length));
  return Math.min(pedigree.ids.size - pedigree.animals, affordable);
}

/**
 * Adds to `variances` what the errors of the genetic groups add to every equation's. No pass over the pedigree can
 * find that, since groups are told apart from the fixed effects only by the whole data. With k' x the mean of a bundle
 * of groups, y = C⁻¹ k is its covariance with each solution, so it accounts for y²/(k' y). Each bundle is taken given
 * those before it.
 */
export function addGroupErrors(
  model: AnimalModel,
  weights: readonly Float64Array[] | undefined,
  bundles: number,
  variances: Float64Array,
): void {
  const standard = { ...model, fixed: model.fixed.map(standardise) };
  const inverses = recordInverses(model, weights);
  const equations = new MixedModelEquations(standard, inverses);
  const preconditioner = new Preconditioner(standard, inverses);
  preconditioner.factorise();
  const [right, work] = [0, 0].map(() => new Float64Array(model.size));
  const system = {
    right,
    multiply: (x: Float64Array, product: Float64Array) => equations.multiply(x, product),
    precondition: (vector: Float64Array) => preconditioner.solve(vector),
  };

  const found: Float64Array[] = [];
  for (const bundle of bundleWeights(model, bundles)) {
    right.fill(0);
    for (const [equation, weight] of bundle) right[equation] = weight;
    work.set(right);
    preconditioner.solve(work);
    const tolerance = ACCURACY * Math.sqrt(dot(right, work));

    const explained = new Float64Array(model.size);
    for (const earlier of found)
      addMultiple(
        explained,
        bundle.reduce((sum, [equation, weight]) => sum + weight * earlier[equation], 0),
        earlier,
      );
    const column = explained.slice();
    const stopping = { tolerance, maxIterations: MOST_ITERATIONS, progress: () => {} };
    const { converged, iterations } = conjugateGradients(system, column, stopping);
    if (!converged) {
      throw new Failure(
        `The errors of the genetic groups, which the reliabilities need, did not converge in ${counted(iterations, "iteration")}.\n  Merge groups that have few recorded descendants, or go without --reliabilities.`,
      );
    }
    addMultiple(column, -1, explained);
    const variance = equations.multiply(column, work);
    if (!(variance > 0)) continue;
    const scale = 1 / Math.sqrt(variance);
    for (let at = 0; at < column.length; at++) variances[at] += (column[at] *= scale) ** 2;
    found.push(column);
  }
}

/** For each genetic component and bundle, its groups' equations, weighted by their numbers of offspring. */
function bundleWeights({ pedigree, genetic, dependent }: AnimalModel, bundles: number): [number, number][][] {
  const { animals, ids, sire, dam } = pedigree;
  const width = genetic.components.length;
  const offspring = new Float64Array(ids.size - animals);
  for (const parents of [sire, dam])
    for (const code of parents) if (code >= animals) offspring[code - animals]++;
  const all = Array.from({ length: bundles * width }, (): [number, number][] => []);
  offspring.forEach((count, group) => {
    for (let c = 0; c < width; c++) {
      const equation = genetic.first + (animals + group) * width + c;
      if (count > 0 && !dependent.includes(equation))
        all[Math.floor((group * bundles) / offspring.length) * width + c].push([equation, count]);
    }
  });
  return all.filter(({ length }) => length > 0);
}

function addMultiple(sum: Float64Array, factor: number, vector: Float64Array): void {
  for (let at = 0; at < sum.length; at++) sum[at] += factor * vector[at];
}
