import { MISSING } from "../../base/columns/labels.js";
import { squareMatrices } from "../../base/algebra/square-matrices.js";
import { flatInverse, SymmetricBlocks } from "../../base/algebra/symmetric-blocks.js";
import { elements, Kernel, upTo, type Term } from "../../base/algebra/unrolled.js";
import type { Incidence, NamedIncidence } from "../model/incidence.js";
import type { Matrix } from "../../base/settings/settings.js";

/** For each level of `inner`, the level of `outer` that all its records share. Undefined if some do not share one. */
export function enclosingLevels(inner: NamedIncidence, outer: Int32Array): Int32Array | undefined {
  const UNSEEN = -2;
  const enclosing = new Int32Array(inner.levels.size).fill(UNSEEN);
  for (let row = 0; row < outer.length; row++) {
    const level = inner.codes[row];
    if (level === MISSING) continue;
    if (enclosing[level] === UNSEEN) enclosing[level] = outer[row];
    else if (enclosing[level] !== outer[row]) return undefined;
  }
  return enclosing;
}

/**
 * A random effect, and the coarser effects that it is nested in: a lactation in a cow's permanent environment, and
 * that in her breeding value. The records tell such effects apart poorly, which slows an iteration that treats them
 * one at a time. But a nested effect can be absorbed into its hosts exactly, level by level and without fill.
 */
export class NestedEffect {
  /** Q: what the records of each level say of all the traits, after any finer effects have been absorbed. */
  readonly information: SymmetricBlocks;
  /** V = (Q + Σ⁻¹)⁻¹, on the effect's own traits. */
  private readonly variances: SymmetricBlocks;
  /** In place, on a vector by equation: takes Q V times the effect's right-hand side from those of its hosts. */
  readonly absorb: (x: Float64Array) => void;
  /** In place, once the hosts are solved: V (right-hand side − Q hosts). */
  readonly solve: (x: Float64Array) => void;

  /** The `codes` of the `hosts` are by level of this effect. */
  constructor(
    readonly effect: NamedIncidence,
    private readonly covariance: Matrix,
    readonly hosts: readonly Incidence[],
    traits: number,
  ) {
    this.information = new SymmetricBlocks(effect.levels.size, traits);
    this.variances = new SymmetricBlocks(effect.levels.size, effect.traits.length);
    this.absorb = this.eachLevel((kernel, own) => {
      const solved = kernel.times(this.variances.data, "level", kernel.values(own));
      const byTrait = upTo(traits).map((trait) => solved[effect.traits.indexOf(trait)] ?? "0");
      const taken = kernel.times(this.information.data, "level", byTrait);
      this.forEachHost(kernel, (effects, among) => kernel.assign(effects, "-=", among(taken)));
    });
    this.solve = this.eachLevel((kernel, own) => {
      const fitted = kernel.variables(upTo(traits).map(() => "0"));
      this.forEachHost(kernel, (effects, among) => kernel.assign(among(fitted), "+=", effects));
      const taken = kernel.times(this.information.data, "level", fitted);
      const right = kernel.values(effect.traits.map((trait, k) => `${own[k]} - ${taken[trait]}`));
      kernel.assign(own, "=", kernel.times(this.variances.data, "level", right));
    });
  }

  /** Works out V from `information`, and returns Q − Q V Q: what each level has left to say of its hosts. */
  factorise(): SymmetricBlocks {
    const { information, variances } = this;
    const { traits, levels } = this.effect;
    const { size } = information;
    const { multiply } = squareMatrices(size);
    const { invert } = squareMatrices(traits.length);
    const prior = flatInverse(this.covariance);
    const places = Int32Array.from(traits.flatMap((j) => traits.map((k) => j * size + k)));
    const own = new Float64Array(prior.length);
    const [q, v, qv, qvq] = [0, 0, 0, 0].map(() => new Float64Array(size ** 2));
    const left = new SymmetricBlocks(levels.size, size);
    for (let level = 0; level < levels.size; level++) {
      information.read(level, q);
      for (let at = 0; at < own.length; at++) own[at] = q[places[at]] + prior[at];
      invert(own);
      variances.write(level, own);
      for (let at = 0; at < own.length; at++) v[places[at]] = own[at];
      multiply(q, v, qv);
      multiply(qv, q, qvq);
      left.write(level, q);
      left.addMatrix(level, qvq, -1);
    }
    return left;
  }

  private eachLevel(body: (kernel: Kernel, own: Term[]) => void): (x: Float64Array) => void {
    const { first, stride, levels } = this.effect;
    const kernel = new Kernel();
    kernel.block(`for (let level = 0; level < ${levels.size}; level++)`, () =>
      body(kernel, elements("x", kernel.value(`${first} + level * ${stride}`), stride)),
    );
    return kernel.compile("x");
  }

  private forEachHost(
    kernel: Kernel,
    body: (effects: Term[], among: (byTrait: readonly Term[]) => Term[]) => void,
  ): void {
    for (const { codes, first, stride, traits } of this.hosts) {
      const code = kernel.value(`${kernel.array(codes)}[level]`);
      kernel.block(`if (${code} >= 0)`, () =>
        body(elements("x", `${first} + ${code} * ${stride}`, traits.length), (byTrait) =>
          traits.map((trait) => byTrait[trait]),
        ),
      );
    }
  }
}
