import { MISSING } from "../../base/columns/labels.js";
import { missingCodeNote, type Records } from "../../base/columns/records.js";
import { FaultList, InputError } from "../../base/messages/input-error.js";
import { counted, listed, quoted } from "../../base/messages/phrases.js";
import { checkCovariances } from "../../base/settings/covariances.js";
import { describeRow, matrixOf, matrixRows } from "../../base/settings/matrix-rows.js";
import type { ColumnName, Matrix, TraitSettings } from "../../base/settings/settings.js";
import type { ModelSettings, ModelTrait } from "./model.js";

/** The contemporary group, then the other fixed classes. */
export function classNames({ group, fixed }: TraitSettings): ColumnName[] {
  return [...new Set(group === undefined ? fixed : [group, ...fixed])];
}

/** Refuses what is wrong with a model whatever its records. Returns R0. */
export function checkModelSettings({ traits, covariances, config }: ModelSettings): Matrix {
  const faults = new FaultList();
  for (const trait of traits) {
    const classes = classNames(trait);
    const mean = classes.length === 0 ? ["mean"] : [];
    const names = [...mean, ...classes, ...trait.covariates, ...trait.genetic, ...trait.random];
    for (const name of new Set(names.filter((name, k) => names.indexOf(name) < k))) {
      faults.add({
        file: config,
        problem: `The trait ${quoted(trait.name)} has two effects called ${quoted(name)}.`,
        remedy: "Use a column once in a trait's model, and rename one called direct, maternal or mean.",
      });
    }
  }
  for (const name of ["residual", "genetic"].filter((key) =>
    traits.some(({ random }) => random.includes(key)),
  )) {
    const problem = `A random effect is called ${quoted(name)}, which is the name of another matrix under covariances.`;
    faults.add({ file: config, problem, remedy: "Rename that column, or give it by its number." });
  }
  for (const [key, rows] of matrixRows(traits)) {
    if (rows.length === 0) {
      const remedy = "Give at least one trait genetic: [direct].";
      faults.add({ file: config, problem: "No trait has a genetic effect.", remedy });
      continue;
    }
    try {
      const names = rows.map((row) => describeRow(traits, row));
      checkCovariances(matrixOf(covariances, key), key, names, config);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      for (const fault of error.faults) faults.add(fault);
    }
  }
  faults.throwIfAny();
  return covariances.residual!;
}

/** The lines, as text, of the records that have a phenotype and `lack` something. */
export function linesLacking(
  { count, line }: Records,
  traits: readonly ModelTrait[],
  lack: (row: number) => boolean,
): string[] {
  const lines: string[] = [];
  for (let row = 0; row < count; row++)
    if (lack(row) && traits.some(({ phenotype }) => !Number.isNaN(phenotype[row])))
      lines.push(String(line[row]));
  return lines;
}

export function describeLacking(
  lines: readonly string[],
  traits: readonly ModelTrait[],
  what: string,
): string {
  const names = traits.map(({ name }) => name).join(" or ");
  const more = lines.length > 1 ? ` (lines ${listed(lines, 10)})` : "";
  return `${counted(lines.length, "record")} of ${names} ${lines.length > 1 ? "have" : "has"} ${what}${more}.`;
}

/** Refuses phenotypes without their animal, class or covariate. `animal` holds codes of the pedigree. */
export function checkRecords(records: Records, animal: Int32Array, settings: ModelSettings): ModelTrait[] {
  const file = settings.records;
  const faults = new FaultList();
  const traits = records.traits.map(({ name, phenotype }) => {
    if (phenotype?.some((value) => !Number.isNaN(value))) return { name, phenotype };
    faults.add({
      file,
      problem: `The trait ${quoted(name)} has no phenotypes, which the animal model needs.`,
      remedy: "Name the trait after its phenotype column, or give that column as its phenotype.",
    });
    return { name, phenotype: new Float64Array(0) };
  });
  faults.throwIfAny();

  const require = (
    having: readonly ModelTrait[],
    lack: (row: number) => boolean,
    fault: { what: string; remedy: string; column?: string },
  ): void => {
    const lines = linesLacking(records, having, lack);
    if (lines.length === 0) return;
    const problem =
      describeLacking(lines, having, fault.what) + missingCodeNote(records, fault.column, Number(lines[0]));
    faults.add({ file, line: Number(lines[0]), column: fault.column, problem, remedy: fault.remedy });
  };
  const remedy = "Fill it in, or leave those records out with --bad-records skip.";
  const { codes } = records.animal;
  if (animal.includes(MISSING)) {
    require(traits, (row) => codes[row] === MISSING, { what: "no animal ID", remedy });
    require(traits, (row) => codes[row] !== MISSING && animal[row] === MISSING, {
      what: "the code of an unknown parent or a genetic group as animal ID",
      remedy:
        "Give each recorded animal an ID of its own, or leave those records out with --bad-records skip.",
    });
  }

  const using = (names: (trait: TraitSettings) => readonly ColumnName[], name: ColumnName): ModelTrait[] =>
    traits.filter((_, j) => names(settings.traits[j]).includes(name));
  for (const [column, factor] of records.classes) {
    if (!factor.codes.includes(MISSING)) continue;
    const lack = (row: number): boolean => factor.codes[row] === MISSING;
    require(using(classNames, column), lack, { what: "no level of this class", remedy, column });
  }
  for (const [column, values] of records.covariates) {
    const having = using(({ covariates }) => covariates, column);
    const lack = (row: number): boolean => !Number.isFinite(values[row]);
    require(having, lack, { what: "no value of this covariate", remedy, column });
  }
  faults.throwIfAny();
  return traits;
}
