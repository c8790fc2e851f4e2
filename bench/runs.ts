import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { packageFile } from "../src/files/output/package-files.js";
import { formatCount } from "../src/base/messages/phrases.js";
import { executablePath } from "../test/support/browser.js";
import {
  inTurn,
  measureHerdvar,
  measureR,
  printTable,
  SCRATCH,
  simulated,
  sized,
  timeNode,
  type Measurement,
} from "./measure.js";

const STAGES = ["read", "weigh", "write"];
const OUT = join(SCRATCH, "results");
const RESIDUALS = ["--residuals", "e_bw,e_ww,e_fw"];
const GROUP = ["--group", "cg"];
const PAPER = ["--preset", "paper", "--no-report"];

function runOn(records: number, herds: number, ...options: string[]): () => Measurement {
  const file = join(simulated(records, herds), "records.csv");
  // The paper has no use for groups, and the R script does not read them.
  const columns = options.includes("paper") ? RESIDUALS : [...RESIDUALS, ...GROUP];
  return () => measureHerdvar("run", file, ...columns, "--out", OUT, ...options);
}

/** A million records in 700 herds, by herdvar and by an R script. */
export function benchAgainstR(): void {
  const file = join(simulated(1e6, 700), "records.csv");
  const contenders = {
    "R script": (): Measurement => measureR("analyst.R", file, join(SCRATCH, "r-results")),
    "`--preset paper --no-report`": runOn(1e6, 700, ...PAPER),
    "the same, `--threads 1`": runOn(1e6, 700, ...PAPER, "--threads", "1"),
    "`--no-report`": runOn(1e6, 700, "--no-report"),
    "default settings": runOn(1e6, 700),
    "`--variance smooth`": runOn(1e6, 700, "--variance", "smooth"),
    "`--preset auto`": runOn(1e6, 700, "--preset", "auto"),
  };
  const runs = inTurn(5, Object.values(contenders));
  printTable(
    `A million records, 3 traits, 700 herds (${(statSync(file).size / 1e6).toFixed(0)} MB)`,
    ["Run", "Seconds", "Ratio", "Peak MB", "Ratio", ...STAGES],
    runs.map(({ seconds, megabytes, stages }, k) => [
      Object.keys(contenders)[k],
      seconds.toFixed(2),
      (seconds / runs[0].seconds).toFixed(2),
      megabytes.toFixed(0),
      (megabytes / runs[0].megabytes).toFixed(2),
      ...STAGES.map((stage) => stages[stage].toFixed(2)),
    ]),
  );
}

/** The whole automatic method, which solves the model several times, against one solution without weights. */
export function benchAuto(): void {
  const common = ["--config", join(simulated(200_000, 200), "herdvar.yaml"), "--out"];
  const contenders = {
    "`solve`": (): Measurement => measureHerdvar("solve", ...common, join(SCRATCH, "solved")),
    "`run --preset auto --solve`": (): Measurement =>
      measureHerdvar("run", "--preset", "auto", "--solve", ...common, join(SCRATCH, "auto")),
  };
  const runs = inTurn(3, Object.values(contenders));
  printTable(
    "200,000 records, 3 traits, 200 herds, with their pedigree",
    ["Command", "Seconds", "Ratio", "Peak MB"],
    runs.map(({ seconds, megabytes }, k) => [
      Object.keys(contenders)[k],
      seconds.toFixed(1),
      (seconds / runs[0].seconds).toFixed(1),
      megabytes.toFixed(0),
    ]),
  );
}

/** How long a browser takes to show the million's report. */
export async function benchReport(): Promise<void> {
  runOn(1e6, 700)();
  const file = join(OUT, "report.html");
  const browser = await chromium.launch({ executablePath });
  const times: number[] = [];
  for (let round = 0; round < 5; round++) {
    const page = await browser.newPage();
    const start = performance.now();
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector("#series-plots svg", { state: "attached" });
    await page.evaluate("new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn)))");
    times.push((performance.now() - start) / 1000);
    await page.close();
  }
  await browser.close();
  const figures = [(statSync(file).size / 1e6).toFixed(1), times.sort((a, b) => a - b)[2].toFixed(2)];
  printTable("The million's report", ["MB", "Seconds to open in Chromium"], [figures]);
}

/** Default settings on other sizes and shapes. */
export function benchScale(): void {
  const shapes = [
    [1e6, 700],
    [1e7, 7000],
    [1e5, 1],
    [1e6, 1],
    [1e5, 1e4],
    [1e6, 1e5],
  ];
  const runs = inTurn(
    3,
    shapes.map(([records, herds]) => runOn(records, herds)),
  );
  printTable(
    "Other sizes and shapes",
    ["Records", "Herds", "File MB", "Seconds", "µs a record", "Peak MB"],
    shapes.map(([records, herds], k) => [
      formatCount(records),
      formatCount(herds),
      (statSync(join(simulated(records, herds), "records.csv")).size / 1e6).toFixed(0),
      runs[k].seconds.toFixed(2),
      ((1e6 * runs[k].seconds) / records).toFixed(1),
      runs[k].megabytes.toFixed(0),
    ]),
  );
}

/** One trait of the real test days, and a million simulated records, eight to an animal. */
export function benchUniformity(): void {
  const folder = join(SCRATCH, `repeated_${sized(125_000)}`);
  const design = `--records ${sized(125_000)} --herds ${sized(100, 2)} --repeats 8 --traits ww --no-maternal --process constant --permanent-environment 0.3 --uniformity-sd 0.3`;
  if (!existsSync(folder)) measureHerdvar("simulate", ...design.split(" "), "--out", folder);
  const rows = Object.entries({
    "Test days": packageFile("../shared/data/test-days"),
    Simulated: folder,
  }).map(([name, own]) => {
    if (!existsSync(own)) return [name, "absent"];
    const { seconds, megabytes } = measureHerdvar(
      "uniformity",
      "--config",
      join(own, "herdvar.yaml"),
      "--out",
      join(SCRATCH, "uniformity"),
    );
    return [name, seconds.toFixed(0), megabytes.toFixed(0)];
  });
  printTable("herdvar uniformity", ["Records", "Seconds", "Peak MB"], rows);
}

export function benchStartUp(): void {
  const herdvar = packageFile("dist/herdvar.cjs");
  const sample = (name: string): string => packageFile(`pedigree-samples/beef/${name}`);
  const configured = [herdvar, "run", "--config", sample("herdvar.yaml"), "--out", OUT];
  const commands = {
    "Node doing nothing": ["-e", "0"],
    "`herdvar --help`": [herdvar, "--help"],
    "`run` on the sample's residual columns": [
      herdvar,
      "run",
      sample("records.csv"),
      ...RESIDUALS,
      ...GROUP,
      "--out",
      OUT,
    ],
    "`run` on its configuration, which first solves for residuals": configured,
    "the same, `--solve`": [...configured, "--solve"],
  };
  const runs = inTurn(
    9,
    Object.values(commands).map((args) => () => timeNode(...args)),
  );
  printTable(
    "Start-up",
    ["Command", "Seconds"],
    Object.keys(commands).map((name, k) => [name, runs[k].seconds.toFixed(2)]),
  );
}
