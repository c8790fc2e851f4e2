import { type Records, withResiduals } from "../src/base/columns/records.js";
import { INLINE } from "../src/base/columns/workers.js";
import { ModelSolver, type Solution } from "../src/blup/equations/solve.js";
import { evaluate, type Evaluation } from "../src/weighting/built-in.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import {
  AUTO_METHOD,
  DEFAULT_METHOD,
  PAPER_METHOD,
  type Method,
  type TraitSettings,
} from "../src/base/settings/settings.js";
import { herdYearWeights } from "../src/screening/variances/herd-year.js";
import { fixedEffectsRemover } from "../src/blup/model/fixed-effects.js";
import { adjustTrait } from "../src/weighting/round/adjusted.js";

/** Records with their animal model, solved without weights. */
export interface Subject {
  readonly records: Records;
  readonly traits: readonly TraitSettings[];
  readonly model: AnimalModel;
  readonly unweighted: Solution;
}

/** The job that `herdvar run --solve` does. Without the model, it only weights. */
export function runJob(
  subject: Omit<Subject, "model"> & Partial<Subject>,
  method: Partial<Method>,
  reliabilities = false,
): Evaluation & { weighted: Solution } {
  const job = { ...subject, method: { ...DEFAULT_METHOD, ...method }, solve: true, reliabilities };
  return evaluate(job, { workers: INLINE, feedback: recordFeedback() }) as ReturnType<typeof runJob>;
}

/** Solves under given weights, with the genetic standard deviation following the residual one to `geneticScale`. */
export function solveUnder(
  { records, traits, model, unweighted }: Subject,
  weights: readonly Float64Array[],
  geneticScale: number,
): Solution {
  const adjusted = weights.map((weight, j) =>
    adjustTrait(
      model.traits[j].phenotype,
      fixedEffectsRemover(records, records.traits[j].group, traits[j], weight)(model.traits[j].phenotype),
      weight,
      weight.map((w) => w ** (-geneticScale / 2)),
    ),
  );
  return new ModelSolver(model).solve(
    adjusted.map(({ weight }) => weight),
    recordFeedback(),
    {
      phenotypes: adjusted.map(({ phenotype }) => phenotype),
      start: unweighted,
    },
  );
}

function byHerdYear(subject: Subject, geneticScale: number): Solution {
  const records = withResiduals(subject.records, subject.unweighted.residuals);
  return solveUnder(
    subject,
    records.traits.map((_, j) => herdYearWeights(records, j)),
    geneticScale,
  );
}

/** The ways of weighting that the study compares. */
export const METHODS = {
  paper: (subject) => runJob(subject, PAPER_METHOD).weighted,
  default: (subject) => runJob(subject, {}).weighted,
  smooth: (subject) => runJob(subject, { variance: "smooth" }).weighted,
  "herd-year": (subject) => byHerdYear(subject, 0),
  "herd-year, rescaled": (subject) => byHerdYear(subject, 1),
  auto: (subject) => runJob(subject, AUTO_METHOD).weighted,
} satisfies Record<string, (subject: Subject) => Solution>;
