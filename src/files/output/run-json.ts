import { resolve } from "node:path";
import type { RunResults } from "./run-results.js";
import { FORMAT_VERSION } from "../../base/settings/settings.js";
import { describeMethod } from "../../weighting/describe-method.js";
import type { Estimates, StoredEffects } from "../../weighting/estimates.js";
import { movedShare } from "../../weighting/monthly/changes.js";
import { recommendedModel } from "../../weighting/process/verdict.js";

/** The contents of `run.json`. Keys may be added, but none renamed or removed. */
export function runJson(results: RunResults): string {
  const { records, weighting, tallies, rerankings, previous } = results;
  const total = (count: (tally: (typeof tallies)[number]) => number): number =>
    tallies.reduce((sum, tally) => sum + count(tally), 0);
  const run = {
    formatVersion: FORMAT_VERSION,
    version: results.version,
    settings: results.configuration,
    inputs: results.sources.map(({ role, path, sha256 }) => ({ role, path: resolve(path), sha256 })),
    counts: {
      records: records.count,
      animals: records.animal.labels.size,
      herds: records.herd.labels.size,
      withoutDateOrHerd: records.count - weighting.order.rows.length,
      series: weighting.series.length,
      tested: total(({ tested }) => tested),
      flagged: total(({ flagged }) => flagged.length),
      failed: total(({ failed }) => failed),
      outliers: weighting.outliers.length,
      held: total(({ held }) => held),
      lowWeights: results.lowWeights.length,
    },
    residualsFrom: results.residualsFrom,
    residualMatrix: { estimated: results.r0Estimated, rows: results.r0 },
    traits: records.traits.map(({ name }, j) => {
      const { weighted, tested, flagged, failed, outliers } = tallies[j];
      const { heldLow, heldHigh, comparison, choice, tails, geneticScale } = weighting.traits[j];
      const { inheritance, scaleFactor, misfit, log, estimates } = weighting.traits[j];
      const reranking = rerankings?.find(({ trait }) => trait === name);
      return {
        name,
        counts: { records: weighted, tested, flagged: flagged.length, failed, outliers, heldLow, heldHigh },
        comparison: comparison.map(({ model, gain, standardError, records }) => ({
          model,
          gain,
          standardError,
          records,
        })),
        recommended: recommendedModel(comparison) ?? null,
        reranking: reranking && {
          rankCorrelation: reranking.rankCorrelation,
          top: reranking.top,
          herds: reranking.herds,
          movers: reranking.movers,
        },
        method: { ...choice, description: describeMethod(weighting.traits[j]) },
        tails: tails && { degreesOfFreedom: tails.degreesOfFreedom, grossErrorShare: tails.grossErrorShare },
        geneticScale,
        inheritance: inheritance && { ...inheritance, farOut: inheritance.farOut.length },
        scaleFactor,
        unsuited: misfit?.finding,
        rounds: log,
        estimates: withKeptCurves(estimates, previous?.kept[j]),
      };
    }),
    previous: previous && {
      folder: previous.folder,
      sha256: previous.sha256,
      freshRunDue: previous.changes?.some(({ refit }) => refit.length > 0),
      traits: previous.changes?.map((changes, j) => ({
        name: records.traits[j].name,
        records: changes.records,
        newRecords: changes.newRecords,
        droppedRecords: changes.droppedRecords,
        correctedRecords: changes.correctedRecords,
        movedShare: movedShare(changes),
        refit: changes.refit,
      })),
      kept: previous.kept,
    },
    warnings: results.warnings,
    notices: results.notices,
  };
  return `${JSON.stringify(run, null, 2)}\n`;
}

/** A kept curve is read off at each month's own values. To store those readings would flatten it a little every month. */
function withKeptCurves(found: Estimates, kept: Estimates = {}): Estimates {
  const curves = (now: readonly StoredEffects[], then: readonly StoredEffects[] = []): StoredEffects[] =>
    now.map((own) => then.find(({ name, kind }) => kind === "covariate" && name === own.name) ?? own);
  const { causes, geneticScale } = found;
  return {
    ...found,
    causes: causes && curves(causes, kept.causes),
    geneticScale: geneticScale && {
      ...geneticScale,
      byLevel: curves(geneticScale.byLevel, kept.geneticScale?.byLevel),
    },
  };
}
