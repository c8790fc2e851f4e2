import { readFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Feedback } from "../base/messages/feedback.js";
import { listed } from "../base/messages/phrases.js";
import type { Settings } from "../base/settings/settings.js";

interface StoredTrait {
  readonly name?: string;
  readonly method?: { readonly tails?: string };
}

/**
 * REML takes weights as known before the records are. A heavy-tail weight is small because its own record is far out,
 * which hides variance. The run.json beside the weights says how they were made; without one, the settings have to.
 */
export async function warnOfTailWeights(
  weights: string,
  settings: Settings,
  feedback: Feedback,
): Promise<void> {
  const stored = await storedTraits(join(dirname(weights), "run.json"));
  const heavy = settings.traits
    .filter(({ name, choice }) => {
      const own = stored.find((trait) => trait.name === name);
      return own ? own.method?.tails === "heavy" : (choice?.tails ?? settings.tails) === "heavy";
    })
    .map(({ name }) => name);
  const remedy = "Estimate the covariances with the weights of a run with --tails normal.";
  if (heavy.length > 0) {
    feedback.warn({
      code: "tail-weights-in-reml",
      message: `The weights of ${listed(heavy)} allow for heavy tails, so a record has less weight when it is itself far out. REML is unsound with such weights: it underestimates the variances, and their standard errors.`,
      remedy,
    });
  } else if (stored.length === 0) {
    feedback.notice(
      `No run.json beside ${weights} says how these weights were made. REML is unsound with heavy-tail weights, which --preset auto may also give.`,
    );
  }
}

/** None if the file is absent or is not herdvar's. */
async function storedTraits(path: string): Promise<StoredTrait[]> {
  try {
    const { traits } = JSON.parse(await readFile(path, "utf8")) as { traits: StoredTrait[] };
    return traits.filter(({ name }) => name !== undefined);
  } catch {
    return [];
  }
}
