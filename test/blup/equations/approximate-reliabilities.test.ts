import { expect, test } from "vitest";
import { approximateErrorVariances } from "../../../src/blup/reliability/approximate.js";
import { exactErrorVariances } from "../../../src/blup/reliability/exact.js";
import { approximationErrors } from "../../../study/reliabilities.js";
import { simulatedModel } from "../../../study/reliability-designs.js";
import { randomDesign } from "./random-design.js";
import { modelOf } from "./support.js";

const SIZE = { herds: 5, records: 1200, years: 5, seed: 7 };

test.each([
  "groups of 2 to 6",
  "groups split by sire",
  "4 records an animal",
  "full-sib families",
  "genetic groups",
])("are near the exact ones with %s", (design) => {
  const { direct, maternal } = approximationErrors(simulatedModel(design, SIZE));
  for (const errors of [direct!, maternal!]) {
    expect(errors.absolute).toBeLessThan(0.02);
    expect(errors.correlation).toBeGreaterThan(0.98);
  }
});

test("are exact in a pedigree without loops, once the fixed effects are known", () => {
  // Full sibs, half sibs, an unknown dam, a selfed offspring, and a dam with records of her own.
  const pedigree = [
    [1, 0, 0],
    [2, 0, 0],
    [3, 0, 0],
    [4, 1, 2],
    [5, 1, 2],
    [6, 1, 3],
    [7, 4, 0],
    [8, 0, 6],
    [9, 0, 6],
    [10, 3, 3],
  ];
  const rows = [2, 4, 5, 5, 6, 7, 8, 9, 10].map((animal, k) => ({ animal, a: k, b: k % 3 ? k : null }));
  const { model } = modelOf({
    pedigree,
    monoecious: true,
    rows,
    traits: { a: { genetic: ["direct", "maternal"], random: ["dam"] }, b: {} },
    covariances: {
      residual: [
        [4, 1],
        [1, 3],
      ],
      genetic: [
        [2, 1, -0.5],
        [1, 2, 0],
        [-0.5, 0, 1],
      ],
      dam: [[0.7]],
    },
  });
  const known = { ...model, dependent: Int32Array.of(0, 1) };
  const weights = [1, 2].map((power) => Float64Array.from(rows, (_, k) => (0.5 + k / 4) ** power));
  const [approximate, exact] = [
    approximateErrorVariances(known, weights),
    exactErrorVariances(known, weights, Infinity)!,
  ].map((variances) => [...variances.subarray(2, 2 + 3 * pedigree.length)]);
  expect(approximate).toEqual(exact.map((variance) => expect.closeTo(variance, 4)));
});

test("every error variance is positive and finite, however odd the model", () => {
  for (let seed = 0; seed < 40; seed++) {
    const { design, weights } = randomDesign(seed, seed === 0 ? 10 : undefined);
    const { model } = modelOf(design);
    const tiny = weights.map((column) => column.map((weight, record) => (record % 4 ? weight : 1e-6)));
    const { first, components } = model.genetic;
    const variances = approximateErrorVariances(model, tiny).slice(
      first,
      first + model.pedigree.animals * components.length,
    );
    expect(
      variances.filter((variance) => !(variance > 0 && variance < Infinity)),
      `seed ${seed}`,
    ).toHaveLength(0);
  }
});

test("the exact method gives up on work beyond its limit", () => {
  expect(exactErrorVariances(simulatedModel("groups of 2 to 6", SIZE).model, undefined, 1e5)).toBeUndefined();
});
