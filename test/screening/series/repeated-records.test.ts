import { describe, expect, it } from "vitest";
import { INLINE } from "../../../src/base/columns/workers.js";
import { withResiduals, type Records } from "../../../src/base/columns/records.js";
import { weighHerds, analyse, herdOf, mean, shuffled, sum, worstRatio } from "../../support/herds.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { sameAnimalProducts } from "../../../src/screening/tests/same-animal-pairs.js";
import { screenEvaluation } from "../../../src/weighting/first-look.js";
import { untieAnimals } from "../../../src/screening/series/repeated-records.js";
import { DEFAULT_METHOD } from "../../../src/base/settings/settings.js";
import { recommendedModel } from "../../../src/screening/variances/verdict.js";
import { byDateOfRecording, drawRepeatedHerds, type DrawnDesign } from "../../../study/repeated-records.js";

const weigh = (records: Records, method = {}) =>
  weighHerds(records, { ...DEFAULT_METHOD, ...method }, { workers: INLINE, feedback: recordFeedback() });

describe.each<[string, Omit<DrawnDesign, "herds">]>([
  ["left in the residuals", { repeats: [5, 10], permanent: 1 }],
  ["fitted, beside groups", { repeats: [1, 8], permanent: 1, lambda: 1, groups: true }],
  ["fitted so fully that residuals sum to zero", { repeats: [2, 4], lambda: 0 }],
])("with constant variance, and a permanent environment %s", (_, design) => {
  it("about 5% of herds are flagged, by birth date and by date of recording", () => {
    const herds = drawRepeatedHerds({ ...design, herds: 80 }, 1);
    for (const records of [herds.records, byDateOfRecording(herds)]) {
      const series = screenEvaluation(
        { records, method: DEFAULT_METHOD },
        { workers: INLINE, feedback: recordFeedback() },
      ).series;
      expect(series.filter(({ p }) => p > 0)).toHaveLength(80);
      // 5% of 80, and 2.5 binomial standard errors.
      expect(series.filter(({ flagged }) => flagged).length).toBeLessThanOrEqual(9);
    }
  });

  it.each(["garch", "smooth"])(
    "%s weights ignore the residuals' signs, and are not recommended",
    (variance) => {
      const { records } = drawRepeatedHerds({ ...design, herds: 6 }, 2);
      const method = { variance, level: 0.9 };
      const [{ weight, comparison }] = weigh(records, method).traits;
      const { residual } = records.traits[0];
      const meanWhere = (sign: number) => mean(weight.filter((_, row) => Math.sign(residual[row]) === sign));
      expect(meanWhere(1) / meanWhere(-1)).toBeCloseTo(1, 1);
      // A pair that sums to zero is its own mirror image, so no order of the two can be free of their signs.
      const factor = design.lambda === 0 ? 3 : -3;
      const mirrored = weigh(withResiduals(records, [residual.map((e) => factor * e)]), method);
      expect(worstRatio(mirrored.traits[0].weight, weight)).toBeLessThan(1e-6);
      expect(recommendedModel(comparison)).toBe("one-variance");
    },
  );
});

it.each([
  ["share a permanent environment", { permanent: 1 }],
  ["have lost most of their mean", { lambda: 1 }],
  ["sum to zero", { lambda: 0 }],
])("untying leaves residuals that %s uncorrelated", (_, design) => {
  const { records } = drawRepeatedHerds({ ...design, repeats: [3, 3], herds: 20 }, 3);
  const values = records.traits[0].residual;
  const lastTwo = () => {
    const [second, third] = [1, 2].map((k) => values.filter((_, row) => row % 3 === k));
    return sum(second.map((e, i) => e * third[i])) / sum(third.map((e) => e * e));
  };
  expect(Math.abs(lastTwo())).toBeGreaterThan(0.25);
  untieAnimals(values, records.animal.codes, new Uint8Array(records.count).fill(1));
  // Three standard errors of a correlation of 2,000 pairs.
  expect(Math.abs(lastTwo())).toBeLessThan(0.067);
});

it("still finds a variance that changes with the date of recording, and follows it", () => {
  const herds = drawRepeatedHerds({ repeats: [5, 10], permanent: 0.5, herds: 5 }, 4);
  const sd = herds.recordingDays.map((day) => (Math.floor(day / 180) % 2 === 0 ? 1 : 2));
  const residual = herds.records.traits[0].residual.map((e, row) => e * sd[row]);
  const { series, traits } = weigh(withResiduals(byDateOfRecording(herds), [residual]), {
    variance: "smooth",
  });
  expect(series.map(({ flagged }) => flagged)).toEqual(Array(5).fill(true));
  const meanAt = (level: number) => mean(traits[0].weight.filter((_, row) => sd[row] === level));
  expect(meanAt(1) / meanAt(2)).toBeGreaterThan(2);
});

it.each(["garch", "smooth"])(
  "%s gives an animal one weight on one date, and does not blame its herd",
  (variance) => {
    // Each animal has a variance of its own, which says nothing of the next animal's.
    const rows = [1, 2, 3].flatMap((seed) => {
      const sizes = herdOf("sizes", 150, 10 + seed);
      return herdOf(`H${seed}`, 900, seed).map((row, i) => {
        const animal = Math.floor(i / 6);
        return {
          ...row,
          animal: `${seed}-${animal}`,
          day: animal,
          e: [row.e[0] * 1.5 ** sizes[animal].e[0]],
        };
      });
    });
    const { series, traits } = analyse(rows, { variance, level: 0.999 });
    const { weight, comparison } = traits[0];
    expect(new Set(weight).size).toBeGreaterThan(100);
    expect(weight.every((value, i) => value === weight[i - (i % 6)])).toBe(true);
    expect(Math.min(...series.map(({ p }) => p))).toBeGreaterThan(0.01);
    expect(recommendedModel(comparison)).toBe("one-variance");
  },
);

it("sums the products of one animal's scores as the pairwise definition does", () => {
  const x = Float64Array.from(herdOf("H", 30, 1), ({ e }) => e[0]);
  // Animal 9 has too many scores to count, and -1 is no animal.
  const animals = Int32Array.from(x, (_, t) => (t % 3 === 0 ? 9 : (t % 5) - 1));
  const counts = (s: number, t: number) =>
    s < t && animals[s] === animals[t] && ![9, -1].includes(animals[t]);
  const slow = (beta: number) =>
    sum(x.map((xt, t) => sum(x.map((xs, s) => (counts(s, t) ? beta ** (t - s - 1) * xs * xt : 0)))));
  expect(sameAnimalProducts(x, animals, [0.5, 0.9])).toEqual(
    [0.5, 0.9].map((beta) => expect.closeTo(slow(beta), 12)),
  );
});

it("leaves a herd with one record an animal as it is, whatever the other herds have", () => {
  const plain = herdOf("A", 300, 1, { alpha: 0.2, beta: 0.7, largestGroup: 12 });
  const repeated = herdOf("B", 300, 2).map((row, i) => ({ ...row, animal: `A-${i % 50}` }));
  expect({ ...analyse([...plain, ...repeated]).series[0], q: 0 }).toEqual({
    ...analyse(plain).series[0],
    q: 0,
  });
});

describe.each(["garch", "smooth"])("duplicated rows, with --variance %s,", (variance) => {
  const rows = [
    ...herdOf("A", 300, 1, { alpha: 0.2, beta: 0.7, largestGroup: 6, traits: 2 }),
    ...herdOf("B", 200, 2, { traits: 2 }).map((row, i) => ({ ...row, animal: `B${i >> 2}`, day: i >> 2 })),
  ];
  rows[5].e[1] = NaN;

  it.each([500, 37])("change no test, fit or weight when there are %d", (count) => {
    const once = analyse(rows, { variance });
    const copies = shuffled(rows, 1).slice(0, count);
    const twice = analyse([...rows, ...copies], { variance });
    expect(twice.series).toEqual(once.series);
    once.traits.forEach(({ weight, comparison }, j) => {
      expect([...twice.traits[j].weight]).toEqual([
        ...weight,
        ...copies.map((row) => weight[rows.indexOf(row)]),
      ]);
      expect(twice.traits[j].comparison).toEqual(comparison);
    });
    const original = rows.indexOf(copies[0]) + 2;
    expect(twice.warnings[0]).toMatch(
      new RegExp(`^${count} records repeat .* line 502, which repeats line ${original}\\)`),
    );
  });
});

it("does not take a row for a duplicate if any column differs", () => {
  const rows = herdOf("A", 100, 1, { traits: 2 }).map((row) => ({
    ...row,
    group: "g",
    phenotype: 30 + row.e[0],
  }));
  const changes = [{ day: 1 }, { herd: "B" }, { group: "h" }, { phenotype: 31 }, { e: [rows[0].e[0], 0.5] }];
  const { warnings } = analyse([...rows, ...changes.map((change) => ({ ...rows[0], ...change }))]);
  expect(warnings).toEqual([expect.stringMatching(/^An animal appears twice on one date: 3 extra/)]);
});
