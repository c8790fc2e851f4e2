import type { WeighedTrait } from "../weighting/weighting.js";
import { listed } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { Method } from "../base/settings/settings.js";
import { varianceModel } from "../weighting/process/models.js";
import { visible } from "./display.js";
import type { TraitData } from "./page-data.js";

/** Whether a trait's weights follow from its herds' tests and fits alone, as the table and the band show them. */
export function followsHerdsAlone({ effects, tails, choice }: WeighedTrait): boolean {
  return effects.length === 0 && tails === undefined && choice.rounds === 1;
}

/** Says that the residuals were cleared of known causes of variance, if any trait has some. */
export function clearedSentence({ weighting, settings }: RunResults): string {
  return weighting.traits.some(({ effects }) => effects.length > 0) ? cleared(settings) : "";
}

/** A class that the preset chooses, and whose levels follow each other in time, is fitted only after the herds' process. */
function cleared({ automatic }: Method): string {
  const but = automatic.includes("causes")
    ? " (but not of any class that was chosen automatically and follows time, such as the contemporary group)"
    : "";
  return `The residuals here are adjusted for known causes of variance${but}.`;
}

/** What the plots of one herd must say of a trait's weights. */
export function weightSources(
  trait: WeighedTrait,
  method: Method,
): Pick<TraitData, "ungatedWeights" | "beyondBand"> {
  const model = varianceModel(trait.choice.variance);
  if (followsHerdsAlone(trait))
    return { ungatedWeights: model.family ? undefined : model.describe(method.order) };

  const causes = listed(trait.effects.map(({ name }) => visible(name)));
  const pattern = model.pattern ?? "does not depend on the herd or the date";
  const sentences = [
    causes && cleared(method),
    `The band shows how variance depends on the herd and the date${trait.choice.rounds > 1 ? ", as fitted after solving the model again" : ""}.`,
    causes && `The weights also allow for ${causes}, so they do not follow the band alone.`,
    trait.tails && "A record with a very large residual has its weight lowered further.",
  ];
  return {
    ungatedWeights: `${causes ? "Known causes aside, the" : "The"} weights assume that residual variance ${pattern}.`,
    beyondBand: sentences.filter(Boolean).join(" "),
  };
}
