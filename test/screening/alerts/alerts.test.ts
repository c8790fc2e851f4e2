import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { screenRecords, weighRecords } from "../../../src/index.js";
import { madeUpHerds } from "../../../study/alerts.js";
import { FAULTS, type Fault } from "../../../study/made-up-records.js";
import { meritOf } from "../../../study/merit.js";
import { evaluatePopulation, POPULATIONS } from "../../../study/populations.js";
import { herdvar } from "../../support/cli.js";
import { readCsv, scratch } from "../../support/files.js";
import { mean, shuffled, worstRatio } from "../../support/herds.js";
import { runOn, weighOnly } from "../../support/simulated.js";

const [HERDS, COWS, DAYS] = [8, 40, 10];
const isoDate = (day: number) => new Date(Date.UTC(2020, day, 1)).toISOString().slice(0, 10);

/**
 * Monthly tests of unrelated cows, with the variances 2 (cow) and 1 (residual). `faults` are keyed by herd and month.
 * The design is balanced, so BLUP takes n / (n + 1/2) of a cow's mean deviation off her records.
 */
function testDays(faults: Record<string, Fault> = {}, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: HERDS }, (_, herd) => {
    const cows = Array.from({ length: COWS }, () => 30 + Math.SQRT2 * random.normal());
    const days: (readonly number[])[] = [];
    for (let day = 0; day < DAYS; day++) {
      const residuals = cows.map(() => random.normal());
      const y = cows.map((own, k) => Number((own + residuals[k]).toFixed(2)));
      const fault = faults[`H${herd}/${day}`] ?? faults[`H${herd}`];
      const group = { y, previous: days.at(-1) ?? y, residuals, sd: Math.sqrt(3), mean: 30 };
      days.push(fault?.(group, seededRandom(seed + day)) ?? y);
    }
    const deviations = days.map((y) => y.map((own) => own - mean(y)));
    const effects = cows.map((_, k) => (mean(deviations.map((own) => own[k])) * DAYS) / (DAYS + 0.5));
    return days.flatMap((y, day) =>
      y.map((milk, k) => ({
        animal: `H${herd}-${k}`,
        herd: `H${herd}`,
        date: isoDate(day),
        htd: `H${herd}/${day}`,
        milk,
        e: deviations[day][k] - effects[k],
      })),
    );
  }).flat();
}
type Rows = ReturnType<typeof testDays>;

function dataOf(rows: Rows, { unit = 1, without = [] as string[] } = {}) {
  const column = (name) => (without.includes(name) ? undefined : rows.map((row) => row[name]));
  const [phenotype, residual] = ["milk", "e"].map((name) => column(name)?.map((value) => unit * value));
  const traits = [{ name: "milk", phenotype, residual, group: column("htd") }];
  return { animal: column("animal"), herd: column("herd"), date: column("date"), traits } as never;
}
const alertsOf = (...args: Parameters<typeof dataOf>) => screenRecords(dataOf(...args)).alerts;
const inShort = ({ kind, groups }) => `${kind} ${groups.join(" ")}`;

const FOUR = {
  "H1/3": FAULTS.shuffled,
  "H2/4": FAULTS.copied,
  "H2/5": FAULTS.copied,
  "H3/6": FAULTS["guessed closely"],
  "H4/7": FAULTS.noisy,
};
const FOUND = ["copied H2/4 H2/5", "unrelated H1/3", "uniform H3/6", "noisy H4/7"];

describe("in test days", () => {
  it("each fault is named with its days, the most serious first", () => {
    const alerts = alertsOf(testDays(FOUR));
    expect(alerts.map(inShort)).toEqual(FOUND);
    expect(alerts[0]).toMatchObject({ herd: "H2", from: "2020-05-01", to: "2020-06-01", n: 80, value: 1 });
    expect(alerts[1].description).toMatch(/^The 40 records of milk dated 2020-04-01 hardly follow/);
    expect(alerts[1].usual).toBeCloseTo(1, 1);
  });

  it("honest herds have no serious alert, however coarsely some of them round", () => {
    const inSteps =
      (step: number): Fault =>
      ({ y }) =>
        y.map((own) => step * Math.round(own / step));
    for (let seed = 1; seed <= 10; seed++) {
      const alerts = alertsOf(testDays({ H0: inSteps(1), H1: inSteps(2.5) }, seed));
      expect(alerts.filter(({ kind }) => kind !== "noisy")).toEqual([]);
    }
  });

  it.each(["constant", "guessed", "partly constant", "filled"] as const)(
    "a herd whose records are always %s is one alert",
    (fault) => {
      const alerts = alertsOf(testDays({ H5: FAULTS[fault] })).filter(({ kind }) => kind !== "noisy");
      expect(alerts.map(({ herd, n }) => [herd, n])).toEqual([["H5", COWS * DAYS]]);
      expect(alerts[0].kind).toMatch(/uniform|copied/);
    },
  );

  it("neither units, the order of rows nor the lack of dates changes them", () => {
    const rows = testDays(FOUR);
    const pOf = (...args: Parameters<typeof dataOf>) => alertsOf(...args).map(({ p }) => Math.log(p));
    expect(pOf(shuffled(rows, 1))).toEqual(pOf(rows));
    expect(worstRatio(pOf(rows, { unit: 1e-4 }), pOf(rows))).toBeLessThan(1e-8);
    expect(alertsOf(rows, { without: ["date"] }).map(inShort)).toEqual(FOUND);
  });

  it("residuals alone show noise and constants, and a note says what they cannot show", () => {
    const { alerts, notices } = screenRecords(
      dataOf(testDays({ "H4/7": FAULTS.noisy, H5: FAULTS.constant }), { without: ["milk"] }),
    );
    expect(alerts.map(({ kind, herd }) => `${kind} ${herd}`)).toEqual(["uniform H5", "noisy H4"]);
    expect(notices).toContainEqual(
      expect.stringMatching(/cannot be tested for records that are unrelated .* or copied/),
    );
  });

  it("days without cases of a trait with many zeros are no fault", () => {
    const { records, traits } = evaluatePopulation(POPULATIONS["85% zeros"], {
      seed: 1,
      herds: 8,
      records: 3000,
    });
    expect(weighOnly({ records, traits }, {}).weighting.alerts).toEqual([]);
  });

  it("quiet herds are no odd ones out where they are half of all", () => {
    const rows = testDays().map((row) =>
      row.herd < "H4" ? { ...row, milk: row.milk / 3, e: row.e / 3 } : row,
    );
    expect(alertsOf(rows).filter(({ kind }) => kind === "uniform")).toEqual([]);
  });
});

describe("the weights", () => {
  const weigh = (rows: Rows, options = {}) => weighRecords(dataOf(rows), options);
  const where = (values: ArrayLike<number>, rows: Rows, holds: (row: Rows[number]) => boolean) =>
    Array.from(values).filter((_, k) => holds(rows[k]));

  it("are the same without an alert, and under --preset paper", () => {
    expect(weigh(testDays()).alerts).toEqual([]);
    expect(weigh(testDays()).weights.data).toEqual(
      weigh(testDays(), { doubtfulRecords: "keep" }).weights.data,
    );
    const paper = weigh(testDays(FOUR), { preset: "paper" });
    expect(new Set(paper.weightParts.alert.data)).toEqual(new Set([1]));
  });

  it("reward no guesses, which have no say in the other herds' weights", () => {
    const rows = testDays({ H5: FAULTS.guessed });
    const isGuessed = ({ herd }) => herd === "H5";
    const [limited, kept] = ["limit", "keep"].map(
      (doubtfulRecords) => weigh(rows, { doubtfulRecords }).weights.data,
    );
    expect(mean(where(kept, rows, isGuessed))).toBeGreaterThan(1.15);
    expect(Math.max(...where(limited, rows, isGuessed))).toBeLessThanOrEqual(1);
    const others = weigh(rows.filter((row) => !isGuessed(row))).weights.data;
    expect(
      worstRatio(
        where(limited, rows, (row) => !isGuessed(row)),
        others,
      ),
    ).toBeLessThan(1e-9);
  });

  it("are those of (12): at most 1, and under auto times the square of how far the records follow", () => {
    const herds = madeUpHerds("guesses from half-way", { records: 4000, seed: 2 });
    for (const preset of ["garch", "auto"]) {
      const { weight, parts, weighting } = runOn(herds, { preset }, { solve: false });
      const { alert } = parts();
      const uniform = weighting.alerts.filter(({ kind }) => kind === "uniform");
      expect(uniform.length).toBeGreaterThan(1);
      for (const { rows, following } of uniform)
        for (const row of rows) {
          const share = preset === "auto" ? Math.max(0.2, following) ** 2 : 1;
          expect(weight[row]).toBeCloseTo(share * Math.min(1, weight[row] / alert[row]), 10);
        }
    }
  });

  it.each(["garch", "auto"])("under %s lose no accuracy to herds that guess, as they did", (preset) => {
    const herds = madeUpHerds("guesses", { records: 6000, seed: 3 });
    const [limited, kept] = ["limit", "keep"].map((doubtfulRecords) =>
      runOn(herds, { preset, doubtfulRecords }).accuracy(),
    );
    const unweighted = meritOf(herds, herds.unweighted).accuracy;
    expect([kept < unweighted, limited > unweighted]).toEqual([true, true]);
  });
});

it("run, screen, explain and the library give one list, in which traits agree and new alerts come first", async () => {
  const path = scratch({
    "herdvar.yaml":
      "records: records.csv\ntraits:\n  milk: { residual: e, group: htd }\n  twin: { phenotype: y2, residual: e2, group: htd }\n",
  });
  const command = async (faults: Record<string, Fault>, ...args: string[]) => {
    const [rows, twins] = [testDays(faults), testDays({ "H1/3": FAULTS.shuffled }, 2)];
    const lines = rows.map((row, k) => [...Object.values(row), twins[k].milk, twins[k].e]);
    writeFileSync(path("records.csv"), [[...Object.keys(rows[0]), "y2", "e2"], ...lines].join("\n"));
    return herdvar(...args, "--config", path("herdvar.yaml"));
  };
  const earlier = Object.fromEntries(Object.entries(FOUR).filter(([key]) => key !== "H3/6"));
  await command(earlier, "run", "--no-report", "--out", path("before"));
  const { status, stdout } = await command(
    FOUR,
    "run",
    "--previous",
    path("before"),
    "--fail-on",
    "new-alerts",
    "--out",
    path("now"),
  );
  expect(status).toBe(3);
  expect(readFileSync(path("now/alerts.csv"), "utf8")).toMatch(
    /^herd,trait,kind,from,to,n,value,usual,p,new,group,also_in\n/,
  );
  const listed = readCsv(path("now/alerts.csv"));
  expect(listed.map((row) => `${row.herd} ${row.trait} ${row.new} ${row.also_in}`.trim())).toEqual([
    "H1 milk false twin",
    "H2 milk false",
    "H1 twin false milk",
    "H3 milk true",
    "H4 milk false",
  ]);

  const [guessed] = alertsOf(testDays(FOUR)).filter(({ herd }) => herd === "H3");
  expect(Number(listed[3].value) / guessed.value).toBeCloseTo(1, 3);
  expect(stdout).toMatch(/need a look.*\n.*H3/);
  const explained = await herdvar("explain", "--results", path("now"), "--herd", "H3");
  const screened = await command(FOUR, "screen", "--alerts");
  for (const text of [
    stdout,
    explained.stdout,
    screened.stdout,
    readFileSync(path("now/report.html"), "utf8").replaceAll("&#39;", "'"),
  ])
    expect(text).toContain(guessed.description);
});

it("--phenotypes lets the residual columns show guesses, and refuses columns in another order", async () => {
  const rows = testDays({ "H3/6": FAULTS["guessed closely"] }).map(({ e, ...row }) => ({
    ...row,
    fat: row.milk,
    e_milk: e,
    e_fat: e,
  }));
  const path = scratch({ "r.csv": [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n") });
  const screen = (...more: string[]) =>
    herdvar("screen", path("r.csv"), "--residuals", "e_milk,e_fat", "--group", "htd", "--alerts", ...more);
  expect((await screen()).stderr).toContain("--phenotypes");
  expect((await screen("--phenotypes", "milk,fat")).stdout).toMatch(
    /H3, uniform: .* e_milk dated 2020-07-01/,
  );
  expect((await screen("--phenotypes", "fat,milk")).stderr).toContain("gives fat to the trait e_milk");
});
