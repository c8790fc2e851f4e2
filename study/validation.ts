import { INLINE } from "../src/base/columns/workers.js";
import { validateModel } from "../src/validation/built-in.js";
import type { MethodName } from "../src/validation/methods.js";
import type { Measured } from "../src/validation/unclipped.js";
import { UNHEARD, type MethodResult } from "../src/validation/validate.js";
import { DEFAULT_METHOD, type SplitSettings } from "../src/base/settings/settings.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { evaluateHerds } from "./evaluation.js";
import { correlation, meanOf, printTable } from "./tables.js";

/** A random split fits each method five times, so it gets fewer replicates. */
const REPLICATES = { forward: 40, random: 25 } as const;

interface Scenario {
  readonly design: Partial<HerdDesign>;
  readonly methods: readonly MethodName[];
  readonly splits: readonly (keyof typeof REPLICATES)[];
}

/** 3,000 animals. */
const single = (design: Partial<HerdDesign>, methods: readonly MethodName[]): Scenario => ({
  design: { ...design, records: 3000 },
  methods,
  splits: ["forward", "random"],
});
/** 1,600 records at a repeatability of 0.6. A forward split would hold out whole animals, and so not use the repeats. */
const repeated = (
  design: Partial<HerdDesign>,
  repeats: number,
  methods: readonly MethodName[],
): Scenario => ({
  design: { ...design, records: 1600 / repeats, repeats, permanentEnvironment: 1.2, years: 3 },
  methods,
  splits: ["random"],
});

const CONSTANT = { process: "constant", varianceSpread: 0 } as const;
const EVERY_METHOD: readonly MethodName[] = ["herd-year", "garch", "smooth", "auto"];
const TWO_METHODS: readonly MethodName[] = ["herd-year", "auto"];
/** Constant variance and normal errors, where weights can gain nothing. */
const NO_GAIN: Record<string, Scenario> = {
  "3 herds": single({ ...CONSTANT, herds: 3 }, EVERY_METHOD),
  "15 herds": single({ ...CONSTANT, herds: 15 }, EVERY_METHOD),
  "3 herds, 10 records an animal": repeated({ ...CONSTANT, herds: 3 }, 10, EVERY_METHOD),
};
const SOME_GAIN: Record<string, Scenario> = {
  "drift, 15 herds": single({ process: "drift", herds: 15 }, TWO_METHODS),
  "drift, 3 herds, t(4) errors": single({ process: "drift", herds: 3, tailDf: 4 }, TWO_METHODS),
  "1 herd, t(3) errors, 20 records an animal": repeated({ ...CONSTANT, herds: 1, tailDf: 3 }, 20, ["auto"]),
  "8 herds, t(3) errors, 8 records an animal": repeated({ ...CONSTANT, herds: 8, tailDf: 3 }, 8, ["auto"]),
};

const FIGURES: Record<string, (run: Replicate) => Omit<Measured, "degreesOfFreedom">> = {
  gain: ({ gain, gainSe }) => ({ estimate: gain, standardError: gainSe }),
  "unclipped gain": ({ unclippedGain }) => unclippedGain,
  slope: ({ slope }) => slope,
  "gain in units": ({ bestFifthGain }) => bestFifthGain,
};

/** Whether `herdvar validate` claims gains that are not there, sees those that are, and knows its own errors. */
export function runValidationStudy(seed = 2018): void {
  const names = ["Herds", "split", "method", "replicates"];
  const errors = Object.keys(FIGURES).map((figure) => `${figure}: SE / SD`);
  printTable(
    "Validation where weights gain: gains in %, counts of replicates, and reported errors against the real spread",
    [...names, "true gain", "mean gain", "better", "worse", ...errors],
    rowsOf(SOME_GAIN, seed, (runs) => [
      ...[runs.map((run) => run.trueGain), runs.map((run) => run.gain)].map((all) =>
        meanOf(all).value.toFixed(2),
      ),
      ...verdictsAndErrors(runs),
    ]),
  );
  printTable(
    "Validation with constant variance and normal errors, where the true slope is the same in every replicate",
    [...names, "better", "worse", ...errors],
    rowsOf(NO_GAIN, seed + 10_000, verdictsAndErrors),
  );
}

/** A replicate whose unweighted predictions do not correlate with the target has no gain, and is left out. */
function rowsOf(
  scenarios: Record<string, Scenario>,
  seed: number,
  summarise: (runs: readonly Replicate[]) => string[],
): string[][] {
  return Object.entries(scenarios).flatMap(([name, { design, methods, splits }], k) =>
    splits.flatMap((split) => {
      const all = Array.from({ length: REPLICATES[split] }, (_, i) =>
        replicate({ ...design, seed: seed + 1000 * k + i }, split, methods),
      );
      return methods.map((method, m) => {
        const runs = all.map((run) => run[m]).filter(({ gain }) => !Number.isNaN(gain));
        return [name, split, method, String(runs.length), ...summarise(runs)];
      });
    }),
  );
}

function verdictsAndErrors(runs: readonly Replicate[]): string[] {
  return [
    ...["better", "worse"].map((verdict) => String(runs.filter((run) => run.verdict === verdict).length)),
    ...Object.values(FIGURES).map((figure) => errorOverSpread(runs.map(figure))),
  ];
}

/** The root mean square of the standard errors, and the standard deviation of the estimates. */
function errorOverSpread(runs: readonly Omit<Measured, "degreesOfFreedom">[]): string {
  const reported = Math.sqrt(meanOf(runs.map(({ standardError }) => standardError ** 2)).value);
  const spread = meanOf(runs.map(({ estimate }) => estimate)).standardError * Math.sqrt(runs.length);
  return `${reported.toPrecision(2)} / ${spread.toPrecision(2)}`;
}

interface Replicate extends Omit<MethodResult, "predictions"> {
  /** The % gain in the correlation of the same predictions with the true breeding values, over all herds. */
  readonly trueGain: number;
}

/** Validates simulated herds as the command does, but leaves out the evaluations of all records. */
function replicate(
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
