import { readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Feedback } from "../base/messages/feedback.js";
import { listed, quoted } from "../base/messages/phrases.js";
import type { Settings } from "../base/settings/settings.js";

// A heavy-tail weight is small because its own record is far out, so it is no variance that was known beforehand. The
// run.json beside the weights says how they were made; without one, the settings have to.

interface StoredTrait {
  readonly name?: string;
  readonly method?: { readonly tails?: string };
  readonly estimates?: { readonly reliabilityFactor?: unknown };
}

/** REML takes weights as known before the records are, so tail weights hide variance from it. */
export async function warnOfTailWeights(
  weights: string,
  settings: Settings,
  feedback: Feedback,
): Promise<void> {
  const stored = await storedTraits(weights, settings);
  const heavy = namesWithHeavyTails(stored, settings);
  const remedy = "Estimate the covariances with the weights of a run with --tails normal.";
  if (heavy.length > 0) {
    feedback.warn({
      code: "tail-weights-in-reml",
      message: `The weights of ${listed(heavy)} allow for heavy tails, so a record has less weight when it is itself far out. REML is unsound with such weights: it underestimates the variances, and their standard errors.`,
      remedy,
    });
  } else if (!stored.some(Boolean)) {
    feedback.notice(
      `No run.json beside ${weights} says how these weights were made. REML is unsound with heavy-tail weights, which --preset auto may also give.`,
    );
  }
}

/** By trait: what its weights are multiplied by for reliabilities, as in the run that made them. */
export async function reliabilityFactors(
  weights: string,
  settings: Settings,
  feedback: Feedback,
): Promise<number[]> {
  const stored = await storedTraits(weights, settings);
  const factors = stored.map((trait) => {
    const factor = trait?.estimates?.reliabilityFactor;
    return typeof factor === "number" && factor > 0 ? factor : undefined;
  });
  const heavy = namesWithHeavyTails(stored, settings);
  const lacking = settings.traits.filter(({ name }, j) => heavy.includes(name) && factors[j] === undefined);
  if (lacking.length > 0) {
    feedback.warn({
      code: "tail-weights-in-reliabilities",
      message: `The weights of ${listed(lacking.map(({ name }) => quoted(name)))} allow for heavy tails, and no run.json beside them has the factor that corrects for that. Their reliabilities are too high.`,
      remedy: "Repeat `herdvar run`, and give --weights the file in its results folder.",
    });
  } else if (!stored.some(Boolean)) {
    feedback.notice(
      `No run.json beside ${weights} says how these weights were made. If they allow for heavy tails, as those of --preset auto may, the reliabilities are too high.`,
    );
  }
  return factors.map((factor) => factor ?? 1);
}

function namesWithHeavyTails(
  stored: readonly (StoredTrait | undefined)[],
  { traits, tails }: Settings,
): string[] {
  return traits
    .filter(({ choice }, j) => (stored[j] ? stored[j].method?.tails : (choice?.tails ?? tails)) === "heavy")
    .map(({ name }) => name);
}

/** By trait. There are none if the file is absent or is not herdvar's. */
async function storedTraits(weights: string, { traits }: Settings): Promise<(StoredTrait | undefined)[]> {
  const folder = dirname(weights);
  const path = join(folder, basename(folder) === "columns" ? ".." : ".", "run.json");
  try {
    const stored = (JSON.parse(await readFile(path, "utf8")) as { traits: StoredTrait[] }).traits;
    return traits.map(({ name }) => stored.find((trait) => trait.name === name));
  } catch {
    return traits.map(() => undefined);
  }
}
