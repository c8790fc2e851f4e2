import type { Solution } from "../equations/solve.js";
import type { Feedback } from "../messages/feedback.js";
import { csvRow } from "../output/csv.js";
import type { ResultsFolder } from "../output/results-folder.js";
import { runJson } from "../output/run-json.js";
import { inverseColumns, recordRows, weightColumns } from "../output/run-rows.js";
import { writeFits, writeOutliers } from "../output/run-tables.js";
import { quoted } from "../messages/phrases.js";
import type { Matrix, Settings } from "../settings/settings.js";
import { seriesParameterNames } from "../volatility/fit-series.js";
import type { Weighting } from "../weights/analysis.js";
import type { Loaded } from "./load.js";
import type { RunResults } from "../output/run-results.js";
import type { Threads } from "./threads.js";

export interface Solutions {
  readonly unweighted?: Solution;
  readonly weighted?: Solution;
}

interface RunState {
  readonly settings: Settings;
  readonly loaded: Loaded;
  readonly r0: Matrix;
  readonly weighting: Weighting;
  readonly weights: readonly Float64Array[];
  readonly solutions: Solutions;
  readonly threads: Threads;
  readonly feedback: Feedback;
}

/** Few enough that their text fits the space that a thread is lent. */
const CELLS_PER_RANGE = 60_000;

export async function writeTables(folder: ResultsFolder, state: RunState): Promise<void> {
  const { settings, weighting } = state;
  const { records } = state.loaded.file;
  await folder.write("fits.csv", (out) =>
    writeFits(out, records, weighting.series, seriesParameterNames(settings)),
  );
  await writeRecordTables(folder, state);
  await folder.write("outliers.csv", (out) => writeOutliers(out, records, weighting.outliers));
  await writeSolved(folder, state);
  for (const name of settings.export) await writeExport(name, folder, state);
}

/** The report and run.json come last because they list the warnings, to which an export can add. */
export async function writeAccounts(folder: ResultsFolder, results: RunResults): Promise<void> {
  if (results.settings.report) {
    const { writeReport } = await import("../report/report.js");
    await folder.write("report.html", (out) => writeReport(out, results));
  }
  await folder.write("run.json", (out) => void out.text(runJson(results)));
}

async function writeRecordTables(
  folder: ResultsFolder,
  { loaded, weights, r0, threads, feedback }: RunState,
): Promise<void> {
  const { records } = loaded.file;
  const rows = recordRows(records, weights, r0);
  const traits = records.traits.map(({ name }) => name);
  for (const [name, columns, task] of [
    ["weights.csv", weightColumns(traits), "formatWeightRows"],
    ["r-inverse.csv", inverseColumns(traits), "formatInverseRows"],
  ] as const) {
    const step = Math.ceil(CELLS_PER_RANGE / columns.length);
    const ranges = Math.ceil(records.count / step);
    const cuts = Array.from({ length: ranges + 1 }, (_, k) => Math.min(k * step, records.count));
    await folder.write(name, async (out) => {
      out.text(csvRow(columns));
      await threads.begin(
        task,
        rows,
        cuts,
      )((bytes, range) => {
        out.bytes(bytes);
        feedback.progress(`Writing ${name}`, (range + 1) / ranges);
      });
    });
  }
}

async function writeSolved(folder: ResultsFolder, { loaded, solutions }: RunState): Promise<void> {
  const { unweighted, weighted } = solutions;
  if (unweighted === undefined || loaded.model === undefined) return;
  const { writeResiduals, writeSolutions } = await import("../output/solutions.js");
  await writeResiduals(folder, loaded.file.records, unweighted);
  if (weighted !== undefined) await writeSolutions(folder, loaded.model, weighted, unweighted);
}

async function writeExport(
  name: string,
  folder: ResultsFolder,
  { settings, loaded, weights, r0, feedback }: RunState,
): Promise<void> {
  const { records } = loaded.file;
  const job = { settings, records, weights, r0, model: loaded.model, feedback };
  if (name === "columns") {
    const { exportColumns } = await import("../output/appended-columns.js");
    const numbers = await exportColumns(folder, loaded.file, weights);
    const places = records.traits.map(({ name }, j) => `${numbers[j]} for ${quoted(name)}`);
    feedback.notice(`In columns/, the weights are in column ${places.join(", ")}.`);
  } else if (name === "matrix-market") {
    const { exportMatrixMarket } = await import("../output/matrix-market.js");
    await exportMatrixMarket(folder, job);
  } else {
    const { exportForSolver } = await import("../solvers/export.js");
    await exportForSolver(name, folder, job);
  }
}
