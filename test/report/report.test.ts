import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { unpackPoints } from "../../src/report/page/points.js";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";
import { awkwardHerds, causesAndTails, isoDate, recordsFile, reportOf, reportWith } from "./support.js";

// Expected values come from the run's own tables, which other tests hold to outside answers.

it("agrees with fits.csv, weights.csv and solutions.csv on the sample", async () => {
  const { out, data, plots, text } = await reportOf(
    "--config",
    projectFile("pedigree-samples/beef/herdvar.yaml"),
    "--solve",
  );
  expect(text).toContain("3,000 records of 3 traits in 5 herds · 2006-08-01 to 2020-10-22");
  const fits = readCsv(out("fits.csv"));
  const weights = readCsv(out("weights.csv"));
  expect(data.series).toHaveLength(fits.length);

  data.series.forEach((row, k) => {
    const [herd, trait] = [data.herds[row.herd], data.traits[row.trait].name];
    const fit = fits.find((one) => one.herd === herd && one.trait === trait)!;
    const shown = {
      n: row.n,
      days: row.days,
      variance: row.variance,
      kurtosis: row.kurtosis,
      lm: row.lm,
      lm_p: row.lmP,
      p: row.p,
      q: row.q,
      omega: row.fit[0][0],
    };
    for (const [name, value] of Object.entries(shown))
      expect(value! / Number(fit[name]), name).toBeCloseTo(1, 4);
    expect([row.status, String(row.flagged)]).toEqual([fit.status, fit.flagged]);

    // The sample is in series order, and small enough to be drawn whole.
    const records = weights.filter((one) => one.herd === herd && one[`${trait}_weight`] !== "");
    expect(unpackPoints(plots[k]).map(({ animal, day, weight }) => [animal, day, weight])).toEqual(
      records.map((one) => [
        one.animal,
        Date.parse(one.date) / 86_400_000,
        expect.closeTo(Number(one[`${trait}_weight`]), 2),
      ]),
    );
  });

  const flagged = fits.filter((fit) => fit.trait === "ww" && fit.flagged === "true").length;
  expect(text.replaceAll(" ", "")).toContain(`ww|0|5|${flagged}|0.25|`);
  const [mover] = readCsv(out("solutions.csv"))
    .filter(({ effect, trait }) => effect === "direct" && trait === "ww")
    .sort((a, b) => Math.abs(+b.solution - +b.unweighted) - Math.abs(+a.solution - +a.unweighted));
  const cell = (value: string) => Number(value).toFixed(1).replace("-", "−");
  expect(text.replaceAll(" ", "")).toContain(
    `${mover.level}|${mover.level[0]}|${cell(mover.unweighted)}|${cell(mover.solution)}|`,
  );
  expect(text).toContain(
    createHash("sha256")
      .update(readFileSync(projectFile("pedigree-samples/beef/records.csv")))
      .digest("hex"),
  );
});

it("agrees with variance-effects.csv and weights.csv, and speaks of each trait's own method", async () => {
  const { out, data, plots, text } = await reportOf(...causesAndTails());
  const [heavy, plain] = data.traits;
  const effects = readCsv(out("variance-effects.csv"));
  for (const { name, levels, levelCount } of heavy.causes) {
    const rows = effects.filter(({ effect }) => effect === name);
    const ratios = rows.map(({ ratio }) => Number(ratio));
    expect([levelCount, levels.length]).toEqual([rows.length, Math.min(120, rows.length)]);
    const drawn = levels.map(({ ratio }) => ratio);
    for (const extreme of [Math.min, Math.max]) expect(extreme(...drawn)).toBeCloseTo(extreme(...ratios), 3);
    expect(levels[0].standardError).toBeCloseTo(
      Number(
        rows.find(({ level }) => Number(level).toFixed(3) === Number(levels[0].level).toFixed(3))!.ratio_se,
      ),
      3,
    );
  }
  expect(heavy.causes.map(({ levelCount }) => levelCount)).toContain(199);

  const lowest = Math.min(...readCsv(out("weights.csv")).map((row) => Number(row.heavy_weight)));
  expect(lowest).toBeLessThan(1e-4);
  const points = plots.flatMap(unpackPoints);
  expect(Math.min(...points.map(({ weight }) => weight)) / lowest).toBeCloseTo(1, 2);
  expect(text.replaceAll(" ", "")).toContain(`heavy|1,600|${lowest.toExponential(1)}|`);
  expect(heavy.tails.reduce((sum, { count }) => sum + count, 0)).toBe(1600);
  expect(heavy.tails.at(-1)).toMatchObject({ from: 10, count: 1, shareBeyond: 1 / 1600 });
  // 2 * pnorm(-2) in R.
  expect(heavy.tails.find(({ from }) => from === 2)!.normalShareBeyond).toBe(0.0455);

  expect(heavy.beyondBand).toEqual(expect.arrayContaining(["<i>sex</i>", "far-out records"]));
  expect(plain).toMatchObject({ causes: [], tails: [], beyondBand: [] });
  expect(text).toContain("plain Nothing: every weight is 1.");
  expect(text).toMatch(/<i>sex<\/i>: variance differs (3\.[5-9]|4\.[0-5])-fold/);
  expect(text).toContain("1 outlier to check");
  expect(text).not.toMatch(/weighted by its GARCH|gross error/);
});

it("is the same whatever the threads, and its settings repeat the run", async () => {
  const args = [awkwardHerds(isoDate), "--residuals", "e,rare", "--level", "0.1"];
  const first = await reportOf(...args, "--threads", "1");
  expect((await reportOf(...args, "--threads", "2", "--quiet")).page === first.page).toBe(true);
  const again = await reportOf("--config", scratch({ "herdvar.yaml": first.settings })("herdvar.yaml"));
  expect([again.data, again.plots]).toEqual([first.data, first.plots]);
});

it("gives every warning with its remedy, and counts the herds that were not tested", async () => {
  const { out, text } = await reportOf(awkwardHerds(isoDate), "--residuals", "e");
  const { warnings } = JSON.parse(readFileSync(out("run.json"), "utf8"));
  expect(warnings.length).toBeGreaterThan(1);
  for (const { message, remedy } of warnings)
    expect(text.replaceAll(" ", "")).toContain((message + remedy).replaceAll(" ", ""));
  expect(text.replaceAll(" ", "")).toContain("e|3|3|");
  expect(text).toMatch(/Herd flat .*unusually alike .* are all the same within their groups/);
});

it("counts weights held at each limit under the right heading", async () => {
  const herd = (name: string, size: number, sd: number) =>
    Array.from({ length: size }, (_, i) => [`${name}${i}`, name, isoDate(i), i % 2 ? sd : -sd]);
  const file = recordsFile([
    ["animal", "herd", "birth_date", "e"],
    ...herd("usual", 3000, 1),
    ...herd("wild", 60, 9),
    ...herd("calm", 900, 0.1),
  ]);
  const { out, text } = await reportOf(
    file,
    "--residuals",
    "e",
    "--outlier-sd",
    "off",
    "--min-records",
    "5000",
  );
  const at = (limit: string) => readCsv(out("weights.csv")).filter((row) => row.e_weight === limit).length;
  expect([at("0.1"), at("10")]).toEqual([60, 900]);
  expect(text.replaceAll(" ", "")).toMatch(/AtlowerlimitAtupperlimite\|3,960\|0\.10\|.*?\|10\.00\|60\|900\|/);
});

it("keeps records that are alone in their group out of the checks, as the fit does", async () => {
  const folder = scratch();
  await herdvar(
    "simulate",
    "--herds",
    "1",
    "--records",
    "400",
    "--traits",
    "ww",
    "--group-size",
    "1,3",
    "--out",
    folder(),
  );
  const groups = readCsv(folder("records.csv")).map(({ cg }) => cg);
  const alone = groups.filter((group) => groups.indexOf(group) === groups.lastIndexOf(group)).length;
  const { plots } = await reportOf(folder("records.csv"), "--residuals", "e_ww", "--group", "cg");
  expect(alone).toBeGreaterThan(20);
  expect([plots[0].residuals.length, plots[0].used]).toEqual([400, 400 - alone]);
});

it("stays under 10 MB with thousands of herds and long IDs, says what it left out, and keeps a failed fit in view", async () => {
  const rows = Array.from({ length: 156_000 }, (_, i) => {
    const id = `${Math.imul(i + 1, 0x9e3779b1) >>> 0}`.padEnd(48, "x");
    return [id, i < 150_000 ? `big${i % 500}` : `small${i % 6000}`, i % 997, Math.round(100 * Math.sin(i))];
  });
  const { page, text, data, plots } = await reportWith(
    recordsFile([["animal", "herd", "birth_date", "e"], ...rows]),
    { residuals: "e", dateFormat: "days", minRecords: "1000" },
    ({ weighting }) => Object.assign(weighting.series.at(-1)!, { status: "failed" }),
  );
  expect(Buffer.byteLength(page)).toBeLessThan(10_000_000);
  expect(text).toContain("cover 4,500 of the 6,500 herds");
  expect(data.series[0].status).toBe("failed");
  expect(data.herds).toContain("small5999");
  expect(plots).toHaveLength(2400);
  expect([data.herds[data.series[0].herd], plots[1].residuals.length, data.series[500].n]).toEqual([
    "small5999",
    300,
    300,
  ]);
  expect(plots[500].residuals.length).toBeLessThan(300);
});
