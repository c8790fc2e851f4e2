import fc from "fast-check";
import { expect, test } from "vitest";
import { factoriseGroups } from "./factorised-groups.js";
import { eliminationOrder, fixedBlocks, standardise } from "../../../src/blup/model/fixed-blocks.js";
import { eliminateGroups } from "../../../src/blup/model/dependent-groups.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { modelOf } from "../equations/support.js";
import { randomTriples } from "../pedigree/support.js";

const names = (count) => Array.from({ length: count }, (_, k) => `G${k}`);

test("exact elimination finds the same dependent groups as the factorisation", () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 25 }), (seed, groups) => {
      const random = seededRandom(seed);
      const geneticGroups = names(groups);
      const pedigree = randomTriples(random, 40, ["0", ...geneticGroups]);
      const rows = pedigree.slice(5).map(([animal]) => ({
        animal,
        cg: random.integer(4),
        sex: random.integer(2),
        age: random.integer(30) / 10,
        y: random.normal(),
      }));
      const traits = { y: { fixed: ["cg", "sex"], covariates: ["age"], genetic: ["direct", "maternal"] } };
      const covariances = {
        residual: [[2]],
        genetic: [
          [1, 0],
          [0, 1],
        ],
      };
      const { model } = modelOf({ pedigree, rows, traits, covariances, geneticGroups });
      const effects = eliminationOrder(model.fixed, 0).map(standardise);
      const [block] = fixedBlocks(effects, new Float64Array(rows.length).fill(1), (_, pivot) =>
        pivot > 1e-9 ? pivot : 0,
      );
      const design = { model, trait: 0, kinds: ["maternal", "direct"] as const, block };
      expect(eliminateGroups(design, () => {})).toEqual(factoriseGroups(design, 1e-11, () => {}));
    }),
    { seed: 5, numRuns: 40 },
  );
});

test("of 5,000 groups in separate herds, each herd's first is set to zero, and one more for a covariate of them", () => {
  const geneticGroups = names(5000);
  const pedigree = geneticGroups.flatMap((group, k) => [
    [`a${k}`, group, group],
    [`b${k}`, group, group],
  ]);
  const rows = pedigree.map(([animal], k) => ({
    animal,
    herd: Math.floor(k / 200),
    share: k >> 1 === 7 ? 0.3 : 0.1,
    y: k % 7,
  }));
  const traits = { y: { fixed: ["herd"], covariates: ["share"] } };
  const { model } = modelOf({
    pedigree,
    rows,
    traits,
    covariances: { residual: [[2]], genetic: [[1]] },
    geneticGroups,
  });
  const zeroed = [...model.dependent].map((equation) =>
    model.pedigree.ids.text(equation - model.genetic.first),
  );
  expect(zeroed).toEqual(geneticGroups.filter((_, k) => k % 100 === 0 || k === 7));
});
