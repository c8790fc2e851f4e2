import { formatDate } from "../../base/columns/iso-date.js";
import type { Records } from "../../base/columns/records.js";
import type { FittedSeries } from "../../weighting/process/process-fits.js";
import type { Outlier } from "../../weighting/screening/findings.js";
import type { ScreenedSeries } from "../../weighting/screening/screener.js";
import { csvCell, csvRow, writeCsvLabel, writeCsvRow, type Cell } from "./csv.js";
import type { TextWriter } from "./text-writer.js";
import type { LowWeight } from "../../weighting/contemporaries.js";
import { movedShare } from "../../weighting/monthly/changes.js";
import { writeCsvRows } from "./csv-rows.js";
import type { TraitChanges } from "./run-results.js";
import type { RecordRows } from "./run-rows.js";
import type { WeighedTrait, WeightParts } from "../../weighting/weighting.js";

export const SCREEN_COLUMNS = [
  "herd",
  "trait",
  "n",
  "days",
  "variance",
  "kurtosis",
  "lm",
  "lm_p",
  "p",
  "q",
  "flagged",
];

export function screenCells({ herd, traits }: Records, series: ScreenedSeries): Cell[] {
  const { n, days, variance, kurtosis, lm, lmP, p, q, flagged } = series;
  return [
    herd.labels.text(series.herd),
    traits[series.trait].name,
    n,
    days,
    variance,
    kurtosis,
    lm,
    lmP,
    p,
    q,
    flagged,
  ];
}

/** These keep their places under every model, empty where it lacks them; its other parameters come last. */
const GARCH_PARAMETERS = ["omega", "alpha1", "beta1"];

export function writeFits(
  out: TextWriter,
  records: Records,
  allSeries: readonly FittedSeries[],
  parameters: readonly string[],
): void {
  const others = parameters.filter((name) => !GARCH_PARAMETERS.includes(name));
  const withErrors = (names: readonly string[]): string[] => names.flatMap((name) => [name, `${name}_se`]);
  out.text(
    csvRow([
      ...SCREEN_COLUMNS,
      "status",
      "loglik",
      ...withErrors(GARCH_PARAMETERS),
      "robust_p",
      "same_day_share",
      ...withErrors(others),
    ]),
  );
  for (const series of allSeries) {
    const { status, fit, robustP, sameDayShare } = series;
    const cells = screenCells(records, series);
    cells.push(status, fit?.loglik);
    for (const name of GARCH_PARAMETERS) cells.push(fit?.parameters[name], fit?.standardErrors[name]);
    cells.push(robustP, sameDayShare);
    for (const name of others) cells.push(fit?.parameters[name], fit?.standardErrors[name]);
    writeCsvRow(out, cells);
  }
}

/** With `weights`, a column for each trait, the table says what weight each gross error was left with. */
export function writeOutliers(
  out: TextWriter,
  { line, animal, herd, traits }: Records,
  outliers: readonly Outlier[],
  weights?: readonly Float64Array[],
): void {
  out.text(csvRow(["line", "animal", "herd", "trait", "residual", "sd", ...(weights ? ["weight"] : [])]));
  for (const { row, trait, sd } of outliers) {
    const { name, residual } = traits[trait];
    out.text(
      csvRow([
        line[row],
        animal.labels.text(animal.codes[row]),
        herd.labels.text(herd.codes[row]),
        name,
        residual[row],
        sd,
        ...(weights ? [weights[trait][row]] : []),
      ]),
    );
  }
}

export function writeVarianceEffects(
  out: TextWriter,
  records: Records,
  traits: readonly WeighedTrait[],
): void {
  out.text(csvRow(["trait", "effect", "level", "n", "ratio", "ratio_se", "genetic_sd_ratio"]));
  traits.forEach(({ effects }, j) => {
    for (const { name, levels } of effects) {
      for (const { level, n, ratio, ratioSe, geneticSdRatio } of levels)
        out.text(csvRow([records.traits[j].name, name, level, n, ratio, ratioSe, geneticSdRatio]));
    }
  });
}

const PARTS = ["given", "herd", "causes", "tail"] as const;

export function writeWeightParts(
  out: TextWriter,
  { traits }: Records,
  { animal, herd, date }: RecordRows,
  parts: readonly WeightParts[],
): void {
  out.text(
    csvRow([
      "animal",
      "herd",
      "date",
      ...traits.flatMap(({ name }) => PARTS.map((part) => `${name}_${part}`)),
    ]),
  );
  writeCsvRows(out, {
    labels: [animal, herd, date],
    numbers: parts.flatMap((own) => PARTS.map((part) => own[part])),
  });
}

export function writeLowWeights(
  out: TextWriter,
  { line, animal, herd, date, traits }: Records,
  low: readonly LowWeight[],
): void {
  out.text(
    csvRow(["line", "animal", "herd", "date", "trait", "residual", "weight", "usual_weight", "share"]),
  );
  for (const { row, trait, weight, usual } of low) {
    out.integer(line[row]);
    for (const { labels, codes } of [animal, herd]) writeCsvLabel(out.comma(), labels, codes[row]);
    out.comma().text(formatDate(date.days[row], date.kind)).comma().text(csvCell(traits[trait].name));
    for (const value of [traits[trait].residual[row], weight, usual, weight / usual])
      out.comma().number(value);
    out.newline();
  }
}

export function writeChanges(out: TextWriter, { traits }: Records, changes: readonly TraitChanges[]): void {
  out.line("herd,trait,records,new_records,mean_weight,previous_mean_weight,moved_share,dropped_records");
  for (const place of changes[0].herds.keys()) {
    traits.forEach(({ name }, j) => {
      const own = changes[j].herds[place];
      const { herd, records, newRecords, meanWeight, previousMeanWeight, droppedRecords } = own;
      if (herd === "" && records + droppedRecords === 0) return;
      writeCsvRow(out, [
        herd,
        name,
        records,
        newRecords,
        meanWeight,
        previousMeanWeight,
        movedShare(own),
        droppedRecords,
      ]);
    });
  }
}
