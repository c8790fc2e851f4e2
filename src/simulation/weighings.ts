import { correlations } from "../base/algebra/dense.js";
import { seededRandom, type Random } from "../base/statistics/random.js";
import { COLUMNS, type BeefModel } from "./beef-traits.js";
import type { Calves } from "./breeding.js";
import { correlatedNormals } from "./correlated-normals.js";
import { GROSS_ERROR_VARIANCE, type HerdDesign } from "./design.js";
import type { Stock } from "./stock.js";
import { varianceFactor, variancePath } from "./variance-paths.js";

const MATURE_DAM = 5;
const WEANING_DAYS = 205;
const WEANING_RANGE_DAYS = 25;

/** An element for each record, a calf's records in turn; NaN where the record lacks the trait. */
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
  /** Apart likewise, so that heavy tails and gross errors change nothing else. */
  private readonly tailRandom: Random;
  private readonly drawPermanent?: () => Float64Array;
  /** A column for each trait, by calf. */
  private readonly permanent: readonly Float64Array[];

  constructor(
    private readonly design: HerdDesign,
    private readonly model: BeefModel,
    capacity: number,
    private readonly random: Random,
  ) {
    const column = (): Float64Array => new Float64Array(capacity * design.repeats);
    this.traits = model.traits.map(() => ({ phenotype: column(), residual: column(), variance: column() }));
    this.damAge = new Uint8Array(capacity);
    this.weaningAge = new Uint8Array(capacity);
    this.drawShocks = correlatedNormals(correlations(model.covariances.residual), random);
    this.varianceRandom = seededRandom(random.integer(2 ** 31));
    this.tailRandom = seededRandom(~design.seed >>> 0);
    const permanent = model.covariances.random[COLUMNS.animal];
    this.drawPermanent = permanent && correlatedNormals(permanent, random);
    this.permanent = model.traits.map(() => new Float64Array(capacity));
  }

  weighHerd(herd: number, stock: Stock, calves: Calves): void {
    const { random } = this;
    const level = varianceFactor(random.normal(), this.design.varianceSpread);
    for (let i = 0; i < calves.count; i++) {
      const calf = calves.animal[i];
      this.damAge[i] = Math.min(MATURE_DAM, stock.birthYear[calf] - stock.birthYear[stock.dam[calf]]);
      this.weaningAge[i] = WEANING_DAYS + Math.round(WEANING_RANGE_DAYS * (2 * random.uniform() - 1));
      this.drawPermanent?.().forEach((effect, j) => (this.permanent[j][i] = effect));
      for (let k = 0; k < this.design.repeats; k++) this.drawRecordedShocks(i * this.design.repeats + k);
    }
    this.traits.forEach((_, j) => this.weighTrait(j, herd, level, stock, calves));
  }

  /** Leaves a standard normal shock as the residual of each trait that the record has, which is at least one. */
  private drawRecordedShocks(record: number): void {
    const shocks = this.drawShocks();
    for (let recorded = false; !recorded;) {
      for (let j = 0; j < shocks.length; j++) {
        const has = shocks.length === 1 || this.random.uniform() < this.model.effects[j].recorded;
        this.traits[j].residual[record] = has ? shocks[j] : NaN;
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
    const { repeats, sexVariance, uniformitySd } = design;
    const geneticScale = design.process === "proportional" ? 1 : design.geneticScale;
    let lastSquare = 1;
    let groupEffects: number[] = [];

    for (let i = 0; i < calves.count; i++) {
      if (i === 0 || calves.group[i] !== calves.group[i - 1])
        groupEffects = Array.from({ length: repeats }, () => effects.groupSd * this.random.normal());
      const calf = calves.animal[i];
      const dam = stock.dam[calf];
      const ofSex = (2 * (calves.male[i] ? sexVariance : 1)) / (1 + sexVariance);
      const ofGenes =
        uniformitySd > 0 ? varianceFactor(stock.uniformity[j][calf] / uniformitySd, uniformitySd) : 1;
      const lasting =
        stock.breedingValues[j][calf] +
        (maternal ? maternal[dam] + stock.damEnvironment[dam] : 0) +
        this.permanent[j][i];

      for (let k = 0, record = i * repeats; k < repeats; k++, record++) {
        const shock = residual[record];
        if (Number.isNaN(shock)) {
          phenotype[record] = variance[record] = NaN;
          continue;
        }
        const withinHerd = nextVariance(calves.day[i], stock.birthYear[calf], lastSquare);
        lastSquare = withinHerd * shock * shock;
        const relative = level * withinHerd * ofSex;
        variance[record] = relative * ofGenes * model.covariances.residual[j][j];
        residual[record] = Math.sqrt(variance[record]) * shock * this.tailFactor();

        const fixed =
          effects.mean +
          groupEffects[k] +
          effects.male * calves.male[i] +
          effects.youngDam * (MATURE_DAM - this.damAge[i]) +
          effects.dailyGain * (this.weaningAge[i] - WEANING_DAYS);
        phenotype[record] = fixed + Math.sqrt(relative) ** geneticScale * lasting + residual[record];
      }
    }
  }

  /** Times a standard normal, this makes a t error of variance 1, and now and then a gross error. */
  private tailFactor(): number {
    const { tailDf, grossErrors } = this.design;
    const random = this.tailRandom;
    const student = tailDf === Infinity ? 1 : (tailDf - 2) / (2 * random.gamma(tailDf / 2));
    return Math.sqrt(
      student * (grossErrors > 0 && random.uniform() < grossErrors ? GROSS_ERROR_VARIANCE : 1),
    );
  }
}
