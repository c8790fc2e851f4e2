import { eliminationOrder, type StandardEffect } from "../model/fixed-blocks.js";

/** The solver works with phenotypes and covariates near zero, so that rounding does not eat their differences. */
export class Centring {
  /** Less their means. */
  readonly phenotypes: readonly Float64Array[];
  private readonly means: readonly number[];

  constructor(
    private readonly fixed: readonly StandardEffect[],
    phenotypes: readonly Float64Array[],
  ) {
    this.means = phenotypes.map(meanOfRecorded);
    this.phenotypes = phenotypes.map((phenotype, trait) => {
      const centred = phenotype.slice();
      for (let row = 0; row < centred.length; row++) centred[row] -= this.means[trait];
      return centred;
    });
  }

  /** Turns solutions of the model as given into those of the centred one, in place. */
  toCentred(values: Float64Array): void {
    this.shiftBase(values, -1);
    for (const { kind, first, scale } of this.fixed) if (kind === "covariate") values[first] *= scale;
  }

  fromCentred(values: Float64Array): void {
    for (const { kind, first, scale } of this.fixed) if (kind === "covariate") values[first] /= scale;
    this.shiftBase(values, 1);
  }

  /** What centring takes away belongs to each trait's largest class, none of whose levels is ever dependent. */
  private shiftBase(values: Float64Array, sign: number): void {
    this.means.forEach((mean, trait) => {
      const shift = this.fixed.reduce(
        (sum, effect) => (effect.trait === trait ? sum - effect.centre * values[effect.first] : sum),
        mean,
      );
      const [{ first, levels }] = eliminationOrder(this.fixed, trait);
      for (let level = 0; level < levels.size; level++) values[first + level] += sign * shift;
    });
  }
}

function meanOfRecorded(phenotype: Float64Array): number {
  let sum = 0;
  let count = 0;
  for (let row = 0; row < phenotype.length; row++) {
    if (Number.isNaN(phenotype[row])) continue;
    sum += phenotype[row];
    count++;
  }
  return sum / count;
}
