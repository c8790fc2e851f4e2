import { asConfiguration } from "../files/stored/as-configuration.js";
import { checkResidualVariances } from "../blup/reml/far-from-data.js";
import { lowWeights } from "../changes/low-weights.js";
import { evaluate } from "../weighting/built-in.js";
import { withGivenWeightsApplied } from "../weighting/first-look.js";
import { tallyTraits } from "../weighting/results/tally.js";
import type { Source } from "../files/input/table/table.js";
import type { RecordedFeedback } from "../base/messages/feedback.js";
import { packageVersion } from "../files/output/package-files.js";
import { writeResults } from "../files/output/folder/results-folder.js";
import type { RunResults } from "../files/output/run-results.js";
import { checkCovariances } from "../base/settings/covariances.js";
import type { Matrix, Settings } from "../base/settings/settings.js";
import { checkVarianceChoices } from "../screening/variances/models.js";
import {
  estimateResiduals,
  residualMatrixOf,
  type ResidualEstimate,
} from "../weighting/residual-matrix/residual-covariances.js";
import { loadWithResiduals } from "./first-residuals.js";
import { checkRunDestination, hasWeightParts } from "./run-destination.js";
import { writeRunFiles } from "./run-files.js";
import { Threads } from "./threads.js";
import { noteCentring } from "../weighting/results/warnings.js";
import { explainData } from "./explain-data.js";
import { valueChanges } from "./value-changes.js";

export interface FinishedRun {
  readonly results: RunResults;
  readonly files: readonly string[];
}

/**
 * `herdvar run`: files in, `evaluate`, files out. `config` is the file that the settings came from, if any. If it is a
 * `run.json`, that run is repeated, unless the command line `carriesOn` with a `--previous` of its own.
 */
export async function run(
  asked: Settings,
  config: Source | undefined,
  out: string,
  listener: RecordedFeedback,
  carriesOn = false,
): Promise<FinishedRun> {
  const repeated = carriesOn ? undefined : config?.path;
  const earlier =
    asked.previous === undefined
      ? undefined
      : await (await import("./previous.js")).readEarlier(asked, asked.previous, repeated, listener);
  const since = earlier && new (await import("./since-previous.js")).SincePrevious(earlier, listener);
  const feedback = since?.feedback ?? listener;
  const planned = earlier?.settings ?? asked;
  checkBeforeReading(planned);
  await checkRunDestination(planned, out, wantsModel(planned), feedback);
  const threads = new Threads(planned.threads);
  try {
    const loaded = await loadWithResiduals(
      planned,
      { name: "run", wantsModel: wantsModel(planned) },
      feedback,
    );
    const { settings, model } = loaded;
    const { records } = loaded.file;
    since?.match(records);
    if (!model) checkResidualVariances(records, settings, feedback);
    if (repeated !== undefined)
      (await import("./previous.js")).checkRepeatedInputs(repeated, loaded.sources, feedback);
    threads.prepareFor(records.count * records.traits.length);
    // Marks end the stages that the benchmark reports.
    performance.mark("read");

    const { solve, reliabilities, maxIterations } = settings;
    const evaluation = await (loaded.command?.evaluate ?? evaluate)(
      {
        records,
        method: settings,
        traits: settings.traits.map((trait, j) => ({ ...trait, kept: earlier?.kept[j] })),
        model,
        unweighted: loaded.unweighted,
        solver: loaded.solver,
        solve,
        reliabilities,
        maxIterations,
      },
      { workers: threads, feedback, plotted: settings.report },
    );
    const { weighting } = evaluation;
    const givenR0 = settings.covariances.residual;
    const r0 =
      givenR0 ??
      earlier?.r0 ??
      (await standInMatrix(
        estimateResiduals(withGivenWeightsApplied(records), feedback, weighting.series),
        feedback,
      ));
    const previous = since?.compare(records, weighting);
    if (model === undefined) noteCentring(settings.traits, weighting.traits, feedback);
    const parts =
      hasWeightParts(settings) || weighting.traits.some(({ alertFactors }) => alertFactors)
        ? weighting.traits.map((trait) => trait.parts())
        : undefined;
    performance.mark("weigh");

    const sources = config === undefined ? loaded.sources : [config, ...loaded.sources];
    const results: RunResults = {
      version: packageVersion(),
      settings,
      configuration: asConfiguration(
        settings,
        weighting.traits.map(({ choice }) => choice),
      ),
      sources,
      records,
      residualsFrom: loaded.residualsFrom,
      r0,
      r0Estimated: givenR0 === undefined,
      weighting,
      parts,
      tallies: tallyTraits(weighting),
      ...valueChanges(loaded, evaluation, settings, feedback),
      reliabilities: evaluation.reliabilities,
      lowWeights: lowWeights(
        records.herd.codes,
        records.date.days,
        records.traits.map(({ weight: given, group }, j) => ({
          weight: weighting.traits[j].weight,
          given,
          group: group?.codes,
        })),
      ),
      previous,
      warnings: feedback.warnings,
      notices: feedback.notices,
    };
    const explained = explainData(results, { model, evaluation, earlier: earlier?.history?.explained });
    const files = await writeResults(
      {
        folder: out,
        command: "run",
        inputs: sources.filter(({ role }) => role !== "weights").map(({ path }) => path),
      },
      async (folder) => {
        await writeRunFiles(folder, {
          results,
          loaded,
          evaluation,
          explained,
          workers: threads,
          feedback,
        });
        // The workers can wind down while the disk catches up.
        void threads.close();
      },
    );
    loaded.command?.finish();
    performance.mark("write");
    return { results, files };
  } finally {
    await threads.close();
  }
}

async function standInMatrix(estimate: ResidualEstimate, feedback: RecordedFeedback): Promise<Matrix> {
  if (!estimate.needsBending) return residualMatrixOf(estimate);
  return (await import("../weighting/residual-matrix/bent-covariances.js")).bentResidualMatrix(
    estimate,
    feedback,
  );
}

function checkBeforeReading(settings: Settings): void {
  const { covariances, traits, config } = settings;
  const names = traits.map(({ name }) => name);
  if (covariances.residual !== undefined) checkCovariances(covariances.residual, "residual", names, config);
  checkVarianceChoices(settings);
}

/** Exports and the methods that solve again use the animal model when the settings hold one. */
function wantsModel(settings: Settings): boolean {
  const { solve, export: exports, pedigree, covariances, automatic, tails, rounds, geneticScale } = settings;
  const hasModel = pedigree !== undefined && (covariances.genetic !== undefined || !!covariances.estimate);
  const solvesAgain = automatic.length > 0 || tails === "heavy" || rounds > 1 || geneticScale !== 0;
  return solve || (hasModel && (solvesAgain || exports.some((name) => name !== "columns")));
}
