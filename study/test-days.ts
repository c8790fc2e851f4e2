import { solveModel, type Solution } from "../src/blup/equations/solve.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { AUTO_METHOD } from "../src/base/settings/settings.js";
import { METHODS, runJob, solveUnder, type Subject } from "./methods.js";
import { percent, printTable, ratioOf } from "./tables.js";
import {
  hasTestDays,
  loadTestDays,
  addScores,
  LACTATIONS,
  TEST_DAYS,
  TEST_DAY_TRAITS,
  type Sampling,
} from "./test-day-truth.js";

const WAYS: Record<string, (subject: Subject) => Solution> = {
  default: METHODS.default,
  "`--variance smooth`": METHODS.smooth,
  "herd-year variances": METHODS["herd-year"],
  "`--variance-by stage,htd`": (subject) => runJob(subject, { varianceBy: ["stage", "htd"] }).weighted,
  "`--preset auto` from residuals alone": (subject) => {
    const { weighting } = runJob({ ...subject, model: undefined }, AUTO_METHOD);
    return solveUnder(
      subject,
      weighting.traits.map(({ weight }) => weight),
      0,
    );
  },
  "`--preset auto --genetic-scale 0`": (subject) =>
    runJob(subject, { automatic: AUTO_METHOD.automatic.filter((key) => key !== "geneticScale") }).weighted,
  "`--preset auto`": METHODS.auto,
};

/** How well evaluations of real cows predict the same cows' records on other days. */
export async function runTestDayStudy(): Promise<void> {
  if (!hasTestDays)
    return console.log("### Real test days: skipped, because ../shared/data/test-days is absent\n");
  await printGains("every eighth test day", TEST_DAYS, WAYS);
  await printGains("every other whole lactation", LACTATIONS, {
    default: METHODS.default,
    "herd-year variances": METHODS["herd-year"],
    "`--preset auto`": METHODS.auto,
  });
}

async function printGains(title: string, sampling: Sampling, ways: typeof WAYS): Promise<void> {
  // By way (the unweighted first), trait and herd: the correlation times the number of cows, summed over splits.
  const scores = [undefined, ...Object.values(ways)].map(() => TEST_DAY_TRAITS.map((): number[] => []));
  for (const [j, trait] of TEST_DAY_TRAITS.entries()) {
    const splitAt = await loadTestDays(trait, sampling);
    for (let first = 0; first < sampling.splits; first++) {
      const split = splitAt(first);
      const unweighted = solveModel(split.model, undefined, recordFeedback());
      const subject = { ...split, traits: split.settings.traits, unweighted };
      const solutions = [unweighted, ...Object.values(ways).map((way) => way(subject))];
      solutions.forEach((solution, k) => addScores(scores[k][j], split, solution));
    }
  }

  const [base, ...weighted] = scores;
  const rows = Object.keys(ways).map((name, k) => {
    const gains = weighted[k].map((byHerd, j) => byHerd.map((score, herd) => score - base[j][herd]));
    // Each trait counts the same in the mean, and its standard error is over herds too.
    const totals = base.map((byHerd) => byHerd.reduce((sum, score) => sum + score));
    const overTraits = (byTrait: number[][]): number[] =>
      byTrait[0].map((_, herd) => byTrait.reduce((sum, byHerd, j) => sum + byHerd[herd] / totals[j], 0));
    const estimates = [
      ...gains.map((gain, j) => ratioOf(gain, base[j])),
      ratioOf(overTraits(gains), overTraits(base)),
    ];
    return [name, ...estimates.map((estimate) => percent(estimate, 2))];
  });
  printTable(`Real cows, ${title}: % gain over unweighted`, ["Method", ...TEST_DAY_TRAITS, "mean"], rows);
}
