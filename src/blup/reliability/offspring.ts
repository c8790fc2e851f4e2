import { MISSING } from "../../base/columns/labels.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import { squareMatrices, type SquareMatrices } from "../../base/algebra/square-matrices.js";
import { packedAt } from "../../base/algebra/unrolled.js";
import type { AnimalEffects } from "./animal-effects.js";
import type { OwnRecords } from "./own-records.js";

/** A symmetric matrix over the effects of a sire and a dam, by its blocks. */
export interface ParentBlocks {
  readonly sire: Float64Array;
  readonly dam: Float64Array;
  /** Rows for the sire, columns for the dam. */
  readonly between: Float64Array;
}

/** How much of each effect of one parent, or of the Mendelian sampling, is in the animal and in its records. */
interface Loadings {
  readonly inAnimal: Float64Array;
  readonly inRecords: Float64Array;
}

/**
 * One animal's equations given its parents. Its effects are half of each parent's plus Mendelian sampling m. Its
 * records give information Q and its own offspring E, so the block of the equations between two of sire, dam and m,
 * with diagonal loadings (a, r) and (a', r'), is a E a' + r Q r'. `absorb` eliminates m.
 */
export class Offspring {
  /** E, which the caller fills before `absorb`. */
  readonly fromOffspring: Float64Array;
  private readonly fromRecords: Float64Array;
  private readonly places: Int32Array;
  private readonly sampling: Loadings;
  private readonly parents: readonly Loadings[];
  /** The error variance of m if the parents were known. */
  private readonly variance: Float64Array;
  /** For each parent, its block with m, and that block solved for m. */
  private readonly links: readonly Float64Array[];
  private readonly gains: readonly Float64Array[];
  private readonly work: readonly Float64Array[];
  private readonly algebra: SquareMatrices;

  constructor(
    private readonly pedigree: Pedigree,
    private readonly effects: AnimalEffects,
    private readonly records: OwnRecords,
  ) {
    const { size, traits, direct } = effects;
    const square = (): Float64Array => new Float64Array(size ** 2);
    [this.fromOffspring, this.fromRecords, this.variance] = [square(), square(), square()];
    [this.links, this.gains, this.work] = [0, 0, 0].map(() => [square(), square()]);
    this.places = Int32Array.from(traits.flatMap((j) => traits.map((k) => packedAt(j, k))));
    this.sampling = {
      inAnimal: new Float64Array(size).fill(1),
      inRecords: Float64Array.from(direct, Number),
    };
    this.parents = [0, 0].map(() => ({
      inAnimal: new Float64Array(size),
      inRecords: new Float64Array(size),
    }));
    this.algebra = squareMatrices(size);
  }

  /**
   * Where only a share f of a parent is left in the records' deviations, the loading is f for the animal's own error.
   * But the deviations of sibs are negatively correlated, so together they keep f of their information, not f²:
   * `asSibs` takes √f.
   */
  absorb(animal: number, asSibs: boolean): void {
    const { variance, fromRecords, places, sampling, parents, links, gains, algebra } = this;
    const { data, length } = this.records.information;
    for (let at = 0; at < places.length; at++) fromRecords[at] = data[animal * length + places[at]];
    this.loadParents(animal, asSibs);
    this.effects.precision(this.pedigree.mendelianVariance[animal], 1, variance);
    this.addBlock(sampling, sampling, variance);
    algebra.invert(variance);
    for (let p = 0; p < 2; p++) {
      this.addBlock(sampling, parents[p], clear(links[p]));
      algebra.multiply(variance, links[p], gains[p]);
    }
  }

  /** Adds what the absorbed animal says of its parents. */
  addTo({ sire, dam, between }: ParentBlocks): void {
    this.addAbsorbed(0, 0, sire);
    this.addAbsorbed(1, 1, dam);
    this.addAbsorbed(0, 1, between);
  }

  /** Writes the absorbed animal's error covariance: that of m, and what it takes over of its parents' `errors`. */
  errorCovariance(errors: ParentBlocks, matrix: Float64Array): void {
    const { size } = this.effects;
    const { multiply, addTimesTransposed } = this.algebra;
    const [his, hers] = this.links;
    const [product] = this.work;
    for (let p = 0; p < 2; p++) {
      const passed = this.links[p];
      passed.set(this.gains[p]);
      for (let c = 0; c < size; c++) passed[c * size + c] -= this.parents[p].inAnimal[c];
    }
    matrix.set(this.variance);
    multiply(his, errors.sire, product);
    addTimesTransposed(hers, errors.between, product, 1);
    addTimesTransposed(product, his, matrix, 1);
    multiply(his, errors.between, product);
    addTimesTransposed(hers, errors.dam, product, 1);
    addTimesTransposed(product, hers, matrix, 1);
  }

  private addAbsorbed(p: number, q: number, block: Float64Array): void {
    this.addBlock(this.parents[p], this.parents[q], block);
    this.algebra.addTransposedTimes(this.links[p], this.gains[q], block, -1);
  }

  private loadParents(animal: number, asSibs: boolean): void {
    const { size, traits, inherited, direct } = this.effects;
    const his = this.parents[0];
    const hers = this.parents[1];
    const sire = this.pedigree.sire[animal];
    const dam = this.pedigree.dam[animal];
    // A parent that is both sire and dam stands in the dam's place alone.
    const asSire = sire === MISSING || sire === dam ? 0 : 1;
    const asDam = dam === MISSING ? 0 : 1;
    const asBoth = sire === dam ? asDam : 0;
    for (let c = 0; c < size; c++) {
      const sireLeft = this.records.sireLeft[traits[c]][animal];
      const damLeft = this.records.damLeft[traits[c]][animal];
      const ofSire = direct[c] ? 0.5 * (asSibs ? Math.sqrt(sireLeft) : sireLeft) : 0;
      const ofDam = (direct[c] ? 0.5 : 1) * (asSibs ? Math.sqrt(damLeft) : damLeft);
      his.inAnimal[c] = inherited[c] ? 0.5 * asSire : 0;
      hers.inAnimal[c] = inherited[c] ? 0.5 * (asDam + asBoth) : 0;
      his.inRecords[c] = asSire * ofSire;
      hers.inRecords[c] = asDam * ofDam + asBoth * ofSire;
    }
  }

  private addBlock(rows: Loadings, columns: Loadings, block: Float64Array): void {
    this.algebra.addScaled(rows.inAnimal, this.fromOffspring, columns.inAnimal, block);
    this.algebra.addScaled(rows.inRecords, this.fromRecords, columns.inRecords, block);
  }
}

/** For a small array, a loop is quicker than `fill`. */
export function clear(matrix: Float64Array): Float64Array {
  for (let at = 0; at < matrix.length; at++) matrix[at] = 0;
  return matrix;
}
