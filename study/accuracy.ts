import { breedingValues, solveModel, type Solution } from "../src/equations/solve.js";
import { recordFeedback } from "../src/messages/feedback.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { recommendedModel } from "../src/variance/verdict.js";
import { WEIGHTINGS, weightings } from "./accuracy-weights.js";
import { evaluateHerds, type Evaluation } from "./evaluation.js";
import { meanOf, percent, printTable, ratioOf } from "./tables.js";

const REPLICATES = 16;
const SELECTED = 0.05;

const SCENARIOS: [string, Partial<HerdDesign>][] = [
  ["constant", { process: "constant", varianceSpread: 0 }],
  ["GARCH", { process: "garch" }],
  ["calendar drift", { process: "drift" }],
  ["herd-year steps", { process: "herd-year" }],
  ["genetic in step", { process: "proportional" }],
  ["constant, groups of 1 to 8", { process: "constant", varianceSpread: 0, groupSize: [1, 8] }],
  ["calendar drift, groups of 1 to 8", { process: "drift", groupSize: [1, 8] }],
];

interface Merit {
  /** The correlation of estimated with true breeding values, among recorded animals. */
  readonly accuracy: number;
  /** The mean true breeding value of those ranked best, above that of all, in genetic standard deviations. */
  readonly top: number;
}

interface Replicate {
  readonly unweighted: Merit;
  /** In the order of WEIGHTINGS. */
  readonly weighted: readonly Merit[];
  readonly recommended: string | undefined;
}

export function runAccuracyStudy(seed = 2007): void {
  const results = SCENARIOS.map(([, design]) =>
    Array.from({ length: REPLICATES }, (_, i) => replicate({ ...design, seed: seed + i })),
  );
  const table = (title: string, header: readonly string[], cells: (runs: Replicate[]) => string[]): void => {
    const rows = SCENARIOS.map(([name], i) => [name, ...cells(results[i])]);
    printTable(title, ["Residual variance", ...header], rows);
  };
  const gains = (runs: Replicate[], weighting: (typeof WEIGHTINGS)[number], measure: keyof Merit): number[] =>
    runs.map((run) => run.weighted[WEIGHTINGS.indexOf(weighting)][measure] / run.unweighted[measure] - 1);

  for (const [measure, title] of [
    ["accuracy", "Accuracy of breeding values"],
    ["top", "True merit of the top 5%"],
  ] as const) {
    table(`${title}: % gain over unweighted`, ["unweighted", ...WEIGHTINGS], (runs) => [
      meanOf(runs.map((run) => run.unweighted[measure])).value.toFixed(3),
      ...WEIGHTINGS.map((weighting) => percent(meanOf(gains(runs, weighting, measure)), 2)),
    ]);
  }

  const estimated = WEIGHTINGS.slice(0, -1);
  table(
    "% collected of the accuracy that true variances add",
    [...estimated, "smooth less herd-year, in % gain"],
    (runs) => {
      const possible = gains(runs, "true", "accuracy");
      const herdYear = gains(runs, "herd-year", "accuracy");
      const someGain = meanOf(possible).value > 1e-6;
      return [
        ...estimated.map((weighting) =>
          someGain ? percent(ratioOf(gains(runs, weighting, "accuracy"), possible), 1) : "",
        ),
        percent(meanOf(gains(runs, "smooth", "accuracy").map((gain, i) => gain - herdYear[i])), 2),
      ];
    },
  );

  const models = ["one-variance", "per-herd", "garch", "smooth"];
  table(`What the comparison recommended, in ${REPLICATES} replicates`, models, (runs) =>
    models.map((model) => String(runs.filter(({ recommended }) => recommended === model).length)),
  );
}

function replicate(design: Partial<HerdDesign>): Replicate {
  const evaluation = evaluateHerds(design);
  const { model, unweighted } = evaluation;
  const { weights, comparison } = weightings(evaluation);
  return {
    unweighted: merit(evaluation, unweighted),
    weighted: WEIGHTINGS.map((name) =>
      merit(evaluation, solveModel(model, [weights[name]], recordFeedback(), { start: unweighted })),
    ),
    recommended: recommendedModel(comparison),
  };
}

function merit({ model, records, pedigree, truth, covariances }: Evaluation, solution: Solution): Merit {
  const solved = breedingValues(model, solution, 0) as Float64Array;
  const animals = Array.from(records.animal.codes, (code, row) => ({
    estimated: solved[model.genetic.animal[row]],
    actual: truth[0].direct[pedigree.animal.labels.findFrom(records.animal.labels, code)],
  }));
  const average = (of: typeof animals, value: (animal: (typeof animals)[number]) => number): number =>
    of.reduce((sum, animal) => sum + value(animal), 0) / of.length;
  const meanEstimated = average(animals, ({ estimated }) => estimated);
  const meanActual = average(animals, ({ actual }) => actual);
  const covariance = average(animals, (one) => (one.estimated - meanEstimated) * (one.actual - meanActual));
  const spreadEstimated = average(animals, ({ estimated }) => (estimated - meanEstimated) ** 2);
  const spreadActual = average(animals, ({ actual }) => (actual - meanActual) ** 2);
  const best = animals
    .sort((a, b) => b.estimated - a.estimated)
    .slice(0, Math.round(SELECTED * animals.length));
  return {
    accuracy: covariance / Math.sqrt(spreadEstimated * spreadActual),
    top: (average(best, ({ actual }) => actual) - meanActual) / Math.sqrt(covariances.genetic[0][0]),
  };
}
