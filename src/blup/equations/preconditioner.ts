import { MISSING } from "../../base/columns/labels.js";
import type { SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { packedAt, upTo } from "../../base/algebra/unrolled.js";
import { eliminationOrder, fixedBlocks, solveBlock, type FixedBlock } from "../model/fixed-blocks.js";
import {
  fixedIncidence,
  geneticIncidences,
  randomIncidences,
  type NamedIncidence,
} from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import { enclosingLevels, NestedEffect } from "./nested-effects.js";
import { PedigreeSweeps } from "./pedigree-sweeps.js";
import { recordsProduct, type Product } from "./records-product.js";
import { randomTerms, isDirect, type ReducedModel } from "./reduced-model.js";

/**
 * Random effects of which each level lies within one level of the next, such as lactation within cow: the finest first.
 * The last lies within the animals or dams of `genetic`, if there is one.
 */
interface Nest {
  readonly genetic?: NamedIncidence;
  readonly effects: NestedEffect[];
}

/**
 * A rough solver of the equations, by one round of symmetric block Gauss-Seidel: it solves the fixed effects, then the
 * genetic and random effects, then the fixed effects again. Within those steps each trait's fixed effects, and each
 * nest, are solved as if the others were known. Dependent equations get zero, and so stay out of the iteration.
 */
export class Preconditioner {
  private readonly sweeps: PedigreeSweeps;
  private readonly nests: readonly Nest[];
  private fixed: readonly FixedBlock[] = [];
  private readonly fixedSolutions: Float64Array;
  private readonly correctForFixed: Product;
  private readonly correctForRandom: Product;

  /** `inverses` are the records' R⁻¹. Call `factorise` whenever they have changed. */
  constructor(
    private readonly model: ReducedModel,
    private readonly inverses: SymmetricBlocks,
  ) {
    this.sweeps = new PedigreeSweeps(model);
    this.nests = findNests(model);
    this.fixedSolutions = new Float64Array(model.genetic.first);
    const fixed = model.fixed.map(fixedIncidence);
    const random = randomTerms(model);
    this.correctForFixed = recordsProduct(inverses, random, fixed, "-=");
    this.correctForRandom = recordsProduct(inverses, fixed, random, "-=");
  }

  factorise(): void {
    const { model, sweeps, inverses } = this;
    this.fixed = model.traits.flatMap((_, trait) => factoriseFixed(model, trait, inverses));
    sweeps.blocks.data.fill(0);
    for (const nest of this.nests) this.factoriseNest(nest);
    if (model.halves) this.giveToHalves(model.halves);
    sweeps.factorise();
  }

  /** Replaces a right-hand side by its rough solution. */
  solve(x: Float64Array): void {
    for (const block of this.fixed) solveBlock(block, x, this.fixedSolutions);
    this.correctForFixed(this.fixedSolutions, x);

    const nested = this.nests.flatMap(({ effects }) => effects);
    for (const effect of nested) if (effect.hosts.length > 0) effect.absorb(x);
    this.sweeps.up(x);
    this.sweeps.down(x);
    for (const effect of nested.reverse()) effect.solve(x);

    this.correctForRandom(x, x);
    for (const block of this.fixed) solveBlock(block, x, x);
  }

  /**
   * Adds the records' R⁻¹ to the diagonal blocks of the direct effects in a reduced animal model. There a record's
   * breeding value is ½ u₁ + ½ u₂, and `halves` holds the codes of u₁ and u₂. For an absorbed animal they are its parents,
   * and each gets (½)² R⁻¹. For an animal that is kept both are the animal itself, which needs all of R⁻¹: ¼ from each
   * half, and ½ from their cross-product.
   */
  private giveToHalves(halves: readonly Int32Array[]): void {
    const { model, sweeps, inverses } = this;
    const { codes, traits } = geneticIncidences(model).find(isDirect)!;
    for (const half of halves) sweeps.blocks.gather(inverses, half, traits, 0, 1 / 4);
    sweeps.blocks.gather(inverses, codes, traits, 0, 1 / 2);
  }

  /**
   * Absorbs a nest's effects from the finest up, as lactations into cows and cows into their breeding values. Each record
   * adds its R⁻¹ to the diagonal block of its level of the finest effect; each level, once absorbed, adds what is left of
   * its block to the level of the next effect that contains it. Where that level is unknown, the effect after it is used.
   */
  private factoriseNest({ genetic, effects }: Nest): void {
    const give = (source: SymmetricBlocks, from: number, codes: readonly Int32Array[]): void => {
      codes.forEach((own, k) => {
        const targets = k > 0 ? own.slice() : own;
        for (const finer of codes.slice(0, k))
          for (let at = 0; at < targets.length; at++) if (finer[at] !== MISSING) targets[at] = MISSING;
        const effect = effects.at(from + k);
        if (effect) effect.information.gather(source, targets, upTo(source.size));
        else
          this.sweeps.blocks.gather(
            source,
            targets,
            genetic!.traits,
            genetic!.first - this.model.genetic.first,
          );
      });
    };
    for (const { information } of effects) information.data.fill(0);
    give(
      this.inverses,
      0,
      members({ genetic, effects }).map(({ codes }) => codes),
    );
    effects.forEach((effect, k) =>
      give(
        effect.factorise(),
        k + 1,
        effect.hosts.map(({ codes }) => codes),
      ),
    );
  }
}

function members({ genetic, effects }: Nest): NamedIncidence[] {
  return [...effects.map(({ effect }) => effect), ...(genetic ? [genetic] : [])];
}

/** Puts each random effect into the first nest whose effects all contain it, or else into a new one. */
function findNests(model: ReducedModel): Nest[] {
  const nests: Nest[] = geneticIncidences(model)
    .filter((genetic) => !(model.halves && isDirect(genetic)))
    .map((genetic) => ({ genetic, effects: [] }));
  const coarsestFirst = randomIncidences(model)
    .map((effect, k) => ({ effect, covariance: model.random[k].covariance }))
    .sort((a, b) => a.effect.levels.size - b.effect.levels.size);
  for (const { effect, covariance } of coarsestFirst) {
    let nest = nests.find((other) => members(other).every(({ codes }) => enclosingLevels(effect, codes)));
    if (!nest) nests.push((nest = { effects: [] }));
    const hosts = members(nest).map((host) => ({ ...host, codes: enclosingLevels(effect, host.codes)! }));
    nest.effects.unshift(new NestedEffect(effect, covariance, hosts, model.traits.length));
  }
  return nests;
}

/** One trait's X'R⁻¹X. A pivot lost to rounding is raised to stay positive, since a preconditioner need not be exact. */
function factoriseFixed(model: AnimalModel, trait: number, { data, length }: SymmetricBlocks): FixedBlock[] {
  const weights = new Float64Array(model.count);
  let total = 0;
  for (let row = 0, at = packedAt(trait, trait); row < model.count; row++, at += length)
    total += weights[row] = data[at];
  const dependent = new Set(model.dependent);
  return fixedBlocks(eliminationOrder(model.fixed, trait), weights, (equation, remainder) =>
    dependent.has(equation) ? 0 : Math.max(remainder, 1e-15 * total),
  );
}
