import { existsSync, statSync } from "node:fs";
import type { RecordedFeedback } from "../messages/feedback.js";
import type { Source } from "../input/source.js";
import { checkResultsFolder, writeResults } from "../output/results-folder.js";
import { packageVersion } from "../output/package-files.js";
import { asConfiguration } from "../configuration/stored.js";
import { checkCovariances } from "../settings/covariances.js";
import type { Settings } from "../settings/settings.js";
import { checkSeriesModel } from "../volatility/fit-series.js";
import { finishWeighting, withComparisons } from "../weights/finish.js";
import { prepareAnalysis } from "../weights/job.js";
import { prepareTraits } from "../weights/trait-range.js";
import { loadWithResiduals, type Loaded } from "./load.js";
import { writeAccounts, writeTables, type Solutions } from "./run-files.js";
import type { RunResults } from "../output/run-results.js";
import { beginHerds, beginTraits } from "./share-analysis.js";
import { Threads } from "./threads.js";

const MOST_BYTES_PER_VALUE = 100;

export interface FinishedRun {
  readonly results: RunResults;
  readonly files: readonly string[];
}

/** The main job. `config` is the file that the settings came from, if any. */
export async function run(
  settings: Settings,
  config: Source | undefined,
  out: string,
  feedback: RecordedFeedback,
): Promise<FinishedRun> {
  checkBeforeReading(settings, out);
  const threads = new Threads(settings.threads);
  try {
    threads.prepareFor(valuesExpected(settings.records));
    const loaded = await loadWithResiduals(settings, wantsModel(settings), feedback);
    const { records } = loaded.file;
    threads.prepareFor(records.count * records.traits.length);
    // Marks end the stages that the benchmark reports.
    performance.mark("read");

    const job = prepareAnalysis(records, settings, { plotted: settings.report });
    const fitHerds = beginHerds(job, threads, "Fitting herds", feedback);
    const givenR0 = settings.covariances.residual;
    const r0 =
      givenR0 ??
      (await import("../weights/residual-covariances.js")).estimateResidualMatrix(records, feedback);
    performance.mark("prepare");
    const ranges = await fitHerds();
    performance.mark("test and fit");

    const traitJob = prepareTraits(job, ranges);
    const smoothed =
      settings.variance === "smooth" ? await beginTraits("smoothTraits", traitJob, threads)() : undefined;
    // No weight depends on the comparison, so workers make it while the tables are written.
    const compare = beginTraits("compareTraits", traitJob, threads);
    const weighting = finishWeighting(records, job, ranges, smoothed, feedback);
    performance.mark("weight");
    const weights = weighting.traits.map(({ weight }) => weight);
    const { rerankings, ...solutions } = await solveBothWays(settings, loaded, weights, feedback);

    const sources = config === undefined ? loaded.sources : [config, ...loaded.sources];
    let results!: RunResults;
    const files = await writeResults(
      { folder: out, command: "run", inputs: sources.map(({ path }) => path) },
      async (folder) => {
        await writeTables(folder, { settings, loaded, r0, weighting, weights, solutions, threads, feedback });
        results = {
          version: packageVersion(),
          settings,
          configuration: asConfiguration(settings),
          sources,
          records,
          residualsFrom: loaded.residualsFrom,
          r0,
          r0Estimated: givenR0 === undefined,
          analysis: withComparisons(weighting, await compare()),
          rerankings,
          warnings: feedback.warnings,
          notices: feedback.notices,
        };
        await writeAccounts(folder, results);
      },
    );
    performance.mark("write");
    return { results, files };
  } finally {
    await threads.close();
  }
}

function checkBeforeReading(settings: Settings, out: string): void {
  const { covariances, traits, config } = settings;
  const names = traits.map(({ name }) => name);
  if (covariances.residual !== undefined) checkCovariances(covariances.residual, "residual", names, config);
  checkSeriesModel(settings);
  checkResultsFolder(out);
}

/** A low guess from the file's size, so that workers can start while it is read. */
function valuesExpected(path: string): number {
  return existsSync(path) ? statSync(path).size / MOST_BYTES_PER_VALUE : 0;
}

/** An export of equations or for a solver uses the animal model when the settings hold one. */
function wantsModel({ solve, export: exports, pedigree, covariances }: Settings): boolean {
  const hasModel = pedigree !== undefined && covariances.genetic !== undefined;
  return solve || (hasModel && exports.some((name) => name !== "columns"));
}

async function solveBothWays(
  { solve, maxIterations }: Settings,
  { model, solution, file }: Loaded,
  weights: readonly Float64Array[],
  feedback: RecordedFeedback,
): Promise<Solutions & Pick<RunResults, "rerankings">> {
  if (!solve || model === undefined) return { unweighted: solution };
  const { solveModel } = await import("../equations/solve.js");
  const { compareRankings } = await import("../evaluation/reranking.js");
  const unweighted = solution ?? solveModel(model, undefined, feedback, { maxIterations });
  const weighted = solveModel(model, weights, feedback, { start: unweighted, maxIterations });
  return { unweighted, weighted, rerankings: compareRankings(model, file.records, unweighted, weighted) };
}
