import { MISSING } from "../../base/columns/labels.js";
import { ExactElimination } from "../../base/algebra/exact-elimination.js";
import { fromDecimal, HALF } from "../../base/algebra/modular.js";
import { indexByKey } from "../../base/algebra/sparse-rows.js";
import type { AnimalModel, GeneticComponent } from "./model.js";
import type { FixedBlock } from "./fixed-blocks.js";

/**
 * The genetic groups in the model of one trait, whose columns are Z Q. Q holds the share of each animal's genes that
 * comes from each group (Quaas 1988), and Z takes each record to its animal or, for a maternal effect, to its dam.
 */
export interface GroupDesign {
  readonly model: Omit<AnimalModel, "dependent">;
  readonly trait: number;
  /** There is a column for each group under each of these in turn. */
  readonly kinds: readonly GeneticComponent["kind"][];
  /** The trait's fixed effects X. */
  readonly block: FixedBlock;
}

/**
 * The columns that the fixed effects and the later columns explain, in a time that grows with the records and hardly with
 * the groups.
 *
 * A dependency is a set of values for the fixed effects b and the groups g that changes no record: X b + Z Q g = 0.
 * Each record is one such equation, and is sparse if every animal is an unknown too, equal to half the sum of its
 * parents. Once all are eliminated, a group that can still differ from zero is dependent. It is set to zero, and the
 * next is tried.
 */
export function eliminateGroups(
  { model, trait, kinds, block }: GroupDesign,
  progress: (fraction: number) => void,
): number[] {
  const { pedigree, genetic, fixed, traits } = model;
  const { ids, animals, sire, dam } = pedigree;
  // The fixed effects keep the numbers of their equations. Then come the animals and groups, for each of `kinds`.
  const firsts = kinds.map((_, k) => genetic.first + k * ids.size);
  const system = new ExactElimination(genetic.first + kinds.length * ids.size);
  const addParents = (terms: number[], first: number, animal: number): number[] => {
    if (sire[animal] !== MISSING) terms.push(first + sire[animal], HALF);
    if (dam[animal] !== MISSING) terms.push(first + dam[animal], HALF);
    return terms;
  };
  const isParent = new Uint8Array(animals);
  for (const parents of [sire, dam])
    for (const id of parents) if (id !== MISSING && id < animals) isParent[id] = 1;
  for (const first of firsts)
    for (let id = 0; id < animals; id++)
      if (isParent[id]) system.define(first + id, addParents([], first, id));

  block.equations.forEach((equation, row) => {
    if (block.factor.pivots[row] === 0) system.require([equation, 1]);
  });
  // Covariates are taken as given, since the block's were rounded when they were standardised.
  const effects = fixed.filter(({ first }) => block.effects.some((effect) => effect.first === first));
  const { phenotype } = traits[trait];
  // In the pedigree's order relatives follow each other, which keeps the equations short.
  const rows = indexByKey(genetic.animal, animals).items;
  rows.forEach((row, k) => {
    if (k % 4096 === 0) progress(k / rows.length);
    if (Number.isNaN(phenotype[row])) return;
    const terms: number[] = [];
    for (const { first, codes, values } of effects)
      terms.push(first + codes[row], values ? fromDecimal(values[row]) : 1);
    kinds.forEach((kind, c) => {
      if (kind === "direct") addParents(terms, firsts[c], genetic.animal[row]);
      else if (genetic.dam[row] !== MISSING) terms.push(firsts[c] + genetic.dam[row], 1);
    });
    system.require(terms);
  });

  const groups = ids.size - animals;
  const columns = Array.from({ length: kinds.length * groups }, (_, column) => column);
  return columns.filter((column) =>
    system.require([firsts[Math.floor(column / groups)] + animals + (column % groups), 1]),
  );
}
