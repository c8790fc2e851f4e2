import { MISSING } from "../columns/labels.js";
import { inverseBlock, type SymmetricBlocks } from "../numeric/symmetric-blocks.js";
import { addEffects, addTotals, incidences, type Incidence } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";

/** Henderson's equations as products, by iteration on the data: the left-hand side is never formed. */
export class MixedModelEquations {
  private readonly incidences: readonly Incidence[];
  private readonly byRecord: Float64Array;
  private readonly geneticInverse: SymmetricBlocks;
  private readonly randomInverses: readonly SymmetricBlocks[];

  /** `inverses` are the records' R⁻¹. */
  constructor(
    private readonly model: AnimalModel,
    private readonly inverses: SymmetricBlocks,
  ) {
    this.incidences = incidences(model);
    this.byRecord = new Float64Array(model.count * model.traits.length);
    this.geneticInverse = inverseBlock(model.genetic.covariance);
    this.randomInverses = model.random.map(({ covariance }) => inverseBlock(covariance));
  }

  rightHandSide(): Float64Array {
    const { traits, size } = this.model;
    traits.forEach(({ phenotype }, trait) => {
      phenotype.forEach((value, row) => (this.byRecord[row * traits.length + trait] = value || 0));
    });
    const totals = new Float64Array(size);
    this.addWeightedTotals(totals);
    return totals;
  }

  /** Writes the left-hand side times `x` into `product`. */
  multiply(x: Float64Array, product: Float64Array): void {
    this.model.random.forEach(({ first, levels, traits }, effect) => {
      const end = first + levels.size * traits.length;
      for (let at = first; at < end; at += traits.length)
        this.randomInverses[effect].multiply(0, x, at, product, at);
    });
    const { genetic, pedigree } = this.model;
    product.fill(0, 0, genetic.first + pedigree.ids.size * genetic.components.length);
    this.addPedigree(x, product);
    this.fit(x);
    this.addWeightedTotals(product);
  }

  /** Phenotypes less all their effects, a column for each trait. */
  residuals(x: Float64Array): Float64Array[] {
    const { traits } = this.model;
    this.fit(x);
    return traits.map(({ phenotype }, trait) =>
      phenotype.map((value, row) => value - this.byRecord[row * traits.length + trait]),
    );
  }

  private fit(x: Float64Array): void {
    this.byRecord.fill(0);
    for (const incidence of this.incidences) addEffects(incidence, x, this.byRecord, this.inverses.size);
  }

  private addWeightedTotals(totals: Float64Array): void {
    const { byRecord, inverses } = this;
    const width = inverses.size;
    const record = new Float64Array(width);
    for (let row = 0; row < this.model.count; row++) {
      for (let j = 0; j < width; j++) record[j] = byRecord[row * width + j];
      inverses.multiply(row, record, 0, byRecord, row * width);
    }
    for (const incidence of this.incidences) addTotals(incidence, byRecord, width, totals);
  }

  /** Adds (A⁻¹ ⊗ G⁻¹) x, one Mendelian sampling term at a time. */
  private addPedigree(x: Float64Array, product: Float64Array): void {
    const { animals, sire, dam, mendelianVariance } = this.model.pedigree;
    const { first } = this.model.genetic;
    const { geneticInverse } = this;
    const width = geneticInverse.size;
    const sampling = new Float64Array(width);
    const pull = new Float64Array(width);
    for (let animal = 0; animal < animals; animal++) {
      const own = first + animal * width;
      // An unknown parent points at the animal itself, with a share of nothing.
      const his = sire[animal] === MISSING ? own : first + sire[animal] * width;
      const hers = dam[animal] === MISSING ? own : first + dam[animal] * width;
      const hisShare = his === own ? 0 : 0.5;
      const herShare = hers === own ? 0 : 0.5;
      const precision = 1 / mendelianVariance[animal];
      for (let c = 0; c < width; c++)
        sampling[c] = precision * (x[own + c] - hisShare * x[his + c] - herShare * x[hers + c]);
      geneticInverse.multiply(0, sampling, 0, pull, 0);
      for (let c = 0; c < width; c++) {
        product[own + c] += pull[c];
        product[his + c] -= hisShare * pull[c];
        product[hers + c] -= herShare * pull[c];
      }
    }
  }
}
