import { lusolve } from "mathjs";
import { describe, expect, it } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { INLINE } from "../../src/base/columns/workers.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { DEFAULT_METHOD } from "../../src/base/settings/settings.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdSource } from "../../src/screening/herds/screen-herds.js";
import { fitHerds } from "../../src/screening/variances/fit-herds.js";
import { estimateGeneticScales } from "../../src/weighting/factors/genetic-scale.js";
import { testInheritance } from "../../src/weighting/factors/inheritance.js";
import { withoutLeverages } from "../../src/weighting/round/errors.js";
import { solveAll } from "../../src/weighting/round/solving.js";
import { weigh } from "../../src/weighting/weigh.js";
import { mean, recordsOf, sum, worstRatio } from "../support/herds.js";

// docs/estimator.md, written as plainly as can be, on a model that is simple enough to solve here: a fixed group of 15
// records, and a random family of 3 whose members are in different groups.

const FAMILY_VARIANCE = 0.35;
const [HERD_SIZE, GROUP_SIZE] = [1500, 15];
const random = seededRandom(11);
const familyEffects = Array.from({ length: HERD_SIZE }, () => Math.sqrt(FAMILY_VARIANCE) * random.normal());
const rows = [0.6, 1, 2.2].flatMap((level, herd) =>
  Array.from({ length: HERD_SIZE }, (_, i) => {
    const sex = i % 3 === 0 ? "M" : "F";
    const v = level * (sex === "M" ? 1.3 : 0.5);
    const given = [0.6, 1, 1, 1.7][random.integer(4)];
    const family =
      (i + 7 * herd * Math.floor(i / GROUP_SIZE) * GROUP_SIZE + 97 * herd * (i % GROUP_SIZE) * GROUP_SIZE) %
      HERD_SIZE;
    const t = random.normal() * Math.sqrt(3 / (2 * random.gamma(5 / 2)));
    const phenotype = 50 + v ** 0.4 * familyEffects[family] + t * Math.sqrt(v / given);
    const group = `${herd}/${Math.floor(i / GROUP_SIZE)}`;
    return {
      animal: `${herd}-${i}`,
      herd: `H${herd}`,
      day: 1,
      e: [0],
      sex,
      v,
      given,
      family,
      group,
      phenotype,
    };
  }),
);
const [y, w0] = [rows.map((row) => row.phenotype), rows.map((row) => row.given)];
const overMean = (values, unit = mean(values)) => values.map((value) => value / unit);
const clipped = (value, limit) => Math.max(-limit, Math.min(limit, value));
const middleOf = (values) =>
  mean(values.toSorted((a, b) => a - b).slice((values.length - 1) >> 1, (values.length >> 1) + 1));

/** For each record, the total over its level of `key`. */
function totalBy(key, values) {
  const totals = new Map();
  rows.forEach((row, i) => totals.set(row[key], (totals.get(row[key]) ?? 0) + values[i]));
  return rows.map((row) => totals.get(row[key]));
}

function meanBy(key, values, weights = values.map(() => 1), prior = 0) {
  const [above, below] = [
    totalBy(
      key,
      values.map((value, i) => value * weights[i]),
    ),
    totalBy(key, weights),
  ];
  return above.map((total, i) => total / (below[i] + prior));
}

const withinGroups = (values, weights) =>
  meanBy("group", values, weights).map((centre, i) => values[i] - centre);

/** The residuals of BLUP, by Gauss-Seidel. */
function residualsOf(phenotypes, weights) {
  let [family, left] = [rows.map(() => 0), []];
  for (let sweep = 0; sweep < 25; sweep++) {
    left = withinGroups(
      rows.map((_, i) => phenotypes[i] - family[i]),
      weights,
    );
    family = meanBy(
      "family",
      left.map((e, i) => e + family[i]),
      weights,
      1 / FAMILY_VARIANCE,
    );
  }
  return withinGroups(
    rows.map((_, i) => phenotypes[i] - family[i]),
    weights,
  );
}

const groupVariance = (w, P) => {
  const information = rows.map((_, i) => 1 / (1 / w[i] + P[i]));
  return totalBy("group", information).map((total, i) => 1 / (total - information[i]));
};

/** (3) */
function errorsOf(phenotypes, w) {
  const P = totalBy("family", w).map((total, i) => 1 / (1 / FAMILY_VARIANCE + total - w[i]));
  const G = groupVariance(w, P);
  const residuals = residualsOf(phenotypes, w);
  return { residuals, P, G, d: residuals.map((e, i) => e * (1 + w[i] * (P[i] + G[i]))) };
}

/** Answers the loop's solves, and notes each record's held-out residual and prediction. */
function naiveSolver() {
  const heldOut = { errors: [], predictions: [] };
  const solve = ({ phenotypes: [own], weights: [all], heldOut: held }) => {
    const w = Array.from(all, (weight: number, i) => (held && held.folds[i] === held.fold ? 1e-9 : weight));
    const { residuals, P, G, d } = errorsOf([...own], w);
    const predictions = withinGroups(
      residuals.map((e, i) => own[i] - e),
      [...all],
    );
    rows.forEach((_, i) => {
      if (held && held.folds[i] === held.fold)
        [heldOut.errors[i], heldOut.predictions[i]] = [residuals[i], predictions[i]];
    });
    const [errors, ofRandom, ofGroup] = [d, P, G].map((column) => Float64Array.from(column));
    return {
      residuals: [Float64Array.from(residuals)],
      predictionErrors: () => [{ errors, ofRandom, ofGroup }],
    };
  };
  return { solve, heldOut };
}

const first = residualsOf(y, w0);
const plain = recordsOf(rows.map((row, i) => ({ ...row, e: [first[i]] })));
const records = {
  ...plain,
  traits: [{ ...plain.traits[0], weight: Float64Array.from(w0) }],
  classes: new Map([["sex", factorOf(rows.map(({ sex }) => sex))]]),
};
const context = { workers: INLINE, feedback: recordFeedback() };

/** Of √r × t + √(1 - r) × normal, but for a constant. */
function density(z: number, r: number, nu: number) {
  let total = 0;
  for (let t = -12; t < 12; t += 0.1)
    total +=
      (1 + (t * t) / (nu - 2)) ** (-(nu + 1) / 2) * Math.exp(-((z - Math.sqrt(r) * t) ** 2) / (2 * (1 - r)));
  return total / Math.sqrt(1 - r);
}

/** From the relative variances v to the next weights, and the factor for reliabilities. */
function naiveRound(v: number[], f: number[], nu: number, lambda: number) {
  // (9) and (3).
  const g = v.map((own) => own ** (lambda / 2));
  const w = rows.map((_, i) => (w0[i] * f[i]) / v[i]);
  const adjusted = withinGroups(y, w).map((deviation, i) => y[i] - deviation + deviation / g[i]);
  const { d, P, G } = errorsOf(
    adjusted,
    w.map((own, i) => own * g[i] ** 2),
  );
  const u = v.map((own, i) => own / g[i] ** 2);
  const variance = u.map((own, i) => own / w0[i] + P[i] + G[i]);

  // (7): the unit by maximum likelihood, then the variance that gives z the same score under a normal model.
  const r = variance.map((total, i) => u[i] / w0[i] / total);
  const zs = (unit: number) => d.map((error, i) => error / Math.sqrt(unit * variance[i]));
  const loglik = (unit: number) =>
    sum(zs(unit).map((z, i) => Math.log(density(z, r[i], nu) / Math.sqrt(unit))));
  const [low, middle, high] = [-0.1, 0, 0.1].map((x) => loglik(Math.exp(x)));
  const unit = Math.exp((0.1 * (high - low)) / (2 * (2 * middle - low - high)));
  const z = zs(unit);
  const q = z.map(
    (own, i) => (0.002 * own) / Math.log(density(own - 0.001, r[i], nu) / density(own + 0.001, r[i], nu)),
  );
  const tail = r.map((share, i) => share / (q[i] - (1 - share)));

  // (3a) and (3b).
  const typical = 1 / mean(w0.map((own) => 1 / own));
  const meanP = typical * mean(P);
  const squares = d.map((error, i) => {
    const [K, share] = [typical * (P[i] + G[i]), typical / w0[i]];
    const D = share < 1 ? ((u[i] + K) * (share + K)) / (1 + K) : u[i] * share + K;
    return ((error * g[i]) ** 2 * (u[i] + meanP)) / (q[i] * D);
  });

  // (5) The sexes differ so clearly that they are hardly shrunk. (6) A herd's level is drawn towards 1 by 20 records.
  const beside = (other: number[]) => squares.map((square, i) => square / other[i]);
  const ofSex = meanBy("sex", beside(meanBy("herd", squares)));
  const ofHerd = overMean(meanBy("herd", beside(ofSex))).map(
    (level) => (HERD_SIZE * level + 20) / (HERD_SIZE + 20),
  );

  // (4) by bisection, and then (2).
  const residualPart = (V: number) => {
    let [below, above] = [0, V];
    for (let step = 0, mid = V / 2; step < 40; step++, mid = (below + above) / 2)
      [below, above] = mid + meanP * mid ** lambda > V ? [below, mid] : [mid, above];
    return below;
  };
  const next = overMean(
    overMean(ofSex.map((own, i) => own * ofHerd[i])).map((V) => residualPart(V * (1 + meanP))),
  );

  // (11)
  const information = mean(z.map((own, i) => (own / q[i]) ** 2));
  return {
    weights: tail.map((factor, i) => (w0[i] * factor) / next[i]),
    information: mean(r) / (1 / information - (1 - mean(r))) / mean(tail),
  };
}

it.each([0, 0.8])(
  "settles on weights that a naive round leaves as they are, at a genetic scale of %d",
  (geneticScale) => {
    const method = {
      ...DEFAULT_METHOD,
      variance: "per-herd",
      varianceBy: ["sex"],
      tails: "heavy" as const,
      geneticScale,
      rounds: 8,
    };
    const [{ weight, tails, information }] = solveAll(
      weigh({ records, method }, "built-in", context),
      naiveSolver().solve,
    ).traits;
    const f = [...tails!.factors];
    const expected = naiveRound(
      f.map((factor, i) => (w0[i] * factor) / weight[i]),
      f,
      tails!.degreesOfFreedom,
      geneticScale,
    );
    // Further out, the allowance for gross errors takes over from the t distribution.
    const gaps = expected.weights.flatMap((w, i) => (f[i] > 0.25 ? Math.abs(weight[i] / w - 1) : []));
    expect(gaps.length).toBeGreaterThan(0.98 * rows.length);
    expect(mean(gaps)).toBeLessThan(0.02);
    expect(Math.max(...gaps)).toBeLessThan(0.06);
    expect(information / expected.information).toBeCloseTo(1, 1);
  },
);

describe("from a fit whose factors are known", () => {
  const [P, NU] = [0.3, 5];
  // P is in units of the residual variance of a record with the harmonic mean of the given weights.
  const typical = 1 / mean(w0.map((own) => 1 / own));
  const v = overMean(rows.map((row) => row.v));
  const squares = first.map((e, i) => (e * e * w0[i]) / v[i]);
  const q = squares.map((square) => (NU - 2 + square) / (NU + 1));
  const herds = herdSource(records, DEFAULT_METHOD);
  const weighing = { ...context, records, herds, firstResiduals: [Float64Array.from(first)] };
  const series = fitHerds(herds, context).byTrait[0];
  const fitOf = (plan, more = {}) => ({
    trait: 0,
    series,
    causes: [],
    effects: [],
    inherited: 0,
    predictionVariance: P,
    geneticScale: { exponent: 0, byLevel: [] },
    // (4) gives these variances back.
    process: { variance: Float64Array.from(v, (own) => own + P) },
    plan: { fixedEffects: { fixed: [], covariates: [] }, ...plan },
    ...more,
  });
  const slopes = (response: number[], columns: number[][]) => {
    const product = (a, b) => sum(a.map((value, i) => value * b[i]));
    const normal = columns.map((a) => columns.map((b) => product(a, b)));
    return (
      lusolve(
        normal,
        columns.map((a) => product(a, response)),
      ) as number[][]
    ).flat();
  };

  it("the inheritance of the tails is that of (8)", () => {
    const [factors, inflation] = [q.map((own) => 1 / own), q].map((column) => Float64Array.from(column));
    const tails = {
      strength: 1,
      squares: Float64Array.from(squares, (square) => Math.min(square, 99)),
      factors,
      inflation,
    };
    const { solve, heldOut } = naiveSolver();
    const asked: Float64Array[] = [];
    const [found] = solveAll(
      testInheritance(weighing, [fitOf({ testsInheritance: true }, { tails })]),
      (request) => {
        asked.push(request.weights[0]);
        return solve(request);
      },
    );
    for (const weights of asked) expect(worstRatio(weights, w0)).toBeLessThan(1e-12);

    const scaled = withinGroups(y, w0).map(
      (deviation, i) => deviation / Math.sqrt(v[i] / w0[i] + P / typical),
    );
    const centre = middleOf(scaled);
    const sd = middleOf(scaled.map((value) => Math.abs(value - centre))) / 0.6744897501960817;
    const z = scaled.map((value) => clipped((value - centre) / sd, 10));
    const parts = [
      z.map(() => 1),
      z.map((own) => clipped(own, 1.5)),
      z.map((own) => own - clipped(own, 1.5)),
    ];
    const [b, b0] = [heldOut.predictions, z.map((own, i) => own / q[i])].map((response) => {
      const [, core, tail] = slopes(response, parts);
      return tail / core;
    });
    expect(found!.estimate).toBeCloseTo((b - b0) / (1 - b0), 6);
  });

  it("the genetic scale is that of (10)", () => {
    const { solve, heldOut } = naiveSolver();
    let weights = new Float64Array();
    const [{ geneticScale }] = solveAll(
      estimateGeneticScales(weighing, [fitOf({ geneticScale: "estimate", tails: "normal" })]),
      (request) => {
        [weights] = request.weights;
        return solve(request);
      },
    );
    // At λ = 0.5 the solver's weight w₀ g² / v is w₀ / g².
    const logSd = w0.map((own, i) => Math.log(own / weights[i]));
    const sd = rows.map((_, i) => Math.sqrt(1 / weights[i] + P / typical));
    const p = heldOut.predictions.map((prediction, i) => prediction / sd[i]);
    const centre = sum(p.map((own, i) => own * own * logSd[i])) / sum(p.map((own) => own * own));
    const [a, c] = slopes(
      heldOut.errors.map((error, i) => error / sd[i]),
      [p, p.map((own, i) => own * (logSd[i] - centre))],
    );
    expect(geneticScale.estimate).toBeCloseTo(0.5 + c / (1 + a), 6);
  });

  it("(3c) gives back the P that links two sets of residuals", () => {
    const w1 = w0.map((own, i) => own / v[i]);
    const [G0, G1] = [w0, w1].map((w) =>
      groupVariance(
        w,
        rows.map(() => 0.25 / typical),
      ),
    );
    const d = first.map((e, i) => e * (1 + w0[i] * (0.37 + G0[i])));
    const latest = Float64Array.from(d, (error, i) => error / (1 + w1[i] * (0.37 + G1[i])));
    const { errors, ofRandom } = withoutLeverages(weighing, 0, latest, Float64Array.from(w1));
    expect(ofRandom[0]).toBeCloseTo(0.37, 10);
    expect(worstRatio(errors, d)).toBeLessThan(1e-9);
  });
});
