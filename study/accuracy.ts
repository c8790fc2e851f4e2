import type { HerdDesign } from "../src/simulation/design.js";
import { evaluateHerds, type Evaluation } from "./evaluation.js";
import { meritOf, type Merit } from "./merit.js";
import { METHODS, solveUnder } from "./methods.js";
import { meanOf, percent, printTable, ratioOf } from "./tables.js";

const REPLICATES = 16;
/** A replicate of three traits has three results, and costs several times as much. */
const REPLICATES_OF_THREE_TRAITS = 4;

const CONSTANT = { process: "constant", varianceSpread: 0 } as const;
const DRIFT = { process: "drift" } as const;
const THREE_TRAITS = { ...DRIFT, traits: ["bw", "ww", "fw"], maternal: true } as const;

export const SCENARIOS: Record<string, Partial<HerdDesign>> = {
  constant: CONSTANT,
  "constant, groups of 1 to 8": { ...CONSTANT, groupSize: [1, 8] },
  "constant, with selection": { ...CONSTANT, selection: true },
  GARCH: { process: "garch" },
  "herd-year steps": { process: "herd-year" },
  "herd-year steps, genetic scale 1": { process: "herd-year", geneticScale: 1 },
  drift: DRIFT,
  "drift, groups of 1 to 8": { ...DRIFT, groupSize: [1, 8] },
  "drift, with selection": { ...DRIFT, selection: true },
  "drift, males 1.8 times as variable": { ...DRIFT, sexVariance: 1.8 },
  "drift, t(4) errors": { ...DRIFT, tailDf: 4 },
  "drift, 1% gross errors": { ...DRIFT, grossErrors: 0.01 },
  "drift, genetic scale 0.5": { ...DRIFT, geneticScale: 0.5 },
  "drift, genetic scale 1": { ...DRIFT, geneticScale: 1 },
  "drift, 3 traits": THREE_TRAITS,
  "drift, 3 traits, genetic scale 0.5": { ...THREE_TRAITS, geneticScale: 0.5 },
  "drift, 3 traits, genetic scale 1": { ...THREE_TRAITS, geneticScale: 1 },
};

type Way = keyof typeof METHODS | "true";
type Replicate = Record<Way | "unweighted", Merit>;

export function runAccuracyStudy(seed = 2007): void {
  const results = Object.values(SCENARIOS).map((design) =>
    Array.from({ length: design.maternal ? REPLICATES_OF_THREE_TRAITS : REPLICATES }, (_, i) =>
      replicate({ ...design, seed: seed + i }),
    ),
  );
  const table = (title: string, header: readonly string[], cells: (runs: Replicate[]) => string[]): void => {
    const rows = Object.keys(SCENARIOS).map((name, i) => [name, ...cells(results[i])]);
    printTable(title, ["Residual variance", ...header], rows);
  };
  const gains = (runs: Replicate[], way: Way, measure: keyof Merit = "accuracy"): number[] =>
    runs.map((run) => run[way][measure] / run.unweighted[measure] - 1);
  const ways = [...Object.keys(METHODS), "true"] as Way[];

  table("Accuracy of breeding values: % gain over unweighted", ["unweighted", ...ways], (runs) => [
    meanOf(runs.map((run) => run.unweighted.accuracy)).value.toFixed(3),
    ...ways.map((way) => percent(meanOf(gains(runs, way)), 2)),
  ]);
  table(
    "`--preset auto` more closely, in %",
    [
      "share of the true model's gain",
      "ahead of the best other method",
      "gain in merit of the top 5%",
      "gain in truly best found",
    ],
    (runs) => {
      const auto = gains(runs, "auto");
      const rival = ways
        .filter((way) => way !== "auto" && way !== "true")
        .map((way) => gains(runs, way))
        .reduce((a, b) => (meanOf(b).value > meanOf(a).value ? b : a));
      return [
        meanOf(gains(runs, "true")).value > 1e-6 ? percent(ratioOf(auto, gains(runs, "true")), 1) : "",
        percent(meanOf(auto.map((gain, i) => gain - rival[i])), 2),
        percent(meanOf(gains(runs, "auto", "top")), 1),
        percent(meanOf(gains(runs, "auto", "found")), 1),
      ];
    },
  );
}

function replicate(design: Partial<HerdDesign>): Replicate {
  const evaluation = evaluateHerds(design);
  const merits = Object.entries(METHODS).map(([name, method]) => [
    name,
    meritOf(evaluation, method(evaluation)),
  ]);
  return {
    ...(Object.fromEntries(merits) as Replicate),
    unweighted: meritOf(evaluation, evaluation.unweighted),
    true: trueMerit(evaluation, design),
  };
}

/** Normal BLUP with the true variances and the true genetic scale. */
export function trueMerit(evaluation: Evaluation, { geneticScale = 0 }: Partial<HerdDesign>): Merit {
  const { truth, covariances } = evaluation;
  const weights = truth.map(({ variance }, j) => variance.map((value) => covariances.residual[j][j] / value));
  return meritOf(evaluation, solveUnder(evaluation, weights, geneticScale));
}
