// Worked examples of Mrode (2014), Linear Models for the Prediction of Animal Breeding Values, 3rd edition, CABI.
// The figures are as reproduced by Masuda's BLUPF90 tutorial, JuliaBnG's Mrode-4ed-examples.jl and pedigreeTools.
import { expect, test } from "vitest";
import { reliabilities } from "../../../src/blup/reliability/reliabilities.js";
import { solveModel } from "../../../src/blup/equations/solve.js";
import { forEachAInverseElement } from "../../../src/blup/pedigree/a-inverse.js";
import { pedigreeOf } from "../pedigree/support.js";
import { byKey, modelOf } from "./support.js";

/** Animals are numbered from 1. */
const pedigreeFrom = (sires, dams) => sires.map((sire, k) => [k + 1, sire, dams[k]]);
const rowsFrom = (columns) =>
  columns.animal.map((_, k) =>
    Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][k]])),
  );

function solve(design) {
  const { model, feedback } = modelOf(design);
  return {
    solutions: byKey(model, solveModel(model, undefined, feedback).values),
    reliability: byKey(model, reliabilities(model).values),
  };
}

/** `published` has each effect's figures by level, or as a list for levels 1, 2 and so on. */
function expectFigures(found, published, tolerance) {
  for (const [effect, figures] of Object.entries<object>(published)) {
    for (const [level, figure] of Object.entries(figures)) {
      const key = `${effect} ${Array.isArray(figures) ? Number(level) + 1 : level}`;
      expect(Math.abs(found[key] - figure), key).toBeLessThan(tolerance);
    }
  }
}

const CALVES = pedigreeFrom([0, 0, 0, 1, 3, 1, 4, 3], [0, 0, 0, 0, 2, 2, 5, 6]);
const GAINS = {
  animal: [4, 5, 6, 7, 8],
  sex: [..."MFFMM"],
  wwg: [4.5, 2.9, 3.9, 3.5, 5],
  pwg: [6.8, 5, 6.8, 6, 7.5],
};
const ONE_TRAIT = {
  pedigree: CALVES,
  rows: rowsFrom(GAINS),
  traits: { wwg: { fixed: ["sex"] } },
  covariances: { residual: [[40]], genetic: [[20]] },
};
const TWO_TRAITS = {
  ...ONE_TRAIT,
  traits: { wwg: { fixed: ["sex"] }, pwg: { fixed: ["sex"] } },
  covariances: {
    residual: [
      [40, 11],
      [11, 30],
    ],
    genetic: [
      [20, 18],
      [18, 40],
    ],
  },
};

test("chapter 2: inbreeding and A-inverse", () => {
  const pedigree = pedigreeOf(pedigreeFrom([0, 0, 1, 1, 4, 5], [0, 0, 2, 0, 3, 2]));
  expect([...pedigree.inbreeding]).toEqual([0, 0, 0, 0, 0.125, 0.125]);
  const lower = Array.from({ length: 6 }, (_, row) => new Array(row + 1).fill(0));
  forEachAInverseElement(pedigree, (row, column, value) => (lower[row][column] = Number(value.toFixed(3))));
  expect(lower).toEqual([
    [1.833],
    [0.5, 2.033],
    [-1, -1, 2.5],
    [-0.667, 0, 0.5, 1.833],
    [0, 0.533, -1, -1, 2.533],
    [0, -1.067, 0, 0, -1.067, 2.133],
  ]);
});

test("example 3.1: an animal model", () => {
  const { solutions, reliability } = solve(ONE_TRAIT);
  const published = {
    "sex wwg": { M: 4.3585023, F: 3.4044301 },
    "direct wwg": [
      0.0984446, -0.0187701, -0.0410842, -0.0086631, -0.1857321, 0.1768721, -0.2494586, 0.1826147,
    ],
  };
  expectFigures(solutions, published, 1e-6);
  const standardErrors = [4.340941, 4.4366461, 4.2729792, 4.1360858, 4.1381481, 4.206104, 4.204075, 4.1103];
  expectFigures(reliability, { "direct wwg": standardErrors.map((error) => 1 - error ** 2 / 20) }, 1e-6);
});

test("example 3.4: genetic groups", () => {
  const pedigree = CALVES.map(([animal, sire, dam]) => [animal, sire || "G1", dam || "G2"]);
  const { solutions } = solve({ ...ONE_TRAIT, pedigree, geneticGroups: ["G1", "G2"] });
  const published = {
    "sex wwg": { M: 5.458, F: 4.313 },
    "direct wwg": [-0.767, -0.923, -0.963, -1.268, -1.099, -0.728, -1.338, -0.768],
  };
  expectFigures(solutions, published, 1e-3);
  expectFigures(solutions, { "direct wwg": { G1: 0, G2: -1.769 } }, 1e-3);
});

test("example 5.1: two traits", () => {
  const { solutions, reliability } = solve(TWO_TRAITS);
  const published = {
    "sex wwg": { M: 4.361, F: 3.397 },
    "sex pwg": { M: 6.8, F: 5.88 },
    "direct wwg": [0.151, -0.015, -0.078, -0.01, -0.27, 0.276, -0.316, 0.244],
    "direct pwg": [0.28, -0.008, -0.17, -0.013, -0.478, 0.517, -0.479, 0.392],
  };
  expectFigures(solutions, published, 1e-3);
  const publishedReliabilities = {
    "direct wwg": [0.07, 0.02, 0.105, 0.175, 0.173, 0.142, 0.144, 0.186],
    "direct pwg": [0.102, 0.031, 0.155, 0.257, 0.253, 0.212, 0.216, 0.271],
  };
  expectFigures(reliability, publishedReliabilities, 1e-3);
});

test("example 5.2: two traits with missing records", () => {
  const rows = [...rowsFrom({ ...GAINS, pwg: [null, 5, 6.8, 6, 7.5] }), { animal: 9, sex: "F", wwg: 4 }];
  const { solutions } = solve({ ...TWO_TRAITS, pedigree: [...CALVES, [9, 7, 0]], rows });
  const published = {
    "sex wwg": { M: 4.367, F: 3.657 },
    "sex pwg": { M: 6.834, F: 6.007 },
    "direct wwg": [0.13, -0.084, -0.098, 0.007, -0.343, 0.192, -0.308, 0.201, -0.018],
    "direct pwg": [0.266, -0.075, -0.194, 0.016, -0.555, 0.44, -0.483, 0.349, -0.119],
  };
  expectFigures(solutions, published, 1e-3);
});

test("example 7.1: maternal effects", () => {
  const { solutions } = solve({
    pedigree: pedigreeFrom(
      [0, 0, 0, 0, 1, 3, 4, 3, 1, 3, 3, 8, 9, 3],
      [0, 0, 0, 0, 2, 2, 6, 5, 6, 2, 7, 7, 2, 6],
    ),
    rows: rowsFrom({
      animal: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14],
      herd: [1, 1, 1, 1, 2, 2, 2, 3, 3, 3],
      pen: [1, 2, 2, 1, 1, 2, 2, 2, 1, 2],
      bw: [35, 20, 25, 40, 42, 22, 35, 34, 20, 40],
    }),
    traits: { bw: { fixed: ["herd", "pen"], genetic: ["direct", "maternal"], random: ["dam"] } },
    covariances: {
      residual: [[350]],
      genetic: [
        [150, -40],
        [-40, 90],
      ],
      dam: [[40]],
    },
  });
  // The book sets the first herd to zero, and herdvar the first pen.
  const base = solutions["herd bw 1"];
  const published = {
    "herd bw": [0, 3.386, 1.434].map((herd) => herd + base),
    "pen bw": [34.54, 27.691].map((pen) => pen - base),
    "direct bw": [
      0.564, -1.244, 1.165, -0.484, 0.63, -0.859, -1.156, 1.917, -0.553, -1.055, 0.385, 0.863, -2.98, 1.751,
    ],
    "maternal bw": [
      0.262, -1.583, 0.736, 0.586, -0.507, 0.841, 1.299, -0.158, 0.66, -0.153, 0.916, 0.442, 0.093, 0.362,
    ],
    "dam bw": { 2: -1.701, 5: 0.415, 6: 0.825, 7: 0.461 },
  };
  expectFigures(solutions, published, 1e-3);
});
