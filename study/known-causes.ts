import { factorOf } from "../src/base/columns/labels.js";
import { withResiduals } from "../src/base/columns/records.js";
import { INLINE } from "../src/base/columns/workers.js";
import { solveModel } from "../src/blup/equations/solve.js";
import { screenEvaluation } from "../src/weighting/first-look.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { DEFAULT_METHOD, type Method } from "../src/base/settings/settings.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { evaluateHerds } from "./evaluation.js";
import { runJob } from "./methods.js";
import { meanOf, percent, printTable } from "./tables.js";

const REPLICATES = 20;
const HERDS = { herds: 100, records: 40_000, sizeSpread: 0.3, process: "constant" } as const;
/** The mix of two kinds of animal swings between 10% and 90% over this many births, as with seasonal calving. */
const CYCLE = 120;

const CASES: [string, Partial<HerdDesign>, Partial<Method>][] = [
  ["a class, groups of 10 to 40", {}, { varianceBy: ["kind"] }],
  ["a class, groups of 1 to 8", { groupSize: [1, 8] }, { varianceBy: ["kind"] }],
  ["a covariate, groups of 10 to 40", {}, { varianceCovariates: ["season"] }],
];

/** Herds whose variance changes over time only through a known cause, which makes it up to three times as large. */
export function runKnownCauseStudy(seed = 2007): void {
  const rows = CASES.map(([name, design, named]) => {
    const flags: number[][] = [[], []];
    for (let replicate = 0; replicate < REPLICATES; replicate++) {
      const { records, model, truth, unweighted } = evaluateHerds({
        ...HERDS,
        ...design,
        seed: seed + replicate,
      });
      const season = Float64Array.from(
        records.line,
        (_, row) => 0.5 + 0.4 * Math.sin((2 * Math.PI * row) / CYCLE),
      );
      // The golden ratio spreads the kinds evenly, and has nothing to do with the simulated draws.
      const kind = Array.from(season, (share, row) => Number((row * 0.6180339887) % 1 < share));
      const variance = (row: number): number => 0.5 + (named.varianceBy ? kind[row] : season[row]);
      const phenotypes = [
        model.traits[0].phenotype.map(
          (y, row) => y + (Math.sqrt(variance(row)) - 1) * truth[0].residual[row],
        ),
      ];
      const { residuals } = solveModel(model, undefined, recordFeedback(), {
        phenotypes,
        start: unweighted,
        rmsTolerance: 1e-3,
      });
      const changed = {
        ...withResiduals(records, residuals),
        classes: new Map([["kind", factorOf(kind)]]),
        covariates: new Map([["season", season]]),
      };
      [{}, named].forEach((options, k) => {
        const job = { records: changed, method: { ...DEFAULT_METHOD, ...options } };
        for (const { p, flagged } of screenEvaluation(job, { workers: INLINE, feedback: recordFeedback() })
          .series)
          if (!Number.isNaN(p)) flags[k].push(Number(flagged));
      });
    }
    return [name, String(flags[1].length), ...flags.map((values) => percent(meanOf(values), 1))];
  });
  printTable(
    "Known causes: % flagged at the 5% level",
    ["Variance depends only on", "series", "not named", "named"],
    rows,
  );
  runRatioErrorStudy(seed);
}

const ERROR_REPLICATES = 60;
const REPEATED = { records: 300, repeats: 5, permanentEnvironment: 0.5 };
const ERROR_CASES: [string, Partial<HerdDesign>][] = [
  ["one record an animal", {}],
  ["one record, t(5) errors", { tailDf: 5 }],
  ["five records an animal", REPEATED],
  ["five records, t(5) errors", { ...REPEATED, tailDf: 5 }],
];

/** `ratio_se` of each sex, where males have three times the variance, over the spread of the ratio's real error. */
export function runRatioErrorStudy(seed: number, replicates = ERROR_REPLICATES): void {
  const named = { varianceBy: ["sex"] };
  const ways: Partial<Method>[] = [named, { ...named, automatic: ["variance", "tails", "rounds"] }];
  const rows = ERROR_CASES.map(([name, design]) => {
    const found = ways.flatMap(() => [0, 1].map(() => ({ errors: [] as number[], claimed: [] as number[] })));
    for (let replicate = 0; replicate < replicates; replicate++) {
      const herds = evaluateHerds({
        herds: 3,
        records: 1500,
        process: "constant",
        sexVariance: 3,
        ...design,
        seed: seed + replicate,
      });
      ways.forEach((method, way) => {
        const { levels } = runJob(herds, method).weighting.traits[0].effects[0];
        const [females, males] = levels.map(({ n }) => n);
        levels.forEach(({ ratio, ratioSe }, sex) => {
          const truth = ([1, 3][sex] * (females + males)) / (females + 3 * males);
          found[2 * way + sex].errors.push(ratio - truth);
          found[2 * way + sex].claimed.push(ratioSe);
        });
      });
    }
    const overSpread = ({ errors, claimed }: (typeof found)[number]): number =>
      meanOf(claimed).value / (meanOf(errors).standardError * Math.sqrt(replicates));
    return [name, ...found.map((one) => overSpread(one).toFixed(2))];
  });
  printTable(
    `Known causes: ratio_se over the spread in ${replicates} replicates`,
    ["Design", "default, females", "default, males", "auto, females", "auto, males"],
    rows,
  );
}
