import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../../src/base/settings/settings.js";
import { INLINE, oneByOne, type Workers } from "../../src/base/columns/workers.js";
import { weighHerds, analyse, herdOf, recordsOf, shuffled, worstRatio, type Row } from "../support/herds.js";
import { estimateResiduals } from "../../src/weighting/residual-matrix/residual-covariances.js";
import fc from "fast-check";

/** Rounded, so that sizes tie; with gaps, a gross error, a constant herd and animals twice on one date. */
function awkwardRows(seed: number): Row[] {
  const rows = [
    ...herdOf("H10", 300, seed, { alpha: 0.2, beta: 0.7, largestGroup: 6, traits: 2 }),
    ...herdOf("H9", 200, seed + 1, { sd: 2, swing: 2, traits: 2 }).map((row) => ({
      ...row,
      day: row.day >> 6,
    })),
    ...herdOf("H09", 120, seed + 2, { largestGroup: 2, traits: 2 }).map((row) => ({ ...row, day: 1 })),
    ...herdOf("tiny", 5, seed + 3, { traits: 2 }),
    ...herdOf("flat", 60, seed + 4, { sd: 0, traits: 2 }).map((row) => ({ ...row, e: [0.3, 0.7] })),
  ];
  rows.forEach(
    (row, i) => (row.e = row.e.map((e, j) => (j === 1 && i % 7 === 0 ? NaN : Math.round(e * 10) / 10))),
  );
  rows[50].e[0] = 70;
  return [...rows, ...[3, 90, 350].map((i) => ({ ...rows[i], e: [0.55, -0.45] }))];
}

const seed = fc.nat(1e6);
const runs = { numRuns: 5 };

describe.each([
  ["default", DEFAULT_METHOD],
  ["paper", PAPER_METHOD],
  ["smooth", { ...DEFAULT_METHOD, variance: "smooth" } as const],
])("with the %s method", (_, method) => {
  it("shuffling the rows changes no bit of any result", () => {
    const results = (rows: Row[], given: Row[]) => {
      const { series, traits, outliers } = analyse(given, method);
      const inOrder = (column: Float64Array) => rows.map((row) => column[given.indexOf(row)]);
      const { labels } = recordsOf(given).herd;
      return {
        series: series.map((one) => ({ ...one, herd: labels.text(one.herd) })),
        traits: traits.map((one) => ({
          ...one,
          weight: inOrder(one.weight),
          alertFactors: one.alertFactors && inOrder(one.alertFactors),
          parts: Object.values(one.parts()).map(inOrder),
          plotted: { detrended: inOrder(one.plotted!.detrended), variance: inOrder(one.plotted!.variance) },
        })),
        outliers: new Set(outliers.map((one) => ({ ...one, row: rows.indexOf(given[one.row]) }))),
        r0: estimateResiduals(recordsOf(given), recordFeedback()),
      };
    };
    fc.assert(
      fc.property(seed, (n) => {
        const rows = awkwardRows(n);
        expect(results(rows, shuffled(rows, n))).toEqual(results(rows, rows));
      }),
      runs,
    );
  });

  it("rescaling the residuals by 1e-6 to 1e6 changes no weight, test or comparison", () => {
    fc.assert(
      fc.property(seed, (n) => {
        const rows = awkwardRows(n);
        const [plain, ...others] = [1, 1e-6, 0.37, 1e6].map((factor) => {
          const { series, traits } = analyse(
            rows.map((row) => ({ ...row, e: [row.e[0] * factor, row.e[1] / factor] })),
            method,
          );
          return {
            statuses: series.map(({ status }) => status),
            numbers: [
              ...series.flatMap(({ lmP, robustP }) => [lmP, robustP]),
              ...traits.flatMap(({ weight, comparison }) => [
                ...weight,
                ...comparison.map(({ gain }) => 1 + gain),
              ]),
            ],
          };
        });
        for (const scaled of others) {
          expect(scaled.statuses).toEqual(plain.statuses);
          expect(worstRatio(scaled.numbers, plain.numbers)).toBeLessThan(1e-8);
        }
      }),
      runs,
    );
  });

  it("any split of the herds, run in any order on clones of the job, gives the same analysis", () => {
    const records = recordsOf(shuffled(awkwardRows(1), 1));
    const backwardsOnClones: Workers = {
      share: (task, data, cuts) =>
        oneByOne(cuts.at(-1)! - 1)
          .reverse()
          .map((item) => structuredClone(task(structuredClone(data), item, item + 1, new Uint8Array(0))))
          .reverse(),
    };
    const weigh = (workers: Workers) => {
      const { traits, ...rest } = weighHerds(records, method, { workers, feedback: recordFeedback() });
      return { ...rest, traits: traits.map((one) => ({ ...one, parts: one.parts() })) };
    };
    expect(weigh(backwardsOnClones)).toEqual(weigh(INLINE));
  });

  it("weighing changes nothing that it is given", () => {
    const [records, untouched] = [1, 1].map((n) => recordsOf(shuffled(awkwardRows(n), n)));
    weighHerds(records, method, { workers: INLINE, feedback: recordFeedback() });
    expect(records).toEqual(untouched);
  });
});

it("smooth weights do not depend on how same-day animals are numbered", () => {
  fc.assert(
    fc.property(seed, (n) => {
      const rows = awkwardRows(n);
      const ids = shuffled([...rows.keys()], n);
      const [before, after] = [
        rows,
        rows.map((row) => ({
          ...row,
          animal: `N${ids[rows.findIndex(({ animal }) => animal === row.animal)]}`,
        })),
      ].map((given) => analyse(given, { variance: "smooth" }).traits.flatMap(({ weight }) => [...weight]));
      expect(worstRatio(after, before)).toBeLessThan(1e-9);
    }),
    runs,
  );
});
