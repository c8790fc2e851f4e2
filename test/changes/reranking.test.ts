import { expect, test } from "vitest";
import { rerankingSummary } from "../../src/cli/reranking-summary.js";
import { compareRankings } from "../../src/changes/reranking.js";
import { rankingsSection } from "../../src/report/rankings.js";
import { modelOf } from "../blup/equations/support.js";

/** Animals 1 to 20. The last has no record, the odd ones are in herd H10, and animal 1 has moved there from H9. */
function compare(unweighted, weighted, reliabilities = undefined, better = undefined) {
  const rows = Array.from({ length: 19 }, (_, k) => ({
    animal: k + 1,
    herd: k % 2 ? "H9" : "H10",
    day: 5,
    y: k,
  }));
  const { model, records } = modelOf({
    pedigree: Array.from({ length: 20 }, (_, k) => [k + 1, "G", 0]),
    rows: [...rows, { animal: 1, herd: "H9", day: 1, y: 0 }],
    traits: { y: {} },
    covariances: { residual: [[1]], genetic: [[4]] },
    geneticGroups: ["G"],
  });
  // The mean comes first, and the group last.
  const solution = (values) => ({ values: Float64Array.of(99, ...values, 99), residuals: [], iterations: 0 });
  return compareRankings(model, records, solution(unweighted), solution(weighted), reliabilities, [better]);
}

const rising = Array.from({ length: 20 }, (_, k) => k + 1);

test("an animal that leaps from the bottom to the top", () => {
  const rerankings = compare(rising, rising.with(0, 25).with(4, 5.5));
  expect(rerankings).toMatchObject([
    {
      trait: "y",
      geneticSd: 2,
      // Spearman's 1 - 6 Σd² / n(n² - 1): one animal moves 19 places, and 19 move one.
      rankCorrelation: expect.closeTo(1 - (6 * (19 ** 2 + 19)) / (20 * 399), 12),
      top: [
        { fraction: 0.01, size: 1, shared: 0 },
        { fraction: 0.1, size: 2, shared: 1 },
      ],
      herds: [
        { herd: "H9", animals: 9, unweighted: [0, 0], weighted: [0, 0] },
        { herd: "H10", animals: 10, unweighted: [0, 1], weighted: [1, 1] },
        { herd: "", animals: 1, unweighted: [1, 1], weighted: [0, 1] },
      ],
      movers: [
        { animal: "1", herd: "H10", unweighted: 1, weighted: 25, unweightedRank: 20, weightedRank: 1 },
        { animal: "5", unweightedRank: 16, weightedRank: 17 },
      ],
    },
  ]);
  const summary = rerankingSummary(rerankings);
  // Among the 19 recorded animals, 1 - 6 (18² + 18) / (19 · 360) = 0.7.
  expect(summary).toMatch(/y +19 +0\.700 +1 of 2\n/);
  expect(summary).toMatch(/y +1 +H10 +1\.00 +25\.0 +20 to 1\n/);
});

test("an animal without a record has no say among the recorded ones", () => {
  const [{ rankCorrelation, recorded }] = compare(rising, rising.with(19, 0));
  expect(rankCorrelation).toBeCloseTo(1 - (6 * (19 ** 2 + 19)) / (20 * 399), 12);
  expect(recorded).toMatchObject({
    animals: 19,
    rankCorrelation: 1,
    top: [{ shared: 1 }, { size: 2, shared: 2 }],
    herds: [
      { herd: "H9", animals: 9, weighted: [0, 1] },
      { herd: "H10", animals: 10, weighted: [1, 1] },
    ],
  });
});

test("where lower is better, the lowest values are the top", () => {
  const rerankings = compare(rising, rising.with(0, 25), undefined, "lower");
  expect(rerankings[0]).toMatchObject({
    movers: [{ animal: "1", unweighted: 1, weighted: 25, unweightedRank: 1, weightedRank: 20 }],
    recorded: {
      herds: [
        { herd: "H9", unweighted: [0, 1], weighted: [1, 1] },
        { unweighted: [1, 1], weighted: [0, 1] },
      ],
    },
  });
  expect(rerankingSummary(rerankings)).toContain("The top is the lowest");
});

test("ties share their rank, even when rounding parts them", () => {
  const tied = rising.map((value) => Math.ceil(value / 5) + 1e-14 * Math.sin(value));
  // R: cor(ceiling(1:20 / 5), 1:20, method = "spearman")
  expect(compare(tied, rising)[0].rankCorrelation).toBeCloseTo(0.9694584, 7);
});

test("equal solutions move nobody", () => {
  const rerankings = compare(rising, rising);
  expect(rerankings[0]).toMatchObject({ rankCorrelation: 1, movers: [] });
  expect(rerankingSummary(rerankings)).toContain("No breeding value changed.");
});

test("reliabilities stand beside the largest movers, when they are given", () => {
  const reliability = (scale) => ({
    values: Float64Array.of(NaN, ...rising.map((k) => k * scale), NaN),
    exact: true,
  });
  const moved = rising.with(9, 25);
  const rerankings = compare(rising, moved, { unweighted: reliability(0.04), weighted: reliability(0.03) });
  expect(rerankingSummary(rerankings)).toMatch(/reliability\n.*y +10 .*11 to 1 +0\.40 to 0\.30\n/s);
  expect(JSON.stringify(rankingsSection(rerankings))).toMatch(
    /Reliability before.*Reliability after.*0\.40.*0\.30/,
  );
  expect(rerankingSummary(compare(rising, moved))).not.toContain("reliability");
});

test("sires are ranked among those with five recorded progeny, each counted once", () => {
  // Sires 1 to 4 have five recorded progeny. Sire 5 has four, with two records each, and a fifth without any.
  const progeny = Array.from({ length: 25 }, (_, k) => [k + 6, 1 + Math.floor(k / 5), 0]);
  const recorded = [...progeny.slice(0, 24), ...progeny.slice(20, 24)];
  const { model, records } = modelOf({
    pedigree: [...[1, 2, 3, 4, 5].map((sire) => [sire, 0, 0]), ...progeny],
    rows: recorded.map(([animal], k) => ({ animal, herd: "H", day: k, y: k })),
    traits: { y: {} },
    covariances: { residual: [[1]], genetic: [[4]] },
  });
  const solution = (...sires) => ({
    values: Float64Array.of(0, ...sires, ...progeny.map(() => 2.5)),
    residuals: [],
    iterations: 0,
  });
  const [{ sires }] = compareRankings(model, records, solution(4, 3, 2, 1, 9), solution(4, 1, 2, 5, 9));
  expect(sires).toMatchObject({
    count: 4,
    // The sires move 1, 2, 0 and 3 places.
    rankCorrelation: expect.closeTo(1 - (6 * 14) / (4 * 15), 12),
    size: 2,
    leading: [
      { animal: "4", progeny: 5, unweighted: 1, weighted: 5, unweightedRank: 4, weightedRank: 1 },
      { animal: "1", unweightedRank: 1, weightedRank: 2 },
      { animal: "2", unweightedRank: 2, weightedRank: 4 },
    ],
  });
  expect(compare(rising, rising)[0].sires).toBeUndefined();
});
