import { MISSING } from "../../base/columns/labels.js";
import { componentOf } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { ResidualMatrices } from "../model/residual-matrices.js";
import { squareMatrices } from "../../base/algebra/square-matrices.js";
import type { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { dotOf, elements, Kernel } from "../../base/algebra/unrolled.js";
import { observedWeights } from "./record-inverses.js";
import type { Reduction } from "./reduced-model.js";

/**
 * Goes between a model and its reduced form. With d an absorbed animal's Mendelian sampling variance as a share of G,
 * and Z the matrix that picks the direct effects of its recorded traits, its record has
 *
 *     R* = R + d Z G Z'
 *
 * in place of R. If e* is its residual in the reduced model, then the animal's effects are the mean of its parents' plus
 * m = d G Z' R*⁻¹ e*, and its residual in the full model is e* - Z m.
 */
export class AbsorbedAnimals {
  /** Each trait's direct effect among the components of G, or -1. */
  private readonly direct: readonly number[];
  /** By record: d, or 0 if its animal is not absorbed. */
  private readonly sampling: Float64Array;
  private readonly addSampling: (values: Float64Array, ...residuals: Float64Array[]) => void;

  /** `inverses` are where the records' R*⁻¹ are kept. */
  constructor(
    private readonly model: AnimalModel,
    private readonly reduction: Reduction,
    private readonly inverses: SymmetricBlocks,
  ) {
    const { animal } = model.genetic;
    this.direct = model.traits.map((_, trait) => componentOf(model, trait));
    this.sampling = new Float64Array(model.count).map((_, row) =>
      reduction.reducedCode[animal[row]] === MISSING ? model.pedigree.mendelianVariance[animal[row]] : 0,
    );
    this.addSampling = this.samplingKernel();
  }

  /** Works out every record's R*⁻¹. */
  invert(weights: readonly Float64Array[] | undefined): void {
    const { model, direct, sampling, inverses } = this;
    const matrices = new ResidualMatrices(model.residual, observedWeights(model, weights));
    const { invert } = squareMatrices(direct.length);
    const genetic = Float64Array.from(
      direct.flatMap((j) => direct.map((k) => model.genetic.covariance[j]?.[k] ?? 0)),
    );
    const block = new Float64Array(genetic.length);
    for (let row = 0; row < model.count; row++) {
      matrices.covariance(row, block);
      addToRecorded(block, direct.length, genetic, sampling[row]);
      invert(block);
      inverses.write(row, block);
    }
  }

  /** The solutions of the equations that are kept. */
  reduce(values: Float64Array): Float64Array {
    const { model } = this;
    const { reduced, reducedCode } = this.reduction;
    const { first, components } = model.genetic;
    const width = components.length;
    const kept = new Float64Array(reduced.size);
    copyOthers(model, values, reduced, kept);
    for (let code = 0; code < reducedCode.length; code++) {
      if (reducedCode[code] === MISSING) continue;
      for (let c = 0; c < width; c++)
        kept[first + reducedCode[code] * width + c] = values[first + code * width + c];
    }
    return kept;
  }

  /** The solutions of all the equations. It turns the reduced model's `residuals` into those of the full one. */
  expand(kept: Float64Array, residuals: readonly Float64Array[]): Float64Array {
    const values = new Float64Array(this.model.size);
    copyOthers(this.reduction.reduced, kept, this.model, values);
    this.writeKeptOrParentMean(kept, values);
    this.addSampling(values, ...residuals);
    return values;
  }

  private writeKeptOrParentMean(kept: Float64Array, values: Float64Array): void {
    const { reducedCode } = this.reduction;
    const { sire, dam } = this.model.pedigree;
    const { first, components } = this.model.genetic;
    const width = components.length;
    const addHalf = (code: number, from: number): void => {
      if (from === MISSING) return;
      for (let c = 0; c < width; c++)
        values[first + code * width + c] += kept[first + reducedCode[from] * width + c] / 2;
    };
    for (let code = 0; code < reducedCode.length; code++) {
      const isAbsorbed = reducedCode[code] === MISSING;
      addHalf(code, isAbsorbed ? sire[code] : code);
      addHalf(code, isAbsorbed ? dam[code] : code);
    }
  }

  /** Adds m to each absorbed animal's effects, and takes Z m from its residuals. */
  private samplingKernel(): AbsorbedAnimals["addSampling"] {
    const { model, direct } = this;
    const { first, components, covariance, animal } = model.genetic;
    const columns = direct.map((_, trait) => `residual${trait}`);
    const kernel = new Kernel();
    kernel.block(`for (let row = 0; row < ${model.count}; row++)`, () => {
      const d = kernel.value(`${kernel.array(this.sampling)}[row]`);
      kernel.line(`if (${d} === 0) continue;`);
      const weighted = kernel.times(
        this.inverses.data,
        "row",
        kernel.values(columns.map((e) => `${e}[row] || 0`)),
      );
      const m = covariance.map((ofComponent) => {
        const withTraits = kernel.array(Float64Array.from(direct, (c) => ofComponent[c] ?? 0));
        return kernel.value(`${d} * (${dotOf(elements(withTraits, "0", direct.length), weighted)})`);
      });
      const start = kernel.value(`${first} + ${kernel.array(animal)}[row] * ${components.length}`);
      kernel.assign(elements("values", start, components.length), "+=", m);
      kernel.assign(
        columns.map((e) => `${e}[row]`),
        "-=",
        direct.map((c) => m[c] ?? "0"),
      );
    });
    return kernel.compile("values", ...columns);
  }
}

/** Adds `factor` times a matrix to the lower triangle of `block`, but not in a row or column whose diagonal is zero. */
function addToRecorded(block: Float64Array, size: number, matrix: Float64Array, factor: number): void {
  for (let j = 0; j < size; j++) {
    if (block[j * size + j] === 0) continue;
    for (let k = 0; k <= j; k++)
      if (block[k * size + k] > 0) block[j * size + k] += factor * matrix[j * size + k];
  }
}

/** Copies the solutions of the fixed effects, which come before the genetic ones, and of the random, which come after. */
function copyOthers(from: AnimalModel, values: Float64Array, to: AnimalModel, target: Float64Array): void {
  const randomStart = ({ random, size }: AnimalModel): number => random.at(0)?.first ?? size;
  target.set(values.subarray(0, from.genetic.first));
  target.set(values.subarray(randomStart(from)), randomStart(to));
}
