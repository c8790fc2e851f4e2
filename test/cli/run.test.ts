import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdvar } from "../support/cli.js";
import { hasReferenceData, projectFile, readCsv, referenceFile, scratch } from "../support/files.js";
import { visibleContentsOf } from "../support/folders.js";

const SAMPLE = projectFile("pedigree-samples/beef");
const RESIDUALS = ["--residuals", "e_bw,e_ww,e_fw"];
const sampleLines = readFileSync(`${SAMPLE}/records.csv`, "utf8").trimEnd().split("\n");

async function run(...args: string[]) {
  const out = scratch();
  const printed = await herdvar("run", "--out", out(), "--no-report", ...args);
  expect(printed.status, printed.stderr).toBe(0);
  return { ...printed, out };
}

describe.skipIf(!hasReferenceData)("the real dairy cows", () => {
  it("get 10,190 weights, with 9, 8 and 5 herds flagged by the paper's method and no failed fit", async () => {
    const columns =
      "--animal anim_id --herd herd_id --date birth_date --residuals e_milk,e_fat,e_prot --preset paper";
    const { out } = await run(referenceFile("dairy/records.csv"), ...columns.split(" "));
    const fits = readCsv(out("fits.csv"));
    const flagged = (trait: string) =>
      fits.filter((fit) => fit.trait === trait && fit.flagged === "true").length;
    expect(readCsv(out("weights.csv"))).toHaveLength(10_190);
    expect(["e_milk", "e_fat", "e_prot"].map(flagged)).toEqual([9, 8, 5]);
    expect(fits.filter(({ status }) => status === "failed")).toEqual([]);
    expect(fits.filter(({ status }) => status === "too-few-records")).toHaveLength(9);
  });

  it("are solved both ways and exported", async () => {
    const { out, stdout } = await run(
      "--config",
      referenceFile("dairy/herdvar.yaml"),
      "--solve",
      "--export",
      "matrix-market",
    );
    expect(stdout).toMatch(/rank correlation/);
    expect(Object.keys(readCsv(out("solutions.csv"))[0])).toEqual([
      "effect",
      "trait",
      "level",
      "solution",
      "unweighted",
    ]);
    expect(existsSync(out("mme/lhs.mtx"))).toBe(true);
  });
});

describe("herdvar run", () => {
  it("writes the promised columns, a row for each record in input order, and what is needed to check the run", async () => {
    const { out, stdout } = await run(`${SAMPLE}/records.csv`, ...RESIDUALS);
    const header = (name: string) => readFileSync(out(name), "utf8").split("\n")[0];
    expect(header("fits.csv")).toBe(
      "herd,trait,n,days,variance,kurtosis,lm,lm_p,p,q,flagged,status,loglik,omega,omega_se,alpha1,alpha1_se,beta1,beta1_se,robust_p,same_day_share",
    );
    expect(header("weights.csv")).toBe("animal,herd,date,e_bw_weight,e_ww_weight,e_fw_weight");
    expect(header("r-inverse.csv")).toBe(
      "animal,e_bw:e_bw,e_bw:e_ww,e_bw:e_fw,e_ww:e_ww,e_ww:e_fw,e_fw:e_fw",
    );
    expect(header("outliers.csv")).toBe("line,animal,herd,trait,residual,sd");

    const expected = readCsv(`${SAMPLE}/records.csv`).map((record) => [
      Object.values(record)[0],
      record.e_fw === "",
    ]);
    expect(readCsv(out("weights.csv")).map((row) => [row.animal, row.e_fw_weight === ""])).toEqual(expected);
    expect(JSON.parse(readFileSync(out("run.json"), "utf8"))).toMatchObject({
      formatVersion: 1,
      inputs: [
        {
          role: "records",
          sha256: createHash("sha256")
            .update(readFileSync(`${SAMPLE}/records.csv`))
            .digest("hex"),
        },
      ],
      counts: { records: expected.length, herds: 5 },
    });
    expect(stdout).toMatch(/date from column birth_date.*UTF-8, comma-separated.*year-month-day/s);
    expect(stdout).toMatch(/in 5 herds.*Flagged for e_ww.*Results are in/s);
  });

  it("writes inverse blocks that follow from the weights and R0", async () => {
    const path = scratch({
      "c.yaml": "residuals: [e_bw, e_fw]\ncovariances: { residual: [[9, 12], [12, 400]] }",
    });
    const { out } = await run(`${SAMPLE}/records.csv`, "--config", path("c.yaml"));
    const blocks = readCsv(out("r-inverse.csv"));
    const patterns = new Set<string>();
    readCsv(out("weights.csv")).forEach((row, i) => {
      const [a, b] = [Number(row.e_bw_weight), Number(row.e_fw_weight)];
      const determinant = 9 * 400 - 12 * 12;
      const expected =
        a && b ? [400 * a, -12 * Math.sqrt(a * b), 9 * b].map((x) => x / determinant) : [a / 9, 0, b / 400];
      Object.values(blocks[i])
        .slice(1)
        .forEach((cell, k) => expect(Number(cell)).toBeCloseTo(expected[k], 7));
      patterns.add(`${a > 0} ${b > 0}`);
    });
    expect(patterns.size).toBeGreaterThanOrEqual(3);
  });

  it("gives each animal the same result whatever the order of the rows", async () => {
    const random = seededRandom(1);
    const shuffled = sampleLines
      .slice(1)
      .map((line) => [random.uniform(), line] as const)
      .sort(([a], [b]) => a - b);
    const path = scratch({ "records.csv": [sampleLines[0], ...shuffled.map(([, line]) => line)].join("\n") });
    const runs = [
      await run(`${SAMPLE}/records.csv`, ...RESIDUALS),
      await run(path("records.csv"), ...RESIDUALS),
    ];
    for (const name of ["fits.csv", "weights.csv", "r-inverse.csv"]) {
      const [plain, mixed] = runs.map(({ out }) => readFileSync(out(name), "utf8").split("\n").sort());
      expect(mixed).toEqual(plain);
    }
  });

  it.each(["garch", "smooth"])("gives the same %s weights with and without a report", async (variance) => {
    // The last records lose their dates, and so take another path.
    const undated = sampleLines.map((line, i) => (i > 2990 ? line.replace(/\d{4}-\d\d-\d\d/, "") : line));
    const path = scratch({ "records.csv": undated.join("\n") });
    const args = [path("records.csv"), ...RESIDUALS, "--variance", variance];
    const { out } = await run(...args);
    await herdvar("run", ...args, "--out", path("reported"));
    const weights = readCsv(out("weights.csv"));
    expect(readCsv(path("reported/weights.csv"))).toEqual(weights);
    expect(weights.at(-1)).toMatchObject({ date: "", e_ww_weight: "1" });
  });

  it("solves for residuals when there are none, and gets the same weights from reading them back", async () => {
    const solved = await run("--config", `${SAMPLE}/herdvar.yaml`);
    const read = await run(
      "--config",
      `${SAMPLE}/herdvar.yaml`,
      "--residual-file",
      solved.out("residuals.csv"),
      "--from",
      "csv",
    );
    const again = readCsv(read.out("weights.csv"));
    readCsv(solved.out("weights.csv")).forEach((row, i) =>
      expect(Number(again[i].ww_weight)).toBeCloseTo(Number(row.ww_weight), 5),
    );
    expect(existsSync(solved.out("solutions.csv"))).toBe(false);
  });

  it.each([[[]], [["--preset", "paper", "--test", "robust", "--level", "0.2"]]])(
    "repeats a run from its run.json (%j)",
    async (options) => {
      const first = await run("--config", `${SAMPLE}/herdvar.yaml`, ...options);
      const second = await run("--config", first.out("run.json"));
      const [before, after] = [first, second].map(({ out }) => {
        const { "run.json": stored, ...tables } = visibleContentsOf(out());
        return { tables, settings: JSON.parse(stored).settings };
      });
      expect(after).toEqual(before);
    },
  );

  it("gives a status to herds that are tiny, constant or born on one day, and goes on", async () => {
    const random = seededRandom(2);
    const rows = (herd: string, count: number, day: (i: number) => number, residual: () => number) =>
      Array.from({ length: count }, (_, i) => `${herd}${i},${herd},${day(i)},${residual()}`);
    const records = [
      "animal,herd,day,e",
      ...rows("lone", 1, () => 5, random.normal),
      ...rows(
        "flat",
        60,
        (i) => i + 1,
        () => 0.5,
      ),
      ...rows("=twins", 60, () => 7, random.normal),
    ];
    const { out } = await run(
      scratch({ "r.csv": records.join("\n") })("r.csv"),
      "--residuals",
      "e",
      "--date",
      "day",
    );
    const statuses = Object.fromEntries(readCsv(out("fits.csv")).map(({ herd, status }) => [herd, status]));
    expect(statuses).toEqual({
      lone: "too-few-records",
      flat: "no-variation",
      "'=twins": expect.stringMatching(/converged|boundary|constant/),
    });
    expect(readCsv(out("weights.csv")).every(({ e_weight }) => Number(e_weight) >= 0.1)).toBe(true);
  });

  it("puts another model's parameters after the usual columns", async () => {
    const { out } = await run(
      `${SAMPLE}/records.csv`,
      "--residuals",
      "e_ww",
      "--variance",
      "egarch",
      "--dist",
      "t",
    );
    expect(Object.keys(readCsv(out("fits.csv"))[0]).slice(-5)).toEqual([
      "same_day_share",
      "gamma1",
      "gamma1_se",
      "nu",
      "nu_se",
    ]);
  });
});

describe("bad input", () => {
  const good = "animal,herd,born,e\nA,H,2020-01-05,1.5\nB,H,2020-01-06,-1\n";
  it.each([
    ["a missing file", {}, [], /r\.csv/],
    ["a missing column", { "r.csv": good }, ["--herd", "farm"], /r\.csv.*farm/s],
    [
      "an unreadable date",
      { "r.csv": `${good}C,H,Abort,1\n` },
      [],
      /r\.csv, line 4, column born: .*--missing/s,
    ],
    ["an unreadable number", { "r.csv": `${good}C,H,2020-01-07,1.2.3\n` }, [], /r\.csv, line 4, column e: /],
    [
      "an impossible R0",
      { "r.csv": good, "c.yaml": "covariances:\n  residual: [[-1]]" },
      ["--config", "c.yaml"],
      /c\.yaml, line 2, column 3: .*not positive definite/,
    ],
    ["an unknown option", { "r.csv": good }, ["--levle", "0.1"], /Did you mean --level/],
    ["--solve without a pedigree", { "r.csv": good }, ["--solve"], /pedigree/],
  ])("%s gives status 2, a plain message and no results", async (_, files, options, message) => {
    const path = scratch(files);
    const args = options.map((option) => (option in files ? path(option) : option));
    const { status, stdout, stderr } = await herdvar(
      "run",
      path("r.csv"),
      "--residuals",
      "e",
      "--out",
      path("out"),
      ...args,
    );
    expect({ status, stdout, made: existsSync(path("out")) }).toEqual({ status: 2, stdout: "", made: false });
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });
});

describe("herdvar screen", () => {
  const screen = (format: string) =>
    herdvar("screen", `${SAMPLE}/records.csv`, ...RESIDUALS, "--format", format);

  it("prints the first columns of fits.csv, worst series first", async () => {
    const { out } = await run(`${SAMPLE}/records.csv`, ...RESIDUALS);
    const [header, ...rows] = readFileSync(out("fits.csv"), "utf8")
      .trimEnd()
      .split("\n")
      .map((line) => line.split(",").slice(0, 11));
    const byP = rows.sort((a, b) => Number(a[8] || 2) - Number(b[8] || 2));
    expect((await screen("csv")).stdout).toBe(
      [header, ...byP].map((cells) => `${cells.join(",")}\n`).join(""),
    );
    expect(JSON.parse((await screen("json")).stdout)[0]).toMatchObject({
      herd: byP[0][0],
      n: Number(byP[0][2]),
      flagged: true,
    });
  });

  it("aligns its table", async () => {
    const lines = (await screen("table")).stdout.trimEnd().split("\n");
    expect(new Set(lines.map((line) => line.search(/flagged|true|false/))).size).toBe(1);
  });
});

it.each(["run", "screen", "solve", "fit", "simulate"])(
  "herdvar %s --help has an example",
  async (command) => {
    const { status, stdout } = await herdvar(command, "--help");
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`Examples?:\\n +herdvar ${command} `));
  },
);
