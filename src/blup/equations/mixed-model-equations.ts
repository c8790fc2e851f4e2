import { packedInverse, type SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { dotOf, elements, Kernel, type Term } from "../../base/algebra/unrolled.js";
import { addEffects, addTotals, fixedIncidence, type Incidence } from "../model/incidence.js";
import type { AnimalModel, RandomEffect } from "../model/model.js";
import { recordsProduct, type Product } from "./records-product.js";
import { randomTerms, type ReducedModel } from "./reduced-model.js";

/** Henderson's equations as products, by iteration on the data: the left-hand side C is never formed. */
export class MixedModelEquations {
  private readonly effects: readonly Incidence[];
  private readonly parts: readonly Product[];
  /** Multiplies an array of records × traits by R⁻¹ in place, and returns it. */
  readonly weigh: (byRecord: Float64Array) => Float64Array;

  /** `inverses` are the records' R⁻¹. The equations follow any later change to them. */
  constructor(
    private readonly model: ReducedModel,
    private readonly inverses: SymmetricBlocks,
  ) {
    this.effects = [...model.fixed.map(fixedIncidence), ...randomTerms(model)];
    this.parts = [
      pedigreeProduct(model),
      ...model.random.map(priorProduct),
      recordsProduct(inverses, this.effects, this.effects),
    ];
    const kernel = new Kernel();
    kernel.block(`for (let row = 0; row < ${model.count}; row++)`, () => {
      const own = elements("byRecord", `row * ${inverses.size}`, inverses.size);
      kernel.assign(own, "=", kernel.times(inverses.data, "row", kernel.values(own)));
    });
    kernel.line("return byRecord;");
    this.weigh = kernel.compile("byRecord");
  }

  /** [X Z]' R⁻¹ y, with a column of `phenotypes` for each trait. */
  rightHandSide(
    phenotypes: readonly Float64Array[] = this.model.traits.map(({ phenotype }) => phenotype),
  ): Float64Array {
    const width = phenotypes.length;
    const byRecord = new Float64Array(this.model.count * width);
    phenotypes.forEach((phenotype, trait) => {
      for (let row = 0; row < phenotype.length; row++) byRecord[row * width + trait] = phenotype[row] || 0;
    });
    return this.totals(this.weigh(byRecord));
  }

  /** [X Z]' times an array of records × traits. */
  totals(byRecord: Float64Array): Float64Array {
    const totals = new Float64Array(this.model.size);
    for (const incidence of this.effects) addTotals(incidence, byRecord, this.inverses.size, totals);
    return totals;
  }

  /** [X Z] x, as records × traits. */
  fitted(x: Float64Array): Float64Array {
    const fitted = new Float64Array(this.model.count * this.inverses.size);
    for (const incidence of this.effects) addEffects(incidence, x, fitted, this.inverses.size);
    return fitted;
  }

  /** Writes C x into `product`, and returns x' C x. */
  multiply(x: Float64Array, product: Float64Array): number {
    const { genetic, pedigree } = this.model;
    const startOf = (code: number): number => genetic.first + code * genetic.components.length;
    // Fixed effects and genetic groups have no prior of their own to overwrite what was there.
    product.fill(0, 0, genetic.first).fill(0, startOf(pedigree.animals), startOf(pedigree.ids.size));
    return this.parts.reduce((sum, part) => sum + part(x, product), 0);
  }

  /** `phenotypes` less all their effects. */
  residuals(x: Float64Array, phenotypes: readonly Float64Array[]): Float64Array[] {
    const { count } = this.model;
    const width = phenotypes.length;
    const fitted = this.fitted(x);
    return phenotypes.map((phenotype, trait) => {
      const residuals = new Float64Array(count);
      for (let row = 0; row < count; row++) residuals[row] = phenotype[row] - fitted[row * width + trait];
      return residuals;
    });
  }
}

/** Writes (A⁻¹ ⊗ G⁻¹) x, one Mendelian sampling term at a time. Parents come first, so their rows are begun. */
function pedigreeProduct({ pedigree, genetic }: AnimalModel): Product {
  const width = genetic.components.length;
  const kernel = new Kernel();
  const effectsOf = (vector: Term, code: Term): Term[] =>
    elements(vector, kernel.value(`${genetic.first} + ${code} * ${width}`), width);
  kernel.line("let sum = 0;");
  kernel.block(`for (let animal = 0; animal < ${pedigree.animals}; animal++)`, () => {
    const parents = kernel.values([pedigree.sire, pedigree.dam].map((of) => `${kernel.array(of)}[animal]`));
    const sampling = kernel.variables(effectsOf("x", "animal"));
    const halved = (terms: Term[]): Term[] => terms.map((term) => `0.5 * ${term}`);
    for (const parent of parents)
      kernel.block(`if (${parent} >= 0)`, () =>
        kernel.assign(sampling, "-=", halved(effectsOf("x", parent))),
      );
    const precision = kernel.value(`1 / ${kernel.array(pedigree.mendelianVariance)}[animal]`);
    const scaled = kernel.values(sampling.map((term) => `${precision} * ${term}`));
    const pull = kernel.times(packedInverse(genetic.covariance), "0", scaled);
    kernel.line(`sum += ${dotOf(sampling, pull)};`);
    kernel.assign(effectsOf("product", "animal"), "=", pull);
    for (const parent of parents)
      kernel.block(`if (${parent} >= 0)`, () =>
        kernel.assign(effectsOf("product", parent), "-=", halved(pull)),
      );
  });
  kernel.line("return sum;");
  return kernel.compile("x", "product");
}

/** Writes (I ⊗ Σ⁻¹) x for a random effect. */
function priorProduct({ first, levels, traits, covariance }: RandomEffect): Product {
  const width = traits.length;
  const kernel = new Kernel();
  kernel.line("let sum = 0;");
  kernel.block(`for (let at = ${first}; at < ${first + levels.size * width}; at += ${width})`, () => {
    const effects = kernel.values(elements("x", "at", width));
    const pull = kernel.times(packedInverse(covariance), "0", effects);
    kernel.line(`sum += ${dotOf(effects, pull)};`);
    kernel.assign(elements("product", "at", width), "=", pull);
  });
  kernel.line("return sum;");
  return kernel.compile("x", "product");
}
