import { expect, it } from "vitest";
import { screenRecords, simulateVolatility, weighRecords } from "../../src/index.js";

const single = simulateVolatility({}, { omega: 0.2, alpha1: 0.2, beta1: 0.6 }, 600, 4).series.map((e, row) =>
  row % 2 ? 2 * e : e,
);
const animal = Array.from(single, (_, row) => row + 1);
const herd = animal.map((id) => (id % 2 ? "A" : "B"));
const weight = animal.map((id) => [1, 4, 16][id % 3]);
const singles = [{ name: "y", residual: single }];
const means = [{ name: "y", residual: single.map((e, row) => e / Math.sqrt(weight[row])), weight }];

it("multiplies given weights by those that single records would get", () => {
  const [plain, given] = [singles, means].map((traits) =>
    weighRecords({ animal, herd, date: animal, traits }),
  );
  expect(given.residualMatrix).toEqual(plain.residualMatrix);
  weight.forEach((n, row) => {
    expect(given.weights.get(row, 0)).toBeCloseTo(n * plain.weights.get(row, 0), 9);
    expect(given.rInverse.get(row, 0, 0)).toBeCloseTo(n * plain.rInverse.get(row, 0, 0), 9);
  });
});

it("gives the parts of each weight", () => {
  const residual = means[0].residual.with(9, 60);
  const { weights, weightParts, methods } = weighRecords(
    { animal, herd, traits: [{ ...means[0], residual }] },
    { preset: "auto" },
  );
  expect([...weightParts.given.data]).toEqual(weight);
  expect(weightParts.tail.get(9, 0)).toBeLessThan(0.1);
  expect(methods.y.variance).toBe("per-herd");
  expect(methods.y.log[0].round).toBe(1);
  for (const row of weight.keys()) {
    const product = Object.values(weightParts).reduce((all, part) => all * part.get(row, 0), 1);
    expect(product).toBeCloseTo(weights.get(row, 0), 9);
  }
});

it("refuses a weight that is not above 0, or is given under another name", () => {
  const weigh = (more) => () => weighRecords({ animal, traits: [{ ...singles[0], ...more }] });
  expect(weigh({ weight: weight.with(3, 0) })).toThrow("The weight of y at index 3 is 0.");
  expect(weigh({ weight: weight.with(3, NaN) })).toThrow("index 3 is missing");
  expect(weigh({ weights: weight })).toThrow('Did you mean weight for "weights"?');
  expect(
    weigh({ weight: weight.with(3, NaN), residual: single.with(3, NaN), weightUnit: "kg" }),
  ).not.toThrow();
});

it("weights by herd and tests nothing without dates", () => {
  const data = { animal, herd, traits: singles };
  const { weights, fits, notices, warnings, comparison } = weighRecords(data);
  expect(new Set(weights.data).size).toBe(2);
  expect(fits.map(({ status }) => status)).toEqual(["no-dates", "no-dates"]);
  expect(comparison.y.map(({ model }) => model)).toEqual(["one-variance", "per-herd"]);
  expect([notices.join(), warnings]).toEqual([expect.stringContaining("no dates"), []]);
  expect(screenRecords(data).tests[0]).toMatchObject({ n: 300, days: NaN, p: NaN, flagged: false });
  expect(weighRecords({ ...data, birthDate: animal }).warnings[0].message).toContain(
    "data.birthDate is not used",
  );
});

it("takes the preset garch for the default", () => {
  const data = { animal, herd, date: animal, traits: singles };
  expect(weighRecords(data, { preset: "garch" }).weights.data).toEqual(weighRecords(data).weights.data);
});

it("says why a trait does not suit a linear model", () => {
  const traits = [{ ...singles[0], phenotype: animal.map((id) => id % 5) }];
  expect(weighRecords({ animal, traits }, { preset: "auto" }).methods.y.misfit).toMatch(/^y .*5/);
});
