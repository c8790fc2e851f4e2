import { expect, it } from "vitest";
import { SpreadScores } from "../../../src/screening/tests/spread-scores.js";
import { centre, herdOf, mean } from "../../support/herds.js";

// A group of n has n - 1 scores, pooled into one if n is 8 or less.
it.each([
  [2, 1],
  [4, 1],
  [8, 1],
  [9, 8],
])("gives a group of %d %d scores, with mean 0 and one variance", (size, scores) => {
  const groupCount = 1000;
  const rows = herdOf("H", size * groupCount, size);
  for (let at = 0; at < rows.length; at += size) centre(rows.slice(at, at + size));
  const { x } = new SpreadScores().of({
    fitted: Float64Array.from(rows, ({ e }) => e[0] / Math.sqrt(1 - 1 / size)),
    informative: new Uint8Array(rows.length).fill(1),
    groupSize: new Int32Array(rows.length).fill(size),
    group: Int32Array.from(rows, (_, i) => i / size),
    groupCount,
  });
  expect(x).toHaveLength(scores * groupCount);
  expect(Math.abs(mean(x))).toBeLessThan(0.05);
  // The square of a normal has variance 2, and taming takes some of that away.
  expect(mean(x.map((score) => score ** 2))).toSatisfy((variance: number) => variance > 1 && variance < 2);
});
