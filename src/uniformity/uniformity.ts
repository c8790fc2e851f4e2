import { MISSING } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import type { JobContext } from "../base/columns/workers.js";
import { recordFeedback, replay, type Feedback } from "../base/messages/feedback.js";
import { FaultList, InputError } from "../base/messages/input-error.js";
import { quoted } from "../base/messages/phrases.js";
import type { Settings } from "../base/settings/settings.js";
import { normalQuantile } from "../base/statistics/probability.js";
import { breedingValues, solveModel, type Solution } from "../blup/equations/solve.js";
import { componentOf } from "../blup/model/incidence.js";
import type { AnimalModel } from "../blup/model/model.js";
import { reliabilities } from "../blup/reliability/reliabilities.js";
import { withTimeLeft } from "../blup/reml/progress.js";
import { differenceSizes, hasOwnCurves, sequencesOf } from "./curves.js";
import { checkOnLaterRecords, type LaterCheck } from "./later-records.js";
import { countsBy, layoutOf, type Layout } from "./layout.js";
import { responseOf, type Response, type Sizes } from "./response.js";
import { rankSires, type AnimalValues, type SireRanking } from "./sires.js";
import { obstacleIn, usableSizes, warnOfWeakDesign } from "./usable.js";
import { fitVariances, type Component, type FitOptions, type VarianceFit } from "./variance-model.js";

export interface UniformityJob {
  /** With the residuals of an evaluation under the given weights alone. */
  readonly records: Records;
  /** The traits' own model, which need only be close to that of the evaluation. */
  readonly model: AnimalModel;
  /** Its solution. Without it there is no fit at an equal level. */
  readonly solution?: Solution;
  /** The records to leave out. */
  readonly alerts: readonly { readonly trait: number; readonly rows: Int32Array }[];
  readonly settings: Pick<
    Settings,
    "traits" | "varianceBy" | "varianceCovariates" | "outlierSd" | "seed" | "maxIterations"
  > &
    Partial<Pick<Settings, "records">>;
}

export interface TraitUniformity {
  readonly name: string;
  /** The genetic one first. */
  readonly components: readonly Component[];
  /** Whether the test finds a genetic variance. */
  readonly isInherited: boolean;
  /** The genetic variance among animals whose parents have the same mean breeding value for the trait. */
  readonly atSameLevel?: Component;
  readonly isMostlyLevel: boolean;
  /** Where animals have curves of their own: the genetic variance by differences between successive records. */
  readonly byDifferences?: Component;
  /** Whether everything here comes from those differences, because they did not bear the residuals out. */
  readonly usesDifferences: boolean;
  readonly values: AnimalValues;
  /** Only where uniformity is inherited. */
  readonly ranking?: SireRanking;
  readonly later?: LaterCheck;
}

const TEST_LEVEL = 0.05;
/** Something else explains most of the genetic variance if less than this share is left without it. */
const MOSTLY = 0.5;

/** Breeding values for ln(residual variance), by one more weighted animal model for each trait. */
export function estimateUniformity(job: UniformityJob, context: JobContext): TraitUniformity[] {
  const { records, model, settings } = job;
  const faults = new FaultList();
  // What was left out would only distract from a refusal.
  const heard = recordFeedback();
  const prepared = records.traits.map(({ phenotype }, trait) => {
    const layout = layoutOf(records, model, trait, [settings, settings.traits[trait]]);
    const alerted = job.alerts.filter((alert) => alert.trait === trait).map(({ rows }) => rows);
    const sizes = usableSizes(layout, records, { alerted, outlierSd: settings.outlierSd }, heard);
    const problem = obstacleIn(layout, countsBy(layout.animal, sizes.size), phenotype);
    const remedy =
      "Give repeated measurements of related animals, such as test days, or choose other traits with --traits.";
    if (problem) faults.add({ file: settings.records, problem, remedy });
    return { layout, sizes };
  });
  faults.throwIfAny();
  replay(heard, context.feedback);
  return prepared.map(({ layout, sizes }, trait) => uniformityOf(job, trait, layout, sizes, context));
}

function uniformityOf(
  job: UniformityJob,
  trait: number,
  layout: Layout,
  sizes: Sizes,
  { feedback, workers }: JobContext,
): TraitUniformity {
  const { name, pedigree } = layout;
  const { seed, maxIterations } = job.settings;
  const fit: Fitter = (response, what, options) =>
    fitVariances(layout, response, {
      seed,
      workers,
      mostRounds: maxIterations,
      onProgress: withTimeLeft(feedback, `Estimating the uniformity of ${name}${what}`),
      ...options,
    });
  const solve = ({ model }: VarianceFit): Float64Array =>
    breedingValues(model, solveModel(model, [response.weight], feedback, { maxIterations }), 0)!;

  const records = countsBy(layout.animal, sizes.size);
  warnOfWeakDesign(layout, records, feedback);
  const { response, first, ...curves } = firstFit(layout, sizes, fit, feedback);
  const [genetic] = first.components;
  if (Number.isNaN(genetic.p)) {
    throw new InputError({
      file: job.settings.records,
      problem: `In these records, inherited uniformity of ${quoted(name)} cannot be told from what relatives share besides, as when each sire is used in one herd only.`,
      remedy: "Add herds that share sires, or the dams and ancestors that link the families.",
    });
  }
  const isInherited = genetic.p < TEST_LEVEL;

  const level = job.solution && breedingValues(job.model, job.solution, trait);
  const second =
    level &&
    fit(response, " at an equal level", { covariate: parentMeans(job, trait), start: first.variances });
  const atSameLevel = second?.components[0];
  const isMostlyLevel =
    isInherited && atSameLevel !== undefined && atSameLevel.variance < MOSTLY * genetic.variance;
  if (isMostlyLevel) {
    feedback.warn({
      code: "uniformity-follows-level",
      message: `${name}: steadiness is mostly the trait's level again, so selecting on it would mainly move the trait itself.`,
      remedy:
        "Use the column at_same_level, or transform the trait, as by its logarithm, and evaluate it again.",
    });
  }

  const start = first.model.genetic.first;
  const values = {
    solution: solve(first),
    reliability: reliabilities(first.model, [response.weight]).values.slice(start, start + pedigree.animals),
    records,
    atSameLevel: second && solve(second),
    level,
  };
  return {
    name,
    components: first.components,
    isInherited,
    atSameLevel,
    isMostlyLevel,
    ...curves,
    values,
    ranking: isInherited ? rankSires(pedigree, values, genetic.variance) : undefined,
    later: genetic.variance > 0 ? checkOnLaterRecords(layout, response, first.variances) : undefined,
  };
}

type Fitter = (response: Response, what: string, options?: FitOptions) => VarianceFit;

/**
 * Residuals tell more than their differences do, but inherited curves would pass for uniformity in them. So where animals
 * have curves, the residuals are used only if the differences bear them out.
 */
function firstFit(
  layout: Layout,
  sizes: Sizes,
  fit: Fitter,
  feedback: Feedback,
): { response: Response; first: VarianceFit } & Pick<TraitUniformity, "byDifferences" | "usesDifferences"> {
  const response = responseOf(layout, sizes);
  const plain = { response, first: fit(response, ""), usesDifferences: false };
  const sequences = sequencesOf(layout, sizes);
  if (!hasOwnCurves(layout, sizes, sequences)) return plain;

  const differences = responseOf(layout, differenceSizes(layout, sizes, sequences));
  const other = fit(differences, " without curves", { start: plain.first.variances });
  const [[genetic], [byDifferences]] = [plain.first.components, other.components];
  if (bearsOut(byDifferences, genetic)) return { ...plain, byDifferences };
  feedback.warn({
    code: "own-curves",
    message: `${layout.name}: animals follow curves of their own, which the model lacks. That could pass for uniformity, so the results come from the differences between successive records, which curves hardly enter but which tell less.`,
    remedy: "Give the residuals of a random regression, with --residual-file and --from.",
  });
  return { response: differences, first: other, byDifferences, usesDifferences: true };
}

/** Whether the differences show a genetic variance too, and not clearly under half of that in the residuals. */
export function bearsOut({ variance, varianceError, p }: Component, ofResiduals: Component): boolean {
  const most = variance + normalQuantile(1 - TEST_LEVEL) * varianceError;
  return p < TEST_LEVEL && most >= MOSTLY * ofResiduals.variance;
}

/**
 * By record, the mean of the parents' breeding values for the trait. The animal's own would not do: it holds the same
 * errors as its residuals, and under skewed errors that alone makes variance seem to follow it.
 */
export function parentMeans(
  { model, solution }: Pick<UniformityJob, "model" | "solution">,
  trait: number,
): Float64Array {
  const { pedigree, genetic } = model;
  const first = genetic.first + componentOf(model, trait, "direct");
  const valueOf = (parent: number): number =>
    parent === MISSING ? 0 : solution!.values[first + parent * genetic.components.length];
  return Float64Array.from(genetic.animal, (animal) =>
    animal === MISSING ? 0 : (valueOf(pedigree.sire[animal]) + valueOf(pedigree.dam[animal])) / 2,
  );
}
