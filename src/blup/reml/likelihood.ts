import { cholesky, inverse, sandwich, submatrix } from "../../base/algebra/dense.js";
import type { FrontTree } from "../../base/algebra/fronts.js";
import { SparseCholesky } from "../../base/algebra/sparse-cholesky.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { Design, Structure, TermPair } from "./design.js";
import { observationsOf, type Observations, type StandardTrait } from "./observations.js";

/** The likelihood at some matrices, and the solutions there. */
export interface Point {
  /** The residual matrix, then one for each structure. */
  readonly matrices: readonly Matrix[];
  /** But for a constant. */
  readonly logLikelihood: number;
  /** By row of the equations. Breeding values are deviations from their genetic groups. */
  readonly effects: Float64Array;
  /** Records × traits, times the roots of the weights. */
  readonly residuals: Float64Array;
  /** By pattern: the inverse of its part of the residual matrix, in full, with zeros for the other traits. */
  readonly residualInverses: readonly Float64Array[];
  /** By structure. */
  readonly inverses: readonly Matrix[];
}

/** At the starting values, a pivot below this share of its diagonal shows a fixed effect that depends on others. */
const DEPENDENT = 1e-11;
/** Later, one below this share shows that rounding has spoilt the factor. */
const SPOILT = 1e-14;

/**
 * The restricted likelihood by way of the mixed model equations C (Meyer 1989):
 *
 *     −2 log L = log|R| + Σ q log|Σ| + log|C| + y'Py,    y'Py = e'R⁻¹e + Σ u'(K ⊗ Σ)⁻¹u,
 *
 * where the sums go over the random effects, each with q levels and the covariances K ⊗ Σ.
 */
export class Likelihood {
  readonly observations: Observations;
  readonly factor: SparseCholesky;
  /** Of C, and later of its inverse. */
  private readonly elements: Float64Array;
  /** A traits × traits matrix for each record. */
  private readonly byRecord: Float64Array;
  private isFirst = true;

  /** `isLeftOut` marks the rows that depend on others. */
  constructor(
    readonly design: Design,
    tree: FrontTree,
    traits: readonly StandardTrait[],
    private readonly isLeftOut: Uint8Array,
  ) {
    this.observations = observationsOf(design, traits);
    this.factor = new SparseCholesky(design.pattern, tree);
    this.elements = new Float64Array(design.pattern.elements);
    this.byRecord = new Float64Array(design.records.length * design.traits.length ** 2);
  }

  /** Undefined if the equations cannot be factorised there. */
  at(matrices: readonly Matrix[]): Point | undefined {
    const { design, observations, elements, byRecord: precisions } = this;
    const { values, roots, patternOf, patterns } = observations;
    const width = design.traits.length;
    if (!matrices.every((matrix) => cholesky(matrix))) return undefined;
    const [residual, ...random] = matrices;
    const residualInverses = patterns.map(({ traits }) => paddedInverse(residual, traits));
    const inverses = random.map((matrix) => inverse(matrix)!);

    const weighted = new Float64Array(values.length);
    for (let i = 0, at = 0; i < patternOf.length; i++) {
      const own = residualInverses[patternOf[i]];
      for (let j = 0; j < width; j++) {
        for (let k = 0; k < width; k++, at++) {
          precisions[at] = roots[i * width + j] * own[j * width + k] * roots[i * width + k];
          weighted[i * width + j] += precisions[at] * values[i * width + k];
        }
      }
    }
    elements.fill(0);
    for (const pair of design.pairs) exchange(pair, width, precisions, elements, true);
    design.structures.forEach((structure, s) => addPrior(structure, inverses[s].flat(), elements));
    const negligible = this.isFirst ? DEPENDENT : SPOILT;
    const { logDeterminant, dependent } = this.factor.factorise(elements, this.isLeftOut, negligible);
    if (dependent.length > 0 && !this.isFirst) return undefined;
    for (const row of dependent) this.isLeftOut[row] = 1;
    this.isFirst = false;

    const effects = new Float64Array(design.pattern.size);
    const residuals = values.slice();
    this.forEachIncidence((row, at, x) => (effects[row] += x * weighted[at]));
    this.factor.solve(effects);
    this.forEachIncidence((row, at, x) => (residuals[at] -= x * effects[row]));
    for (let at = 0; at < residuals.length; at++) residuals[at] *= roots[at];
    for (const structure of design.structures) subtractGroups(structure, design, effects);

    let deviance = logDeterminant;
    this.residualProducts(residuals).forEach((products, p) => {
      deviance += patterns[p].count * logDeterminantOf(submatrix(residual, patterns[p].traits));
      products.forEach((product, at) => (deviance += product * residualInverses[p][at]));
    });
    design.structures.forEach((structure, s) => {
      const flat = inverses[s].flat();
      deviance += structure.levels * logDeterminantOf(random[s]);
      this.effectProducts(structure, effects).forEach((product, at) => (deviance += product * flat[at]));
    });
    if (!Number.isFinite(deviance)) return undefined;
    return { matrices, logLikelihood: -deviance / 2, effects, residuals, residualInverses, inverses };
  }

  /**
   * The derivatives of log L by the elements of each matrix, at the point last evaluated, whose factor this uses up. For
   * an effect with q levels they are ½ (Σ⁻¹ S Σ⁻¹ − q Σ⁻¹), where S is the expectation of U'K⁻¹U given the records: that
   * product of the solutions, plus the same of their prediction error covariances. Each pattern of residuals is alike.
   */
  gradients({ effects, residuals, residualInverses, inverses }: Point): Matrix[] {
    const { design, elements, byRecord: errors } = this;
    const width = design.traits.length;
    this.factor.invert(elements);
    errors.fill(0);
    for (const pair of design.pairs) exchange(pair, width, errors, elements, false);

    const slope = (precision: Matrix, expected: Float64Array, count: number): number[][] =>
      sandwich(precision, asRows(expected)).map((row, j) =>
        row.map((value, k) => (value - count * precision[j][k]) / 2),
      );
    const residual = this.residualProducts(residuals, errors)
      .map((expected, p) => slope(asRows(residualInverses[p]), expected, this.observations.patterns[p].count))
      .reduce((sum, part) => sum.map((row, j) => row.map((value, k) => value + part[j][k])));
    const random = design.structures.map((structure, s) =>
      slope(inverses[s], this.effectProducts(structure, effects, elements), structure.levels),
    );
    return [residual, ...random];
  }

  /** Visits W: the row of the equations, the place in an array of records × traits, and the element. */
  private forEachIncidence(visit: (row: number, at: number, x: number) => void): void {
    const { terms, traits: all, pattern } = this.design;
    for (const { nodes, offset, traits, values } of terms) {
      for (let i = 0; i < nodes.length; i++) {
        if (nodes[i] < 0) continue;
        const first = pattern.firstRow[nodes[i]] + offset;
        for (let k = 0; k < traits.length; k++)
          visit(first + k, i * all.length + traits[k], values ? values[i] : 1);
      }
    }
  }

  /** By pattern, the sum of e e', and with `errors` that of the fitted values' error covariances too. */
  private residualProducts(residuals: Float64Array, errors?: Float64Array): Float64Array[] {
    const { roots, patternOf, patterns } = this.observations;
    const width = this.design.traits.length;
    const sums = patterns.map(() => new Float64Array(width * width));
    for (let i = 0; i < patternOf.length; i++) {
      const sum = sums[patternOf[i]];
      for (let j = i * width, at = 0; j < (i + 1) * width; j++) {
        for (let k = i * width; k < (i + 1) * width; k++, at++) {
          sum[at] += residuals[j] * residuals[k];
          if (errors) sum[at] += roots[j] * roots[k] * errors[i * width * width + at];
        }
      }
    }
    return sums.map(symmetrised);
  }

  /** U'K⁻¹U, and with `errors`, the elements of C⁻¹, the same of the solutions' error covariances too. */
  private effectProducts(structure: Structure, effects: Float64Array, errors?: Float64Array): Float64Array {
    const { one, other, values, at } = structure.inverse;
    const { firstRow } = this.design.pattern;
    const width = structure.rows.length;
    const sum = new Float64Array(width * width);
    for (let e = 0; e < values.length; e++) {
      const times = one[e] === other[e] ? values[e] : 2 * values[e];
      for (let c = 0, k = 0; c < width; c++) {
        for (let d = 0; d < width; d++, k++) {
          const product = effects[firstRow[one[e]] + c] * effects[firstRow[other[e]] + d];
          sum[k] += times * (errors ? product + errors[at[e] + k] : product);
        }
      }
    }
    return symmetrised(sum);
  }
}

/**
 * Between a matrix M for each record and the elements of the equations, for one pair of terms. `toEquations` adds
 * W'MW to the elements. Otherwise W C⁻¹ W' is added to M, with a pair of different terms counted twice on one side of
 * the diagonal.
 */
function exchange(
  { one, other, at }: TermPair,
  width: number,
  byRecord: Float64Array,
  elements: Float64Array,
  toEquations: boolean,
): void {
  const times = toEquations || one === other ? 1 : 2;
  for (let i = 0; i < at.length; i++) {
    if (at[i] < 0) continue;
    const x = times * (one.values ? one.values[i] : 1) * (other.values ? other.values[i] : 1);
    const isHigher = one.nodes[i] >= other.nodes[i];
    const down = isHigher ? other.width : 1;
    const across = isHigher ? 1 : one.width;
    for (let k = 0; k < one.traits.length; k++) {
      const inRecord = (i * width + one.traits[k]) * width;
      let place = at[i] + (one.offset + k) * down + other.offset * across;
      for (let m = 0; m < other.traits.length; m++, place += across) {
        if (toEquations) elements[place] += x * byRecord[inRecord + other.traits[m]];
        else byRecord[inRecord + other.traits[m]] += x * elements[place];
      }
    }
  }
}

/** Adds K⁻¹ ⊗ Σ⁻¹. */
function addPrior(
  { inverse: { values, at } }: Structure,
  precision: readonly number[],
  elements: Float64Array,
): void {
  for (let e = 0; e < values.length; e++)
    for (let k = 0; k < precision.length; k++) elements[at[e] + k] += values[e] * precision[k];
}

/** The equations give u + Qg (Quaas 1988), where an animal's row of Q is the mean of its parents' rows. This leaves u. */
function subtractGroups(
  { pedigree, firstNode, rows }: Structure,
  design: Design,
  effects: Float64Array,
): void {
  if (pedigree === undefined || pedigree.animals === pedigree.ids.size) return;
  const width = rows.length;
  const start = design.pattern.firstRow[firstNode];
  const own = effects.subarray(start, start + pedigree.ids.size * width);
  const ofGroups = own.slice().fill(0, 0, pedigree.animals * width);
  for (let animal = 0; animal < pedigree.animals; animal++) {
    for (const parent of [pedigree.sire[animal], pedigree.dam[animal]]) {
      if (parent < 0) continue;
      for (let c = 0; c < width; c++) ofGroups[animal * width + c] += ofGroups[parent * width + c] / 2;
    }
  }
  for (let at = 0; at < own.length; at++) own[at] -= ofGroups[at];
}

function paddedInverse(matrix: Matrix, kept: readonly number[]): Float64Array {
  const padded = new Float64Array(matrix.length ** 2);
  inverse(submatrix(matrix, kept))!.forEach((row, a) =>
    row.forEach((value, b) => (padded[kept[a] * matrix.length + kept[b]] = value)),
  );
  return padded;
}

function logDeterminantOf(matrix: Matrix): number {
  return cholesky(matrix)!.reduce((sum, row, j) => sum + 2 * Math.log(row[j]), 0);
}

function asRows(square: Float64Array): number[][] {
  const size = Math.sqrt(square.length);
  return Array.from({ length: size }, (_, j) => Array.from(square.subarray(j * size, (j + 1) * size)));
}

function symmetrised(square: Float64Array): Float64Array {
  const size = Math.sqrt(square.length);
  return square.map((value, at) => (value + square[(at % size) * size + Math.floor(at / size)]) / 2);
}
