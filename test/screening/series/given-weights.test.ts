import { describe, expect, it } from "vitest";
import { meritOf } from "../../../study/merit.js";
import { onOneFooting } from "../../../src/screening/series/given-weights.js";
import { simulateVolatility } from "../../../src/index.js";
import { simulatedMeans } from "../../support/means.js";
import { CONSTANT, runOn } from "../../support/simulated.js";

describe("onOneFooting", () => {
  const z = simulateVolatility({ order: [0, 0] }, { omega: 1 }, 20_000, 2).series;
  const weight = z.map((_, row) => (row % 2 ? 16 : 1));
  const meanSquare = (values, parity) =>
    values.reduce((sum, e, row) => sum + (row % 2 === parity ? e * e : 0), 0);

  it("multiplies errors that have no leverage by the root of their weight", () => {
    expect(
      onOneFooting(
        z.map((e, row) => e / Math.sqrt(weight[row])),
        weight,
      ),
    ).toEqual(z);
  });

  it.each([0.05, 0.3, 2])("gives residuals one variance when P is %d", (p) => {
    // A record with the variance 1/w + P about its prediction keeps the share 1/(1 + w P) of that error as its residual.
    const residual = z.map((e, row) => (e * Math.sqrt(1 / weight[row] + p)) / (1 + weight[row] * p));
    const even = onOneFooting(residual, weight);
    expect(meanSquare(even, 1) / meanSquare(even, 0)).toBeCloseTo(1, 1);
  });
});

describe("means of n records", () => {
  const design = { herds: 10, records: 3000, seed: 11 };
  const mixed = (row) => [1, 1, 2, 4, 16][(row * 7) % 5];

  it.each([
    ["within herds", mixed],
    ["between herds", (_, herd) => (herd % 2 ? 16 : 1)],
  ])("keep the accuracy of their given weights when n differs %s", (_, countOf) => {
    const herds = simulatedMeans({ ...design, ...CONSTANT }, countOf);
    const [dropped, given] = [herds.dropped, herds.unweighted].map((one) => meritOf(herds, one).accuracy);
    expect(given - dropped).toBeGreaterThan(0.04);
    for (const options of [{}, { preset: "auto" }])
      expect(runOn(herds, options).accuracy()).toBeGreaterThan(given - 0.003);
  });

  it("gain on top of them when the variance changes too", () => {
    const herds = simulatedMeans(design, mixed);
    const given = meritOf(herds, herds.unweighted).accuracy;
    for (const options of [{}, { preset: "auto" }])
      expect(runOn(herds, options).accuracy()).toBeGreaterThan(given);
  });
});
