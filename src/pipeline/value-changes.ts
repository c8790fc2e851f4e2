import type { Dates } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import type { Settings } from "../base/settings/settings.js";
import type { AnimalModel } from "../blup/model/model.js";
import { datesById } from "../blup/pedigree/births.js";
import { findInPedigree } from "../blup/pedigree/pedigree.js";
import { compareRankings } from "../changes/reranking.js";
import { geneticTrends, trendWarning } from "../changes/trend.js";
import { dateMeaning } from "../files/input/dates/meaning.js";
import type { RunResults } from "../files/output/run-results.js";
import type { Evaluation } from "../weighting/built-in.js";
import type { Inputs } from "./load.js";

/** What the weights did to the rankings and to the genetic trend. Nothing unless the run solved with and without them. */
export function valueChanges(
  loaded: Inputs,
  { unweighted, weighted, reliabilities }: Evaluation,
  settings: Settings,
  feedback: Feedback,
): Pick<RunResults, "rerankings" | "trends"> {
  const { model, file } = loaded;
  if (!model || !unweighted || !weighted) return {};
  const better = settings.traits.map((trait) => trait.better);
  const rerankings = compareRankings(model, file.records, unweighted, weighted, reliabilities, better);
  const trends = geneticTrends(model, file.records, rerankings, birthsOfAnimals(loaded, model));
  for (const warning of trends.flatMap((trend) => trendWarning(trend) ?? [])) {
    // A monthly run keeps a method that was judged when it was adopted.
    if (settings.previous === undefined) feedback.warn(warning);
    else feedback.notice(warning.message);
  }
  return { rerankings, trends };
}

/** By the animal's code: from the records if their dates are those of birth, or else from the pedigree if it has any. */
export function birthsOfAnimals(
  { file: { records, columns }, pedigree: read }: Inputs,
  { pedigree, genetic }: AnimalModel,
): Dates | undefined {
  const byAnimal = (animal: Int32Array, date: Dates): Dates => ({
    kind: date.kind,
    days: datesById({ animal, date }, pedigree.ids.size).days,
  });
  if (dateMeaning(columns.date) === "birth") return byAnimal(genetic.animal, records.date);
  return read?.rows.birth && byAnimal(findInPedigree(pedigree, read.rows.animal), read.rows.birth);
}
