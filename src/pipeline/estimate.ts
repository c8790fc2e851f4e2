import { allGivenWeights } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { counted } from "../base/messages/phrases.js";
import { asCovariances, matrixOf, matrixRows } from "../base/settings/matrix-rows.js";
import type { Settings, Matrix } from "../base/settings/settings.js";
import type { AnimalModel } from "../blup/model/model.js";
import { isSameRow } from "../blup/reml/by-pairs.js";
import {
  estimateCovariances,
  type EstimateOptions,
  type CovarianceEstimates,
} from "../blup/reml/estimate.js";
import { reportFindings } from "../blup/reml/findings.js";
import type { Element } from "../blup/reml/fit.js";
import { withTimeLeft } from "../blup/reml/progress.js";
import { checkModelSettings } from "../blup/model/check-model.js";
import { soundRecords } from "../blup/reml/sound-records.js";
import { warnOfLeftOutColumns } from "../files/configuration/left-out.js";
import { ESTIMATE_FILES, roundedMatrix, writeEstimates } from "../files/output/estimates.js";
import { checkDestination, writeResults } from "../files/output/folder/results-folder.js";
import { checkSolvable, withUnitMatrices } from "./load-model.js";
import { warnOfTailWeights } from "./tail-weights.js";
import { load, type Inputs } from "./load.js";
import { Threads } from "./threads.js";

export interface FinishedEstimate {
  readonly estimates: CovarianceEstimates;
  readonly traits: readonly string[];
  /** Their names in the results folder. */
  readonly files: readonly string[];
}

/** Monte Carlo REML spends at least this many times as long on a value as a run does, so it is worth more threads. */
const WORK_PER_VALUE = 20;

/** The job of `herdvar estimate`. `paths` are the results folder and, for a weighted model, weights.csv or adjusted.csv. */
export async function estimate(
  settings: Settings,
  paths: { readonly out: string; readonly weights?: string },
  feedback: Feedback,
): Promise<FinishedEstimate> {
  checkSolvable(withUnitMatrices(settings));
  const isHeldAtZero = givenZeros(settings, feedback);
  const inputs = [settings.config, settings.records, settings.pedigree, paths.weights].filter(
    (path) => path !== undefined,
  );
  const destination = { folder: paths.out, command: "estimate", inputs } as const;
  checkDestination(destination, ESTIMATE_FILES, feedback);
  const loaded = await load(withUnitMatrices(settings), { model: true, weights: paths.weights }, feedback);
  const traits = settings.traits.map(({ name }) => name);
  await warnOfLeftOutColumns(loaded, settings, feedback);
  if (paths.weights !== undefined) await warnOfTailWeights(paths.weights, settings, feedback);

  const estimates = estimateFor(loaded, settings, feedback, {
    isHeldAtZero,
    onRound({ round, rise, distance }, fitted) {
      const which = fitted.length < traits.length ? ` of ${fitted.map((j) => traits[j]).join(" and ")}` : "";
      feedback.notice(
        `Round ${round}${which}: log-likelihood ${rise.toFixed(4)} above the start; next step ${distance.toFixed(3)} standard errors.`,
        "progress",
      );
    },
  });
  const files = await writeResults(destination, (folder) => writeEstimates(folder, estimates, traits));
  return { estimates, traits, files };
}

/**
 * For `covariances: estimate`: the same settings with the numbers in place, so that the command goes on, and is stored,
 * just as if they had been given.
 */
export function withEstimates(
  settings: Settings,
  loaded: Inputs,
  command: "run" | "validate" | undefined,
  feedback: Feedback,
): { settings: Settings; model: AnimalModel } {
  const { matrices, fits } = estimateFor(loaded, settings, feedback);

  const from = fits.length === 1 ? ` from ${counted(fits[0].records, "record")}` : "";
  const weights = allGivenWeights(loaded.file.records) ? "with the given weights alone" : "without weights";
  feedback.notice(
    [
      `The covariances were estimated by REML${from}, ${weights}.`,
      ...(command === "run" ? ["run.json stores them."] : []),
      ...(command === "validate"
        ? ["That includes the records that are then held out. Every method uses these same matrices."]
        : []),
      "To see their standard errors, and to save this time in later runs, use `herdvar estimate`.",
    ].join(" "),
  );
  const covariances = asCovariances(matrices.map(({ key, matrix }) => [key, roundedMatrix(matrix)]));
  const model = loaded.model as AnimalModel;
  return {
    settings: { ...settings, covariances },
    model: {
      ...model,
      residual: covariances.residual as Matrix,
      genetic: { ...model.genetic, covariance: covariances.genetic as Matrix },
      random: model.random.map((effect) => ({ ...effect, covariance: covariances.random[effect.name] })),
    },
  };
}

function estimateFor(
  { model, file: { records }, weights: file }: Inputs,
  { seed, maxIterations, outlierSd, traits, threads: mostThreads }: Settings,
  feedback: Feedback,
  options: Pick<EstimateOptions, "isHeldAtZero" | "onRound"> = {},
): CovarianceEstimates {
  const own = (model as AnimalModel).traits.map(({ name, phenotype }, j) => ({
    name,
    phenotype: phenotype.map((y, row) => (Number.isNaN(y) ? NaN : (file?.adjusted?.[j].phenotype[row] ?? y))),
  }));
  // A weights file already holds the product of the records' own weights and herdvar's.
  const weights = file?.weights ?? allGivenWeights(records);
  const sound = soundRecords(
    { ...(model as AnimalModel), traits: own },
    { weights, line: records.line, outlierSd },
    feedback,
  );
  const threads = new Threads(mostThreads);
  try {
    const estimates = estimateCovariances(sound, {
      weights,
      seed,
      mostRounds: maxIterations,
      // The exact method shares no work, so the threads start only when they are first asked.
      workers: {
        share(task, data, cuts) {
          threads.prepareFor(WORK_PER_VALUE * records.count * traits.length);
          return threads.share(task, data, cuts);
        },
      },
      onProgress: withTimeLeft(feedback, "Estimating the covariances"),
      ...options,
    });
    reportFindings(
      estimates,
      traits.map(({ name }) => name),
      feedback,
    );
    return estimates;
  } finally {
    void threads.close();
  }
}

/** Under `--keep-zeros`, whether a covariance is 0 in the configuration. Otherwise the user is told of that option. */
function givenZeros(settings: Settings, feedback: Feedback): ((element: Element) => boolean) | undefined {
  const { covariances, traits } = settings;
  const rows = matrixRows(traits);
  if (!covariances.keepZeros) {
    if ([...rows.keys()].some((key) => matrixOf(covariances, key)?.flat().includes(0)))
      feedback.notice(
        "The covariances that are 0 in the configuration are estimated too. --keep-zeros holds them at 0.",
      );
    return undefined;
  }
  if (covariances.residual === undefined) {
    throw new InputError({
      file: settings.config,
      problem: "--keep-zeros takes its zeros from the configuration's matrices, and there are none.",
      remedy:
        "Give every matrix, with 0 for each covariance to hold. The other numbers need only be plausible.",
    });
  }
  checkModelSettings(settings);
  return ({ key, row, column }) => {
    const [j, k] = [row, column].map((wanted) => rows.get(key)!.findIndex((own) => isSameRow(own, wanted)));
    return matrixOf(covariances, key)![j][k] === 0;
  };
}
