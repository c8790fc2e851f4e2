import { INLINE } from "../src/base/columns/workers.js";
import { validateModel } from "../src/validation/built-in.js";
import type { MethodName } from "../src/validation/methods.js";
import { UNHEARD, type MethodResult } from "../src/validation/validate.js";
import { DEFAULT_METHOD, type SplitSettings } from "../src/base/settings/settings.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { evaluateHerds } from "./evaluation.js";
import { correlation, meanOf, printTable } from "./tables.js";

const RECORDS = 3000;
/** A random split fits each method five times, so it gets fewer replicates. */
const REPLICATES = { forward: 50, random: 20 } as const;

const CONSTANT = { process: "constant", varianceSpread: 0 } as const;
const EVERY_METHOD: readonly MethodName[] = ["herd-year", "garch", "smooth", "auto"];
const TWO_METHODS: readonly MethodName[] = ["herd-year", "auto"];
const SCENARIOS: Record<string, [design: Partial<HerdDesign>, methods: readonly MethodName[]]> = {
  "constant, 3 herds": [{ ...CONSTANT, herds: 3 }, EVERY_METHOD],
  "constant, 15 herds": [{ ...CONSTANT, herds: 15 }, EVERY_METHOD],
  "drift, 15 herds": [{ process: "drift", herds: 15 }, TWO_METHODS],
  "drift, 3 herds, t(4) errors": [{ process: "drift", herds: 3, tailDf: 4 }, TWO_METHODS],
};

/** Whether `herdvar validate` claims gains that are not there, sees those that are, and knows its own error. */
export function runValidationStudy(seed = 2018): void {
  const rows = Object.entries(SCENARIOS).flatMap(([scenario, [design, methods]], k) =>
    (["forward", "random"] as const).flatMap((split) => {
      const runs = Array.from({ length: REPLICATES[split] }, (_, i) =>
        replicate({ ...design, records: RECORDS, seed: seed + 1000 * k + i }, split, methods),
      );
      return methods.map((method, m) => [scenario, split, method, ...summarise(runs.map((run) => run[m]))]);
    }),
  );
  const gains = ["true gain", "mean gain", "SD of gain", "RMS standard error"];
  printTable(
    `Validation of ${RECORDS} simulated records: gains in %, and counts of replicates`,
    ["Residual variance", "split", "method", "replicates", ...gains, "above 2 SE", "better", "worse"],
    rows,
  );
}

/** A replicate whose unweighted predictions do not correlate with the target has no gain, and is left out. */
function summarise(all: readonly Replicate[]): string[] {
  const runs = all.filter(({ gain }) => !Number.isNaN(gain));
  const gain = meanOf(runs.map((run) => run.gain));
  const figures = [
    meanOf(runs.map((run) => run.trueGain)).value,
    gain.value,
    gain.standardError * Math.sqrt(runs.length),
    Math.sqrt(meanOf(runs.map((run) => run.gainSe ** 2)).value),
  ];
  const counts = [
    runs.filter((run) => run.gain > 2 * run.gainSe),
    ...["better", "worse"].map((verdict) => runs.filter((run) => run.verdict === verdict)),
  ];
  return [
    String(runs.length),
    ...figures.map((x) => x.toFixed(2)),
    ...counts.map(({ length }) => String(length)),
  ];
}

export interface Replicate extends Omit<MethodResult, "predictions"> {
  /** The % gain in the correlation of the same predictions with the true breeding values, over all herds. */
  readonly trueGain: number;
}

/** Validates simulated herds as the command does, but leaves out the evaluations of all records. */
export function replicate(
  design: Partial<HerdDesign>,
  split: SplitSettings["split"],
  methods: readonly MethodName[],
): Replicate[] {
  const { records, model, traits, covariances, truth, pedigree } = evaluateHerds(design);
  const settings = { ...DEFAULT_METHOD, traits, covariances, split };
  const job = { records, model, settings, only: methods, heldOutOnly: true };
  const [trait] = validateModel(job, { workers: INLINE, feedback: UNHEARD }).traits;

  const rows = trait.sets.flatMap((set) => [...set]);
  const { codes, labels } = records.animal;
  const actual = rows.map((row) => truth[0].direct[pedigree.animal.labels.findFrom(labels, codes[row])]);
  const accuracyOf = (predictions: Float64Array): number =>
    correlation(
      rows.map((row) => predictions[row]),
      actual,
    );
  const [unweighted, ...others] = trait.methods;
  return others.map(({ predictions, ...result }) => ({
    ...result,
    trueGain: 100 * (accuracyOf(predictions) / accuracyOf(unweighted.predictions) - 1),
  }));
}
