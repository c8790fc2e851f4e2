import { MISSING, type Factor } from "../../base/columns/labels.js";
import { givenWeights, withResiduals } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import type { Settings } from "../../base/settings/settings.js";
import { checkAppendedNames } from "../../files/output/appended-columns.js";
import { phenotypesOf, type Relatives } from "../../validation/evaluation.js";
import type { Evaluation, EvaluationJob } from "../../weighting/evaluate.js";
import type { JobContext } from "../../weighting/factor.js";
import { mostSolves } from "../../weighting/plan.js";
import { weigh } from "../../weighting/weigh.js";
import type { DatedRecords } from "../birth-dates.js";
import { CommandEvaluation } from "./evaluation.js";
import { readForCommand, relativesIfKnown } from "./read.js";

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
  feedback: Feedback,
): Promise<DatedRecords & { readonly command: CommandRun }> {
  if (settings.solve || settings.reliabilities) {
    throw new InputError({
      problem: "--solve and --reliabilities use herdvar's own solver, and --solver-command replaces it.",
      remedy:
        "Leave them out, here and in the configuration. For breeding values, give your solver the weights of --export columns.",
    });
  }
  const read = await readForCommand(settings, feedback);
  const { records } = read.file;
  const { traits } = settings;
  const evaluation = new CommandEvaluation(settings, read.file, "run", feedback);
  if (settings.export.includes("columns")) checkAppendedNames(read.file);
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
  const sires = relatives && ((): Factor => siresOf(relatives));
  return {
    ...read,
    file: { ...read.file, records: withResiduals(records, residuals) },
    command: {
      evaluate: async (job, context) => ({
        records: job.records,
        weighting: await evaluation.solveAll(weigh({ ...job, sires }, "command", context)),
      }),
      finish: () => evaluation.finish(),
    },
  };
}

function siresOf({ pedigree: { ids, animals, sire }, animal }: Relatives): Factor {
  // Codes from `animals` on are genetic groups.
  return { labels: ids, codes: animal.map((own) => (sire[own] < animals ? sire[own] : MISSING)) };
}
