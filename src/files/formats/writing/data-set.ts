import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import type { Records } from "../../../base/columns/records.js";
import { classNames } from "../../../blup/model/check-model.js";
import type { AnimalModel } from "../../../blup/model/model.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import type { ExportedWeights } from "../../output/exported-weights.js";
import type { Matrix, Settings, TraitSettings } from "../../../base/settings/settings.js";
import type { Conventions } from "./conventions.js";
import { animalCodes, type AnimalCodes } from "./animal-codes.js";
import { FieldNames } from "./field-names.js";
import { levelCodes, type LevelCodes } from "./level-codes.js";

export interface ExportRequest extends ExportedWeights {
  readonly settings: Pick<Settings, "traits" | "covariances">;
  readonly records: Records;
  /** By trait: what its weights are multiplied by for reliabilities. */
  readonly reliabilityFactors?: readonly number[];
  readonly r0: Matrix;
  readonly model?: AnimalModel;
  readonly feedback: Feedback;
}

interface Named {
  /** As the user gave it. */
  readonly name: string;
  /** Safe in any solver's files. */
  readonly field: string;
}

interface ExportTrait extends Named {
  readonly phenotype?: Float64Array;
  /** Whether `phenotype` and `weight` are the adjusted pair. */
  readonly isAdjusted: boolean;
  readonly isRecorded: (record: number) => boolean;
  /** It includes any given weight, and is 1 where the trait is not recorded. */
  readonly weight: (record: number) => number;
  readonly weightField: string;
}

export interface Effect extends Named {
  /** The traits that have it. */
  readonly traits: readonly number[];
}

export interface ClassEffect extends Effect, LevelCodes {
  /** Whether a record of one of its traits has no level of it. */
  readonly lacks: (record: number) => boolean;
}

export interface Covariate extends Effect {
  readonly values: Float64Array;
}

/** The records, weights and model in whole-number codes and safe names, ready for any solver. */
export interface DataSet extends Pick<
  ExportRequest,
  "settings" | "records" | "r0" | "model" | "reliabilityFactors"
> {
  readonly traits: readonly ExportTrait[];
  readonly animals: AnimalCodes;
  /** The traits with a direct and with a maternal genetic effect. */
  readonly direct: readonly number[];
  readonly maternal: readonly number[];
  /** A trait without any other has a mean: a class of one level. */
  readonly fixed: readonly ClassEffect[];
  readonly covariates: readonly Covariate[];
  readonly random: readonly ClassEffect[];
  /** No effect: with the date, it lets the data file serve as records again. */
  readonly herd: Named & LevelCodes;
  readonly names: FieldNames;
}

export function buildDataSet(request: ExportRequest, conventions: Conventions): DataSet {
  const { settings, records, r0, model, reliabilityFactors } = request;
  const names = new FieldNames();
  for (const own of ["animal", "sire", "dam"]) names.make(own);
  const traits = exportTraits(request, names);
  const having = (has: (trait: TraitSettings) => boolean): number[] =>
    settings.traits.flatMap((trait, j) => (has(trait) ? [j] : []));
  /** The effects whose columns were read. */
  const effects = <T>(
    namesOf: (trait: TraitSettings) => readonly string[],
    columnOf: (name: string) => T | undefined,
  ): [Effect, T][] =>
    [...new Set(settings.traits.flatMap(namesOf))].flatMap((name): [Effect, T][] => {
      const column = columnOf(name);
      if (column === undefined) return [];
      return [
        [{ name, field: names.make(name), traits: having((trait) => namesOf(trait).includes(name)) }, column],
      ];
    });
  const classEffect = ([effect, factor]: [Effect, Factor]): ClassEffect => ({
    ...effect,
    ...levelCodes(factor, model === undefined),
    lacks: (row) => factor.codes[row] === MISSING && effect.traits.some((j) => traits[j].isRecorded(row)),
  });

  const groupOf = (name: string): Factor | undefined =>
    records.traits[settings.traits.findIndex(({ group }) => group === name)]?.group;
  const fixed = effects(classNames, (name) => records.classes.get(name) ?? groupOf(name));
  const bare = traits.flatMap((_, j) => (fixed.some(([effect]) => effect.traits.includes(j)) ? [] : [j]));
  if (bare.length > 0)
    fixed.push([{ name: "mean", field: names.make("mean"), traits: bare }, oneLevel(records.count)]);

  const covariates = effects(
    (trait) => trait.covariates,
    (name) => records.covariates.get(name),
  );
  const random = effects(
    (trait) => trait.random,
    (name) => {
      const inModel = model?.random.find((effect) => effect.name === name);
      return inModel ? { codes: inModel.codes, labels: inModel.levels } : records.classes.get(name);
    },
  ).map(classEffect);

  return {
    settings,
    reliabilityFactors,
    records,
    r0,
    model,
    traits,
    animals: animalCodes(records, model, conventions),
    direct: having(({ genetic }) => genetic.includes("direct")),
    maternal: model ? having(({ genetic }) => genetic.includes("maternal")) : [],
    fixed: fixed.map(classEffect),
    covariates: covariates.map(([effect, values]) => ({ ...effect, values })),
    random: conventions.placeholders ? random.map((effect) => withOwnLevels(effect, records)) : random,
    herd: { name: "herd", field: names.make("herd"), ...levelCodes(records.herd, true) },
    names,
  };
}

function exportTraits({ records, weights, adjusted = [] }: ExportRequest, names: FieldNames): ExportTrait[] {
  const weightFields = weights.map((_, j) => names.make(`w${j + 1}`));
  return records.traits.map(({ name, phenotype: original, weight: given }, j): ExportTrait => {
    const { phenotype, weight } = adjusted[j] ?? { phenotype: original, weight: weights[j] };
    const evidence = phenotype ?? weight;
    const isRecorded = (record: number): boolean => !Number.isNaN(evidence[record]);
    return {
      name,
      field: names.make(name, "y"),
      phenotype,
      isAdjusted: adjusted[j] !== undefined,
      isRecorded,
      weight: (record) =>
        !isRecorded(record) ? 1 : weight[record] > 0 ? weight[record] : (given?.[record] ?? 1),
      weightField: weightFields[j],
    };
  });
}

function oneLevel(count: number): Factor {
  const labels = new Labels();
  labels.add("");
  return { codes: new Int32Array(count), labels };
}

/** One level shared by all the unknown dams would tie unrelated records together, so each animal gets its own. */
function withOwnLevels(effect: ClassEffect, { animal }: Records): ClassEffect {
  let { levels } = effect;
  const own = new Int32Array(animal.labels.size);
  const codes = effect.codes.map((code, row) =>
    effect.lacks(row) ? (own[animal.codes[row]] ||= ++levels) : code,
  );
  return { ...effect, codes, levels };
}
