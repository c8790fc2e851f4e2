import { inv, multiply, subtract, transpose } from "mathjs";
import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { bestRatioSince, changeOfFit, covarianceFits } from "../../src/changes/covariance-fit.js";
import { NewWarnings } from "../../src/changes/new-warnings.js";

describe("a warning after --previous", () => {
  /** What is warned of, if anything, when `before` was warned of last month. */
  function told(before, message, code = "bad-links") {
    const heard = recordFeedback();
    const earlier = [before].flat().map((text) => ({ code, message: text, remedy: "Mend it." }));
    new NewWarnings(earlier, ["bw", "ww"], heard).feedback.warn({
      code,
      message,
      remedy: "Mend it.",
    } as never);
    expect(heard.warnings.length + heard.notices.length).toBe(1);
    return heard.warnings[0]?.message;
  }

  it.each([
    ["/data/2024-01/r.csv, line 7: 2 rows.", "C:\\feb\\r.csv, line 90: 2 rows."],
    ["jan.csv: 12 records (lines 1, 2, 30 and 9 more).", "feb.csv: 12 records (lines 4, 5, 6 and 9 more)."],
    ['"bw" is 1.25 times 14% at -8.1.', '"bw" is 1.31 times 15% at 9.0.'],
  ])("is a note if only places and measurements differ: %s", (before, now) =>
    expect(told(before, now)).toBeUndefined(),
  );

  it.each([
    ['1 ID, "A/1.5".', '1 ID, "A/2.5".', ""],
    ["r.csv, column sex: 1 record.", "r.csv, column age: 3 records.", ""],
    ['In "bw", 1 herd.', 'In "ww", 2 herds.', ""],
    [
      ['In "bw", 1 herd.', 'In "ww", 5 herds.'],
      'In "ww", 2 herds.',
      " That is 3 fewer than in the earlier run.",
    ],
    [
      "r.csv, line 4: 999 records",
      "r.csv, line 9: 1,200 records",
      " That is 201 more than in the earlier run.",
    ],
    [[], "1 record.", ""],
  ])("stays a warning if words, names or counts differ: %s", (before, now, added) =>
    expect(told(before, now)).toBe(now + added),
  );

  it("stays a warning if it puts the whole run in doubt", () =>
    expect(told("So.", "So.", "fresh-run-due")).toBe("So."));
});

it("the fit of the covariances is y′Py over its expectation, trait by trait", () => {
  const random = seededRandom(1);
  const [r0, g0] = [
    [
      [4, 1.5],
      [1.5, 2],
    ],
    [
      [2, 0.5],
      [0.5, 1],
    ],
  ];
  // Twelve records in three groups and four families. The second trait has given weights, and is missing twice.
  const cells = Array.from({ length: 24 }, (_, k) => ({
    row: k >> 1,
    j: k % 2,
    w: k % 2 ? 0.5 + random.uniform() : 1,
    y: 9 + 3 * random.normal(),
  })).filter(({ row, j }) => !(j === 1 && row % 7 === 0));
  const R = cells.map((a) => cells.map((b) => (a.row === b.row ? r0[a.j][b.j] / Math.sqrt(a.w * b.w) : 0)));
  const inverse = inv(
    R.map((own, i) =>
      own.map((r, k) => r + (cells[i].row % 4 === cells[k].row % 4 ? g0[cells[i].j][cells[k].j] : 0)),
    ),
  );
  const X = cells.map(({ row, j }) => Array.from({ length: 6 }, (_, k) => Number(k === 3 * j + (row % 3))));
  const VX = multiply(inverse, X);
  const P = subtract(inverse, multiply(multiply(VX, inv(multiply(transpose(X), VX))), transpose(VX)));
  const Py = multiply(
    P,
    cells.map(({ y }) => y),
  );
  const residuals = multiply(R, Py);
  const traits = [0, 1].map((j) => {
    const column = (valueOf) =>
      Float64Array.from({ length: 12 }, (_, row) => {
        const i = cells.findIndex((cell) => cell.row === row && cell.j === j);
        return i < 0 ? NaN : valueOf(i);
      });
    return {
      phenotype: column((i) => cells[i].y),
      residual: column((i) => residuals[i]),
      given: column((i) => cells[i].w),
      group: Int32Array.from({ length: 12 }, (_, row) => row % 3),
      outliers: [],
      otherEffects: 0,
    };
  });
  const expected = [12 - 3, 10 - 3].map(
    (df, j) => cells.reduce((sum, cell, i) => sum + (cell.j === j ? cell.y * Py[i] : 0), 0) / df,
  );
  expect(covarianceFits(traits, r0).map((fit) => fit!.ratio)).toEqual(
    expected.map((ratio) => expect.closeTo(ratio, 10)),
  );
});

it("a change of that fit must be material, beyond chance, and for the worse", () => {
  const isDue = (ratio, atFirst, degreesOfFreedom = 1e6) =>
    changeOfFit({ ratio, withoutOutliers: ratio, degreesOfFreedom }, atFirst) !== undefined;
  expect([0.82, 0.84, 1.19, 1.21].map((ratio) => isDue(ratio, 1))).toEqual([true, false, false, true]);
  expect([0.41, 0.5, 1, 1.21].map((ratio) => isDue(ratio, 0.5))).toEqual([true, false, false, true]);
  // In R, exp(sqrt(qchisq(1e-4, 1, lower.tail = FALSE) * 2 / 100)) is 1.7336.
  expect([1.73, 1.74].map((ratio) => isDue(ratio, 1, 100))).toEqual([false, true]);
});

it("the ratio to judge by moves only towards 1, and not for a slip", () => {
  const after = (best, ratio, withoutOutliers = ratio) =>
    bestRatioSince({ ratio, withoutOutliers, degreesOfFreedom: 100 }, best);
  expect([after(35, 1.1), after(35, 0.5), after(35, 35, 1.1), after(1.1, 2)]).toEqual([1.1, 1, 35, 1.1]);
  expect([after(0.5, 0.7), after(0.5, 2), after(0.5, 9, 0.5), after(0.5, 0.1)]).toEqual([0.7, 1, 0.5, 0.5]);
});
