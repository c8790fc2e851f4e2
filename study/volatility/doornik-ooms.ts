import { fitVolatility, type VolatilityFit } from "../../src/volatility/fit-volatility.js";
import type { VolatilityOptions } from "../../src/volatility/options.js";
import { allows } from "../../src/volatility/restrictions/region.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { garch } from "../../src/volatility/variances/garch.js";
import { printTable } from "../tables.js";

/** Their Table 4, and the restrictions that their section 3.1 says exclude each process. */
const PROCESSES = [
  { name: "A", alpha1: 0.1, alpha2: 0, beta1: 0.85, beta2: 0, excluded: [] },
  { name: "B", alpha1: 0.1, alpha2: 0.1, beta1: 0.1, beta2: 0.65, excluded: [] },
  { name: "C", alpha1: 0.1, alpha2: 0.1, beta1: -0.1, beta2: 0.85, excluded: ["nelson-cao", "positive"] },
  { name: "D", alpha1: 0.35, alpha2: -0.2, beta1: 0.7, beta2: 0.1, excluded: ["unconditional", "positive"] },
];
const RESTRICTIONS = ["none", "nelson-cao", "unconditional", "positive"] as const;
const LENGTH = 1000;
const STARTS = 50;

export function runDoornikOomsStudy(seed: number): void {
  printTwoModes(seed);
  printClassification();
  printSearch(seed);
}

function printTwoModes(seed: number): void {
  const crash = 250;
  const { series } = simulateVolatility({ order: [0, 1] }, { omega: 0.6, alpha1: 0.4 }, 500, seed);
  series.set([-8, 5], crash);
  const dummy = (time: number): Float64Array => series.map((_, t) => Number(t === time));
  const options: VolatilityOptions = {
    order: [0, 1],
    mean: "constant",
    regressors: { crash: dummy(crash) },
    starts: STARTS,
    seed,
  };
  const rows = (label: string, { maxima = [] }: VolatilityFit): string[][] =>
    maxima.map(({ loglik, count, parameters }) => {
      const residual = series[crash] - parameters.mu - parameters.crash;
      const figures = [parameters.crash, residual, parameters.alpha1];
      return [label, loglik.toFixed(6), ...figures.map((value) => value.toFixed(3)), String(count)];
    });
  printTable(
    "A dummy on an outlier of -8, followed by a value of 5, in 500 values of ARCH(1)",
    ["Dummy", "Log-likelihood", "Coefficient", "Its residual", "alpha1", `Reached of ${STARTS}`],
    [
      ...rows("in the mean", fitVolatility(series, options)),
      ...rows(
        "also lagged in the variance",
        fitVolatility(series, { ...options, varianceRegressors: { after: dummy(crash + 1) } }),
      ),
    ],
  );
}

function printClassification(): void {
  const rows = PROCESSES.map(({ name, excluded, ...coefficients }) => {
    const allowed = RESTRICTIONS.map((restriction) =>
      allows(garch.regions[restriction]!([2, 2]), Object.values(coefficients)),
    );
    const agrees = RESTRICTIONS.every((restriction, i) => allowed[i] !== excluded.includes(restriction));
    return [name, ...allowed.map((yes) => (yes ? "allowed" : "excluded")), agrees ? "yes" : "no"];
  });
  printTable(
    "Doornik and Ooms's processes under each restriction",
    ["Process", ...RESTRICTIONS, "As in the paper"],
    rows,
  );
}

function printSearch(seed: number): void {
  const rows = PROCESSES.map(({ name, alpha1, alpha2, beta1, beta2 }) => {
    const { series } = simulateVolatility(
      { order: [2, 2] },
      { omega: 0.05, alpha1, alpha2, beta1, beta2 },
      LENGTH,
      seed,
    );
    const cells = RESTRICTIONS.map((restrict) => {
      const small = fitVolatility(series, { mean: "constant", restrict });
      const large = fitVolatility(series, {
        mean: "constant",
        restrict,
        order: [2, 2],
        starts: STARTS,
        seed,
      });
      return large.status === "failed"
        ? "no maximum"
        : `${(large.loglik - small.loglik).toFixed(2)} (${large.maxima?.length})`;
    });
    return [name, ...cells];
  });
  printTable(
    `Gain in log-likelihood from GARCH(1,1) to GARCH(2,2), and (maxima found from ${STARTS} random starts)`,
    ["Process", ...RESTRICTIONS],
    rows,
  );
}
