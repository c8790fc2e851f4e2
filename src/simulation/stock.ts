import { MISSING } from "../base/columns/labels.js";
import { seededRandom, type Random } from "../base/statistics/random.js";
import type { BeefModel } from "./beef-traits.js";
import { correlatedNormals } from "./correlated-normals.js";
import type { HerdDesign } from "./design.js";

/** Any number will do: it only sets one stream of draws apart from the others of a seed. */
const UNIFORMITY_STREAM = 0x55555555;

/**
 * The AI bulls, then the animals of one herd, parents first. Each herd takes the place of the one before,
 * so memory follows the largest herd and not the population.
 */
export class Stock {
  count = 0;
  readonly sire: Int32Array;
  readonly dam: Int32Array;
  readonly birthYear: Int16Array;
  /** A column for each direct effect, then for the maternal one. */
  readonly breedingValues: readonly Float64Array[];
  /** Breeding values for ln(residual variance): a column for each trait, or none. */
  readonly uniformity: readonly Float64Array[];
  /** What a cow gives each of her calves besides her genes. */
  readonly damEnvironment: Float64Array;
  private readonly drawGenes: () => Float64Array;
  /** Apart from the rest, so that inherited variance changes no other draw. */
  private readonly drawUniformity: () => number;

  constructor(
    readonly aiBulls: number,
    largestHerd: number,
    private readonly model: BeefModel,
    private readonly random: Random,
    { seed, uniformitySd }: Pick<HerdDesign, "seed" | "uniformitySd">,
  ) {
    // At worst every calf has a founder dam of its own.
    const capacity = aiBulls + 2 * largestHerd;
    this.sire = new Int32Array(capacity);
    this.dam = new Int32Array(capacity);
    this.birthYear = new Int16Array(capacity);
    this.damEnvironment = new Float64Array(capacity);
    this.breedingValues = model.covariances.genetic.map(() => new Float64Array(capacity));
    this.drawGenes = correlatedNormals(model.covariances.genetic, random);
    this.uniformity = uniformitySd > 0 ? model.traits.map(() => new Float64Array(capacity)) : [];
    const own = seededRandom((seed ^ UNIFORMITY_STREAM) >>> 0);
    this.drawUniformity = () => uniformitySd * own.normal();
    while (this.count < aiBulls) this.addFounder(0);
  }

  /** Of the first trait. */
  get geneticSd(): number {
    return Math.sqrt(this.model.covariances.genetic[0][0]);
  }

  startHerd(): void {
    this.count = this.aiBulls;
  }

  addFounder(birthYear: number): number {
    const animal = this.add(MISSING, MISSING, birthYear);
    const genes = this.drawGenes();
    for (let j = 0; j < genes.length; j++) this.breedingValues[j][animal] = genes[j];
    for (const values of this.uniformity) values[animal] = this.drawUniformity();
    return animal;
  }

  /** Mendelian sampling has half the genetic variance, as for parents that are not inbred: see `areKin`. */
  addCalf(sire: number, dam: number, birthYear: number): number {
    const animal = this.add(sire, dam, birthYear);
    const genes = this.drawGenes();
    for (let j = 0; j < genes.length; j++) {
      const values = this.breedingValues[j];
      values[animal] = (values[sire] + values[dam]) / 2 + Math.SQRT1_2 * genes[j];
    }
    for (const values of this.uniformity)
      values[animal] = (values[sire] + values[dam]) / 2 + Math.SQRT1_2 * this.drawUniformity();
    return animal;
  }

  /** Whether two animals meet within their grandparents. Never mating those keeps inbreeding negligible. */
  areKin(a: number, b: number, generations = 2): boolean {
    if (a === MISSING) return false;
    if (this.descendsFrom(b, a, 2)) return true;
    return (
      generations > 0 &&
      (this.areKin(this.sire[a], b, generations - 1) || this.areKin(this.dam[a], b, generations - 1))
    );
  }

  private descendsFrom(animal: number, ancestor: number, generations: number): boolean {
    if (animal === ancestor) return true;
    return (
      animal > ancestor &&
      generations > 0 &&
      (this.descendsFrom(this.sire[animal], ancestor, generations - 1) ||
        this.descendsFrom(this.dam[animal], ancestor, generations - 1))
    );
  }

  private add(sire: number, dam: number, birthYear: number): number {
    const animal = this.count++;
    this.sire[animal] = sire;
    this.dam[animal] = dam;
    this.birthYear[animal] = birthYear;
    if (this.model.maternalTrait >= 0)
      this.damEnvironment[animal] = this.model.damEnvironmentSd * this.random.normal();
    return animal;
  }
}
