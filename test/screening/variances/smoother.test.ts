import fc from "fast-check";
import { expect, it } from "vitest";
import { KernelFitter } from "../../../src/screening/variances/smoother/kernel-fit.js";
import {
  emptyKernelFit,
  Smoother,
  type Kernel,
  type Observations,
} from "../../../src/screening/variances/smoother/smoother.js";
import { analyse, herdOf, mean, sum, worstRatio } from "../../support/herds.js";

/** Some stand for no record, and some for several. */
function observations(count: number, seed: number, swing = 2): Observations {
  const rows = herdOf("H", count, seed, { swing });
  const counts = Float64Array.from(rows, (_, i) => [1, 1, 0, 1, 3][i % 5]);
  return {
    days: Float64Array.from(rows, ({ day }) => day),
    counts,
    squares: counts.map((n, i) => n * rows[i].e[0] ** 2),
  };
}

/** The definition, pair by pair. */
function slowSmooth({ days, counts, squares }: Observations, kernel: Kernel) {
  const [a, b, k] = [Math.exp(kernel[0]), Math.exp(kernel[1]), 0.5 + Math.exp(kernel[2])];
  const position = days.map((day) =>
    sum(counts.map((n, j) => (days[j] < day ? n : days[j] === day ? n / 2 : 0))),
  );
  const h = days.map((_, i) => {
    const near = days.map((day, j) =>
      j === i ? 0 : Math.exp(-a * Math.abs(position[i] - position[j]) - b * Math.abs(days[i] - day)),
    );
    const level = (sum(squares) - squares[i] + 20) / (sum(counts) - counts[i] + 20);
    return (
      (k * level + sum(near.map((K, j) => K * squares[j]))) / (k + sum(near.map((K, j) => K * counts[j])))
    );
  });
  return { h, loglik: -sum(h.map((value, i) => counts[i] * Math.log(value) + squares[i] / value)) / 2 };
}

const moved = (kernel: Kernel, j: number, by: number) => kernel.with(j, kernel[j] + by) as unknown as Kernel;

it("matches the pairwise definition, and its score matches finite differences", () => {
  const log = fc.integer({ min: -60, max: 10 }).map((tenths) => tenths / 10);
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 50 }),
      fc.nat(),
      fc.tuple(
        log,
        log,
        log.map((x) => x + 4),
      ),
      (count, seed, kernel) => {
        const series = observations(count, seed);
        const fit = emptyKernelFit();
        const h = new Float64Array(count);
        new Smoother().smooth(series, kernel, fit, h);
        const slow = slowSmooth(series, kernel);
        expect(worstRatio(h, slow.h)).toBeLessThan(1e-11);
        expect(fit.loglik).toBeCloseTo(slow.loglik, 9);
        fit.score.forEach((score, j) => {
          const [up, down] = [1e-5, -1e-5].map((by) => slowSmooth(series, moved(kernel, j, by)).loglik);
          expect(score).toBeCloseTo((up - down) / 2e-5, 5);
        });
      },
    ),
    { numRuns: 30 },
  );
});

it("finds a common kernel that no point of a grid beats by more than 1 in log-likelihood", () => {
  const all = [1, 2, 3].map((seed) => observations(600, seed));
  const smoother = new Smoother();
  const loglik = (kernel: Kernel) => {
    const fit = emptyKernelFit();
    for (const series of all) smoother.smooth(series, kernel, fit);
    return fit.loglik;
  };
  const steps = [-8, -7, -6, -5, -4, -3, -2, -1];
  const grid = steps.flatMap((a) => steps.flatMap((b) => steps.map((k) => loglik([a, b, k + 6]))));
  expect(loglik(new KernelFitter().common(all))).toBeGreaterThan(Math.max(...grid) - 1);
});

it("follows a changing variance more closely than GARCH does", () => {
  const rows = [1, 2, 3].flatMap((seed) => herdOf(`H${seed}`, 900, seed, { swing: 1.7 }));
  const error = (variance: "garch" | "smooth") => {
    const h = analyse(rows, { variance }).traits[0].plotted!.variance;
    return mean(h.map((value, i) => Math.log(value / 1.7 ** (2 * Math.sin((2 * Math.PI * i) / 300))) ** 2));
  };
  expect(error("smooth")).toBeLessThan(0.7 * error("garch"));
});

it("does not mark an outstanding animal down, even through its one group-mate", () => {
  const rows = [1, 2, 3].flatMap((seed) => herdOf(`H${seed}`, 900, seed, { swing: 1.7, largestGroup: 20 }));
  const weightWith = (e: number) => {
    const pair = [e, -e].map((value, i) => ({
      animal: `P${i}`,
      herd: "H1",
      day: rows[450].day,
      e: [value],
      group: "pair",
    }));
    return analyse([...pair, ...rows], { variance: "smooth" }).traits[0].weight;
  };
  const [ordinary, outstanding] = [weightWith(0.7), weightWith(2.8)];
  expect(outstanding[0] / ordinary[0]).toBeGreaterThan(0.97);
  expect(outstanding[452] / ordinary[452]).toBeLessThan(0.8);
});

it("stays flat under constant variance, though the residuals of pairs mirror each other", () => {
  const rows = [1, 2, 3, 4].flatMap((seed) => herdOf(`H${seed}`, 1000, seed, { largestGroup: 2 }));
  const { weight } = analyse(rows, { variance: "smooth" }).traits[0];
  expect(Math.sqrt(mean(weight.map((value) => Math.log(value) ** 2)))).toBeLessThan(0.12);
});

it("lets a herd too small to test borrow the others' kernel", () => {
  const small = herdOf("small", 40, 9).map((row, i) => ({
    ...row,
    day: i < 20 ? 1 : 500,
    e: [(i % 2 ? 1 : -1) * (i < 20 ? 0.7 : 2)],
  }));
  const { series, traits } = analyse([...small, ...herdOf("large", 2000, 1, { swing: 2 })], {
    variance: "smooth",
  });
  expect(series.map(({ status }) => status)).toEqual(["converged", "too-few-records"]);
  expect(traits[0].weight[0] / traits[0].weight[39]).toBeGreaterThan(2);
});

it("gives an even herd a flatter kernel of its own than the one that suits its uneven neighbours", () => {
  const fitter = new KernelFitter();
  const common = fitter.common([1, 2, 3].map((seed) => observations(600, seed, 3)));
  const even = observations(2000, 4, 1);
  const [own, borrowed] = [new Float64Array(2000), new Float64Array(2000)];
  fitter.smoothHerd(even, common, own);
  new Smoother().smooth(even, common, emptyKernelFit(), borrowed);
  const error = (h: Float64Array) => mean(h.map((value) => Math.log(value) ** 2));
  expect(error(own)).toBeLessThan(error(borrowed) / 2);
});

it.each([
  [2, 1],
  [8, 1],
  [9, 9],
])("gives a group of %d, born on different days, %d distinct weights", (size, distinct) => {
  const rows = herdOf("H", 600, 1, { swing: 2 }).map((row, i) => ({
    ...row,
    day: i,
    group: `g${Math.floor(i / size)}`,
  }));
  const { weight } = analyse(rows, { variance: "smooth" }).traits[0];
  expect(new Set(weight.slice(10 * size, 11 * size)).size).toBe(distinct);
});
