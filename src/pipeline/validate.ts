import type { Dates } from "../base/columns/records.js";
import { validateModel } from "../validation/built-in.js";
import type { Solution } from "../blup/equations/solve.js";
import { dateMeaning } from "../files/input/dates/meaning.js";
import { readPedigreeRows } from "../files/input/pedigree/rows.js";
import type { RecordsFile } from "../files/input/records/records.js";
import { recordFeedback, type RecordedFeedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import type { AnimalModel } from "../blup/model/model.js";
import { packageVersion } from "../files/output/package-files.js";
import { checkDestination, writeResults } from "../files/output/folder/results-folder.js";
import { writeFairness, writeValidation, type ValidationResults } from "../files/output/validation-tables.js";
import { datesById } from "../blup/pedigree/births.js";
import { findInPedigree } from "../blup/pedigree/pedigree.js";
import { validationPage } from "../report/validation/page.js";
import type { Settings } from "../base/settings/settings.js";
import { checkVarianceChoices } from "../weighting/process/models.js";
import { checkSolvable } from "./load-model.js";
import { loadWithResiduals } from "./load.js";
import { Threads } from "./threads.js";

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
  checkHasModel(given);
  checkVarianceChoices(given);
  const inputs = [given.config, given.records, given.pedigree, given.residualFile].filter(
    (path) => path !== undefined,
  );
  const destination = { folder: out, command: "validate", inputs } as const;
  checkDestination(destination, FILES, feedback);

  const settings = withoutEarlierResults(given, feedback);
  const loaded = await loadWithResiduals(settings, true, feedback);
  const { records } = loaded.file;
  const model = loaded.model as AnimalModel;
  const births = await birthsOfAnimals(settings, loaded.file, model);
  const job = { records, model, unweighted: loaded.solution as Solution, settings, births };
  const threads = new Threads(settings.threads);
  try {
    threads.prepareFor(records.count * records.traits.length);
    const validation = validateModel(job, { workers: threads, feedback });
    const results = {
      ...validation,
      settings,
      records,
      version: packageVersion(),
      warnings: feedback.warnings,
    };
    const files = await writeResults(destination, async (folder) => {
      await folder.write("validation.csv", (text) => writeValidation(text, results));
      await folder.write("validation.html", (text) => void text.text(validationPage(results)));
      await folder.write("fairness.csv", (text) => writeFairness(text, results));
    });
    return { results, files };
  } finally {
    await threads.close();
  }
}

function checkHasModel(settings: Settings): void {
  if (settings.pedigree === undefined) {
    throw new InputError({
      file: settings.config,
      problem: "Validation predicts records with the animal model, and no pedigree is given.",
      remedy:
        "Add `pedigree`, each trait's effects and the `covariances` to the configuration. `herdvar init` can draft them.",
    });
  }
  checkSolvable(settings);
}

/** Given residuals and stored choices come from an evaluation that saw the records to be held out. */
function withoutEarlierResults(settings: Settings, feedback: RecordedFeedback): Settings {
  const { traits, residualFile } = settings;
  if (residualFile !== undefined || traits.some(({ residual }) => residual !== undefined))
    feedback.notice(
      "The given residuals were computed from all the records, so validation solves for its own residuals without the held-out records.",
    );
  if (traits.some(({ choice }) => choice !== undefined))
    feedback.notice("The stored choices were made with all the records, so validation makes them again.");
  return {
    ...settings,
    traits: traits.map((trait) => ({ ...trait, residual: undefined, choice: undefined })),
    residualFile: undefined,
    from: undefined,
    export: [],
  };
}

/** By the animal's code: from the records if their dates are those of birth, or else from the pedigree if it has any. */
async function birthsOfAnimals(
  settings: Settings,
  { records, columns }: RecordsFile,
  { pedigree, genetic }: AnimalModel,
): Promise<Dates | undefined> {
  const byAnimal = (animal: Int32Array, date: Dates): Dates => ({
    kind: date.kind,
    days: datesById({ animal, date }, pedigree.ids.size).days,
  });
  if (columns.date === undefined || dateMeaning(columns.date) === "birth")
    return byAnimal(genetic.animal, records.date);
  // Its warnings were given when the model was built.
  const { rows } = await readPedigreeRows(settings, recordFeedback(), { records });
  return rows.birth && byAnimal(findInPedigree(pedigree, rows.animal), rows.birth);
}
