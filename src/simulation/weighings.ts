import { correlations } from "../numeric/dense.js";
import { seededRandom, type Random } from "../numeric/random.js";
import type { BeefModel } from "./beef-traits.js";
import type { Calves } from "./breeding.js";
import { correlatedNormals } from "./correlated-normals.js";
import type { HerdDesign } from "./design.js";
import type { Stock } from "./stock.js";
import { varianceFactor, variancePath } from "./variance-paths.js";

const MATURE_DAM = 5;
const WEANING_DAYS = 205;
const WEANING_RANGE_DAYS = 25;

/** An element for each calf; NaN where it lacks the trait. */
export interface Weighed {
  readonly phenotype: Float64Array;
  readonly residual: Float64Array;
  readonly variance: Float64Array;
}

/** The records of the calves of one herd at a time. */
export class Weighings {
  readonly traits: readonly Weighed[];
  /** In years; mature cows all count as MATURE_DAM. */
  readonly damAge: Uint8Array;
  /** In days. */
  readonly weaningAge: Uint8Array;
  private readonly drawShocks: () => Float64Array;
  /** Apart from the rest, so that one seed gives the same animals and shocks under every process. */
  private readonly varianceRandom: Random;

  constructor(
    private readonly design: HerdDesign,
    private readonly model: BeefModel,
    capacity: number,
    private readonly random: Random,
  ) {
    const column = (): Float64Array => new Float64Array(capacity);
    this.traits = model.traits.map(() => ({ phenotype: column(), residual: column(), variance: column() }));
    this.damAge = new Uint8Array(capacity);
    this.weaningAge = new Uint8Array(capacity);
    this.drawShocks = correlatedNormals(correlations(model.covariances.residual), random);
    this.varianceRandom = seededRandom(random.integer(2 ** 31));
  }

  weighHerd(herd: number, stock: Stock, calves: Calves): void {
    const { random } = this;
    const level = varianceFactor(random.normal(), this.design.varianceSpread);
    for (let i = 0; i < calves.count; i++) {
      const calf = calves.animal[i];
      this.damAge[i] = Math.min(MATURE_DAM, stock.birthYear[calf] - stock.birthYear[stock.dam[calf]]);
      this.weaningAge[i] = WEANING_DAYS + Math.round(WEANING_RANGE_DAYS * (2 * random.uniform() - 1));
      this.drawRecordedShocks(i);
    }
    this.traits.forEach((_, j) => this.weighTrait(j, herd, level, stock, calves));
  }

  /** Leaves a standard normal shock as the residual of each trait that the calf has, which is at least one. */
  private drawRecordedShocks(i: number): void {
    const shocks = this.drawShocks();
    for (let recorded = false; !recorded;) {
      for (let j = 0; j < shocks.length; j++) {
        const has = shocks.length === 1 || this.random.uniform() < this.model.effects[j].recorded;
        this.traits[j].residual[i] = has ? shocks[j] : NaN;
        recorded ||= has;
      }
    }
  }

  private weighTrait(j: number, herd: number, level: number, stock: Stock, calves: Calves): void {
    const { design, model } = this;
    const { phenotype, residual, variance } = this.traits[j];
    const effects = model.effects[j];
    const nextVariance = variancePath(design.process, effects.name, herd, this.varianceRandom);
    const maternal = j === model.maternalTrait ? stock.breedingValues[model.traits.length] : undefined;
    let lastSquare = 1;
    let groupEffect = 0;

    for (let i = 0; i < calves.count; i++) {
      if (i === 0 || calves.group[i] !== calves.group[i - 1])
        groupEffect = effects.groupSd * this.random.normal();
      const shock = residual[i];
      if (Number.isNaN(shock)) {
        phenotype[i] = variance[i] = NaN;
        continue;
      }
      const calf = calves.animal[i];
      const dam = stock.dam[calf];
      const withinHerd = nextVariance(calves.day[i], stock.birthYear[calf], lastSquare);
      lastSquare = withinHerd * shock * shock;
      variance[i] = level * withinHerd * model.covariances.residual[j][j];
      residual[i] = Math.sqrt(variance[i]) * shock;

      const fixed =
        effects.mean +
        groupEffect +
        effects.male * calves.male[i] +
        effects.youngDam * (MATURE_DAM - this.damAge[i]) +
        effects.dailyGain * (this.weaningAge[i] - WEANING_DAYS);
      const inherited =
        stock.breedingValues[j][calf] + (maternal ? maternal[dam] + stock.damEnvironment[dam] : 0);
      const scale = design.process === "proportional" ? Math.sqrt(level * withinHerd) : 1;
      phenotype[i] = fixed + scale * inherited + residual[i];
    }
  }
}
