import { namesPedigreeDam } from "../../../blup/model/model.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";
import type { ColumnName, Settings, TraitSettings } from "../../../base/settings/settings.js";
import { dateColumnNames, findDateColumns, type DateSearch } from "../dates/columns.js";
import { isClockTime } from "../dates/times.js";
import { namesInDerived } from "../table/derived.js";
import type { Table } from "../table/table.js";
import { findByUsualName, noColumnFor } from "../usual-names.js";

/** What a command cannot do without. */
export interface Needs {
  /** Any dates put the records in order, so doubtful or unreadable ones are a fault, and their absence is noted. */
  readonly dates: boolean;
  /** The pedigree may have the dates, so the caller notes their absence. */
  readonly datesElsewhere?: boolean;
  readonly residuals: boolean;
  /** A solver's file is read next. It shows which phenotypes are missing codes, so that check waits for it. */
  readonly residualFile?: boolean;
  /** Phenotypes, classes and covariates. */
  readonly model: boolean;
  /** The columns that variance depends on, or that `--preset auto` may find it to. */
  readonly causes?: boolean;
}

interface TraitIndices {
  readonly name: string;
  readonly residual?: number;
  readonly phenotype?: number;
  readonly weight?: number;
  readonly group?: number;
}

/** The index of the column for each purpose. */
export interface RecordColumns {
  readonly animal: number;
  readonly herd?: number;
  /** One column, or those of the date's parts. */
  readonly date?: readonly number[];
  readonly dateSearch: DateSearch;
  readonly traits: readonly TraitIndices[];
  readonly classes: ReadonlyMap<ColumnName, number>;
  readonly covariates: ReadonlyMap<ColumnName, number>;
}

/** Every column of the records that the settings name. */
export function namesIn(settings: Settings): ColumnName[] {
  const { columns, traits } = settings;
  return [
    ...Object.values(columns),
    ...dateColumnNames(columns.date),
    ...traits.flatMap((trait) => [trait.name, trait.phenotype, trait.residual, trait.weight, trait.group]),
    ...effectNames(settings),
    ...namesInDerived(settings.derived),
  ].filter((name) => name !== undefined);
}

/** The first column, other than those `measured`, that holds nothing but times of day. */
export function timeColumn(table: Table, measured: readonly number[]): number | undefined {
  return [...Array(table.columnCount).keys()].find((index) => {
    const cells = table.layout.sample
      .map((row) => row[index] ?? "")
      .filter((cell) => !table.dialect.missing.hasWord(cell));
    return !measured.includes(index) && cells.length > 0 && cells.every(isClockTime);
  });
}

/** The columns of the model's effects and the causes of variance, whether or not this command reads them. */
export function effectColumns(table: Table, settings: Settings): (number | undefined)[] {
  return effectNames(settings).map((name) => table.find(name));
}

function effectNames({ traits, varianceBy, varianceCovariates }: Settings): ColumnName[] {
  return [
    ...traits.flatMap((trait) => [...trait.fixed, ...trait.covariates, ...trait.random]),
    ...traits.flatMap((trait) => [...(trait.varianceBy ?? []), ...(trait.varianceCovariates ?? [])]),
    ...varianceBy,
    ...varianceCovariates,
  ];
}

export function chooseColumns(table: Table, settings: Settings, needs: Needs): RecordColumns {
  const named = (role: "animal" | "herd"): number | undefined => {
    const name = settings.columns[role];
    return name === undefined ? undefined : table.require(name, `--${role} or columns.${role}`);
  };
  let [animal, herd] = [named("animal"), named("herd")];
  const search = {
    setting: settings.columns.date,
    option: "--date",
    optional: !needs.dates,
    givenElsewhere: needs.datesElsewhere && settings.pedigreeColumns.date !== undefined,
    taken: [],
  };
  const namedDate = (search.setting === undefined ? undefined : findDateColumns(table, search)) ?? [];
  const traits = settings.traits.map((trait) =>
    chooseForTrait(table, trait, needs, settings.residualFile !== undefined, [animal, herd, ...namedDate]),
  );
  const measured = traits.flatMap(({ residual, phenotype, weight }) => [residual, phenotype, weight]);

  animal ??= findByUsualName(table, "animal", "--animal", [herd, ...namedDate, ...measured]);
  if (animal === undefined) throw noColumnFor(table, "the animal", "--animal");
  herd ??= findByUsualName(table, "herd", "--herd", [animal, ...namedDate, ...measured]);
  const dateSearch = { ...search, taken: [animal, herd, ...measured] };
  const date = findDateColumns(table, dateSearch);

  const classes = new Map<ColumnName, number>();
  const covariates = new Map<ColumnName, number>();
  for (const trait of needs.model ? settings.traits : []) {
    const add = (to: Map<ColumnName, number>, key: string, names: readonly ColumnName[]): void =>
      names.forEach((name) => to.set(name, table.require(name, `traits.${trait.name}.${key}`)));
    add(classes, "group", trait.group === undefined ? [] : [trait.group]);
    add(classes, "fixed", trait.fixed);
    const fromPedigree = (name: ColumnName): boolean =>
      namesPedigreeDam(name, settings.pedigreeColumns) && table.find(name) === undefined;
    add(
      classes,
      "random",
      trait.random.filter((name) => !fromPedigree(name)),
    );
    add(covariates, "covariates", trait.covariates);
  }
  // The same records are left out whether or not this command solves the model.
  for (const trait of settings.badRecords === "skip" ? settings.traits : []) {
    addIfPresent(table, classes, trait.fixed);
    addIfPresent(table, covariates, trait.covariates);
  }
  if (needs.causes) addCausesOfVariance(table, settings, { classes, covariates });
  refuseSharedResiduals(table, traits, [animal, herd, ...(date ?? [])]);
  refuseSharedWeights(table, traits, [animal, herd, ...(date ?? [])]);
  return { animal, herd, date, dateSearch, traits, classes, covariates };
}

/** A cause that is named must be there. The model's own effects are read where they are, since a run may not need them. */
function addCausesOfVariance(
  table: Table,
  settings: Settings,
  { classes, covariates }: Record<"classes" | "covariates", Map<ColumnName, number>>,
): void {
  const usesEffects = settings.automatic.includes("causes") || settings.geneticScale !== 0;
  for (const trait of settings.traits) {
    for (const [to, key, option, effects] of [
      [classes, "varianceBy", "--variance-by", [trait.group ?? [], trait.fixed].flat()],
      [covariates, "varianceCovariates", "--variance-covariates", trait.covariates],
    ] as const) {
      for (const name of settings[key]) to.set(name, table.require(name, option));
      for (const name of trait[key] ?? []) to.set(name, table.require(name, `traits.${trait.name}.${key}`));
      if (usesEffects) addIfPresent(table, to, effects);
    }
  }
}

function addIfPresent(table: Table, to: Map<ColumnName, number>, names: readonly ColumnName[]): void {
  for (const name of names) {
    const index = table.find(name);
    if (index !== undefined) to.set(name, index);
  }
}

function chooseForTrait(
  table: Table,
  trait: TraitSettings,
  needs: Needs,
  hasResidualFile: boolean,
  taken: readonly (number | undefined)[],
): TraitIndices {
  const { name } = trait;
  const key = `traits.${name}`;
  const readsResiduals = needs.residuals && !hasResidualFile;
  const residual =
    readsResiduals && trait.residual !== undefined
      ? table.require(trait.residual, trait.residual === name ? "--residuals" : `${key}.residual`)
      : undefined;
  // Without residuals, only its phenotypes tell which records have the trait.
  const needsPhenotype = needs.model || (readsResiduals && residual === undefined);

  let phenotype: number | undefined;
  if (trait.phenotype !== undefined || needsPhenotype) {
    phenotype = table.require(trait.phenotype ?? name, `${key}.phenotype`);
  } else {
    phenotype = table.find(name);
    if (taken.includes(phenotype)) phenotype = undefined;
  }
  const ownResidual =
    hasResidualFile || trait.residual === undefined ? undefined : table.find(trait.residual);
  if (phenotype !== undefined && phenotype === ownResidual) {
    if (needsPhenotype) {
      throw new InputError({
        file: table.path,
        column: table.nameOf(phenotype),
        problem: `This column is given as both the residual and the phenotype of ${quoted(name)}.`,
        remedy: `Name the phenotype's column with ${key}.phenotype.`,
      });
    }
    phenotype = undefined;
  }
  const group = trait.group === undefined ? undefined : table.require(trait.group, `--group or ${key}.group`);
  const weight = trait.weight === undefined ? undefined : table.require(trait.weight, `${key}.weight`);
  return { name, residual, phenotype, weight, group };
}

/** Traits may share a column of weights. But `weight: weight` is easily written for a body weight. */
function refuseSharedWeights(
  table: Table,
  traits: readonly TraitIndices[],
  roles: readonly (number | undefined)[],
): void {
  for (const { name, weight, residual, phenotype } of traits) {
    if (weight === undefined) continue;
    const place = [phenotype, residual, ...roles].indexOf(weight);
    if (place < 0) continue;
    const other = ["its phenotype", "its residual", "the animal", "the herd"][place] ?? "the date";
    throw new InputError({
      file: table.path,
      column: table.nameOf(weight),
      problem: `This column is given as the weight of ${quoted(name)} and as ${other}.`,
      remedy: `traits.${name}.weight is for the statistical weights of your evaluation, such as the number of records in a mean. Leave it out if there are none.`,
    });
  }
}

/** With columns given by number, a slip of one would otherwise analyse herd codes as residuals. */
function refuseSharedResiduals(
  table: Table,
  traits: readonly TraitIndices[],
  roles: readonly (number | undefined)[],
): void {
  traits.forEach(({ name, residual }, j) => {
    if (residual === undefined) return;
    const twin = traits.slice(0, j).find((other) => other.residual === residual);
    const other = twin
      ? `that of ${quoted(twin.name)}`
      : ["the animal", "the herd", "the date"][Math.min(2, roles.indexOf(residual))];
    if (other === undefined) return;
    throw new InputError({
      file: table.path,
      column: table.nameOf(residual),
      problem: `This column is given as the residual of ${quoted(name)} and as ${other}.`,
      remedy: "Give each its own column.",
    });
  });
}
