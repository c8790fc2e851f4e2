import type { Factor } from "../../base/columns/labels.js";
import { givenWeights, withResiduals } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import type { Settings } from "../../base/settings/settings.js";
import { phenotypesOf } from "../../validation/evaluation.js";
import type { Evaluation, EvaluationJob } from "../../weighting/built-in.js";
import type { JobContext } from "../../base/columns/workers.js";
import { mostSolves } from "../../weighting/round/plan.js";
import { weigh } from "../../weighting/weigh.js";
import { CommandEvaluation } from "./evaluation.js";
import { readForCommand, relativesIfKnown } from "./read.js";
import { siresOf } from "../../blup/pedigree/pedigree.js";
import { type Wanted, type Inputs, completeInputs } from "../load.js";

/** The rest of `herdvar run` on the analyst's own program. */
export interface CommandRun {
  /** As `evaluate`, with the command for every later solve. */
  readonly evaluate: (job: EvaluationJob, context: JobContext) => Promise<Evaluation>;
  /** Call this once the results are written. */
  readonly finish: () => void;
}

/** Reads the records, says how many solves there may be, and gets the first residuals: the evaluation as it stands. */
export async function startRun(
  settings: Settings,
  wanted: Wanted,
  feedback: Feedback,
): Promise<Inputs & { readonly command: CommandRun }> {
  if (settings.solve || settings.reliabilities) {
    throw new InputError({
      problem: "--solve and --reliabilities use herdvar's own solver, and --solver-command replaces it.",
      remedy:
        "Leave them out, here and in the configuration. For breeding values, give your solver the weights of --export columns.",
    });
  }
  const read = await readForCommand(settings, wanted, feedback);
  const { records } = read.file;
  const { traits } = settings;
  const evaluation = new CommandEvaluation(settings, read, "run", feedback);

  // `weigh` first makes stored choices afresh, and holds them in a second pass only if it comes to others.
  const open = traits.map((trait) => ({ ...trait, choice: undefined }));
  const passes = traits.some(({ choice }) => choice) ? [open, traits] : [traits];
  const later = passes.reduce((sum, terms) => sum + mostSolves(records, settings, terms), 0);
  const relatives = later > 0 ? await relativesIfKnown(settings, read, feedback) : undefined;

  evaluation.announce(1 + later, later > 0);
  const { residuals } = await evaluation.solve({
    stage: "Solving for the first residuals",
    phenotypes: phenotypesOf(records),
    weights: traits.map((_, trait) => givenWeights(records, trait)),
  });
  const sires = relatives && ((): Factor => siresOf(relatives.pedigree, relatives.animal));
  const file = { ...read.file, records: withResiduals(records, residuals) };
  return {
    ...(await completeInputs({ ...read, file }, settings, wanted, feedback)),
    command: {
      evaluate: async (job, context) => ({
        records: job.records,
        weighting: await evaluation.solveAll(weigh({ ...job, sires }, "command", context)),
      }),
      finish: () => evaluation.finish(),
    },
  };
}
