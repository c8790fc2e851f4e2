import { allGivenWeights } from "../base/columns/records.js";
import { INLINE } from "../base/columns/workers.js";
import { recordFeedback, type Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { matrixOf, matrixRows } from "../base/settings/matrix-rows.js";
import type { Settings } from "../base/settings/settings.js";
import { solveModel } from "../blup/equations/solve.js";
import { classNames } from "../blup/model/check-model.js";
import { namesPedigreeDam } from "../blup/model/model.js";
import { namesIn } from "../files/input/records/columns.js";
import { openTable } from "../files/input/table/open-table.js";
import { checkDestination, writeResults } from "../files/output/folder/results-folder.js";
import { packageVersion } from "../files/output/package-files.js";
import {
  UNIFORMITY_FILES,
  writeUniformityTables,
  type UniformityResults,
} from "../files/output/uniformity-tables.js";
import { uniformityPage } from "../report/uniformity/page.js";
import { estimateUniformity, type TraitUniformity, type UniformityJob } from "../uniformity/uniformity.js";
import { screenEvaluation } from "../weighting/first-look.js";
import { loadWithResiduals } from "./first-residuals.js";
import { loadModel, withUnitMatrices } from "./load-model.js";
import { Threads } from "./threads.js";

/** REML spends many times as long on a record as a run does, so it is worth more threads. */
const WORK_PER_RECORD = 2;

export interface FinishedUniformity {
  readonly results: UniformityResults;
  /** Their names in the results folder. */
  readonly files: readonly string[];
}

/** The job of `herdvar uniformity`. */
export async function uniformity(
  settings: Settings,
  out: string,
  listener: Feedback,
): Promise<FinishedUniformity> {
  const feedback = recordFeedback(listener);
  const inputs = [
    settings.config,
    settings.records,
    settings.pedigree,
    settings.residualFile,
    settings.solvedWith,
  ];
  const destination = {
    folder: out,
    command: "uniformity",
    inputs: inputs.filter((path) => path !== undefined),
  } as const;
  checkDestination(destination, Object.values(UNIFORMITY_FILES), feedback);
  const threads = new Threads(settings.threads);
  const context = { feedback, workers: threads };
  const job = await loadUniformityJob(settings, feedback);
  let traits: TraitUniformity[];
  try {
    threads.prepareFor(WORK_PER_RECORD * job.records.count);
    traits = estimateUniformity(job, context);
  } finally {
    await threads.close();
  }
  const results = {
    traits,
    pedigree: job.model.pedigree,
    records: settings.records,
    dateKind: job.records.date.kind,
    warnings: feedback.warnings,
    notices: feedback.notices,
    version: packageVersion(),
  };
  const files = await writeResults(destination, async (folder) => {
    await writeUniformityTables(folder, results);
    await folder.write(UNIFORMITY_FILES.page, (page) => void page.text(uniformityPage(results)));
  });
  return { results, files };
}

/** Reads the records and the pedigree, and gets the residuals and the traits' own breeding values. */
export async function loadUniformityJob(given: Settings, feedback: Feedback): Promise<UniformityJob> {
  if (given.pedigree === undefined) {
    throw new InputError({
      file: given.config,
      problem: "Breeding values for uniformity need a pedigree, and none is given.",
      remedy: "Name its file in the configuration, as in `pedigree: pedigree.csv`.",
    });
  }
  const evaluated = await evaluate({ ...given, export: [] }, feedback);
  const { records, settings } = evaluated;
  // What screening says besides is about weights.
  const { alerts } = screenEvaluation(
    { records, method: settings, traits: settings.traits },
    { workers: INLINE, feedback: recordFeedback() },
  );
  return { ...evaluated, alerts };
}

type Evaluated = Omit<UniformityJob, "alerts"> & { readonly settings: Settings };

async function evaluate(given: Settings, feedback: Feedback): Promise<Evaluated> {
  const { traits, covariances, maxIterations } = given;
  const hasResiduals =
    given.residualFile !== undefined || traits.some(({ residual }) => residual !== undefined);
  if (hasResiduals && !(await hasPhenotypes(given))) return fromResidualsAlone(given, feedback);

  // The analyst's own model may have no matrices that herdvar could take, as with a random regression.
  const isWithout = hasResiduals && !covariances.estimate && lacksMatrices(given);
  if (isWithout) {
    feedback.notice(
      "The configuration lacks covariances, so they are estimated. They serve for the leverages and for the fit at an equal level, and the residuals stay yours. Rough values would do, and save this time.",
    );
  }
  const wanted = isWithout ? withUnitMatrices(given) : given;
  const { file, settings, model, unweighted } = await loadWithResiduals(
    wanted,
    { wantsModel: true },
    feedback,
  );
  const { records } = file;
  const solution = unweighted ?? solveModel(model!, allGivenWeights(records), feedback, { maxIterations });
  return { records, model: model!, solution, settings };
}

function lacksMatrices({ traits, covariances }: Settings): boolean {
  return [...matrixRows(traits).keys()].some((key) => matrixOf(covariances, key) === undefined);
}

/** A column that the configuration names counts even if it is not there, so that reading reports it. */
async function hasPhenotypes(settings: Settings): Promise<boolean> {
  const table = await openTable(settings.records, settings, recordFeedback(), { names: namesIn(settings) });
  return settings.traits.every(
    ({ name, phenotype, residual }) =>
      phenotype !== undefined || (residual !== name && table.find(name) !== undefined),
  );
}

/** Without phenotypes the model is never solved. It only lays out the effects, with the residuals in their place. */
async function fromResidualsAlone(given: Settings, feedback: Feedback): Promise<Evaluated> {
  const covariances = { ...given.covariances, estimate: false };
  // Outside a model, the columns of the effects are read only as causes of variance.
  const traits = given.traits.map((trait) => ({
    ...trait,
    varianceBy: [
      ...(trait.varianceBy ?? []),
      ...classNames(trait),
      ...trait.random.filter((name) => !namesPedigreeDam(name, given.pedigreeColumns)),
    ],
    varianceCovariates: [...(trait.varianceCovariates ?? []), ...trait.covariates],
  }));
  const { file, pedigree } = await loadWithResiduals({ ...given, traits, covariances }, {}, feedback);
  const { records } = file;
  const standIns = { ...records, traits: records.traits.map((one) => ({ ...one, phenotype: one.residual })) };
  // Unit matrices will do, since the leverages hardly depend on them where animals have enough records.
  const { model } = await loadModel(withUnitMatrices(given), standIns, feedback, {
    dateColumn: file.columns.date,
    pedigree,
  });
  feedback.warn({
    code: "no-phenotypes",
    message:
      "Not every trait has a column of phenotypes, so it was not checked whether steadiness is only the level again.",
    remedy: "Add the phenotypes to the records, and name them with traits.NAME.phenotype.",
  });
  return { records, model, settings: given };
}
