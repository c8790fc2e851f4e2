import fc from "fast-check";
import { expect, test } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { lowWeights, yearsSinceDayZero } from "../../src/changes/low-weights.js";
import { changesByHerd } from "../../src/changes/moved-weights.js";
import { levelsUnderKeptFlags } from "../../src/screening/herds/kept-flags.js";
import { matchRecords } from "../../src/changes/match-records.js";
import { rankAmong } from "../../src/changes/ranks.js";
import { reasonsToRefit } from "../../src/changes/still-fit.js";

test("records are matched as a search for the first unused equal would match them", () => {
  const rows = fc.array(
    fc.tuple(
      fc.constantFrom("", "a", "b", "c"),
      fc.constantFrom("", "H", "K"),
      fc.constantFrom("", "1", "2"),
    ),
    { maxLength: 40 },
  );
  const keysOf = (all) => {
    const [animal, herd, date] = [0, 1, 2].map((k) => factorOf(all.map((row) => row[k])));
    return { animal, herd, date };
  };
  fc.assert(
    fc.property(rows, rows, (now, then) => {
      const left: (string | undefined)[] = then.map(String);
      const expected = now.map((row) => {
        const found = left.indexOf(String(row));
        if (found >= 0) left[found] = undefined;
        return found;
      });
      expect([...matchRecords(keysOf(now), keysOf(then))]).toEqual(expected);
    }),
    { seed: 1 },
  );
});

test("changes are counted in herds that are old, new and gone", () => {
  const present = { herd: factorOf(["H10", "H10", "H10", "H2"]), weight: Float64Array.of(1.09, 2.3, 4, 1) };
  const earlier = { herd: factorOf(["H1", "H10", "H10", "H10"]), weight: Float64Array.of(5, 1, 2, NaN) };
  expect(changesByHerd(present, earlier, Float64Array.of(1, 2, NaN, NaN))).toEqual([
    {
      herd: "H1",
      records: 0,
      newRecords: 0,
      droppedRecords: 1,
      moved: 0,
      meanWeight: NaN,
      previousMeanWeight: 5,
    },
    {
      herd: "H2",
      records: 1,
      newRecords: 1,
      droppedRecords: 0,
      moved: 0,
      meanWeight: 1,
      previousMeanWeight: NaN,
    },
    {
      herd: "H10",
      records: 3,
      newRecords: 1,
      droppedRecords: 0,
      moved: 1,
      meanWeight: expect.closeTo(7.39 / 3),
      previousMeanWeight: 1.5,
    },
  ]);
});

test("a weight is low beside its contemporaries', whatever its size, and a given weight is not held against it", () => {
  const herds = new Int32Array(9);
  const days = Float64Array.of(0, 0, 0, 0, 0, 0, 400, 400, 400);
  const group = Int32Array.of(0, 0, 0, 1, 1, 1, -1, -1, -1);
  const weight = Float64Array.of(9, 8, 2, 0.2, 0.2, 0.2, 16, 16, 1);
  expect(lowWeights(herds, days, [{ weight, group }])).toEqual([
    { row: 8, trait: 0, weight: 1, usual: 16 },
    { row: 2, trait: 0, weight: 2, usual: 8 },
  ]);
  const given = Float64Array.of(1, 1, 1, 1, 1, 1, 16, 16, 1);
  expect(lowWeights(herds, days, [{ weight, group, given }]).map(({ row }) => row)).toEqual([2]);
  for (let year = 1901; year < 2100; year++) {
    const day = Date.UTC(year, 0, 1) / 86_400_000;
    expect([day - 1, day].map(yearsSinceDayZero)).toEqual([year - 1971, year - 1970]);
  }
});

test("the low weights are those that a median of every group finds", () => {
  const records = fc.array(fc.tuple(fc.nat(3), fc.constantFrom(NaN, 0.11, 0.29, 1, 1.7, 5.3)), {
    maxLength: 30,
  });
  fc.assert(
    fc.property(records, (all) => {
      const expected = all.flatMap(([group, weight], row) => {
        const sorted = all
          .flatMap(([other, w]) => (other === group && w > 0 ? [w] : []))
          .sort((a, b) => a - b);
        return 6 * weight < sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1] - 1e-9 ? [row] : [];
      });
      const columns = {
        group: Int32Array.from(all, ([group]) => group),
        weight: Float64Array.from(all, ([, w]) => w),
      };
      const found = lowWeights(new Int32Array(all.length), new Float64Array(all.length), [columns]);
      expect(found.map(({ row }) => row).sort((a, b) => a - b)).toEqual(expected);
    }),
    { seed: 1 },
  );
});

test("equal values share a rank, and a kept flag has a margin", () => {
  expect([3, 2, -1].map(rankAmong(Float64Array.of(2, 9, 3, 9, -1, 9, 2 + 1e-14, 9), 2, 0))).toEqual([
    1, 2, 4,
  ]);
  const flags = { flagged: ["A", "gone"], unflagged: ["B"] };
  expect([...levelsUnderKeptFlags(factorOf(["B", "new", "A"]).labels, 0.05, flags)]).toEqual([
    0.0125, 0.05, 0.2,
  ]);
});

/** 4,000 old records and 1,000 new, weighted for males having twice the variance. */
function reasonsWhen(seed, newError, newCount = 1000) {
  const random = seededRandom(seed);
  const count = 4000 + newCount;
  const sex = factorOf(Array.from({ length: count }, (_, row) => "FM"[row % 2]));
  const unseen = new Uint8Array(count).fill(1, 4000);
  const weight = Float64Array.from(sex.codes, (male) => 1 / (1 + male));
  const residual = weight.map((w, row) =>
    unseen[row] ? newError(random, w) : random.normal() / Math.sqrt(w),
  );
  const records = { count, traits: [{ residual }], classes: new Map([["sex", sex]]), covariates: new Map() };
  const renewable = { hasEstimates: true, tails: true, causes: { classes: ["sex"], covariates: [] } };
  return reasonsToRefit(records as never, 0, { weight } as never, unseen, renewable).join("; ");
}

test("a fresh run is due when the new records differ in variance, causes or tails, or outnumber the old, and not otherwise", () => {
  const same = (random, w) => random.normal() / Math.sqrt(w);
  for (let seed = 1; seed <= 20; seed++) expect(reasonsWhen(seed, same, 50 * seed)).toBe("");
  expect(reasonsWhen(1, (random, w) => 2 * same(random, w))).toMatch(
    /^the newer records have (3\.[6-9]|4(\.[1-4])?) times the residual variance of the others$/,
  );
  expect(reasonsWhen(1, (random, w) => random.normal() * Math.sqrt(2 * w))).toContain(
    'depends on "sex" in another way',
  );
  expect(reasonsWhen(1, (random, w) => same(random, w) * (random.uniform() < 0.05 ? 6 : 1))).toContain(
    "are far out",
  );
  expect(reasonsWhen(1, (random, w) => random.normal() * Math.sqrt(2 * w), 150)).not.toContain("sex");
  expect(reasonsWhen(1, same, 6000)).toBe("60% of its records are new or changed since");
});

/** Squares of 0.5 and 1.5 in turn, times `ratio` in the new records. Their variance is a quarter of their squared mean. */
function reasonsFor([old, fresh], ratio, weighed = (ones) => ({ weight: ones })) {
  const count = old + fresh;
  const ones = new Float64Array(count).fill(1);
  const residual = ones.map((_, row) => Math.sqrt([0.5, 1.5][row % 2] * (row < old ? 1 : ratio)));
  const sex = factorOf(Array.from(ones, (_, row) => "FFMM"[row % 4]));
  const records = { count, traits: [{ residual }], classes: new Map([["sex", sex]]), covariates: new Map() };
  const renewable = { hasEstimates: true, tails: false, causes: { classes: ["sex"], covariates: [] } };
  return reasonsToRefit(
    records as never,
    0,
    weighed(ones) as never,
    new Uint8Array(count).fill(1, old),
    renewable,
  );
}

test("a change of variance counts from the 1 in 10,000 point of a two-sample test", () => {
  // In R, exp(sqrt(qchisq(1e-4, 1, lower.tail = FALSE) * 0.25 * (1/40 + 1/20))) is 1.7036.
  expect(reasonsFor([40, 20], 1.7)).toEqual([]);
  expect(reasonsFor([40, 20], 1.71)).toEqual([expect.stringContaining("1.7 times")]);
});

test("tail factors are no evidence that a cause has changed", () => {
  const lowered = (ones) => ones.map((_, row) => (row >= 400 && row % 4 > 1 ? 0.2 : 1));
  expect(reasonsFor([400, 200], 1, (ones) => ({ weight: lowered(ones) }))).toEqual([
    expect.stringContaining('"sex"'),
  ]);
  expect(
    reasonsFor([400, 200], 1, (ones) => ({ weight: lowered(ones), tailFactors: lowered(ones) })),
  ).toEqual([]);
});
