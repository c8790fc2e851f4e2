import { expect, it } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { INLINE } from "../../src/base/columns/workers.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { DEFAULT_METHOD } from "../../src/base/settings/settings.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { solveAll } from "../../src/weighting/evaluation.js";
import { weigh } from "../../src/weighting/weigh.js";
import { mean, recordsOf, sum } from "../support/herds.js";

// One round of docs/estimator.md, written as plainly as can be. Weights that have settled must come out of it unchanged.

const P = 0.3;
const random = seededRandom(11);
const rows = [0.6, 1, 2.2].flatMap((level, herd) =>
  Array.from({ length: 1500 }, (_, i) => {
    const sex = i % 3 === 0 ? "M" : "F";
    const t = random.normal() * Math.sqrt(3 / (2 * random.gamma(5 / 2)));
    const error = t * Math.sqrt(level * (sex === "M" ? 1.3 : 0.5)) + Math.sqrt(P) * random.normal();
    return {
      animal: `${herd}-${i}`,
      herd: `H${herd}`,
      day: 1,
      sex,
      error,
      e: [error / (1 + P)],
      phenotype: 50 + error,
    };
  }),
);
const meanBy = (key: string, values: number[]) => {
  const levels = [...new Set(rows.map((row) => row[key]))];
  const means = levels.map((level) => mean(values.filter((_, i) => rows[i][key] === level)));
  return rows.map((row) => means[levels.indexOf(row[key])]);
};
const overMean = (values: number[], unit = mean(values)) => values.map((value) => value / unit);

/** Of √r × t + √(1 - r) × normal, but for a constant. */
function density(z: number, r: number, nu: number) {
  let total = 0;
  for (let t = -12; t < 12; t += 0.1)
    total +=
      (1 + (t * t) / (nu - 2)) ** (-(nu + 1) / 2) * Math.exp(-((z - Math.sqrt(r) * t) ** 2) / (2 * (1 - r)));
  return total / Math.sqrt(1 - r);
}

function naiveRound(v: number[], nu: number): number[] {
  // (7) Tails: the unit by maximum likelihood, then the variance that gives z the same score under a normal model.
  const r = v.map((own) => own / (own + P));
  const zs = (unit: number) => rows.map(({ error }, i) => error / Math.sqrt(unit * (v[i] + P)));
  const loglik = (unit: number) =>
    sum(zs(unit).map((z, i) => Math.log(density(z, r[i], nu) / Math.sqrt(unit))));
  const [low, middle, high] = [-0.1, 0, 0.1].map((x) => loglik(Math.exp(x)));
  const unit = Math.exp((0.1 * (high - low)) / (2 * (2 * middle - low - high)));
  const inflation = zs(unit).map(
    (z, i) => (0.002 * z) / Math.log(density(z - 0.001, r[i], nu) / density(z + 0.001, r[i], nu)),
  );
  const tail = r.map((share, i) => share / (inflation[i] - (1 - share)));

  // (5) The sexes differ so clearly that they are hardly shrunk. (6) A herd's level is drawn towards 1 by 20 records.
  const squares = rows.map(({ error }, i) => error ** 2 / inflation[i]);
  const beside = (other: number[]) => squares.map((square, i) => square / other[i]);
  const ofSex = meanBy("sex", beside(meanBy("herd", squares)));
  const ofHerd = overMean(meanBy("herd", beside(ofSex))).map((level) => (1500 * level + 20) / 1520);
  // (4), and then (2).
  const next = overMean(overMean(ofSex.map((own, i) => own * ofHerd[i])).map((total) => total * (1 + P) - P));
  return tail.map((factor, i) => factor / next[i]);
}

it("settles on weights that a naive round leaves as they are", () => {
  const records = { ...recordsOf(rows), classes: new Map([["sex", factorOf(rows.map(({ sex }) => sex))]]) };
  const method = {
    ...DEFAULT_METHOD,
    variance: "per-herd",
    varianceBy: ["sex"],
    tails: "heavy" as const,
    rounds: 8,
  };
  const errors = Float64Array.from(rows, ({ error }) => error);
  const known = { errors, ofRandom: errors.map(() => P), ofGroup: errors.map(() => 0) };
  const work = weigh({ records, method }, "built-in", { workers: INLINE, feedback: recordFeedback() });
  const [{ weight, tails }] = solveAll(work, ({ weights }) => ({
    residuals: [errors.map((error, i) => error / (1 + weights[0][i] * P))],
    predictionErrors: () => [known],
  })).traits;

  const expected = naiveRound(
    rows.map((_, i) => tails!.factors[i] / weight[i]),
    tails!.degreesOfFreedom,
  );
  // Further out, the allowance for gross errors takes over from the t distribution.
  const gaps = expected.flatMap((w, i) => (tails!.factors[i] > 0.25 ? Math.abs(weight[i] / w - 1) : []));
  expect(gaps.length).toBeGreaterThan(0.98 * rows.length);
  expect(mean(gaps)).toBeLessThan(0.02);
  expect(Math.max(...gaps)).toBeLessThan(0.06);
});
