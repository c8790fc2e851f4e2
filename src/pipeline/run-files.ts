import { type NamedColumns, rowCuts, longTable } from "../files/output/csv-rows.js";
import type { Workers, Task } from "../base/columns/workers.js";
import type { Evaluation } from "../weighting/built-in.js";
import { adjustedTraits } from "../weighting/round/weights.js";
import type { Feedback } from "../base/messages/feedback.js";
import { quoted } from "../base/messages/phrases.js";
import { adjustedNames } from "../files/input/results/column-names.js";
import { csvRow, writeTable } from "../files/output/csv.js";
import { EXPLAIN_FILE, writeExplainFile, type ExplainData } from "../files/stored/explain-file.js";
import type { ResultsFolder } from "../files/output/folder/results-folder.js";
import { runJson } from "../files/stored/run-json.js";
import type { RunResults } from "../files/output/run-results.js";
import {
  formatInverseRows,
  inverseColumns,
  formatRows,
  recordKeys,
  weightsTable,
  adjustedTable,
  weightPartsTable,
} from "../files/output/run-rows.js";
import {
  writeChanges,
  writeFits,
  writeLowWeights,
  writeOutliers,
  writeVarianceEffects,
  alertColumns,
} from "../files/output/run-tables.js";
import { writeTrends } from "../files/output/trend-table.js";
import { seriesModelOf } from "../screening/variances/models.js";
import { seriesParameterNames } from "../volatility/fit-series.js";
import type { Inputs } from "./load.js";
import { setImmediate } from "node:timers/promises";

interface FinishedJob {
  readonly results: RunResults;
  readonly loaded: Inputs;
  readonly evaluation: Evaluation;
  readonly explained: ExplainData;
  readonly workers: Workers;
  readonly feedback: Feedback;
}

export async function writeRunFiles(folder: ResultsFolder, job: FinishedJob): Promise<void> {
  const { results } = job;
  const { settings, records, weighting } = results;
  const parameters = seriesParameterNames(seriesModelOf(settings));
  await folder.write("fits.csv", (out) => writeFits(out, records, weighting.series, parameters));
  await writeRecordTables(folder, job);
  await folder.write("alerts.csv", (out) => writeTable(out, alertColumns(records), weighting.alerts));
  await folder.write("low-weights.csv", (out) => writeLowWeights(out, records, results.lowWeights));
  const changes = results.previous?.changes;
  if (changes) await folder.write("changes.csv", (out) => writeChanges(out, records, changes));

  const withTails = settings.tails === "heavy" || settings.automatic.includes("tails");
  await folder.write("outliers.csv", (out) =>
    writeOutliers(out, records, weighting.outliers, withTails ? weightsOf(results) : undefined),
  );
  if (settings.automatic.includes("causes") || weighting.traits.some(({ effects }) => effects.length > 0))
    await folder.write("variance-effects.csv", (out) => writeVarianceEffects(out, records, weighting.traits));
  await writeSolved(folder, job);
  const { trends } = results;
  if (trends) await folder.write("trend.csv", (out) => writeTrends(out, trends));
  await folder.write(EXPLAIN_FILE, (out) => writeExplainFile(out, job.explained));
  for (const name of settings.export) await writeExport(name, folder, job);

  // These come last because they list the warnings, to which an export can add.
  if (settings.report) {
    const { writeReport } = await import("../report/report.js");
    await folder.write("report.html", (out) => writeReport(out, results));
  }
  await folder.write("run.json", (out, checksums) => void out.text(runJson(results, checksums)));
}

const weightsOf = ({ weighting }: RunResults): Float64Array[] => weighting.traits.map(({ weight }) => weight);

async function writeRecordTables(
  folder: ResultsFolder,
  { results, workers, feedback }: FinishedJob,
): Promise<void> {
  const { records, weighting, parts, r0 } = results;
  const write = <Rows>(
    name: string,
    header: readonly string[],
    task: Task<Rows, Uint8Array>,
    rows: Rows,
  ): Promise<void> =>
    folder.write(name, async (out) => {
      out.text(csvRow(header));
      const cuts = rowCuts(records.count, header.length);
      let written = 0;
      for (const bytes of workers.share(task, rows, cuts)) {
        out.bytes(bytes);
        feedback.progress(`Writing ${name}`, ++written / (cuts.length - 1));
        // Lets Ctrl-C be heard.
        await setImmediate();
      }
    });
  const writeColumns = (name: string, columns: NamedColumns): Promise<void> =>
    write(
      name,
      columns.map(([heading]) => heading),
      formatRows,
      longTable(columns),
    );

  const [keys, weights] = [recordKeys(records), weightsOf(results)];
  const traits = records.traits.map(({ name }) => name);
  await writeColumns("weights.csv", weightsTable(keys, traits, weights));
  await write("r-inverse.csv", inverseColumns(traits), formatInverseRows, {
    labels: [keys.animal],
    numbers: weights,
    r0,
  });
  const adjusted = adjustedTraits(records, weighting.traits);
  if (adjusted) {
    noteRenamedPhenotypes(traits, feedback);
    await writeColumns("adjusted.csv", adjustedTable(keys, traits, adjusted));
  }
  if (parts) await writeColumns("weight-parts.csv", weightPartsTable(keys, traits, parts));
}

function noteRenamedPhenotypes(traits: readonly string[], feedback: Feedback): void {
  adjustedNames(traits).phenotypes.forEach((column, j) => {
    if (column === traits[j]) return;
    feedback.notice(
      `In adjusted.csv, the phenotypes of ${quoted(traits[j])} are in the column ${quoted(column)}, because another column has the trait's name.`,
    );
  });
}

async function writeSolved(folder: ResultsFolder, { loaded, evaluation }: FinishedJob): Promise<void> {
  const { records, unweighted, weighted, reliabilities } = evaluation;
  if (unweighted === undefined || loaded.model === undefined) return;
  const { writeResiduals, writeSolutions } = await import("../files/output/solutions.js");
  await writeResiduals(folder, records, unweighted);
  if (weighted !== undefined) await writeSolutions(folder, loaded.model, weighted, unweighted, reliabilities);
}

async function writeExport(
  name: string,
  folder: ResultsFolder,
  { results, loaded, feedback }: FinishedJob,
): Promise<void> {
  const { settings, records, r0 } = results;
  const adjusted = results.weighting.traits.map((trait) => trait.adjusted);
  const job = { settings, records, weights: weightsOf(results), adjusted, r0, model: loaded.model, feedback };
  if (name === "columns") {
    const { appendWeights } = await import("../files/output/appended-weights.js");
    await appendWeights(folder, loaded.file, job);
  } else if (name === "matrix-market") {
    const { exportMatrixMarket } = await import("../files/output/matrix-market.js");
    await exportMatrixMarket(folder, job);
  } else {
    const { exportForSolver } = await import("../files/formats/export.js");
    const reliabilityFactors = results.weighting.traits.map(({ information }) => information);
    await exportForSolver(name, folder, { ...job, reliabilityFactors });
  }
}
