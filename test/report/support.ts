import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { seededRandom } from "../../src/base/statistics/random.js";
import { csvRow } from "../../src/files/output/csv.js";
import { DATA_ID, SERIES_PLOTS_ID, type PageData, type SeriesPlots } from "../../src/report/page-data.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { resolveSettings } from "../../src/files/configuration/resolve.js";
import type { RunResults } from "../../src/files/output/run-results.js";
import { TextWriter } from "../../src/files/output/text-writer.js";
import { run } from "../../src/pipeline/run.js";
import { writeReport } from "../../src/report/report.js";
import { herdvar } from "../support/cli.js";
import { scratch } from "../support/files.js";

/** Runs herdvar, and takes its report apart. */
export async function reportOf(...args: string[]) {
  const out = scratch();
  const { status, stderr } = await herdvar("run", ...args, "--out", out());
  expect(status, stderr).toBe(0);
  return { out, ...readReport(readFileSync(out("report.html"), "utf8")) };
}

/** The report of a run whose results were changed by hand. */
export async function reportWith(
  file: string,
  options: Record<string, string>,
  change: (results: RunResults) => void,
) {
  const { settings } = await resolveSettings(file, { ...options, threads: "1" });
  const { results } = await run(settings, undefined, scratch()(), recordFeedback());
  change(results);
  const chunks: Buffer[] = [];
  const out = new TextWriter((bytes) => chunks.push(Buffer.from(bytes)));
  writeReport(out, results);
  out.flush();
  return readReport(Buffer.concat(chunks).toString());
}

function readReport(page: string) {
  const embedded = (id: string) => new RegExp(`id="${id}">([^<]*)`).exec(page)![1];
  const decoded = (markup: string) =>
    markup.replace(/<[^>]*>/g, "").replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
  return {
    page,
    data: JSON.parse(embedded(DATA_ID)) as PageData,
    plots: embedded(SERIES_PLOTS_ID)
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line) as SeriesPlots),
    text: decoded(/<header>.*<\/main>/s.exec(page)![0].replaceAll("</td>", "|")).replace(/\s+/g, " "),
    /** What is seen before anything is unfolded. */
    opening: decoded(/<main>.*<section id="details">/s.exec(page)![0]).replace(/\s+/g, " "),
    settings: decoded(/<pre id="settings">([^<]*)/.exec(page)![1]),
  };
}

export const recordsFile = (rows: (string | number)[][]) =>
  scratch({ "records.csv": rows.map(csvRow).join("") })("records.csv");

/** Herds that between them have most statuses, a gross error, one birth date for all, and a missing trait. */
export function awkwardHerds(date: (day: number) => string | number) {
  const random = seededRandom(5);
  const herd = (name: string, size: number, residual: (i: number) => number, day = (i: number) => 9 * i) =>
    Array.from({ length: size }, (_, i) => [
      `${name}${i}`,
      name,
      date(day(i)),
      residual(i),
      name === "even" ? random.normal() : "",
    ]);
  return recordsFile([
    ["animal", "herd", "birth_date", "e", "rare"],
    ...herd("uneven", 300, (i) => random.normal() * (i % 100 < 50 ? 1 : 3)),
    ...herd("even", 120, (i) => (i === 60 ? 500 : random.normal())),
    ...herd("oneday", 60, random.normal, () => 0),
    ...herd("flat", 60, () => 0.25),
    ...herd("small", 7, random.normal),
    ...herd("lone", 1, random.normal),
  ]);
}

export const isoDate = (day: number) => new Date(Date.UTC(2010, 0, 1 + day)).toISOString().slice(0, 10);

/** The arguments of a run in which one trait has four causes of variance, heavy tails and a gross error, and another has nothing. */
export function causesAndTails() {
  const random = seededRandom(3);
  const rows = Array.from({ length: 1600 }, (_, i) => {
    const sd = (i % 2 ? 2 : 1) * (i < 800 ? 1 : 2);
    const causes = [i % 2 ? "<b>M</b>" : "F", i % 31, i % 199, 100 + (i % 97)];
    return [
      i + 1,
      i < 800 ? "A" : "B",
      isoDate(i),
      ...causes,
      i === 70 ? 900 : sd * random.normal() * Math.exp(0.35 * random.normal()),
      random.normal(),
    ];
  });
  const records = recordsFile([
    ["animal", "herd", "birth_date", "<i>sex</i>", "month", "pen", "age", "e1", "e2"],
    ...rows,
  ]);
  const traits = {
    heavy: { residual: "e1", varianceBy: ["<i>sex</i>", "month", "pen"], varianceCovariates: ["age"] },
    plain: { residual: "e2" },
  };
  return [
    "--config",
    scratch({ "herdvar.json": JSON.stringify({ records, traits, preset: "auto" }) })("herdvar.json"),
  ];
}
