import { expect, test } from "vitest";
import { solveModel } from "../../../src/blup/equations/solve.js";
import { changeBySource, geneticState } from "../../../src/blup/equations/value-changes.js";
import { calfDesign, randomDesign } from "./random-design.js";
import { modelOf } from "./support.js";

function solved({ model, feedback }, weights) {
  const own = weights.map((column, j) => column.map((w, row) => w + 0 * model.traits[j].phenotype[row]));
  return { weights: own, solution: solveModel(model, own, feedback, { tolerance: 1e-9 }) };
}

test("the parts add up to the change, with several traits, maternal effects, groups, selfing and inbreeding", () => {
  const met = { maternal: 0, inbred: 0, traits: 0 };
  for (let seed = 1; seed <= 24; seed++) {
    const { design, weights } = (seed % 2 ? randomDesign : calfDesign)(seed);
    const built = modelOf(design);
    const { model } = built;
    const [before, after] = [weights.map((column) => column.map(() => 1)), weights].map((w) =>
      solved(built, w),
    );
    const [then, now] = [before, after].map((one) => geneticState(model, one));
    const parts = changeBySource(model, after, then);
    const { components, covariance, animal: recorded } = model.genetic;
    const width = components.length;
    now.values.forEach((value, at) => {
      const [animal, k] = [Math.floor(at / width), at % width];
      const [own, parents, progeny] = [0, 1, 2].map((source) => parts[(3 * animal + source) * width + k]);
      expect(
        Math.abs(own + parents + progeny - (value - then.values[at])) / Math.sqrt(covariance[k][k]),
      ).toBeLessThan(1e-6);
      if (!recorded.includes(animal)) expect(own).toBe(0);
      if (![...model.pedigree.sire, ...model.pedigree.dam].includes(animal)) expect(progeny).toBe(0);
    });
    met.maternal += Number(components.some(({ kind }) => kind === "maternal"));
    met.inbred += Number(model.pedigree.inbreeding.some((f) => f > 0));
    met.traits += Number(model.traits.length > 1);
  }
  expect(Math.min(...Object.values(met))).toBeGreaterThan(5);
});

test("they are VanRaden and Wiggans's weights times the changes in parent average and progeny contribution", () => {
  // Mrode (2014), example 3.1, where alpha is 2. Calf 5 has both parents, a record, and calf 7 by the mate 4.
  const pedigree = ["1 0 0", "2 0 0", "3 0 0", "4 1 0", "5 3 2", "6 1 2", "7 4 5", "8 3 6"].map((row) =>
    row.split(" "),
  );
  const rows = [4.5, 2.9, 3.9, 3.5, 5].map((gain, k) => ({ animal: String(k + 4), sex: "MFFMM"[k], gain }));
  const built = modelOf({
    pedigree,
    rows,
    traits: { gain: { fixed: ["sex"] } },
    covariances: { residual: [[40]], genetic: [[20]] },
  });
  const { model } = built;
  const [before, after] = [
    [1, 1, 1, 1, 1],
    [2, 0.5, 1, 3, 1],
  ].map((w) => solved(built, [Float64Array.from(w)]));
  const [then, now] = [before, after].map((one) => geneticState(model, one));
  const change = (id) => now.values[model.pedigree.ids.find(id)] - then.values[model.pedigree.ids.find(id)];
  const [, parents, progeny] = changeBySource(model, after, then).subarray(3 * model.pedigree.ids.find("5"));
  // The numerators are 2 alpha for two known parents, the record's weight, and alpha / 2 for a known mate.
  const denominator = 4 + 0.5 + 1;
  expect(parents).toBeCloseTo(((4 / denominator) * (change("3") + change("2"))) / 2, 10);
  expect(progeny).toBeCloseTo((1 / denominator) * (2 * change("7") - change("4")), 10);
  expect(Math.min(Math.abs(parents), Math.abs(progeny))).toBeGreaterThan(0.001);
});
