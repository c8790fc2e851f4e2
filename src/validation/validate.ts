import { withResiduals, type Dates, type Records } from "../base/columns/records.js";
import { ModelSolver, type Solution } from "../blup/equations/solve.js";
import { buildModel } from "../blup/model/build-model.js";
import type { AnimalModel, ModelSettings } from "../blup/model/model.js";
import type { Method, Settings, SplitSettings } from "../base/settings/settings.js";
import type { JobContext } from "../weighting/factor.js";
import { classesOf, fairnessOf, type Fairness } from "./fairness.js";
import { gainsOf, type Gain } from "./gain.js";
import { meritPredictor, withoutFold } from "./held-out.js";
import { animalsOfFold, focalValues, stabilityOf, type Stability } from "./legarra-reverter.js";
import { contestOf, solveWith, type Contender, type MethodName } from "./methods.js";
import { checkPredictable } from "./predictable.js";
import { splitRecords, type Split } from "./split.js";
import { clustersOf } from "./standard-error.js";
import { targetOf } from "./target.js";
import { judge, type Judgement } from "./verdict.js";

export interface ValidationJob {
  readonly records: Records;
  /** The model of all the records, and its solution without weights. */
  readonly model: AnimalModel;
  readonly unweighted: Solution;
  readonly settings: ModelSettings & Method & SplitSettings & Pick<Settings, "maxIterations">;
  /** By the animal's code in the pedigree. */
  readonly births?: Dates;
}

export interface MethodResult extends Gain, Judgement, Stability {
  readonly method: MethodName;
  readonly fairness: readonly Fairness[];
}

export interface TraitValidation {
  readonly name: string;
  /** The first is the unweighted evaluation. */
  readonly methods: readonly MethodResult[];
  /** The one of `methods` that the verdict is about. */
  readonly judged: MethodResult;
}

export interface Validation {
  readonly split: Split;
  readonly traits: readonly TraitValidation[];
}

/** By method, then by trait: what the methods made of records that they did not see. */
export interface HeldOut {
  /** By record; NaN for one that is never held out. */
  readonly predictions: Float64Array[][];
  /** By fold: the breeding values of its animals. */
  readonly breedingValues: number[][][][];
}

/** Gives the context for the next solution, whose progress is that of the whole validation. */
type NextStep = (stage: string) => JobContext;

/** Holds records out, does each method's whole job on the rest, and scores its predictions of them. */
export function validate(job: ValidationJob, context: JobContext): Validation {
  const { model, unweighted, settings } = job;
  const records = withResiduals(job.records, unweighted.residuals);
  const { contenders, judged } = contestOf(settings, settings.traits);
  const split = splitRecords(records, model, settings, context.feedback);
  const targets = settings.traits.map((terms, trait) => targetOf(records, model, trait, terms, split));
  checkPredictable(model, split, targets, context.feedback);

  const nextStep = stepsOf((split.folds + 1) * contenders.length, context);
  const heldOut = predictHeldOut(job, contenders, split, nextStep);
  const solved = {
    records,
    solver: new ModelSolver(model),
    unweighted,
    maxIterations: settings.maxIterations,
  };
  const wholes = contenders.map((one) => solveWith(one, solved, nextStep(`All records, ${one.name}`)));
  context.feedback.progress("Validating", 1);

  const clusters = clustersOf(records, model);
  const traits = targets.map((target, trait) => {
    const predictions = heldOut.predictions.map((byTrait) => byTrait[trait]);
    const classes = classesOf(records, model, trait, job.births);
    const folds = foldsInUse(split).map((held) => animalsOfFold(model, trait, split.fold, held));
    const methods = gainsOf(target, predictions, clusters).map((gain, m): MethodResult => {
      const whole = folds.map((animals) => focalValues(model, wholes[m], trait, animals));
      return {
        method: contenders[m].name,
        ...gain,
        ...judge(gain),
        ...stabilityOf(heldOut.breedingValues[m][trait], whole),
        fairness: fairnessOf(model, wholes[m], trait, classes),
      };
    });
    const { name } = model.traits[trait];
    return { name, methods, judged: methods.find(({ method }) => method === judged) as MethodResult };
  });
  return { split, traits };
}

/** Each fold starts from nothing but its own records: a new model, new residuals and new choices. */
export function predictHeldOut(
  { records: all, model: whole, settings }: Omit<ValidationJob, "unweighted">,
  contenders: readonly Contender[],
  split: Split,
  nextStep: NextStep,
): HeldOut {
  const { fold, folds } = split;
  const { maxIterations } = settings;
  const width = whole.traits.length;
  const forEach = <T>(make: () => T): T[][] => contenders.map(() => whole.traits.map(make));
  const predictions = forEach(() => new Float64Array(all.count).fill(NaN));
  const breedingValues = forEach((): number[][] => []);

  for (const held of foldsInUse(split)) {
    const part = folds > 1 ? `Fold ${held + 1} of ${folds}` : "Earlier records";
    const first = nextStep(`${part}, unweighted`);
    const records = withoutFold(all, fold, held);
    const model = buildModel(records, whole.pedigree, settings, first.feedback);
    const solver = new ModelSolver(model);
    const unweighted = solver.solve(undefined, first.feedback, { maxIterations });
    const predict = meritPredictor(whole, model);
    const animals = whole.traits.map((_, trait) => animalsOfFold(whole, trait, fold, held));

    contenders.forEach((contender, m) => {
      const context = m === 0 ? first : nextStep(`${part}, ${contender.name}`);
      const solution = solveWith(contender, { records, solver, unweighted, maxIterations }, context);
      const merits = predict(solution);
      predictions[m].forEach((column, trait) => {
        for (let row = 0; row < all.count; row++)
          if (fold[row] === held) column[row] = merits[row * width + trait];
        breedingValues[m][trait].push(focalValues(model, solution, trait, animals[trait]));
      });
    });
  }
  return { predictions, breedingValues };
}

function foldsInUse({ fold, folds }: Split): number[] {
  return [...Array(folds).keys()].filter((held) => fold.includes(held));
}

/** The steps' own warnings are dropped: they would repeat, for every fold and method, what `herdvar run` says once. */
function stepsOf(steps: number, { workers, feedback }: JobContext): NextStep {
  let done = 0;
  return (stage) => {
    const fraction = done++ / steps;
    const progress = (): void => feedback.progress(stage, fraction);
    progress();
    return { workers, feedback: { warn: () => undefined, notice: () => undefined, progress } };
  };
}
