import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { bestFifthsOf } from "../../src/validation/best-fifth.js";
import { meanOf } from "../../study/tables.js";

const centred = (values: number[]) => values.map((value) => value - meanOf(values).value);

/** Each argument has a list of values for each set. */
function scored(records: number[][], methods: number[][][], direction = 1, familyOf = (row: number) => row) {
  let next = 0;
  const sets = records.map((set) => Int32Array.from(set, () => next++));
  const column = (lists: number[][]) => Float64Array.from(lists.flatMap(centred));
  const target = {
    sets,
    scales: sets.map(() => 1),
    deviations: column(records),
    weight: new Float64Array(next).fill(1),
  };
  const clusters = {
    herd: new Int32Array(next),
    family: new Int32Array(next).map((_, row) => familyOf(row)),
  };
  return bestFifthsOf(target as never, methods.map(column), clusters, direction);
}

describe("the best-predicted fifth", () => {
  const records = [
    [10, 4, 0, -6, -8],
    [3, -3],
    [9, 3, -3, -3, -6],
  ];
  const unweighted = [
    [4, 5, 3, 2, 1],
    [1, 2],
    [7, 7, 7, 7, 7],
  ];
  const weighted = [
    [5, 4, 3, 2, 1],
    [2, 1],
    [2, 2, 1, 1, 0],
  ];

  it("is a fifth of each set, with ties and small sets taking part of a place", () => {
    // There are 2.4 places: one in each set of five, and 0.4 in the pair.
    const [before, after] = scored(records, [unweighted, weighted]);
    expect(before.bestFifth.estimate).toBeCloseTo((4 - 0.4 * 3 + 0) / 2.4, 12);
    expect(after.bestFifth.estimate).toBeCloseTo((10 + 0.4 * 3 + (9 + 3) / 2) / 2.4, 12);
    expect(after.bestFifthGain.estimate).toBeCloseTo(6, 12);
    expect(before.bestFifthGain).toMatchObject({ estimate: 0, standardError: 0 });
  });

  it("is the lowest where lower is better, and then counts how much lower its records are", () => {
    expect(scored(records, [weighted], -1)[0].bestFifth.estimate).toBeCloseTo((8 + 0.4 * 3 + 6) / 2.4, 12);
  });

  it.each([
    ["one record an animal", 1, 2, 3],
    ["ten records an animal, predicted well", 10, 0.4, 0.5],
  ])("knows its errors, with %s", (_, repeats, predictionError, residualSd) => {
    const random = seededRandom(4);
    const animals = 600 / repeats;
    const runs = Array.from({ length: 150 }, () => {
      const merit = Array.from({ length: animals }, () => random.normal());
      const [a, b] = [1, 0.7].map((size) => merit.map((u) => u + size * predictionError * random.normal()));
      const inSets = (valueOf) =>
        Array.from({ length: 10 }, (_, k) =>
          Array.from({ length: 60 }, (_, i) => valueOf((60 * k + i) % animals)),
        );
      const records = inSets((animal) => merit[animal] + residualSd * random.normal());
      return scored(
        records,
        [a, b].map((values) => inSets((animal) => values[animal])),
        1,
        (row) => row % animals,
      )[1];
    });
    for (const key of ["bestFifth", "bestFifthGain"]) {
      const spread = meanOf(runs.map((run) => run[key].estimate)).standardError * Math.sqrt(runs.length);
      const reported = Math.sqrt(meanOf(runs.map((run) => run[key].standardError ** 2)).value);
      expect(reported / spread, key).toBeGreaterThan(0.8);
      expect(reported / spread, key).toBeLessThan(1.3);
    }
  });
});
