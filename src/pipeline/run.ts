import type { RecordedFeedback } from "../feedback.js";
import type { Source } from "../input/source.js";
import { checkResultsFolder, writeResults } from "../output/results-folder.js";
import { packageVersion } from "../package-files.js";
import { asConfiguration } from "../settings/configuration.js";
import { checkCovariances } from "../settings/covariances.js";
import type { Settings } from "../settings/settings.js";
import { checkSeriesModel } from "../volatility/fit-series.js";
import { finishAnalysis } from "../weights/finish.js";
import { prepareAnalysis } from "../weights/job.js";
import { prepareTraits } from "../weights/trait-range.js";
import { loadWithResiduals, type Loaded } from "./load.js";
import { writeRunFiles, type Solutions } from "./run-files.js";
import type { RunResults } from "./run-results.js";
import { shareHerds, shareTraits } from "./share-analysis.js";
import { Threads } from "./threads.js";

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
  const givenR0 = settings.covariances.residual;
  if (givenR0 !== undefined)
    checkCovariances(
      givenR0,
      "residual",
      settings.traits.map(({ name }) => name),
      settings.config,
    );
  checkSeriesModel(settings);
  checkResultsFolder(out);

  const loaded = await loadWithResiduals(settings, wantsModel(settings), feedback);
  const { records } = loaded.file;
  // Marks end the stages that the benchmark reports.
  performance.mark("read");
  const threads = new Threads(records.count * records.traits.length, settings.threads);
  try {
    const job = prepareAnalysis(records, settings);
    const r0 =
      givenR0 ?? (await import("../weights/estimate-r0.js")).estimateResidualMatrix(records, feedback);
    performance.mark("prepare");
    const ranges = await shareHerds(job, threads, "Fitting herds", feedback);
    performance.mark("test and fit");
    const traits = await shareTraits(prepareTraits(job, ranges), threads, feedback);
    const analysis = finishAnalysis(records, job, ranges, traits, feedback);
    performance.mark("weight");
    const weights = analysis.traits.map(({ weight }) => weight);
    const solutions = await solveBothWays(settings, loaded, weights, feedback);
    const results: RunResults = {
      version: packageVersion(),
      settings,
      configuration: asConfiguration(settings),
      sources: config === undefined ? loaded.sources : [config, ...loaded.sources],
      records,
      residualsFrom: loaded.residualsFrom,
      r0,
      r0Estimated: givenR0 === undefined,
      analysis,
      rerankings: solutions.rerankings,
      warnings: feedback.warnings,
      notices: feedback.notices,
    };
    const destination = {
      folder: out,
      command: "run",
      inputs: results.sources.map(({ path }) => path),
    } as const;
    const files = await writeResults(destination, (folder) =>
      writeRunFiles(folder, { results, loaded, solutions, threads, feedback }),
    );
    performance.mark("write");
    return { results, files };
  } finally {
    await threads.close();
  }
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
  const { compareRankings } = await import("../equations/reranking.js");
  const unweighted = solution ?? solveModel(model, undefined, feedback, { maxIterations });
  const weighted = solveModel(model, weights, feedback, { start: unweighted, maxIterations });
  return { unweighted, weighted, rerankings: compareRankings(model, file.records, unweighted, weighted) };
}
