import { MISSING } from "../columns/labels.js";
import { flatInverse, inverseBlock, type SymmetricBlocks } from "../numeric/symmetric-blocks.js";
import type { AnimalModel } from "../model/model.js";
import type { Preconditioner } from "../numeric/conjugate-gradients.js";

/**
 * An incomplete block Cholesky factor of the genetic equations. Offspring are absorbed into their parents, youngest
 * first, without the fill that would join mates. One sweep up the pedigree and one down carry a record to every
 * relative, where a diagonal preconditioner moves it a generation an iteration.
 *
 * `blocks` holds what each animal's own records say of its effects, and is overwritten.
 */
export function pedigreeSweeps(model: AnimalModel, blocks: SymmetricBlocks): Preconditioner {
  const { animals, ids, sire, dam, mendelianVariance } = model.pedigree;
  const { first, covariance } = model.genetic;
  const width = blocks.size;
  const geneticInverse = inverseBlock(covariance);
  absorbOffspring(model, blocks);
  const work = new Float64Array(width);
  const pull = new Float64Array(width);

  return (right, x) => {
    x.set(right.subarray(first, first + ids.size * width), first);
    for (let animal = animals - 1; animal >= 0; animal--) {
      const his = sire[animal];
      const hers = dam[animal];
      if (his === MISSING && hers === MISSING) continue;
      blocks.multiply(animal, x, first + animal * width, work, 0);
      geneticInverse.multiply(0, work, 0, pull, 0);
      const share = 0.5 / mendelianVariance[animal];
      if (his !== MISSING) for (let c = 0; c < width; c++) x[first + his * width + c] += share * pull[c];
      if (hers !== MISSING) for (let c = 0; c < width; c++) x[first + hers * width + c] += share * pull[c];
    }
    for (let group = animals; group < ids.size; group++) {
      const own = first + group * width;
      blocks.multiply(group, x.slice(own, own + width), 0, x, own);
    }
    for (let animal = 0; animal < animals; animal++) {
      const own = first + animal * width;
      const his = sire[animal];
      const hers = dam[animal];
      for (let c = 0; c < width; c++)
        work[c] =
          (his === MISSING ? 0 : x[first + his * width + c]) +
          (hers === MISSING ? 0 : x[first + hers * width + c]);
      geneticInverse.multiply(0, work, 0, pull, 0);
      const share = 0.5 / mendelianVariance[animal];
      for (let c = 0; c < width; c++) work[c] = x[own + c] + share * pull[c];
      blocks.multiply(animal, work, 0, x, own);
    }
  };
}

/** Turns each block E into the inverse of its pivot E + G⁻¹/d, once E holds what the offspring pass up. */
function absorbOffspring({ pedigree, genetic, dependent }: AnimalModel, blocks: SymmetricBlocks): void {
  const { animals, ids, sire, dam, mendelianVariance } = pedigree;
  const width = blocks.size;
  const geneticInverse = flatInverse(genetic.covariance);
  const [information, pivotInverse, reliability, passedUp] = [0, 0, 0, 0].map(
    () => new Float64Array(width ** 2),
  );
  for (let animal = animals - 1; animal >= 0; animal--) {
    const precision = 1 / mendelianVariance[animal];
    blocks.read(animal, information);
    blocks.addMatrix(animal, geneticInverse, precision);
    blocks.invert(animal);
    if (sire[animal] === MISSING && dam[animal] === MISSING) continue;

    blocks.read(animal, pivotInverse);
    multiplySquare(pivotInverse, information, reliability, width);
    multiplySquare(geneticInverse, reliability, passedUp, width);
    // A parent's own part is a quarter. The quarter that would join the mates is lumped onto each of them.
    const share = precision * (sire[animal] === MISSING || dam[animal] === MISSING ? 0.25 : 0.5);
    if (sire[animal] !== MISSING) blocks.addMatrix(sire[animal], passedUp, share);
    if (dam[animal] !== MISSING) blocks.addMatrix(dam[animal], passedUp, share);
  }
  const isDependent = new Set(dependent);
  for (let group = animals; group < ids.size; group++) {
    const leftOut = [...genetic.components.keys()].filter((c) =>
      isDependent.has(genetic.first + group * width + c),
    );
    blocks.invert(group, leftOut);
  }
}

function multiplySquare(left: Float64Array, right: Float64Array, product: Float64Array, size: number): void {
  for (let j = 0; j < size; j++) {
    for (let k = 0; k < size; k++) {
      let sum = 0;
      for (let m = 0; m < size; m++) sum += left[j * size + m] * right[m * size + k];
      product[j * size + k] = sum;
    }
  }
}
