import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { fromErrorVariances } from "../src/blup/reliability/reliabilities.js";
import { approximateErrorVariances } from "../src/blup/reliability/approximate.js";
import { exactErrorVariances } from "../src/blup/reliability/exact.js";
import { breedingValues } from "../src/blup/equations/solve.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { formatCount } from "../src/base/messages/phrases.js";
import type { GeneticComponent } from "../src/blup/model/model.js";
import { correlations, crossProducts } from "../src/base/algebra/dense.js";
import { loadModel, readModelRecords } from "../src/pipeline/load-model.js";
import { DESIGNS, simulatedModel, type WeightedModel } from "./reliability-designs.js";
import { printTable } from "./tables.js";

const SIZE = { herds: 10, records: 8000 };
const REAL = { "real dairy cows": "dairy", "real test days": "test-days" };

/** The errors of the approximation that large models get, on models small enough to invert. */
export async function runReliabilityStudy(seed = 1): Promise<void> {
  const rows = Object.keys(DESIGNS).map((name) => tableRow(name, simulatedModel(name, { ...SIZE, seed })));
  for (const [name, folder] of Object.entries(REAL)) {
    const config = fileURLToPath(new URL(`../../shared/data/${folder}/herdvar.yaml`, import.meta.url));
    if (existsSync(config)) rows.push(tableRow(name, await realModel(config)));
    else console.log(`Skipped the ${name}: ${config} is not there.`);
  }
  printTable(
    "Approximate less exact reliabilities",
    [
      "Design",
      "Animals",
      "Direct: mean error",
      "Mean absolute error",
      "99th percentile",
      "Correlation",
      "Maternal: mean absolute error",
      "Correlation",
    ],
    rows,
  );
}

async function realModel(config: string): Promise<WeightedModel> {
  const feedback = recordFeedback();
  const { settings } = await resolveSettings(undefined, { config });
  const { records } = await readModelRecords(
    settings,
    { dates: false, residuals: false, model: true },
    feedback,
  );
  return loadModel(settings, records, feedback);
}

function tableRow(name: string, weighted: WeightedModel): string[] {
  const { direct, maternal } = approximationErrors(weighted);
  const figures = [
    direct?.mean,
    direct?.absolute,
    direct?.nearWorst,
    direct?.correlation,
    maternal?.absolute,
    maternal?.correlation,
  ];
  return [
    name,
    formatCount(weighted.model.pedigree.animals),
    ...figures.map((figure) => figure?.toFixed(3) ?? ""),
  ];
}

interface Errors {
  readonly mean: number;
  readonly absolute: number;
  /** The 99th percentile of the absolute error. */
  readonly nearWorst: number;
  readonly correlation: number;
}

/** Over all the animals, for the trait whose mean absolute error is largest. */
export function approximationErrors({
  model,
  weights,
}: WeightedModel): Partial<Record<GeneticComponent["kind"], Errors>> {
  const both = [
    approximateErrorVariances(model, weights),
    exactErrorVariances(model, weights, Infinity)!,
  ].map((variances) => ({ values: fromErrorVariances(model, variances) }));
  const worst: Partial<Record<GeneticComponent["kind"], Errors>> = {};
  for (const { kind, trait } of model.genetic.components) {
    const [approximate, exact] = both.map((values) => breedingValues(model, values, trait, kind)!);
    const errors = approximate.map((value, animal) => value - exact[animal]);
    const sizes = errors.map(Math.abs).sort();
    if (mean(sizes) < (worst[kind]?.absolute ?? 0)) continue;
    worst[kind] = {
      mean: mean(errors),
      absolute: mean(sizes),
      nearWorst: sizes[Math.floor(0.99 * sizes.length)],
      correlation: correlations(crossProducts([approximate, exact].map(centred)))[0][1],
    };
  }
  return worst;
}

const mean = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;

function centred(values: Float64Array): Float64Array {
  const centre = mean(values);
  return values.map((value) => value - centre);
}
