import { MISSING } from "../../base/columns/labels.js";
import { squareMatrices } from "../../base/algebra/square-matrices.js";
import { flatInverse, packedInverse, SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { elements, Kernel, type Term } from "../../base/algebra/unrolled.js";
import type { AnimalModel } from "../model/model.js";

/**
 * An incomplete block Cholesky factor of the genetic equations. Offspring are absorbed into their parents, youngest
 * first, without the fill that would join mates. One sweep up the pedigree and one down carry a record to every
 * relative, where a diagonal preconditioner moves it a generation an iteration.
 */
export class PedigreeSweeps {
  /** Before `factorise`, what each animal's records say of its effects. After it, the inverses of the pivots. */
  readonly blocks: SymmetricBlocks;
  /** Each works in place on a vector by equation. Together they turn a right-hand side into a rough solution. */
  readonly up: (x: Float64Array) => void;
  readonly down: (x: Float64Array) => void;

  constructor(private readonly model: AnimalModel) {
    this.blocks = new SymmetricBlocks(model.pedigree.ids.size, model.genetic.components.length);
    this.up = sweepUp(model, this.blocks);
    this.down = sweepDown(model, this.blocks);
  }

  /** Turns each block E into the inverse of its pivot E + G⁻¹/d, once E holds what the offspring pass up. */
  factorise(): void {
    const { blocks } = this;
    const { pedigree, genetic, dependent } = this.model;
    const { animals, ids, sire, dam, mendelianVariance } = pedigree;
    const width = blocks.size;
    const { multiply, invert } = squareMatrices(width);
    const geneticInverse = flatInverse(genetic.covariance);
    const [information, pivot, gain, passedUp] = [0, 0, 0, 0].map(() => new Float64Array(width ** 2));
    for (let animal = animals - 1; animal >= 0; animal--) {
      const precision = 1 / mendelianVariance[animal];
      blocks.read(animal, information);
      for (let at = 0; at < pivot.length; at++) pivot[at] = information[at] + precision * geneticInverse[at];
      invert(pivot);
      blocks.write(animal, pivot);
      if (sire[animal] === MISSING && dam[animal] === MISSING) continue;

      multiply(pivot, information, gain);
      multiply(geneticInverse, gain, passedUp);
      // A parent's own part is a quarter. The quarter that would join the mates is lumped onto each of them.
      const share = precision * (sire[animal] === MISSING || dam[animal] === MISSING ? 0.25 : 0.5);
      if (sire[animal] !== MISSING) blocks.addMatrix(sire[animal], passedUp, share);
      if (dam[animal] !== MISSING) blocks.addMatrix(dam[animal], passedUp, share);
    }
    const isDependent = new Set(dependent);
    for (let group = animals; group < ids.size; group++) {
      blocks.read(group, pivot);
      // `invert` leaves out a row whose pivot is not positive.
      for (let c = 0; c < width; c++)
        if (isDependent.has(genetic.first + group * width + c)) pivot[c * width + c] = 0;
      invert(pivot);
      blocks.write(group, pivot);
    }
  }
}

/** A kernel that walks the pedigree, with the terms that both sweeps need. */
class Sweep extends Kernel {
  constructor(private readonly model: AnimalModel) {
    super();
  }

  effectsOf(code: Term): Term[] {
    const { first, components } = this.model.genetic;
    return elements("x", this.value(`${first} + ${code} * ${components.length}`), components.length);
  }

  forEachParent(body: (effects: Term[]) => void): void {
    for (const parents of [this.model.pedigree.sire, this.model.pedigree.dam]) {
      const parent = this.value(`${this.array(parents)}[animal]`);
      this.block(`if (${parent} >= 0)`, () => body(this.effectsOf(parent)));
    }
  }

  /** G⁻¹/2d times a vector. Less its sign, that matrix is the block of A⁻¹ ⊗ G⁻¹ between the animal and a parent. */
  acrossGeneration(vector: readonly Term[]): Term[] {
    const { pedigree, genetic } = this.model;
    const share = this.value(`0.5 / ${this.array(pedigree.mendelianVariance)}[animal]`);
    const product = this.times(packedInverse(genetic.covariance), "0", vector);
    return this.values(product.map((term) => `${share} * ${term}`));
  }
}

function sweepUp(model: AnimalModel, { data }: SymmetricBlocks): (x: Float64Array) => void {
  const sweep = new Sweep(model);
  sweep.block(`for (let animal = ${model.pedigree.animals - 1}; animal >= 0; animal--)`, () => {
    const pull = sweep.acrossGeneration(sweep.times(data, "animal", sweep.values(sweep.effectsOf("animal"))));
    sweep.forEachParent((effects) => sweep.assign(effects, "+=", pull));
  });
  return sweep.compile("x");
}

function sweepDown(model: AnimalModel, { data }: SymmetricBlocks): (x: Float64Array) => void {
  const { animals, ids } = model.pedigree;
  const sweep = new Sweep(model);
  sweep.block(`for (let group = ${animals}; group < ${ids.size}; group++)`, () => {
    const own = sweep.effectsOf("group");
    sweep.assign(own, "=", sweep.times(data, "group", sweep.values(own)));
  });
  sweep.block(`for (let animal = 0; animal < ${animals}; animal++)`, () => {
    const own = sweep.effectsOf("animal");
    const parents = sweep.variables(own.map(() => "0"));
    sweep.forEachParent((effects) => sweep.assign(parents, "+=", effects));
    const right = sweep.values(sweep.acrossGeneration(parents).map((pull, c) => `${own[c]} + ${pull}`));
    sweep.assign(own, "=", sweep.times(data, "animal", right));
  });
  return sweep.compile("x");
}
