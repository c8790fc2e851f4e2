import { total } from "../base/algebra/dense.js";
import { MISSING } from "../base/columns/labels.js";
import { hasDates, type Dates, type Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { Method, Settings, SplitSettings } from "../base/settings/settings.js";
import type { EvaluationKind } from "../weighting/round/solving.js";
import type { JobContext } from "../base/columns/workers.js";
import { mostSolves } from "../weighting/round/plan.js";
import { bestFifthsOf, type BestFifth } from "./best-fifth.js";
import { phenotypesOf, withoutFold, type Predicted, type Relatives, type Validating } from "./evaluation.js";
import { FollowedAnimals, type ValuesDescribed } from "./followed-animals.js";
import { gainsOf, type Gain } from "./gain.js";
import { contestOf, solveUnweighted, solveWith, type Contender, type MethodName } from "./methods.js";
import { areFullSibs, checkPredictable, warnOfUnsuitedTraits } from "./predictable.js";
import { designOf, foldsInUse, splitRecords, type Split } from "./split.js";
import { clustersOf } from "./standard-error.js";
import { targetOf, type Target } from "./target.js";
import { regressionsOf, type Regression } from "./unclipped.js";
import { judge, type Judgement } from "./verdict.js";

export interface ValidationJob {
  /** With every trait's phenotypes. Their residuals reach no prediction. */
  readonly records: Records;
  readonly settings: Method & SplitSettings & Pick<Settings, "traits">;
  readonly relatives?: Relatives;
  /** By the animal's code in the pedigree. */
  readonly births?: Dates;
  /** Only these methods are compared with no weights, and the last is judged. */
  readonly only?: readonly MethodName[];
  /** Leaves out the evaluations of all the records, and with them bias, dispersion and fairness. */
  readonly heldOutOnly?: boolean;
  /** Is told the most solves that an analyst's own program will be asked for, and whether it may well be fewer. */
  readonly onPlan?: (solves: number, isLimit: boolean) => void;
}

export interface MethodResult extends Gain, Regression, BestFifth, Judgement, ValuesDescribed {
  readonly method: MethodName;
  /** By record; NaN for one that is never held out. */
  readonly predictions: Float64Array;
}

export interface TraitValidation {
  readonly name: string;
  /** -1 if lower is better, and otherwise 1. */
  readonly direction: number;
  /** The trait's records that were held out. */
  readonly heldOut: number;
  /** The rows of those that could be compared, in sets of contemporaries. */
  readonly sets: Target["sets"];
  /** Whether every set is a family of full sibs. */
  readonly isWithinFamilies: boolean;
  /** The first is the unweighted evaluation. */
  readonly methods: readonly MethodResult[];
  /** The one of `methods` that the verdict is about. */
  readonly judged: MethodResult;
}

export interface Validation {
  readonly split: Split;
  readonly traits: readonly TraitValidation[];
}

/** For the steps of a validation, which would repeat for every fold and method what `herdvar run` says once. */
export const UNHEARD: Feedback = {
  warn: () => undefined,
  notice: () => undefined,
  progress: () => undefined,
};

/** Holds records out, does each method's whole job on the rest, and scores its predictions of them. */
export function* validate(
  job: ValidationJob,
  kind: EvaluationKind,
  context: JobContext,
): Validating<Validation> {
  const { records, settings, relatives } = job;
  const { feedback } = context;
  const { contenders, judged } = contendersOf(job, kind, feedback);
  const design = designOf(records, settings.traits, relatives?.animal);
  const split = splitRecords(design, settings, feedback);
  const targets = settings.traits.map((terms, trait) => targetOf(design, trait, terms, split));
  warnOfUnsuitedTraits(records, feedback);
  // An analyst's own model may predict from genotypes, which the pedigree knows nothing of.
  checkPredictable(records, kind === "built-in" ? relatives : undefined, split, targets, feedback);

  const folds = foldsInUse(split);
  job.onPlan?.(...plannedSolves(records, split, contenders));

  // Bias, dispersion and fairness need breeding values, which only the built-in solver reports.
  const followed =
    kind === "built-in" && !job.heldOutOnly && relatives
      ? new FollowedAnimals(records, relatives, split, job.births)
      : undefined;
  const steps = (folds.length + (followed ? 1 : 0)) * contenders.length;
  let done = 0;
  function* solveAllMethods(training: Records, part: string): Validating<Predicted[]> {
    const solved: Predicted[] = [];
    for (const contender of contenders) {
      const stage = `${part}, ${contender.name}`;
      if (kind === "built-in") feedback.progress(stage, done++ / steps);
      const trial = { training, unweighted: solved[0] ?? (yield* solveUnweighted(training, stage)), kind };
      solved.push(yield* solveWith(contender, trial, stage, { workers: context.workers, feedback: UNHEARD }));
    }
    return solved;
  }

  // By trait, then by method.
  const phenotypes = phenotypesOf(records);
  const predictions = phenotypes.map(() => contenders.map(() => new Float64Array(records.count).fill(NaN)));
  for (const held of folds) {
    const part = split.folds > 1 ? `Fold ${held + 1} of ${split.folds}` : "Earlier records";
    const solved = yield* solveAllMethods(withoutFold(records, split.fold, held), part);
    followed?.addFold(held, solved);
    solved.forEach((one, m) =>
      one.predictions().forEach((column, trait) => {
        for (let row = 0; row < records.count; row++)
          if (split.fold[row] === held) predictions[trait][m][row] = column[row];
      }),
    );
  }
  const directions = settings.traits.map(({ better }) => (better === "lower" ? -1 : 1));
  const described = followed?.describe(yield* solveAllMethods(records, "All records"), directions);
  feedback.progress("Validating", 1);

  const clusters = clustersOf(records, relatives);
  const traits = targets.map((target, trait): TraitValidation => {
    const cleared = predictions[trait].map(target.clear);
    const regressions = regressionsOf(target, cleared, clusters);
    const fifths = bestFifthsOf(target, cleared, clusters, directions[trait]);
    const methods = gainsOf(target, cleared, clusters).map((gain, m): MethodResult => ({
      method: contenders[m].name,
      predictions: predictions[trait][m],
      ...gain,
      ...regressions[m],
      ...fifths[m],
      ...judge(gain, regressions[m]),
      ...(described?.[trait][m] ?? { bias: NaN, dispersion: NaN, fairness: [] }),
    }));
    return {
      name: records.traits[trait].name,
      direction: directions[trait],
      heldOut: split.fold.filter((fold, row) => fold !== MISSING && !Number.isNaN(phenotypes[trait][row]))
        .length,
      sets: target.sets,
      isWithinFamilies: relatives !== undefined && areFullSibs(target.sets, relatives),
      methods,
      judged: methods.find(({ method }) => method === judged) as MethodResult,
    };
  });
  return { split, traits };
}

/** In each fold, a method needs one solve for its predictions and perhaps some for its rounds. */
function plannedSolves(
  records: Records,
  split: Split,
  contenders: readonly Contender[],
): [solves: number, isLimit: boolean] {
  const rounds = foldsInUse(split).flatMap((held) => {
    const training = withoutFold(records, split.fold, held);
    return contenders.map(({ settings }) =>
      settings ? mostSolves(training, settings.method, settings.traits) : 0,
    );
  });
  return [rounds.length + total(rounds), total(rounds) > 0];
}

function contendersOf(
  { records, settings, only }: ValidationJob,
  kind: EvaluationKind,
  feedback: Feedback,
): { contenders: readonly Contender[]; judged: MethodName } {
  const { contenders, judged } = contestOf(settings, settings.traits, kind);
  if (!hasDates(records) && kind === "built-in")
    feedback.notice(
      "Without dates, herd-year, garch and smooth each come down to one variance for each herd.",
    );
  if (only === undefined) return { contenders, judged };
  const chosen = contenders.filter(({ name }) => name === "unweighted" || only.includes(name));
  return { contenders: chosen, judged: chosen[chosen.length - 1].name };
}
