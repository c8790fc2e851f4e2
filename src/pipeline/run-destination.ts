import type { Feedback } from "../base/messages/feedback.js";
import { EXPLAIN_FILE } from "../files/stored/explain-file.js";
import { checkDestination } from "../files/output/folder/results-folder.js";
import type { Settings } from "../base/settings/settings.js";

/** Refuses, before any file is read, a results folder that the run could not write to without loss. */
export async function checkRunDestination(
  settings: Settings,
  folder: string,
  wantsModel: boolean,
  feedback: Feedback,
): Promise<void> {
  const { config, records, pedigree, residualFile } = settings;
  const inputs = [config, records, pedigree, residualFile].filter((path) => path !== undefined);
  checkDestination(
    { folder, command: "run", inputs },
    await possibleRunFiles(settings, wantsModel),
    feedback,
  );
}

/** Every file that a run with these settings writes or, where its data decide, may write. */
export async function possibleRunFiles(settings: Settings, wantsModel: boolean): Promise<string[]> {
  const { traits, automatic, solve } = settings;
  const solvesForResiduals =
    settings.residualFile === undefined && traits.every(({ residual }) => residual === undefined);
  const hasGeneticScale =
    automatic.includes("geneticScale") ||
    [settings, ...traits.map(({ choice }) => choice)].some((method) => (method?.geneticScale ?? 0) !== 0);

  const names = [
    "fits.csv",
    "weights.csv",
    "r-inverse.csv",
    "outliers.csv",
    "alerts.csv",
    "low-weights.csv",
    EXPLAIN_FILE,
    "run.json",
  ];
  if (settings.report) names.push("report.html");
  if (solve || solvesForResiduals) names.push("residuals.csv");
  if (solve) names.push("solutions.csv", "trend.csv");
  if (hasWeightParts(settings) || settings.doubtfulRecords === "limit") names.push("weight-parts.csv");
  if (settings.previous !== undefined) names.push("changes.csv");
  if (hasCauses(settings)) names.push("variance-effects.csv");
  if (hasGeneticScale) names.push("adjusted.csv");
  for (const name of settings.export)
    names.push(...(await exportedFiles(name, settings.records, wantsModel || solvesForResiduals)));
  return names;
}

function hasCauses(settings: Settings): boolean {
  const { traits, automatic } = settings;
  const choices = [settings, ...traits, ...traits.map(({ choice }) => choice ?? {})];
  return (
    automatic.includes("causes") ||
    choices.some(
      ({ varianceBy = [], varianceCovariates = [] }) => varianceBy.length + varianceCovariates.length > 0,
    )
  );
}

/** Whether a weight can have a factor besides the herd's. The settings decide, so that a script can rely on the file. */
export function hasWeightParts(settings: Settings): boolean {
  const { traits, automatic, tails } = settings;
  return (
    hasCauses(settings) ||
    tails === "heavy" ||
    automatic.includes("tails") ||
    traits.some(({ weight }) => weight !== undefined)
  );
}

async function exportedFiles(name: string, records: string, hasModel: boolean): Promise<string[]> {
  if (name === "columns")
    return [(await import("../files/output/appended-columns.js")).appendedFileName(records)];
  if (name === "matrix-market")
    return (await import("../files/output/matrix-market.js")).matrixMarketFiles(hasModel);
  return (await import("../files/formats/export.js")).solverFiles(name, hasModel);
}
