import { MISSING } from "../../base/columns/labels.js";
import { type KeyIndex, indexByKey } from "../../base/algebra/sparse-rows.js";
import { squareMatrices, type SquareMatrices } from "../../base/algebra/square-matrices.js";
import { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import type { Pedigree } from "../pedigree/pedigree.js";
import type { AnimalEffects } from "./animal-effects.js";
import { clear, type Offspring, type ParentBlocks } from "./offspring.js";

/**
 * Genetic groups are treated as parents. One that is estimated, a fixed effect, is given this many times the genetic
 * variance as its prior. One that is taken as known is given the genetic variance divided by this.
 */
const VAST = 1e6;

/**
 * The passes through the pedigree behind the approximate reliabilities. A family is the offspring of one sire and dam.
 * "Information" on an animal is the inverse of the error covariance matrix of its effects, given some of the records;
 * that from independent sets of records adds up.
 */
export class Families {
  private readonly sibs: KeyIndex;
  private readonly count: number;
  /** By code in the pedigree, its place among the parents; MISSING for an animal without offspring. */
  private readonly slots: Int32Array;
  /** By parent: the information from all its families, and that from its ancestors and its own records. */
  private readonly fromOffspring: SymmetricBlocks;
  private readonly fromElsewhere: SymmetricBlocks;
  /** Family f's part of its sire's `fromOffspring`, at 2f, and of its dam's, at 2f + 1. */
  private readonly contributions: SymmetricBlocks;
  /** Of the current family: its parents' slots, the information on them from its own members, and that from all others. */
  private readonly parents = new Int32Array(2);
  private readonly inside: ParentBlocks;
  private readonly outside: readonly Float64Array[];
  private readonly errors: ParentBlocks;
  private readonly work: readonly Float64Array[];
  private readonly algebra: SquareMatrices;

  constructor(
    private readonly pedigree: Pedigree,
    private readonly effects: AnimalEffects,
    private readonly offspring: Offspring,
    groupsKnown: boolean,
  ) {
    const { size } = effects;
    const square = (): Float64Array => new Float64Array(size ** 2);
    [this.inside, this.errors] = [0, 0].map(() => ({ sire: square(), dam: square(), between: square() }));
    this.outside = [square(), square()];
    this.work = [square(), square(), square()];
    this.algebra = squareMatrices(size);
    this.sibs = fullSibs(pedigree);
    this.count = this.sibs.starts.length - 1;
    this.contributions = new SymmetricBlocks(2 * this.count, size);

    this.slots = new Int32Array(pedigree.ids.size).fill(MISSING);
    let parents = 0;
    for (const codes of [pedigree.sire, pedigree.dam])
      for (const code of codes)
        if (code !== MISSING && this.slots[code] === MISSING) this.slots[code] = parents++;
    this.fromOffspring = new SymmetricBlocks(parents, size);
    this.fromElsewhere = new SymmetricBlocks(parents, size);
    this.slots.forEach((slot, code) => {
      if (slot === MISSING) return;
      if (code < pedigree.animals) effects.precision(1 + pedigree.inbreeding[code], 1, this.work[0]);
      else effects.precision(groupsKnown ? 1 / VAST : VAST, 1 / VAST, this.work[0]);
      this.fromElsewhere.write(slot, this.work[0]);
    });
  }

  /** From the youngest family to the oldest, works out each one's information on its parents, in place of the last pass's. */
  passUp(): void {
    const { contributions, fromOffspring, parents } = this;
    const [message, old] = this.work;
    for (let family = this.count - 1; family >= 0; family--) {
      this.load(family);
      for (let p = 0; p < 2; p++) {
        if (parents[p] === MISSING) continue;
        this.absorbMate(p, message);
        contributions.read(2 * family + p, old);
        contributions.write(2 * family + p, message);
        fromOffspring.addMatrix(parents[p], old, -1);
        fromOffspring.addMatrix(parents[p], message, 1);
      }
    }
  }

  /**
   * From the oldest family to the youngest, updates `fromElsewhere` of each member that is itself a parent. `visit` is
   * given every animal's prediction error covariances.
   */
  passDown(visit?: (animal: number, errors: Float64Array) => void): void {
    const { offspring, slots } = this;
    const { starts, items } = this.sibs;
    const [matrix] = this.work;
    for (let family = 0; family < this.count; family++) {
      let loaded = false;
      for (let at = starts[family]; at < starts[family + 1]; at++) {
        const animal = items[at];
        if (!visit && slots[animal] === MISSING) continue;
        if (!loaded) this.solveParents(family);
        loaded = true;
        if (slots[animal] !== MISSING) {
          this.absorb(animal, true);
          offspring.errorCovariance(this.errors, matrix);
          this.algebra.invert(matrix);
          this.fromElsewhere.write(slots[animal], matrix);
          this.fromElsewhere.addMatrix(slots[animal], offspring.fromOffspring, -1);
        }
        if (!visit) continue;
        this.absorb(animal, false);
        offspring.errorCovariance(this.errors, matrix);
        visit(animal, matrix);
      }
    }
  }

  private absorb(animal: number, asSibs: boolean): void {
    const { offspring } = this;
    if (this.slots[animal] === MISSING) clear(offspring.fromOffspring);
    else this.fromOffspring.read(this.slots[animal], offspring.fromOffspring);
    offspring.absorb(animal, asSibs);
  }

  /** Fills `parents`, `inside` and `outside`. */
  private load(family: number): void {
    const { inside, outside, parents, slots } = this;
    const { starts, items } = this.sibs;
    clear(inside.sire);
    clear(inside.dam);
    clear(inside.between);
    for (let at = starts[family]; at < starts[family + 1]; at++) {
      this.absorb(items[at], true);
      this.offspring.addTo(inside);
    }
    const sire = this.pedigree.sire[items[starts[family]]];
    const dam = this.pedigree.dam[items[starts[family]]];
    parents[0] = sire === MISSING || sire === dam ? MISSING : slots[sire];
    parents[1] = dam === MISSING ? MISSING : slots[dam];
    for (let p = 0; p < 2; p++) {
      if (parents[p] === MISSING) {
        this.effects.precision(1, 1, outside[p]);
        continue;
      }
      this.fromElsewhere.read(parents[p], outside[p]);
      this.fromOffspring.addTo(parents[p], outside[p], 1);
      this.contributions.addTo(2 * family + p, outside[p], -1);
    }
  }

  /**
   * Writes the family's information on its sire (p = 0) or dam (1), with the mate's equations absorbed:
   * own − between (mate's inside + outside)⁻¹ between'. That inverse stays in `work[1]`, and its product with `between`
   * in `work[2]`.
   */
  private absorbMate(p: number, message: Float64Array): void {
    const { sire, dam, between } = this.inside;
    const { invert, multiply, addTimesTransposed, addTransposedTimes } = this.algebra;
    const [, mate, regression] = this.work;
    const own = p === 0 ? sire : dam;
    const mateInside = p === 0 ? dam : sire;
    const mateOutside = this.outside[1 - p];
    for (let at = 0; at < mate.length; at++) {
      mate[at] = mateInside[at] + mateOutside[at];
      message[at] = own[at];
    }
    invert(mate);
    if (p === 0) {
      multiply(between, mate, regression);
      addTimesTransposed(regression, between, message, -1);
    } else {
      multiply(mate, between, regression);
      addTransposedTimes(between, regression, message, -1);
    }
  }

  /** Fills `errors` with the joint error covariance of the family's parents, by the partitioned inverse. */
  private solveParents(family: number): void {
    const { sire, dam, between } = this.errors;
    const [, mate, regression] = this.work;
    this.load(family);
    this.absorbMate(0, sire);
    for (let at = 0; at < sire.length; at++) {
      sire[at] += this.outside[0][at];
      dam[at] = mate[at];
    }
    this.algebra.invert(sire);
    this.algebra.addTransposedTimes(sire, regression, clear(between), -1);
    this.algebra.addTransposedTimes(regression, between, dam, -1);
  }
}

/** The animals of each mating. Families are in the order of their first animals, so after those of their parents. */
export function fullSibs({ animals, ids, sire, dam }: Pedigree): KeyIndex {
  // Codes are raised by one, so that an unknown parent has one too.
  const byDam = indexByKey(
    dam.map((code) => code + 1),
    ids.size + 1,
  ).items;
  const lastBySire = new Int32Array(ids.size + 1).fill(MISSING);
  const olderSib = new Int32Array(animals);
  for (const animal of byDam) {
    const last = lastBySire[sire[animal] + 1];
    olderSib[animal] = last !== MISSING && dam[last] === dam[animal] ? last : MISSING;
    lastBySire[sire[animal] + 1] = animal;
  }
  const familyOf = new Int32Array(animals);
  let families = 0;
  for (let animal = 0; animal < animals; animal++)
    familyOf[animal] = olderSib[animal] === MISSING ? families++ : familyOf[olderSib[animal]];
  return indexByKey(familyOf, families);
}
