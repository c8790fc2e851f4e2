import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Dates } from "../base/columns/records.js";
import { validateModel } from "../validation/built-in.js";
import { validate as validateOnAny } from "../validation/validate.js";
import { contestOf, findContender } from "../validation/methods.js";
import { resolveSettings } from "../files/configuration/resolve.js";
import { dateMeaning } from "../files/input/dates/meaning.js";
import type { Feedback, RecordedFeedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import type { AnimalModel } from "../blup/model/model.js";
import { packageVersion } from "../files/output/package-files.js";
import { checkDestination, writeResults } from "../files/output/folder/results-folder.js";
import { writeFairness, writeValidation, type ValidationResults } from "../files/output/validation-tables.js";
import { datesById } from "../blup/pedigree/births.js";
import { findInPedigree } from "../blup/pedigree/pedigree.js";
import { validationPage } from "../report/validation/page.js";
import type { Settings } from "../base/settings/settings.js";
import { checkVarianceChoices } from "../screening/variances/models.js";
import { checkSolvable } from "./load-model.js";
import { loadWithResiduals } from "./first-residuals.js";
import { Threads } from "./threads.js";
import { completeInputs, type Inputs } from "./load.js";

const FILES = ["validation.csv", "validation.html", "fairness.csv"];

export interface FinishedValidation {
  readonly results: ValidationResults;
  readonly files: readonly string[];
}

/** The job of `herdvar validate`. */
export async function validate(
  given: Settings,
  out: string,
  feedback: RecordedFeedback,
): Promise<FinishedValidation> {
  const hasCommand = given.solverCommand !== undefined;
  if (!hasCommand) checkHasModel(given);
  checkVarianceChoices(given);
  const inputs = [given.config, given.records, given.pedigree, given.residualFile].filter(
    (path) => path !== undefined,
  );
  const destination = { folder: out, command: "validate", inputs } as const;
  checkDestination(destination, FILES, feedback);

  const threads = new Threads(given.threads);
  try {
    const { finish, ...validated } = await (hasCommand ? byCommand : byBuiltInSolver)(
      withoutChoices({ ...given, out, export: [] }, feedback),
      threads,
      feedback,
    );
    const run = await runBeside(given, out);
    const results = { ...validated, run, version: packageVersion(), warnings: feedback.warnings };
    const files = await writeResults(destination, async (folder) => {
      await folder.write("validation.csv", (text) => writeValidation(text, results));
      await folder.write("validation.html", (text) => void text.text(validationPage(results)));
      await folder.write("fairness.csv", (text) => writeFairness(text, results));
    });
    finish?.();
    return { results, files };
  } finally {
    await threads.close();
  }
}

/** `finish` is for when the results are written. */
type Validated = Omit<ValidationResults, "run" | "version" | "warnings"> & { readonly finish?: () => void };

async function byBuiltInSolver(given: Settings, threads: Threads, feedback: Feedback): Promise<Validated> {
  const isEstimated = given.covariances.estimate;
  const loaded = await loadWithResiduals(
    withoutResiduals(given, feedback),
    { name: "validate", wantsModel: true },
    feedback,
  );
  const { settings, unweighted } = loaded;
  const { records } = loaded.file;
  const model = loaded.model as AnimalModel;
  const births = birthsOfAnimals(loaded, model);
  threads.prepareFor(records.count * records.traits.length);
  const job = { records, model, unweighted, settings, births };
  return { ...validateModel(job, { workers: threads, feedback }), settings, records, isEstimated };
}

async function byCommand(settings: Settings, threads: Threads, feedback: Feedback): Promise<Validated> {
  const { readForCommand, relativesIfKnown } = await import("./solver-command/read.js");
  const { CommandEvaluation } = await import("./solver-command/evaluation.js");
  const read = await readForCommand(settings, { series: true }, feedback);
  const { records } = (await completeInputs(read, settings, {}, feedback)).file;
  const command = new CommandEvaluation(settings, read, "validate", feedback);
  const relatives = await relativesIfKnown(settings, read, feedback);
  threads.prepareFor(records.count * records.traits.length);
  const job = { records, settings, relatives, onPlan: command.announce.bind(command) };
  const validation = await command.solveAll(validateOnAny(job, "command", { workers: threads, feedback }));
  return { ...validation, settings, records, finish: () => command.finish() };
}

/** A verdict is easily taken to be about the weights that lie beside it, which another method may have made. */
async function runBeside(settings: Settings, out: string): Promise<ValidationResults["run"]> {
  const config = join(out, "run.json");
  let stored: Settings | undefined;
  try {
    if (existsSync(config)) stored = (await resolveSettings(undefined, { config })).settings;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  const kind = settings.solverCommand === undefined ? "built-in" : "command";
  const { contenders } = contestOf(settings, settings.traits, kind);
  const used = stored ?? settings;
  return { method: findContender(contenders, used, used.traits)?.name, isStored: stored !== undefined };
}

function checkHasModel(settings: Settings): void {
  if (settings.pedigree === undefined && !settings.covariances.estimate && !settings.covariances.genetic) {
    throw new InputError({
      file: settings.config,
      problem: "Validation predicts records with the animal model, and no pedigree is given.",
      remedy:
        "Add `pedigree`, each trait's effects and the `covariances` to the configuration. `herdvar init` can draft them. To use your own solver instead, give --solver-command.",
    });
  }
  checkSolvable(settings);
}

function withoutChoices(settings: Settings, feedback: Feedback): Settings {
  const { traits } = settings;
  if (traits.some(({ choice }) => choice !== undefined))
    feedback.notice("The stored choices were made with all the records, so validation makes them again.");
  return { ...settings, traits: traits.map((trait) => ({ ...trait, choice: undefined })) };
}

function withoutResiduals(settings: Settings, feedback: Feedback): Settings {
  const { traits, residualFile } = settings;
  if (residualFile !== undefined || traits.some(({ residual }) => residual !== undefined))
    feedback.notice(
      "The given residuals were computed from all the records, so validation solves for its own with the configured model. To validate the evaluation that gave them, use --solver-command.",
    );
  return {
    ...settings,
    traits: traits.map((trait) => ({ ...trait, residual: undefined })),
    residualFile: undefined,
    from: undefined,
  };
}

/** By the animal's code: from the records if their dates are those of birth, or else from the pedigree if it has any. */
function birthsOfAnimals(
  { file: { records, columns }, pedigree: read }: Inputs,
  { pedigree, genetic }: AnimalModel,
): Dates | undefined {
  const byAnimal = (animal: Int32Array, date: Dates): Dates => ({
    kind: date.kind,
    days: datesById({ animal, date }, pedigree.ids.size).days,
  });
  if (columns.date === undefined || dateMeaning(columns.date) === "birth")
    return byAnimal(genetic.animal, records.date);
  const rows = read?.rows;
  return rows?.birth && byAnimal(findInPedigree(pedigree, rows.animal), rows.birth);
}
