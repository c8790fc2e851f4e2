import { sharedArray } from "../../../base/columns/shared.js";
import { FaultList, InputError } from "../../../base/messages/input-error.js";
import { LIMITS } from "../../input/table/limits.js";
import { namesIn } from "../../input/records/columns.js";
import { counted } from "../../../base/messages/phrases.js";
import type { ResidualRequest } from "../solver.js";

const SAME_COLUMN =
  "Configure every trait, in the order of their numbers, each with the same phenotype column.";

/**
 * WOMBAT's own data file has a row for each trait, with the trait's number first. When the records are such a
 * file, leaves each trait with its own rows only.
 */
export async function separateTraits(request: ResidualRequest): Promise<void> {
  const { records, settings, table, feedback } = request;
  const sources = settings.traits.map(({ name, phenotype }) => table.find(phenotype ?? name));
  if (sources.length === 1) return refuseMixedTraits(request);
  if (new Set(sources).size > 1) return;

  if (settings.solve || settings.export.some((name) => name !== "wombat" && name !== "columns")) {
    throw new InputError({
      file: table.path,
      problem:
        "With a row for each trait, it is not known which values share a record and so a residual covariance.",
      remedy: "Export for WOMBAT alone, without --solve, or give records with a column for each trait.",
    });
  }
  const numbers = await firstColumn(request);
  const faults = new FaultList();
  numbers.forEach((number, row) => {
    if (Number.isInteger(number) && number >= 1 && number <= sources.length) return;
    const problem = `The traits share a column, so this must be a trait number from 1 to ${sources.length}.`;
    faults.add({ file: table.path, line: records.line[row], column: "1", problem, remedy: SAME_COLUMN });
  });
  faults.throwIfAny();

  const all = records.traits[0].phenotype!;
  records.traits.forEach((trait, j) => {
    const phenotype = sharedArray(Float64Array, records.count);
    for (let row = 0; row < records.count; row++) phenotype[row] = numbers[row] === j + 1 ? all[row] : NaN;
    Object.assign(trait, { phenotype });
  });
  feedback.warn({
    code: "row-for-each-trait",
    message: `${table.path} has a row for each trait, and each row is taken as a record. The weights are right, but r-inverse.csv holds no covariances.`,
    remedy: "For whole residual matrices, give records with a column for each trait.",
  });
}

/** NaN for text. */
async function firstColumn({ table }: ResidualRequest): Promise<Float64Array> {
  const { codes, labels } = (await table.read({ text: [0] })).text(0);
  const numbers = Array.from({ length: Math.min(labels.size, 1000) }, (_, code) => Number(labels.text(code)));
  return Float64Array.from(codes, (code) => numbers[code] ?? NaN);
}

/** Several traits' rows would pass every check as one trait, and be modelled as one series. */
async function refuseMixedTraits(request: ResidualRequest): Promise<void> {
  const { records, settings, table } = request;
  const isNamed = namesIn(settings).some((name) => table.find(name) === 0);
  if (isNamed || (table.header && !/^tr(?:ait)?[\W_]*(?:n[or]?|num\w*)?$/i.test(table.header[0]))) return;
  const numbers = await firstColumn(request);
  const { codes } = records.animal;
  const areTraits =
    numbers.every((number) => Number.isInteger(number) && number >= 1 && number <= LIMITS.traits) &&
    numbers.some((number, row) => codes[row] === codes[row - 1] && number > numbers[row - 1]);
  if (!areTraits) return;
  throw new InputError({
    file: table.path,
    column: "1",
    problem: `This column seems to number ${counted(new Set(numbers).size, "trait")}, but one is configured.`,
    remedy: `${SAME_COLUMN} If the column is something else, give the file a header that names it.`,
  });
}
