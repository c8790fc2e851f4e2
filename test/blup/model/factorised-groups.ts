import { MISSING } from "../../../src/base/columns/labels.js";
import { SparseLdl } from "../../../src/base/algebra/sparse-ldl.js";
import type { Pedigree } from "../../../src/blup/pedigree/pedigree.js";
import { solveBlock } from "../../../src/blup/model/fixed-blocks.js";
import { addEffects, addTotals, fixedIncidence } from "../../../src/blup/model/incidence.js";
import type { GroupDesign } from "../../../src/blup/model/dependent-groups.js";

/**
 * The columns that the fixed effects and the later columns explain, but for a `negligible` sum of squares.
 *
 * M = I − X (X'X)⁻ X' takes residuals from the fixed effects. Q'Z'M Z Q is factorised as L D L', from its last column
 * to its first, and D then holds those sums of squares. For n columns this takes n passes over the records and the
 * pedigree, and n³/6 multiplications.
 */
export function factoriseGroups(
  design: GroupDesign,
  negligible: number,
  progress: (fraction: number) => void,
): number[] {
  const { ids, animals } = design.model.pedigree;
  const size = design.kinds.length * (ids.size - animals);
  const crossProductsOf = crossProducts(design);
  const [starts, columns, values]: number[][] = [[0], [], []];
  for (let row = 0; row < size; row++) {
    progress(row / size);
    const products = crossProductsOf(size - 1 - row).reverse();
    for (let column = 0; column <= row; column++) {
      columns.push(column);
      values.push(products[column]);
    }
    starts.push(columns.length);
  }
  const limits = { elements: Infinity, multiplications: Infinity };
  const { pivots } = SparseLdl.of({ starts, columns, values }, limits, (_, pivot) =>
    pivot > negligible ? pivot : 0,
  )!;
  return [...pivots.keys()].filter((column) => pivots[size - 1 - column] === 0);
}

/** A function that gives one column of Q'Z'M Z Q. */
function crossProducts({ model, trait, kinds, block }: GroupDesign): (column: number) => Float64Array {
  const { pedigree, genetic, traits, count } = model;
  const { animals, ids } = pedigree;
  const groups = ids.size - animals;
  const { phenotype } = traits[trait];
  const z = kinds.map((kind) => {
    const carriers = kind === "direct" ? genetic.animal : genetic.dam;
    const codes = carriers.map((code, row) => (Number.isNaN(phenotype[row]) ? MISSING : code));
    return { codes, first: 0, stride: 1, traits: [0] };
  });
  const x = block.effects.map((effect) => ({ ...fixedIncidence(effect), traits: [0] }));
  const byAnimal = new Float64Array(ids.size);
  const byRecord = new Float64Array(count);
  const byLevel = new Float64Array(genetic.first);

  return (column) => {
    // Z Q: each record's share of this group.
    byAnimal.fill(0)[animals + (column % groups)] = 1;
    passDown(pedigree, byAnimal);
    addEffects(z[Math.floor(column / groups)], byAnimal, byRecord.fill(0), 1);

    // M: estimate the fixed effects from those shares, and subtract them.
    byLevel.fill(0);
    for (const effect of x) addTotals(effect, byRecord, 1, byLevel);
    solveBlock(block, byLevel, byLevel);
    for (const equation of block.equations) byLevel[equation] *= -1;
    for (const effect of x) addEffects(effect, byLevel, byRecord, 1);

    // Q'Z': total the residuals by animal, and then by group.
    const products = new Float64Array(groups * kinds.length);
    z.forEach((incidence, k) => {
      addTotals(incidence, byRecord, 1, byAnimal.fill(0));
      passUp(pedigree, byAnimal);
      products.set(byAnimal.subarray(animals), k * groups);
    });
    return products;
  };
}

/** Multiplies the groups' values by Q: each animal, oldest first, gets half of each parent's value. */
function passDown({ animals, sire, dam }: Pedigree, values: Float64Array): void {
  for (let animal = 0; animal < animals; animal++) {
    const his = sire[animal] === MISSING ? 0 : values[sire[animal]];
    const hers = dam[animal] === MISSING ? 0 : values[dam[animal]];
    values[animal] = (his + hers) / 2;
  }
}

/** Multiplies the animals' values by Q': each animal, youngest first, adds half of its value to each parent's. */
function passUp({ animals, sire, dam }: Pedigree, values: Float64Array): void {
  for (let animal = animals - 1; animal >= 0; animal--) {
    if (sire[animal] !== MISSING) values[sire[animal]] += values[animal] / 2;
    if (dam[animal] !== MISSING) values[dam[animal]] += values[animal] / 2;
  }
}
