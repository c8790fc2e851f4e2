import { Labels, MISSING, type Factor } from "../base/columns/labels.js";
import type { PedigreeRows } from "../base/columns/pedigree-rows.js";
import type { Records } from "../base/columns/records.js";
import { resized, sharedArray } from "../base/columns/shared.js";
import type { TraitSettings } from "../base/settings/settings.js";
import { COLUMNS, type BeefModel } from "./beef-traits.js";
import { completeDesign, recordCount, type HerdDesign } from "./design.js";
import { Population, SEX_CODES } from "./population.js";

export interface TrueValues {
  /** Breeding values by pedigree row, which is also the animal's code in `pedigree.animal.labels`. */
  readonly direct: Float64Array;
  readonly maternal?: Float64Array;
  /** By record; NaN where the trait is not recorded. */
  readonly residual: Float64Array;
  /** The variance that each residual was drawn with. The ideal weight is R0[j][j] over this. */
  readonly variance: Float64Array;
}

export interface SimulatedHerds {
  /** By herd, then in series order. Phenotypes are filled in; residuals are NaN until solved for. */
  readonly records: Records;
  /** Every animal, parents first. */
  readonly pedigree: PedigreeRows;
  readonly traits: readonly TraitSettings[];
  readonly covariances: BeefModel["covariances"];
  /** For each trait. */
  readonly truth: readonly TrueValues[];
}

/** Beef herds whose breeding values and residual variances are known. The same design gives the same herds. */
export function simulateHerds(given: Partial<HerdDesign> = {}): SimulatedHerds {
  const design = completeDesign(given);
  const population = new Population(design);
  const count = recordCount(design);
  const records = new RecordCollector(population, count);
  const animals = new AnimalCollector(population, population.stock.aiBulls + 2 * count);
  for (const { name, firstNew } of population.herds()) {
    records.addHerd(name);
    animals.addHerd(name, firstNew);
  }

  const { traits, covariances, maternalTrait } = population.model;
  const values = animals.breedingValues.map((column) => resized(column, animals.count));
  return {
    records: records.records(),
    pedigree: animals.pedigree(),
    traits,
    covariances,
    truth: records.weighed.map(({ residual, variance }, j) => ({
      direct: values[j],
      maternal: j === maternalTrait ? values[traits.length] : undefined,
      residual,
      variance,
    })),
  };
}

const emptyFactor = (length: number): Factor => ({
  codes: sharedArray(Int32Array, length),
  labels: new Labels(),
});

function setLabel({ codes, labels }: Factor, row: number, text: string): void {
  codes[row] = labels.add(text);
}

/** As in the simulated files, which have a header. */
const lineNumbers = (count: number): Uint32Array => {
  const lines = sharedArray(Uint32Array, count);
  for (let row = 0; row < count; row++) lines[row] = row + 2;
  return lines;
};

class RecordCollector {
  readonly weighed;
  private readonly factors;
  private readonly days: Float64Array;
  private readonly age: Float64Array;
  private filled = 0;

  constructor(
    private readonly population: Population,
    private readonly count: number,
  ) {
    const numbers = (): Float64Array => sharedArray(Float64Array, count);
    const factor = (): Factor => emptyFactor(count);
    this.weighed = population.model.traits.map(() => ({
      phenotype: numbers(),
      residual: numbers(),
      variance: numbers(),
    }));
    this.factors = {
      animal: factor(),
      herd: factor(),
      group: factor(),
      sex: factor(),
      damAge: factor(),
      dam: factor(),
    };
    this.days = numbers();
    this.age = numbers();
  }

  addHerd(herd: string): void {
    const { population, factors } = this;
    const { calves, stock, weighings } = population;
    const { repeats } = population.design;
    weighings.traits.forEach((trait, j) => {
      for (const column of ["phenotype", "residual", "variance"] as const)
        this.weighed[j][column].set(trait[column].subarray(0, calves.count * repeats), this.filled);
    });
    for (let record = 0; record < calves.count * repeats; record++) {
      const i = Math.floor(record / repeats);
      const row = this.filled++;
      setLabel(factors.animal, row, population.animalId(herd, calves.animal[i]));
      setLabel(factors.herd, row, herd);
      setLabel(factors.group, row, population.groupId(herd, i, record % repeats));
      setLabel(factors.sex, row, SEX_CODES[calves.male[i]]);
      setLabel(factors.damAge, row, String(weighings.damAge[i]));
      setLabel(factors.dam, row, population.animalId(herd, stock.dam[calves.animal[i]]));
      this.days[row] = calves.day[i];
      this.age[row] = weighings.weaningAge[i];
    }
  }

  records(): Records {
    const { count, factors } = this;
    return {
      count,
      line: lineNumbers(count),
      animal: factors.animal,
      herd: factors.herd,
      date: { kind: "calendar", days: this.days },
      traits: this.population.model.traits.map(({ name }, j) => ({
        name,
        residual: sharedArray(Float64Array, count).fill(NaN),
        phenotype: this.weighed[j].phenotype,
        group: factors.group,
      })),
      classes: new Map(
        (["group", "sex", "damAge", "dam", "animal"] as const).map((key) => [COLUMNS[key], factors[key]]),
      ),
      covariates: new Map([[COLUMNS.age, this.age]]),
    };
  }
}

class AnimalCollector {
  count = 0;
  readonly breedingValues: readonly Float64Array[];
  private readonly factors;

  constructor(
    private readonly population: Population,
    capacity: number,
  ) {
    this.breedingValues = population.stock.breedingValues.map(() => new Float64Array(capacity));
    this.factors = { animal: emptyFactor(capacity), sire: emptyFactor(capacity), dam: emptyFactor(capacity) };
  }

  addHerd(herd: string, firstNew: number): void {
    const { population, factors } = this;
    const { stock } = population;
    this.breedingValues.forEach((column, j) =>
      column.set(stock.breedingValues[j].subarray(firstNew, stock.count), this.count),
    );
    for (let animal = firstNew; animal < stock.count; animal++) {
      const row = this.count++;
      setLabel(factors.animal, row, population.animalId(herd, animal));
      for (const parent of ["sire", "dam"] as const) {
        if (stock[parent][animal] === MISSING) factors[parent].codes[row] = MISSING;
        else setLabel(factors[parent], row, population.animalId(herd, stock[parent][animal]));
      }
    }
  }

  pedigree(): PedigreeRows {
    const { count } = this;
    const cut = ({ codes, labels }: Factor): Factor => ({ codes: resized(codes, count), labels });
    const { animal, sire, dam } = this.factors;
    return {
      file: "the simulated pedigree",
      count,
      line: lineNumbers(count),
      animal: cut(animal),
      sire: cut(sire),
      dam: cut(dam),
    };
  }
}
