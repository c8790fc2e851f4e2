import { inverse } from "../../base/algebra/dense.js";
import { indexByKey, type KeyIndex } from "../../base/algebra/sparse-rows.js";
import { squareMatrices } from "../../base/algebra/square-matrices.js";
import { MISSING } from "../../base/columns/labels.js";
import type { AnimalModel } from "../model/model.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import type { Solution } from "./solve.js";

// An animal's own equations make its genetic effects u a weighted mean of three sources (VanRaden and Wiggans 1991):
//
//   source     precision H                 pull, which is H × (what the source says - u)
//   own        Z'R⁻¹Z                      Z'R⁻¹e, over its records
//   parents    G⁻¹ / d                     -G⁻¹ m / d
//   progeny    Σ G⁻¹ / 4d                  Σ G⁻¹ m / 2d
//
// where m is an animal's deviation from its parents' mean, and d the variance of that, given inbreeding. The records that
// carry a dam's maternal effect count as her progeny's. The pulls of any solution add to zero, so the change Δu between
// two solutions is the sum, over the sources, of (ΣH)⁻¹ (Δpull + H Δu), with the H of the later one. For the parents
// that is their share of the precision times the change in their mean: parents that did not move get no blame.

export const SOURCES = ["own", "parents", "progeny"] as const;
const [OWN, PARENTS, PROGENY] = [0, 1, 2];

/** A solution with the weights that it was solved under, a column for each trait. */
export interface WeightedSolution {
  readonly solution: Solution;
  readonly weights: readonly Float64Array[];
}

/** What must be known of a solution to explain a later change. */
export interface GeneticState {
  /** By animal, then genetic component. */
  readonly values: Float64Array;
  /** By animal, then source, then genetic component. */
  readonly pulls: Float64Array | Float32Array;
}

export function geneticState(model: AnimalModel, solved: WeightedSolution): GeneticState {
  const equations = new AnimalEquations(model, solved);
  const pulls = new Float64Array(SOURCES.length * equations.values.length);
  for (let animal = 0; animal < model.pedigree.animals; animal++) {
    equations.load(animal);
    pulls.set(equations.pulls, animal * equations.pulls.length);
  }
  return { values: equations.values, pulls };
}

/** How much of each change since `before` is due to each source, laid out as its pulls. NaN where `before` is. */
export function changeBySource(
  model: AnimalModel,
  after: WeightedSolution,
  before: GeneticState,
): Float64Array {
  const equations = new AnimalEquations(model, after);
  const { width, values, pulls, precisions } = equations;
  const { invert } = squareMatrices(width);
  const parts = new Float64Array(before.pulls.length);
  const [total, right] = [new Float64Array(width * width), new Float64Array(width)];
  for (let animal = 0; animal < model.pedigree.animals; animal++) {
    equations.load(animal);
    for (let at = 0; at < total.length; at++)
      total[at] = precisions[OWN][at] + precisions[PARENTS][at] + precisions[PROGENY][at];
    invert(total);
    for (let source = 0; source < SOURCES.length; source++) {
      const first = animal * pulls.length + source * width;
      for (let j = 0; j < width; j++) {
        right[j] = pulls[source * width + j] - before.pulls[first + j];
        for (let k = 0, at = animal * width; k < width; k++, at++)
          right[j] += precisions[source][j * width + k] * (values[at] - before.values[at]);
      }
      for (let j = 0; j < width; j++)
        for (let k = 0; k < width; k++) parts[first + j] += total[j * width + k] * right[k];
    }
  }
  return parts;
}

/** The precisions and pulls of one animal at a time. */
class AnimalEquations {
  readonly width: number;
  readonly values: Float64Array;
  readonly precisions: readonly Float64Array[];
  readonly pulls: Float64Array;
  private readonly all: Float64Array;
  private readonly gInverse: Float64Array;
  private readonly matrices: ResidualMatrices;
  private readonly rInverse: Float64Array;
  private readonly records: Record<"direct" | "maternal", KeyIndex>;
  private readonly offspring: readonly KeyIndex[];

  constructor(
    private readonly model: AnimalModel,
    private readonly solved: WeightedSolution,
  ) {
    const { genetic, pedigree, residual } = model;
    const width = (this.width = genetic.components.length);
    this.all = solved.solution.values.subarray(genetic.first);
    this.values = this.all.subarray(0, pedigree.animals * width);
    this.precisions = SOURCES.map(() => new Float64Array(width * width));
    this.pulls = new Float64Array(SOURCES.length * width);
    this.gInverse = Float64Array.from(inverse(genetic.covariance)!.flat());
    this.matrices = new ResidualMatrices(residual, solved.weights);
    this.rInverse = new Float64Array(residual.length ** 2);
    const index = (codes: Int32Array): KeyIndex => indexByKey(codes, pedigree.ids.size);
    const hasMaternal = genetic.components.some(({ kind }) => kind === "maternal");
    this.records = {
      direct: index(genetic.animal),
      maternal: index(hasMaternal ? genetic.dam : new Int32Array()),
    };
    this.offspring = [pedigree.sire, pedigree.dam].map(index);
  }

  load(animal: number): void {
    const { sire, dam } = this.model.pedigree;
    this.pulls.fill(0);
    for (const precision of this.precisions) precision.fill(0);
    this.addRecords(OWN, animal, "direct");
    this.addRecords(PROGENY, animal, "maternal");
    this.addDeviation(PARENTS, animal, -1, 1);
    for (const { starts, items } of this.offspring) {
      for (let at = starts[animal]; at < starts[animal + 1]; at++) {
        // The progeny of selfing is met twice, and its whole precision is G⁻¹ / d.
        const isSelfed = sire[items[at]] === dam[items[at]];
        this.addDeviation(PROGENY, items[at], 0.5, isSelfed ? 0.5 : 0.25);
      }
    }
  }

  private addRecords(source: number, animal: number, kind: "direct" | "maternal"): void {
    const { width, rInverse, pulls } = this;
    const { components } = this.model.genetic;
    const { residuals } = this.solved.solution;
    const { starts, items } = this.records[kind];
    for (let at = starts[animal]; at < starts[animal + 1]; at++) {
      const row = items[at];
      this.matrices.inverse(row, rInverse);
      for (let j = 0; j < width; j++) {
        if (components[j].kind !== kind) continue;
        const first = components[j].trait * residuals.length;
        for (let trait = 0; trait < residuals.length; trait++)
          pulls[source * width + j] += rInverse[first + trait] * (residuals[trait][row] || 0);
        for (let k = 0; k < width; k++)
          if (components[k].kind === kind)
            this.precisions[source][j * width + k] += rInverse[first + components[k].trait];
      }
    }
  }

  /** Adds `pull` × G⁻¹ m / d and `precision` × G⁻¹ / d, for the m and d of `animal`. */
  private addDeviation(source: number, animal: number, pull: number, precision: number): void {
    const { width, all, gInverse, pulls } = this;
    const { sire, dam, mendelianVariance } = this.model.pedigree;
    for (let k = 0; k < width; k++) {
      const ofSire = sire[animal] === MISSING ? 0 : all[sire[animal] * width + k];
      const ofDam = dam[animal] === MISSING ? 0 : all[dam[animal] * width + k];
      const deviation = all[animal * width + k] - (ofSire + ofDam) / 2;
      for (let j = 0; j < width; j++) {
        const element = gInverse[j * width + k] / mendelianVariance[animal];
        pulls[source * width + j] += pull * element * deviation;
        this.precisions[source][j * width + k] += precision * element;
      }
    }
  }
}
