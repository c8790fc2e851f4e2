import type { Feedback } from "../base/messages/feedback.js";
import { listed, quoted } from "../base/messages/phrases.js";
import type { FitWeights } from "./weights.js";
import type { TraitTerms } from "./plan.js";

/** Without a model of its own, herdvar cannot know that the effects it was told of are all that the evaluation fits. */
export function noteCentring(
  terms: readonly (TraitTerms & { readonly name: string })[],
  traits: readonly FitWeights[],
  feedback: Feedback,
): void {
  const centred = terms.flatMap(({ name, group, fixed = [], covariates = [] }, j) => {
    const effects = [group ?? [], fixed, covariates].flat().map(quoted);
    return traits[j].adjusted ? [`${listed(effects, 30)} for ${quoted(name)}`] : [];
  });
  if (centred.length === 0) return;
  feedback.notice(
    `Phenotypes were rescaled about these fixed effects: ${centred.join("; ")}. They must be the fixed effects of your evaluation, since any that is left out is rescaled as if it were genetic. Name others in the trait's \`fixed\` and \`covariates\`.`,
  );
}
