import type { AnimalModel } from "../model/model.js";
import { animalEffects } from "./animal-effects.js";
import { Families } from "./families.js";
import { addGroupErrors, groupBundles } from "./group-errors.js";
import { Offspring } from "./offspring.js";
import { ownRecords } from "./own-records.js";

/**
 * Approximate prediction error variances of the breeding values, by equation. Each family of full sibs tells its sire
 * and its dam what it knows of them, given what is known of the mate from elsewhere; then parents pass their errors
 * down. This is Gaussian belief propagation, much like the passes of Harris and Johnson (1998) but for all traits at
 * once. It would be exact if the fixed effects were known and the pedigree had no loops but those of full sibs.
 */
export function approximateErrorVariances(
  model: AnimalModel,
  weights?: readonly Float64Array[],
): Float64Array {
  const { genetic, pedigree } = model;
  const width = genetic.components.length;
  const variances = new Float64Array(model.size);
  const bundles = groupBundles(model);
  if (bundles > 0) addGroupErrors(model, weights, bundles, variances);

  const effects = animalEffects(model);
  const offspring = new Offspring(pedigree, effects, ownRecords(model, weights, effects.ofDams));
  // Groups whose errors have each been counted must not be counted again.
  const families = new Families(
    pedigree,
    effects,
    offspring,
    bundles === pedigree.ids.size - pedigree.animals,
  );
  // Two rounds, by design: the first finds how well each mate is known, and the second uses that.
  families.passUp();
  families.passDown();
  families.passUp();
  families.passDown((animal, errors) => {
    for (let c = 0; c < width; c++)
      variances[genetic.first + animal * width + c] += errors[c * effects.size + c];
  });
  return variances;
}
