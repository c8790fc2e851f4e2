import { describe, expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { Threads } from "../../../src/pipeline/threads.js";
import { expectNear, flock, only, randomWeights, reml } from "./support.js";

const simulated = (design, options = {}) => reml(design, { mostWork: 0, ...options });
const FEW = { draws: 8 };
const flat = (matrices) => Object.values(matrices).flat(2);

/** The largest difference between two sets of estimates, in the standard errors of the second. */
function furthest(found, exact) {
  const [values, wanted, errors] = [found.covariances, exact.covariances, exact.errors].map(flat);
  return Math.max(...values.map((value, at) => Math.abs(value - wanted[at]) / errors[at] || 0));
}

describe("Monte Carlo REML", () => {
  it("agrees with the exact method on two traits with gaps, maternal effects, groups and weights", () => {
    const design = flock(5, { groups: true, herds: 4, dams: 20 });
    const weights = randomWeights(design, 1);
    const [found, exact] = [simulated(design, { weights }), reml(design, { weights })];
    expect([found.fits[0].draws, exact.fits[0].draws]).toEqual([200, undefined]);
    expect(found.said).toMatch(/Monte Carlo REML was used, on all the records and 200 simulated/);
    expect(furthest(found, exact)).toBeLessThan(0.25);
    expectNear(flat(found.errors), flat(exact.errors), 0.08);
  });

  const design = only(flock(3, { herds: 4, dams: 20 }), "b");

  it("gives the same numbers for any order of rows, and others for another seed", () => {
    const random = seededRandom(2);
    // Repeated records, so that the animal alone does not settle their order.
    const rows = design.rows.flatMap((row) => [row, { ...row, b: row.b && row.b + random.normal() }]);
    const shuffle = (list) =>
      list
        .map((row) => [random.uniform(), row])
        .sort(([a], [b]) => a - b)
        .map(([, row]) => row);
    const first = simulated({ ...design, rows }, FEW);
    const again = simulated({ ...design, rows: shuffle(rows), pedigree: shuffle(design.pedigree) }, FEW);
    expect(again.matrices).toEqual(first.matrices);
    expect(simulated({ ...design, rows }, { ...FEW, seed: 2 }).covariances).not.toEqual(first.covariances);
  });

  it("gives the same numbers when another thread does the solves", async () => {
    const threads = new Threads(2);
    threads.prepareFor(1e6);
    const pause = new Int32Array(new SharedArrayBuffer(4));
    let shares = 0;
    const workers = {
      share(task, data, cuts) {
        const results = threads.share(task, data, cuts);
        // This thread takes whatever the worker has not begun, so it waits until the worker is solving.
        if (shares++ === 0)
          while (data.solutions.ofData[0].every((x) => x === 0)) Atomics.wait(pause, 0, 0, 5);
        return results;
      },
    };
    try {
      expect(simulated(design, { ...FEW, workers }).matrices).toEqual(simulated(design, FEW).matrices);
    } finally {
      await threads.close();
    }
  });

  it("has the error that its standard errors allow for: 1/s of each estimate's variance", () => {
    const plain = only(design, "b", { random: [] });
    const exact = reml(plain);
    const runs = Array.from({ length: 40 }, (_, seed) => simulated(plain, { draws: 4, seed }));
    const mean = (valueOf) => runs.reduce((sum, run) => sum + valueOf(run), 0) / runs.length;
    const [[[wanted]], [[error]]] = [exact.covariances.genetic, exact.errors.genetic];
    expectNear([mean((run) => run.errors.genetic[0][0]) / error], [Math.sqrt(1 + 1 / 4)], 0.03);
    const spread = Math.sqrt(mean((run) => (run.covariances.genetic[0][0] - wanted) ** 2));
    expectNear([spread / error], [Math.sqrt(1 / 4)], 0.3);
  });

  it("ends at a variance of zero, with a standard error", () => {
    const rows = design.rows.map((row, i) => ({
      ...row,
      b: row.b && row.b + (i % 2 ? 3 : -3) * Math.sin(i >> 1),
    }));
    const [found, exact] = [simulated({ ...design, rows }), reml({ ...design, rows })];
    expect(found.said).toMatch(/ended at zero: .*the litter variance of b/);
    expect(furthest(found, exact)).toBeLessThan(0.25);
    expectNear(found.errors.litter, exact.errors.litter, 0.01);
  });

  it.each([
    ["animal", /cannot be told apart.*: the residual variance of b, the animal variance of b\./],
    ["herd", /fixed effects: the herd variance of b\./],
  ])("says that the effect %s cannot be estimated, and estimates the others", (effect, finding) => {
    const confounded = only(design, "b", { random: ["litter", effect] });
    const found = simulated(confounded);
    expect(found.said).toMatch(finding);
    expect(furthest(found, reml(confounded))).toBeLessThan(0.25);
  });

  it("reports its progress, and fails when it has not converged", () => {
    const fractions = [];
    simulated(design, { ...FEW, onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.filter((fraction) => fraction >= 1)).toEqual([1]);
    expect(() => simulated(design, { mostRounds: 1 })).toThrow(/did not converge in 1 round/);
  });
});
