import { relative } from "node:path";
import { recordFeedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { parseNumber } from "../../input/numbers.js";
import { openTable } from "../../input/table/open-table.js";
import { readLines } from "../../input/text-file.js";
import type { ResidualRequest } from "../solver.js";
import { parametersBeside, type RunParameters } from "./parameters-beside.js";

/** A run whose data were multiplied by q, the roots of the weights. Its residuals are multiplied likewise. */
interface ScaledRun {
  readonly parameters: RunParameters;
  /** By trait, then by record. */
  readonly roots: readonly Float64Array[];
}

export const KEEP_TOGETHER =
  "Keep yhat_residual in one folder with the run's data and its parameter file, named *.par, so that herdvar can undo any scaling.";

/**
 * Finds the runs on scaled rows that the residual file may come from. When the records are such a run's own data
 * file, they are put back on their own scale, and `certain` is set.
 */
export async function findScaledRuns(
  request: ResidualRequest,
  phenotypes: readonly Float64Array[],
): Promise<{ runs: ScaledRun[]; certain: boolean }> {
  const { path, table } = request;
  const all = await parametersBeside([path, table.path]);
  const runs: ScaledRun[] = [];
  for (const parameters of all) {
    if (parameters.scaled?.length !== phenotypes.length) continue;
    const data = await readScaledData(parameters, request.records.count);
    if (data === undefined) continue;
    const run = { parameters, roots: data.roots };
    if (phenotypes.every((y, j) => holdsSameValues(y, data.observations[j]))) {
      unscaleRecords(request, run);
      return { runs: [run], certain: true };
    }
    runs.push(run);
  }
  // On Windows, `relative` ignores letter case.
  const isPlain = all.some((run) => run.hasClassEffect && relative(run.dataFile, table.path) === "");
  if (!isPlain && table.header === undefined) await refuseRootColumns(request);
  return { runs, certain: false };
}

async function readScaledData(
  { dataFile, observations, missing, scaled = [] }: RunParameters,
  count: number,
): Promise<{ observations: Float64Array[]; roots: Float64Array[] } | undefined> {
  try {
    const table = await openTable(dataFile, { missing: [String(missing)] }, recordFeedback());
    const indexOf = (column: number): number => table.require(String(column), "the parameter file");
    const [y, q] = [observations.map(indexOf), scaled.map(({ root }) => indexOf(root))];
    const columns = await table.read({ numbers: [...y, ...q] });
    const roots = q.map((index) => columns.numbers(index));
    if (columns.count !== count || !roots.every((root) => root.every((value) => value > 0))) return undefined;
    return { observations: y.map((index) => columns.numbers(index)), roots };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function holdsSameValues(phenotype: Float64Array, scaled: Float64Array): boolean {
  return scaled.every((y, record) => Number.isNaN(y) || y === phenotype[record]);
}

function unscaleRecords({ records, settings, table, feedback }: ResidualRequest, run: ScaledRun): void {
  const { path, missing, scaled = [] } = run.parameters;
  const done = new Set<Float64Array>();
  const divide = (column: Float64Array | undefined, root: Float64Array): void => {
    if (column === undefined || done.has(column)) return;
    done.add(column);
    for (let record = 0; record < column.length; record++)
      if (column[record] !== missing) column[record] /= root[record];
  };
  settings.traits.forEach(({ covariates }, j) => {
    divide(records.traits[j].phenotype, run.roots[j]);
    for (const name of covariates)
      if (scaled[j].covariates.includes((table.find(name) ?? -1) + 1))
        divide(records.covariates.get(name), run.roots[j]);
  });
  if (run.roots.some((root) => root.some((q) => q !== 1)))
    feedback.notice(
      `${table.path} holds scaled rows, according to ${path}; its phenotypes were divided by q, the root of their weight.`,
    );
}

const SAMPLE_ROWS = 200;
class SampleTaken extends Error {}

/** Scaled rows add up like any others. Without their parameter file, only q standing next to w gives them away. */
async function refuseRootColumns({ table, settings }: ResidualRequest): Promise<void> {
  const rows: number[][] = [];
  await readLines(table.path, settings, (text) => {
    if (text.trim() === "") return;
    const fields = text.trim().split(/[\s,;]+/, 1000);
    if (rows.push(fields.map(parseNumber)) === SAMPLE_ROWS) throw new SampleTaken();
  }).catch((error: unknown) => {
    if (!(error instanceof SampleTaken || error instanceof InputError)) throw error;
  });
  const columns = rows.at(0)?.map((_, k) => k) ?? [];
  for (const q of columns) {
    if (!rows.every((row) => row[q] > 0)) continue;
    if (rows.every((row) => Number.isInteger(row[q]) || Math.abs(row[q] - 1) < 1e-4)) continue;
    const w = columns.find((k) => rows.every((row) => Math.abs(row[q] ** 2 / row[k] - 1) < 1e-5));
    if (w === undefined) continue;
    throw new InputError({
      file: table.path,
      column: String(q + 1),
      problem: `This column is the square root of column ${w + 1}, as in scaled rows, whose phenotypes and residuals are multiplied by the roots of their weights.`,
      remedy: `${KEEP_TOGETHER} Configure all the traits of that run.`,
    });
  }
}
