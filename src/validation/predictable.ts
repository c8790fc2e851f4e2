import { MISSING } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { formatCount, quoted } from "../base/messages/phrases.js";
import { findMisfit } from "../screening/herds/suitability.js";
import { phenotypesOf, type Relatives } from "./evaluation.js";
import type { Split } from "./split.js";
import type { Target } from "./target.js";

/** The methods' own warnings are not shown, so this one, which makes the whole comparison doubtful, is given here. */
export function warnOfUnsuitedTraits({ traits }: Records, feedback: Feedback): void {
  for (const trait of traits) {
    const misfit = findMisfit(trait);
    if (misfit === undefined || misfit.onlyTails) continue;
    const kind =
      misfit.kind === "score"
        ? "This is a threshold trait, which herdvar is not for"
        : "A linear model does not suit such a trait";
    feedback.warn({
      code: "unsuited-trait",
      message: `${quoted(trait.name)} ${misfit.finding}. ${kind}, so do not rely on its verdict.`,
      remedy: misfit.remedy,
    });
  }
}

/** Refuses, before the long work, a split whose held-out records could not be predicted or compared. */
export function checkPredictable(
  records: Records,
  relatives: Relatives | undefined,
  split: Split,
  targets: readonly Target[],
  feedback: Feedback,
): void {
  const isForward = split.kind === "forward";
  const phenotypes = phenotypesOf(records);
  for (const [trait, phenotype] of phenotypes.entries()) {
    const { name } = records.traits[trait];
    const folds = new Set(split.fold.filter((_, row) => !Number.isNaN(phenotype[row])));
    if (folds.size > 1 || folds.has(MISSING)) continue;
    throw new InputError({
      problem: `All the records of ${quoted(name)} ${isForward ? "come after the cut" : "fall in one fold"}, so there are none to predict them from.`,
      remedy: isForward
        ? "Give a later --cut, use --split random, or take that trait out of the configuration."
        : "Validation needs more animals or more contemporary groups. Add records, or take that trait out of the configuration.",
    });
  }

  const compared = new Set(targets.flatMap(({ sets }) => sets.flatMap((set) => [...set])));
  if (compared.size === 0) {
    throw new InputError({
      problem: "No two held-out records share a contemporary group, so there is nothing to compare.",
      remedy: `${isForward ? "Give an earlier --cut, or check" : "Check"} that each trait's \`group\` names the right column.`,
    });
  }

  if (relatives === undefined) return;
  const hasRelatives = recordedRelatives(relatives, phenotypes, split);
  const alone = [...compared].filter((row) => !hasRelatives(row)).length;
  const remedy = `Check that the pedigree has these animals and their parents, under the same IDs as the records.${isForward ? " If it does, give a later --cut or use --split random." : ""}`;
  if (alone === compared.size) {
    const problem = "No held-out animal has another record or a recorded relative, so none can be predicted.";
    throw new InputError({ problem, remedy });
  }
  if (2 * alone > compared.size) {
    const message = `${formatCount(alone)} of the ${formatCount(compared.size)} held-out records are of animals without another record or a recorded relative. They cannot be predicted, which weakens the comparison.`;
    feedback.warn({ code: "unrelated-held-out-animals", message, remedy });
  }
}

/** Whether the animals of each set have the same parents, so that a pedigree predicts them all alike. */
export function areFullSibs(sets: Target["sets"], { pedigree: { sire, dam }, animal }: Relatives): boolean {
  return sets.every((set) => {
    const first = animal[set[0]];
    const isSib = (row: number): boolean =>
      sire[animal[row]] === sire[first] && dam[animal[row]] === dam[first];
    return sire[first] !== MISSING && dam[first] !== MISSING && set.every(isSib);
  });
}

/** Whether a held-out record's animal is, or shares an ancestor with, an animal whose record was kept. */
function recordedRelatives(
  { pedigree, animal: animalOf }: Relatives,
  phenotypes: readonly Float64Array[],
  { fold, folds }: Split,
): (row: number) => boolean {
  const { animals, sire, dam } = pedigree;
  const parentsOf = (animal: number): number[] =>
    [sire[animal], dam[animal]].filter((parent) => parent !== MISSING && parent < animals);
  // Bit k says that something is known of the animal while fold k is held out.
  const known = new Int32Array(animals);
  const everyFold = (1 << folds) - 1;
  animalOf.forEach((animal, row) => {
    if (phenotypes.some((phenotype) => !Number.isNaN(phenotype[row])))
      known[animal] |= fold[row] === MISSING ? everyFold : everyFold ^ (1 << fold[row]);
  });
  // Parents come before their offspring, so one pass goes up to all ancestors, and one down to their descendants.
  for (let animal = animals - 1; animal >= 0; animal--)
    for (const parent of parentsOf(animal)) known[parent] |= known[animal];
  for (let animal = 0; animal < animals; animal++)
    for (const parent of parentsOf(animal)) known[animal] |= known[parent];
  return (row) => (known[animalOf[row]] & (1 << fold[row])) !== 0;
}
