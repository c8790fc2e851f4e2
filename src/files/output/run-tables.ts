import type { Outlier } from "../../screening/herds/findings.js";
import type { Records } from "../../base/columns/records.js";
import { type TableColumns, properties, writeTable, type Cell } from "./csv.js";
import type { ScreenedSeries } from "../../screening/herds/screener.js";
import { TextWriter } from "./text-writer.js";
import type { FittedSeries } from "../../screening/variances/process-fits.js";
import type { LowWeight } from "../../changes/low-weights.js";
import { significant } from "../../base/messages/phrases.js";
import { formatDate } from "../../base/columns/iso-date.js";
import { type WeighedTrait, levelEffects } from "../../weighting/results/weighed-trait.js";
import type { TraitChanges } from "./run-results.js";
import { movedShare } from "../../changes/moved-weights.js";
import type { Alert } from "../../screening/alerts/alert.js";

/** A series' test, as `herdvar screen` prints it and fits.csv begins. */
export function testColumns({ herd, traits }: Records): TableColumns<ScreenedSeries> {
  return {
    herd: (series) => herd.labels.text(series.herd),
    trait: (series) => traits[series.trait].name,
    ...properties("n", "days", "variance", "kurtosis", "lm", "lmP", "p", "q", "flagged"),
  };
}

/** These keep their places under every model, empty where it lacks them; its other parameters come last. */
const GARCH_PARAMETERS = ["omega", "alpha1", "beta1"];

export function writeFits(
  out: TextWriter,
  records: Records,
  series: readonly FittedSeries[],
  parameters: readonly string[],
): void {
  const withErrors = (names: readonly string[]): TableColumns<FittedSeries> =>
    Object.fromEntries(
      names.flatMap((name) => [
        [name, ({ fit }: FittedSeries) => fit?.parameters[name]],
        [`${name}_se`, ({ fit }: FittedSeries) => fit?.standardErrors[name]],
      ]),
    );
  const columns: TableColumns<FittedSeries> = {
    ...testColumns(records),
    ...properties("status"),
    loglik: ({ fit }) => fit?.loglik,
    ...withErrors(GARCH_PARAMETERS),
    ...properties("robustP", "sameDayShare"),
    ...withErrors(parameters.filter((name) => !GARCH_PARAMETERS.includes(name))),
  };
  writeTable(out, columns, series);
}

/** Where a record is to be found. */
function placeColumns({ line, animal, herd }: Records): TableColumns<{ readonly row: number }> {
  return {
    line: ({ row }) => line[row],
    animal: ({ row }) => animal.labels.text(animal.codes[row]),
    herd: ({ row }) => herd.labels.text(herd.codes[row]),
  };
}

/** With `weights`, a column for each trait, the table says what weight each gross error was left with. */
export function writeOutliers(
  out: TextWriter,
  records: Records,
  outliers: readonly Outlier[],
  weights?: readonly Float64Array[],
): void {
  const columns: TableColumns<Outlier> = {
    ...placeColumns(records),
    trait: ({ trait }) => records.traits[trait].name,
    residual: ({ row, trait }) => records.traits[trait].residual[row],
    ...properties("sd"),
    ...(weights && { weight: ({ row, trait }) => weights[trait][row] }),
  };
  writeTable(out, columns, outliers);
}

export function writeLowWeights(out: TextWriter, records: Records, low: readonly LowWeight[]): void {
  const { date, traits } = records;
  // As in weights.csv.
  const short = (value: number): number => significant(value, 9);
  const columns: TableColumns<LowWeight> = {
    ...placeColumns(records),
    date: ({ row }) => (date.kind === "day-number" ? date.days[row] : formatDate(date.days[row], date.kind)),
    trait: ({ trait }) => traits[trait].name,
    residual: ({ row, trait }) => short(traits[trait].residual[row]),
    weight: ({ weight }) => short(weight),
    usual_weight: ({ usual }) => short(usual),
    share: ({ weight, usual }) => short(weight / usual),
  };
  writeTable(out, columns, low);
}

export function writeVarianceEffects(
  out: TextWriter,
  records: Records,
  traits: readonly WeighedTrait[],
): void {
  writeTable(
    out,
    properties("trait", "effect", "level", "n", "ratio", "ratioSe", "geneticSdRatio"),
    levelEffects(records, traits),
  );
}

export function writeChanges(out: TextWriter, { traits }: Records, changes: readonly TraitChanges[]): void {
  const rows = changes[0].herds
    .flatMap((_, place) => traits.map(({ name }, j) => ({ ...changes[j].herds[place], trait: name })))
    .filter(({ herd, records, droppedRecords }) => herd !== "" || records + droppedRecords > 0);
  const columns: TableColumns<(typeof rows)[number]> = {
    ...properties("herd", "trait", "records", "newRecords", "meanWeight", "previousMeanWeight"),
    moved_share: movedShare,
    ...properties("droppedRecords"),
  };
  writeTable(out, columns, rows);
}

/** alerts.csv, and `herdvar screen --alerts`. */
export function alertColumns({ herd, traits, date }: Records): TableColumns<Alert> {
  const day = (value: number): Cell => (date.kind === "day-number" ? value : formatDate(value, date.kind));
  return {
    herd: (alert) => herd.labels.text(alert.herd),
    trait: (alert) => traits[alert.trait].name,
    ...properties("kind"),
    from: ({ from }) => day(from),
    to: ({ to }) => day(to),
    n: ({ rows }) => rows.length,
    value: ({ value }) => significant(value, 4),
    usual: ({ usual }) => significant(usual, 4),
    p: ({ p }) => significant(p),
    new: ({ isNew }) => isNew,
    group: ({ groups }) => groups.join(" "),
    also_in: ({ alsoIn }) => alsoIn.map((other) => traits[other].name).join(" "),
  };
}
