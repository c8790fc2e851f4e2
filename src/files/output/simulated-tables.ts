import { formatDate } from "../../base/columns/iso-date.js";
import { MISSING } from "../../base/columns/labels.js";
import { COLUMNS } from "../../simulation/beef-traits.js";
import { SEX_CODES, type Population } from "../../simulation/population.js";
import { csvRow } from "./csv.js";
import type { TextWriter } from "./text-writer.js";

/** One of the tables of a simulation, written herd by herd. Its IDs never need quoting. */
export interface SimulatedTable {
  readonly name: string;
  header(population: Population): string;
  writeHerd(out: TextWriter, population: Population, herd: string, firstNew: number): void;
}

const toHundredths = (value: number): number => Math.round(value * 100) / 100;
const toFourDecimals = (value: number): number => Math.round(value * 1e4) / 1e4;

const records: SimulatedTable = {
  name: "records.csv",
  header({ model, design }) {
    const names = model.traits.map(({ name }) => name);
    const { dam, sex, damAge, age, group } = COLUMNS;
    return csvRow([
      "animal",
      "herd",
      "birth_date",
      dam,
      sex,
      damAge,
      age,
      group,
      ...names,
      ...names.map((name) => `e_${name}`),
      ...(design.repeats > 1 ? ["weighing_date"] : []),
    ]);
  },
  writeHerd(out, population, herd) {
    const { calves, stock, weighings, design } = population;
    let date = "";
    for (let i = 0; i < calves.count; i++) {
      if (i === 0 || calves.day[i] !== calves.day[i - 1]) date = formatDate(calves.day[i], "calendar");
      const id = population.animalId(herd, calves.animal[i]);
      const dam = population.animalId(herd, stock.dam[calves.animal[i]]);
      const ages = `${weighings.damAge[i]},${weighings.weaningAge[i]}`;
      for (let k = 0, record = i * design.repeats; k < design.repeats; k++, record++) {
        out.text(
          `${id},${herd},${date},${dam},${SEX_CODES[calves.male[i]]},${ages},${population.groupId(herd, i, k)}`,
        );
        for (const { phenotype } of weighings.traits) writeCell(out, toHundredths(phenotype[record]));
        for (const { residual } of weighings.traits) writeCell(out, toFourDecimals(residual[record]));
        if (design.repeats > 1) out.text(`,${formatDate(population.weighingDay(i, k), "calendar")}`);
        out.newline();
      }
    }
  },
};

const pedigree: SimulatedTable = {
  name: "pedigree.csv",
  header: () => csvRow(["animal", "sire", "dam"]),
  writeHerd(out, population, herd, firstNew) {
    const { stock } = population;
    const id = (animal: number): string => (animal === MISSING ? "0" : population.animalId(herd, animal));
    for (let animal = firstNew; animal < stock.count; animal++)
      out.line(`${id(animal)},${id(stock.sire[animal])},${id(stock.dam[animal])}`);
  },
};

const breedingValues: SimulatedTable = {
  name: "true-breeding-values.csv",
  header: ({ model: { traits, maternalTrait }, stock }) =>
    csvRow([
      "animal",
      ...traits.map(({ name }) => `${name}_direct`),
      ...(maternalTrait < 0 ? [] : [`${traits[maternalTrait].name}_maternal`]),
      ...stock.uniformity.map((_, j) => `${traits[j].name}_uniformity`),
    ]),
  writeHerd(out, population, herd, firstNew) {
    const { stock } = population;
    const columns = [...stock.breedingValues, ...stock.uniformity];
    for (let animal = firstNew; animal < stock.count; animal++) {
      out.text(population.animalId(herd, animal));
      for (const values of columns) writeCell(out, toFourDecimals(values[animal]));
      out.newline();
    }
  },
};

const variances: SimulatedTable = {
  name: "true-variances.csv",
  header: ({ model }) => csvRow(["animal", ...model.traits.map(({ name }) => `${name}_variance`)]),
  writeHerd(out, population, herd) {
    const { calves, weighings, design } = population;
    for (let record = 0; record < calves.count * design.repeats; record++) {
      out.text(population.animalId(herd, calves.animal[Math.floor(record / design.repeats)]));
      for (const { variance } of weighings.traits) writeCell(out, toFourDecimals(variance[record]));
      out.newline();
    }
  },
};

function writeCell(out: TextWriter, value: number): void {
  out.comma();
  if (!Number.isNaN(value)) out.number(value);
}

export const SIMULATED_TABLES = [records, pedigree, breedingValues, variances];
