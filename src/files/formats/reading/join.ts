import { MISSING } from "../../../base/columns/labels.js";
import { FaultList, InputError, type Fault } from "../../../base/messages/input-error.js";
import { formatNumber } from "../../output/text-writer.js";
import { counted, formatCount, quoted } from "../../../base/messages/phrases.js";
import type { ResidualRequest } from "../solver.js";
import { NOT_FROM_ADJUSTED, warnIfPerhapsAdjusted } from "./adjusted-run.js";
import type { JoinedFile, NumberColumn } from "./number-rows.js";
import { skippedRecords } from "./skipped.js";

/** Where one trait's residuals lie in a solver's file. */
export interface TraitJoin {
  /** Each record's row of the file, or MISSING. */
  readonly rows: Int32Array;
  readonly residual: NumberColumn;
  /** With the residual it must add up to the phenotype. */
  readonly fitted?: NumberColumn;
  /** Whether a row of the file holds the solver's mark for a value that it did not use. */
  readonly isGap?: (row: number) => boolean;
  /** Without a phenotype the row may hold anything, since the solver's mark is not documented. */
  readonly unmarkedGaps?: boolean;
  /** By record: what the solver's data had been multiplied by. */
  readonly scale?: Float64Array;
}

/** One way in which the file might line up with the records. */
export interface Join {
  /** Ends the sentence "The residuals were joined ...". */
  readonly how: string;
  readonly traits: readonly TraitJoin[];
}

const SAME_DATA =
  "Give the records that the solver read, in the same order, and configure the traits in the solver's order.";

/** A file without IDs could belong to any data of the same length, so only the phenotypes can vouch for it. */
export function requirePhenotypes({ records, table, path }: ResidualRequest): Float64Array[] {
  return records.traits.map(({ name, phenotype }) => {
    if (phenotype !== undefined) return phenotype;
    throw new InputError({
      file: table.path,
      problem: `The trait ${quoted(name)} has no phenotype column, so herdvar cannot check that ${path} belongs to these records.`,
      remedy: `Name the column, or give its number, as traits.${name}.phenotype in the configuration.`,
    });
  });
}

/** Takes the first join that the phenotypes bear out. Otherwise reports the faults of the nearest, with `remedy`. */
export function applyProvedJoin(
  request: ResidualRequest,
  file: JoinedFile,
  joins: Iterable<Join>,
  remedy = SAME_DATA,
): void {
  let nearest: FaultList | undefined;
  for (const whole of joins) {
    const join = withoutSkipped(request, whole);
    const faults = checkJoin(request, file, join, remedy);
    if (faults.total === 0) return applyJoin(request, file, join);
    if (nearest === undefined || faults.total < nearest.total) nearest = faults;
  }
  nearest?.throwIfAny();
  throw new InputError({
    file: file.path,
    problem: `The file's ${counted(file.line.length, "row")} cannot be matched to the ${describeRecords(request)}.`,
    remedy,
  });
}

function withoutSkipped(request: ResidualRequest, join: Join): Join {
  if (request.settings.badRecords !== "skip") return join;
  const traits = join.traits.map((trait, j) => {
    const isSkipped = skippedRecords(request, j);
    return { ...trait, rows: trait.rows.map((row, record) => (isSkipped(record) ? MISSING : row)) };
  });
  return { ...join, traits };
}

function describeRecords({ records, table }: ResidualRequest): string {
  let values = 0;
  for (const { phenotype } of records.traits) for (const y of phenotype ?? []) if (!Number.isNaN(y)) values++;
  return `${counted(records.count, "record")} (${counted(values, "phenotype")}) of ${table.path}`;
}

function checkJoin(request: ResidualRequest, file: JoinedFile, join: Join, remedy: string): FaultList {
  const { records } = request;
  const faults = new FaultList();
  for (let record = 0; record < records.count; record++) {
    for (let j = 0; j < join.traits.length; j++) {
      const y = records.traits[j].phenotype?.[record];
      if (agrees(join.traits[j], record, y)) continue;
      // Wording millions of faults that nobody will see would take minutes.
      if (faults.total > 100) faults.total++;
      else faults.add(describeMismatch(request, file, join.traits[j], record, j, remedy));
    }
  }
  return faults;
}

function agrees(trait: TraitJoin, record: number, y: number | undefined): boolean {
  const { residual, fitted } = trait;
  const row = trait.rows[record];
  if (row === MISSING || trait.isGap?.(row)) return true;
  const e = residual.values[row];
  if (Number.isNaN(y)) return trait.unmarkedGaps === true || Number.isNaN(e);
  if (y === undefined || fitted === undefined) return !Number.isNaN(e);
  const yhat = fitted.values[row];
  const rounding =
    residual.absolute + residual.relative * Math.abs(e) + fitted.absolute + fitted.relative * Math.abs(yhat);
  return Math.abs(yhat + e - y * (trait.scale?.[record] ?? 1)) <= rounding;
}

/** The codes that solvers' data files use for a missing trait. */
const isUsualCode = (value: number): boolean => /^(?:0|-9{2,})$/.test(String(value));

function describeMismatch(
  { records, table }: ResidualRequest,
  file: JoinedFile,
  { rows, residual, fitted, scale }: TraitJoin,
  record: number,
  trait: number,
  remedy: string,
): Fault {
  const { name, phenotype } = records.traits[trait];
  const row = rows[record];
  const place = { file: file.path, line: file.line[row] };
  const source = `line ${records.line[record]} of ${table.path}`;
  const sum = (residual.values[row] + (fitted?.values[row] ?? 0)) / (scale?.[record] ?? 1);
  const y = phenotype?.[record] ?? NaN;
  if (Number.isNaN(sum)) {
    return {
      ...place,
      problem: `There is no number for ${quoted(name)}, which ${source} has.`,
      remedy:
        "Asterisks mean that a value was too wide, NaN that the run failed. Correct that and run the solver again.",
    };
  }
  const found = fitted ? `Fitted plus residual is ${formatNumber(sum, 7)}` : "There is a residual";
  const problem = `${found} for ${quoted(name)}, but ${source} has ${Number.isNaN(y) ? "no value" : y}.`;
  const code = Number.isNaN(y) ? Number(sum.toFixed(3)) : y;
  if (!fitted) return { ...place, problem, remedy };
  if (!isUsualCode(code)) return { ...place, problem, remedy: `${remedy} ${NOT_FROM_ADJUSTED}` };
  return {
    ...place,
    problem,
    remedy: `If ${code} stands for a missing value, both the solver and --missing must be told so. ${remedy}`,
  };
}

function applyJoin(request: ResidualRequest, file: JoinedFile, join: Join): void {
  const { records, table, feedback } = request;
  join.traits.forEach((trait, j) => {
    const { rows, residual, isGap, scale } = trait;
    const { name, phenotype, residual: target } = records.traits[j];
    for (let record = 0; record < records.count; record++) {
      const row = rows[record];
      if (row === MISSING || Number.isNaN(phenotype?.[record]) || isGap?.(row)) continue;
      target[record] = residual.values[row] / (scale?.[record] ?? 1);
    }
    const code = phenotype && undeclaredCode(trait, phenotype);
    if (phenotype === undefined || code === undefined) return;
    let count = 0;
    for (let at = phenotype.indexOf(code); at >= 0; at = phenotype.indexOf(code, at + 1), count++)
      phenotype[at] = NaN;
    feedback.warn({
      code: "solver-missing-code",
      message: `${table.path}: the solver took ${code} as missing in ${counted(count, "record")} of ${quoted(name)}, so herdvar does too.`,
      remedy: `If that is right, say so with --missing=${code}. If these are real values, give the solver another missing code.`,
    });
  });
  checkCoverage(request, file, join);
  if (!join.traits[0].fitted) warnIfPerhapsAdjusted(request);
  const proof = join.traits[0].fitted ? "; fitted plus residual equals every phenotype" : "";
  feedback.notice(`${file.path}: residuals joined ${join.how}${proof}.`, "reading");
}

/** A phenotype that is really the solver's missing code: it looks like one, and the solver never used it. */
function undeclaredCode({ rows, residual, isGap }: TraitJoin, phenotype: Float64Array): number | undefined {
  const unused = (record: number): boolean => rows[record] === MISSING || isGap?.(rows[record]) === true;
  const code = phenotype.find(
    (y, record) =>
      !Number.isNaN(y) && unused(record) && (isUsualCode(y) || y === residual.values[rows[record]]),
  );
  return code !== undefined && phenotype.every((y, record) => y !== code || unused(record))
    ? code
    : undefined;
}

/** Solvers pass over a few unusable rows. Losing most of them, or all the last ones, is another matter. */
function checkCoverage(request: ResidualRequest, file: JoinedFile, join: Join): void {
  const { records, table, feedback } = request;
  const lastJoined = Math.max(...join.traits.map(({ rows }) => rows.findLastIndex((row) => row !== MISSING)));
  records.traits.forEach(({ name }, j) => {
    const { wanted, lacking, first } = countLacking(request, j, join.traits[j].rows);
    if (lacking === 0) return;
    const message = `${formatCount(lacking)} of the ${counted(wanted, "record")} of ${quoted(name)} got no residual, the first on line ${records.line[first]} of ${table.path}.`;
    if (first > lastJoined || 2 * lacking > wanted) {
      throw new InputError({
        file: file.path,
        problem: message,
        remedy: `Check that the file is whole and that the solver read these records to their end. If it left them out on purpose, leave them out of ${table.path} too.`,
      });
    }
    feedback.warn({
      code: "records-without-residuals",
      message: `${file.path}: ${message} They ${records.traits[j].weight ? "keep their given weights" : "get a weight of 1"}.`,
      remedy: "Check that the solver left them out on purpose, as it does when an effect is missing.",
    });
  });
}

function countLacking(
  request: ResidualRequest,
  trait: number,
  rows: Int32Array,
): { wanted: number; lacking: number; first: number } {
  const { records } = request;
  const { phenotype, residual } = records.traits[trait];
  const isSkipped = skippedRecords(request, trait);
  let [wanted, lacking, first] = [0, 0, MISSING];
  for (let record = 0; record < records.count; record++) {
    if (Number.isNaN(phenotype?.[record]) || isSkipped(record)) continue;
    wanted++;
    const lacks = phenotype ? Number.isNaN(residual[record]) : rows[record] === MISSING;
    if (lacks && lacking++ === 0) first = record;
  }
  return { wanted, lacking, first };
}
