import { evaluateHerds } from "./evaluation.js";
import { runJob } from "./methods.js";
import { meanOf, printTable } from "./tables.js";

const REPLICATES = 30;

/** Whether `--genetic-scale estimate` is unbiased, and its standard error honest. */
export function runGeneticScaleStudy(seed = 2007): void {
  const rows = [0, 0.5, 1].map((geneticScale, k) => {
    const results = Array.from({ length: REPLICATES }, (_, i) => {
      const herds = evaluateHerds({ process: "drift", geneticScale, seed: seed + k * REPLICATES + i });
      const { estimate = NaN, standardError = NaN } = runJob(herds, {
        variance: "smooth",
        rounds: 2,
        geneticScale: "estimate",
      }).weighting.traits[0].geneticScale;
      return { estimate, standardError };
    });
    const mean = meanOf(results.map(({ estimate }) => estimate));
    const covered = results.filter(
      ({ estimate, standardError }) => Math.abs(estimate - geneticScale) < 2 * standardError,
    );
    return [
      String(geneticScale),
      `${mean.value.toFixed(2)} ± ${mean.standardError.toFixed(2)}`,
      (mean.standardError * Math.sqrt(REPLICATES)).toFixed(2),
      meanOf(results.map(({ standardError }) => standardError)).value.toFixed(2),
      `${covered.length} of ${REPLICATES}`,
    ];
  });
  const header = [
    "True exponent",
    "mean estimate",
    "SD over replicates",
    "mean standard error",
    "within two standard errors",
  ];
  printTable("The estimate of the genetic scale", header, rows);
}
