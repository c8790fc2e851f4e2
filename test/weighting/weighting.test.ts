import { describe, expect, it } from "vitest";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { herdSource } from "../../src/screening/herds/screen-herds.js";
import { herdSeries } from "../../src/screening/series/series-builder.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../../src/base/settings/settings.js";
import { INLINE } from "../../src/base/columns/workers.js";
import { screenEvaluation } from "../../src/weighting/first-look.js";
import { analyse, herdOf, mean, recordsOf, sum, worstRatio, type Row } from "../support/herds.js";

describe("weights", () => {
  const sizes = [500, 300, 12];
  const rows = [
    ...herdOf("A", sizes[0], 1, { alpha: 0.2, beta: 0.7 }),
    ...herdOf("B", sizes[1], 2, { sd: 1.5 }),
    ...herdOf("C", sizes[2], 3, { sd: 2 }),
  ];
  const squares = sizes.map((_, herd) =>
    [...herdSeries(herdSource(recordsOf(rows), PAPER_METHOD), herd, 0)].map((e) => e * e),
  );

  function garchPath({ omega, alpha1, beta1 }: Record<string, number>) {
    let h = mean(squares[0]);
    return squares[0].map(
      (_, t) => (h = omega + alpha1 * (squares[0][t - 1] ?? mean(squares[0])) + beta1 * h),
    );
  }

  it("on the herd scale are mean h over h in a flagged series, and exactly 1 elsewhere", () => {
    const { series, traits } = analyse(rows, PAPER_METHOD);
    expect(series.map(({ flagged }) => flagged)).toEqual([true, false, false]);
    const h = garchPath(series[0].fit!.parameters);
    expect(
      worstRatio(
        traits[0].weight.slice(0, 500),
        h.map((value) => mean(h) / value),
      ),
    ).toBeLessThan(1e-10);
    expect(new Set(traits[0].weight.slice(500))).toEqual(new Set([1]));
  });

  it("on the population scale keep the herds' differences, shrunk by 20 records", () => {
    const { series, traits } = analyse(rows);
    const pooled = mean(squares.flat());
    const constant = (own: number[]) => own.map(() => (sum(own) + 20 * pooled) / (own.length + 20));
    const h = [...garchPath(series[0].fit!.parameters), ...constant(squares[1]), ...constant(squares[2])];
    expect(worstRatio(traits[0].plotted!.variance, h)).toBeLessThan(1e-10);
    expect(
      worstRatio(
        traits[0].weight,
        h.map((value) => mean(h) / value),
      ),
    ).toBeLessThan(1e-10);
  });

  it("come with each series' description, both tests, and a fit whether flagged or not", () => {
    const [, b, c] = analyse(rows, PAPER_METHOD).series;
    const days = rows.filter(({ herd }) => herd === "B").map(({ day }) => day);
    expect(b).toMatchObject({
      n: 300,
      days: days[299] - days[0] + 1,
      variance: expect.closeTo(mean(squares[1]), 10),
      kurtosis: expect.closeTo(mean(squares[1].map((s) => s * s)) / mean(squares[1]) ** 2, 10),
      sameDayShare: days.filter((day) => days.indexOf(day) !== days.lastIndexOf(day)).length / 300,
      p: b.lmP,
      q: b.lmP,
      robustP: analyse(rows).series[1].p,
    });
    expect(b.fit?.loglik).toBeLessThan(0);
    expect(c).toMatchObject({ status: "too-few-records", p: NaN, q: NaN, flagged: false, fit: undefined });
  });

  it("rest on the same tests as a screen", () => {
    const screened = screenEvaluation(
      { records: recordsOf(rows), method: DEFAULT_METHOD },
      { workers: INLINE, feedback: recordFeedback() },
    ).series;
    expect(analyse(rows).series).toMatchObject(screened);
  });

  it("are held within 0.1 and 10, and counted", () => {
    const { traits, notices } = analyse(
      [...herdOf("A", 2000, 1), ...herdOf("B", 60, 2, { sd: 30 }), ...herdOf("C", 1000, 3, { sd: 0.03 })],
      { minRecords: 5000 },
    );
    const count = (limit: number) => traits[0].weight.filter((weight) => weight === limit).length;
    expect([count(10), count(0.1)]).toEqual([1000, 60]);
    expect(traits[0]).toMatchObject({ heldLow: 1000, heldHigh: 60 });
    expect(notices).toContainEqual(
      expect.stringContaining('1,000 records at weight 10 and 60 records at weight 0.1, in herds "C", "B".'),
    );
  });
});

describe.each([
  ["default", DEFAULT_METHOD],
  ["paper", PAPER_METHOD],
  ["smooth", { variance: "smooth" } as const],
])("with the %s method", (_, method) => {
  const edit = (rows: Row[], change: (row: Row, i: number) => Partial<Row>) =>
    rows.map((row, i) => ({ ...row, ...change(row, i) }));

  it("every awkward herd gets a status, and the run goes on", () => {
    const rows = [
      ...herdOf("a usual", 300, 1),
      ...edit(herdOf("b constant", 80, 2), () => ({ e: [0.1] })),
      ...edit(herdOf("c zero", 80, 2), () => ({ e: [0] })),
      ...edit(herdOf("d on the trend", 80, 2), (_, i) => ({ day: i, e: [0.01 * Math.sqrt(i + 1)] })),
      ...herdOf("e one animal", 1, 3),
      ...herdOf("f two animals", 2, 3),
      ...edit(herdOf("g no dates", 60, 4), () => ({ day: NaN })),
      ...edit(herdOf("h no residuals", 60, 4), () => ({ e: [NaN] })),
      ...edit(herdOf("i one date", 90, 5), () => ({ day: 7 })),
      ...herdOf("j overflowing", 60, 6, { sd: 1e200 }),
    ];
    const { series, traits, warnings } = analyse(rows, method);
    const fitted = expect.stringMatching(/converged|boundary|constant/);
    expect(series.map(({ status }) => status)).toEqual([
      fitted,
      ...Array(3).fill("no-variation"),
      ...Array(4).fill("too-few-records"),
      fitted,
      "failed",
    ]);
    rows.forEach(({ e, herd }, row) => {
      const weight = traits[0].weight[row];
      if (Number.isNaN(e[0])) expect(weight).toBeNaN();
      else if (!/^[ai]/.test(herd)) expect(weight).toBeCloseTo(1, 1);
      else expect(weight).toBeGreaterThan(0.1);
    });
    expect(warnings).toContainEqual(
      expect.stringMatching(/failed for 1 series: "t1" in herd "j overflowing"/),
    );
    expect(warnings).toContainEqual(expect.stringMatching(/do not vary in 3 series/));
  });

  it("a trait without variation has weight 1, and no records give no rows", () => {
    expect(
      new Set(
        analyse(
          edit(herdOf("A", 60, 1), () => ({ e: [0] })),
          method,
        ).traits[0].weight,
      ),
    ).toEqual(new Set([1]));
    expect(analyse([], method).series).toEqual([]);
  });

  it("--min-records 1 still leaves the tiniest herds alone", () => {
    const rows = Array.from({ length: 12 }, (_, h) => herdOf(`H${h}`, h + 1, h)).flat();
    const { series, traits } = analyse(rows, { ...method, minRecords: 1 });
    expect(series.map(({ status }) => status === "too-few-records")).toEqual(series.map(({ n }) => n < 6));
    expect(traits[0].weight.every((weight) => weight >= 0.1 && weight <= 10)).toBe(true);
  });
});

it.each([
  [2, 7, 8],
  [19, 30, "off"],
] as const)("an EGARCH fit that runs away spoils no weights (seed %d)", (seed, shock, outlierSd) => {
  const rows = [...herdOf("A", 150, seed, { alpha: 0.25, beta: 0.6 }), ...herdOf("B", 200, 99)];
  rows[75].e = [shock];
  const { series, traits, warnings } = analyse(rows, { variance: "egarch", outlierSd });
  expect(series[0]).toMatchObject({ flagged: true, status: "failed" });
  const untested = analyse(rows, { minRecords: 1000, outlierSd });
  expect(traits[0].weight).toEqual(untested.traits[0].weight);
  expect(warnings).toEqual([expect.stringMatching(/average over 3 times .* "t1" in herd "A"/)]);
});

describe("warnings", () => {
  it("name a yes-or-no trait, but not one with three classes", () => {
    const scored = (classes: number) =>
      herdOf("A", 100, 1).map((row, i) => ({ ...row, phenotype: i === 0 ? NaN : 1 + (i % classes) }));
    expect(analyse(scored(2)).warnings).toEqual([expect.stringContaining("only two values, 1 and 2")]);
    expect(analyse(scored(3)).warnings).toEqual([]);
  });

  it("say when most records are alone in their group", () => {
    const rows = herdOf("A", 100, 1).map((row, i) => ({ ...row, group: i < 30 ? "shared" : row.animal }));
    expect(analyse(rows).warnings).toEqual([expect.stringMatching(/^70 of 100 records of "t1" are alone/)]);
  });

  it("tell gross errors in runs from scattered ones", () => {
    const warningsWith = (places: number[]) =>
      analyse(herdOf("A", 300, 1).map((row, i) => (places.includes(i) ? { ...row, e: [20] } : row))).warnings;
    expect(warningsWith([10, 11, 100, 200])).toHaveLength(1);
    expect(warningsWith([10, 100, 101, 115, 130, 200])[1]).toMatch(/^4 outliers .* runs .* "t1" in herd "A"/);
  });

  it("are none for clean records, but for a notice when the robust test has no groups", () => {
    const untested = expect.stringMatching(
      /^Without phenotypes, "t1" cannot be tested for records that are unrelated/,
    );
    expect(analyse(herdOf("A", 200, 1, { largestGroup: 20 }))).toMatchObject({
      warnings: [],
      notices: [untested],
    });
    expect(analyse(herdOf("A", 200, 1))).toMatchObject({
      warnings: [],
      notices: [untested, expect.stringContaining("--group")],
    });
    expect(analyse(herdOf("A", 200, 1), PAPER_METHOD).notices).toEqual([untested]);
  });

  it("count records without a herd, a date or a residual, which get weight 1", () => {
    const rows = [...herdOf("A", 100, 1), ...herdOf("B", 100, 2, { sd: 2 })];
    rows[0].herd = "";
    rows[1].day = rows[2].day = NaN;
    Object.assign(rows[3], { e: [NaN], phenotype: 35 });
    // Without any value, this row gets no weight, and so is not counted among those that get 1.
    Object.assign(rows[4], { e: [NaN], herd: "", day: NaN });
    const { traits, warnings } = analyse(rows);
    expect([...traits[0].weight.slice(0, 5)]).toEqual([1, 1, 1, 1, NaN]);
    expect([...traits[0].plotted!.detrended.slice(0, 5), ...traits[0].plotted!.variance.slice(0, 5)]).toEqual(
      Array(10).fill(NaN),
    );
    expect(warnings).toEqual([
      expect.stringContaining("No herd for 1 record (first on line 2)"),
      expect.stringContaining("No date for 2 records (first on line 3)"),
      expect.stringContaining("no residual in 1 record (first on line 5)"),
    ]);
  });

  it("name an animal that is twice on one date, but not one on two dates", () => {
    const rows = herdOf("A", 100, 1);
    expect(analyse([...rows, { ...rows[5], day: 9999 }]).warnings).toEqual([]);
    expect(analyse([...rows, { ...rows[5], e: [0.5] }]).warnings).toEqual([
      expect.stringContaining('such as "A-5" on line 102'),
    ]);
  });

  it("tell phenotypes from residuals", () => {
    const rows = herdOf("A", 100, 1, { traits: 2 }).map((row) => ({
      ...row,
      e: [row.e[0], 35 + 4 * row.e[1]],
    }));
    expect(analyse(rows).warnings).toEqual([expect.stringMatching(/"t2" have a mean far from zero: 3[45]/)]);
  });
});
