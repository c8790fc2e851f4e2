import fc from "fast-check";
import { expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { floatScratch } from "../../../src/base/columns/scratch.js";
import { ResidualMatrices } from "../../../src/blup/model/residual-matrices.js";

it("gives R = S C S, and an inverse of its observed block, for every pattern of missing traits and any units", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 5 }), fc.nat(), (traits, seed) => {
      const random = seededRandom(seed);
      const all = Array.from({ length: traits }, (_, j) => j);
      const loadings = all.map(() => Array.from({ length: traits + 3 }, () => random.normal()));
      const units = all.map(() => 10 ** (12 * random.uniform() - 6));
      const r0 = all.map((j) =>
        all.map((k) => units[j] * units[k] * loadings[j].reduce((sum, x, i) => sum + x * loadings[k][i], 0)),
      );
      // Record number `pattern` has the traits of that number's bits.
      const weights = all.map((j) =>
        Float64Array.from({ length: 2 ** traits }, (_, pattern) =>
          pattern & (1 << j) ? 0.1 + 9 * random.uniform() : NaN,
        ),
      );
      const matrices = new ResidualMatrices(r0, weights);
      const inverses = matrices.allInverses();
      const block = new Float64Array(traits ** 2);

      let worst = 0;
      for (let row = 0; row < 2 ** traits; row++) {
        const sd = all.map((j) => Math.sqrt(r0[j][j] / weights[j][row]) || 0);
        const r = (j: number, k: number) => sd[j] * (r0[j][k] / Math.sqrt(r0[j][j] * r0[k][k])) * sd[k];
        matrices.covariance(row, block);
        for (const j of all) {
          for (const k of all) {
            const product = all.reduce((sum, i) => sum + inverses.get(row, j, i) * r(i, k), 0);
            worst = Math.max(worst, Math.abs((product * units[j]) / units[k] - Number(j === k && sd[j] > 0)));
            worst = Math.max(worst, Math.abs(block[j * traits + k] - r(j, k)) / (units[j] * units[k]));
            if (sd[j] * sd[k] === 0) worst = Math.max(worst, Math.abs(inverses.get(row, j, k)));
          }
        }
      }
      expect(worst).toBeLessThan(1e-9);
    }),
  );
});

it("gives the same inverses by column as by record, also for patterns that differ only in later traits", () => {
  const random = seededRandom(1);
  const all = Array.from({ length: 11 }, (_, j) => j);
  const r0 = all.map((j) => all.map((k) => (j === k ? 2 + j : 0.5)));
  const weights = all.map((j) =>
    Float64Array.from({ length: 200 }, () =>
      j < 6 || random.uniform() < 0.5 ? 0.5 + random.uniform() : NaN,
    ),
  );
  const matrices = new ResidualMatrices(r0, weights);
  const inverses = matrices.allInverses();
  expect(matrices.inverseColumns(floatScratch())).toEqual(
    all.flatMap((j) => all.slice(j).map((k) => weights[0].map((_, row) => inverses.get(row, j, k)))),
  );
});
