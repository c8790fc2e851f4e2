import { parseNumber } from "../../input/numbers.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { Model, Term } from "./model.js";
import { missingCodes, type Parameters } from "./parameter-file.js";
import { fieldReader, type RawRecords, type TermContents } from "./records.js";
import type { Remark } from "./remarks.js";

/** A covariate nested in more classes than this would make too wide a table. */
const MOST_NESTED_LEVELS = 100;

/** A column that a copy of the records needs, for herdvar to fit what renumf90 does. */
export interface AddedColumn {
  /** A plain word, which may still have to be made different from the other names. */
  readonly title: string;
  readonly reason: string;
  readonly cell: (fields: readonly string[]) => string;
}

/** A column of the file, from 1, or one to be added. */
export type Place = number | AddedColumn;

/** Where herdvar finds each part of the model. */
export interface Places {
  readonly phenotypes: readonly Place[];
  readonly weights: readonly (Place | undefined)[];
  readonly animal?: Place;
  /** A nested covariate has a column for each level, and a term that is left out has none. */
  readonly terms: ReadonlyMap<Term, readonly Place[]>;
  readonly remarks: readonly Remark[];
  readonly obstacles: readonly string[];
}

/** Without `records`, which are then not at hand, no column can be added. */
export function placesOf(parameters: Parameters, model: Model, records?: RawRecords): Places {
  const field = fieldReader(parameters);
  const missing = missingCodes(parameters);
  const remarks: Remark[] = [];
  const obstacles: string[] = [];
  const joined = (column: number): string | undefined => {
    const parts = parameters.combined.get(column);
    return parts && `COMBINE joins columns ${parts.join(", ")}`;
  };
  const asWritten = (column: number, title: string, reason = joined(column)): Place =>
    reason === undefined ? column : { title, reason, cell: (fields) => field(fields, column) };

  const placesFor = (term: Term, k: number): Place[] => {
    const { column, kind, nestedIn, numeric, line } = term;
    const found = records?.contents.get(term);
    const reason =
      joined(column) ??
      (isSecondUse(term, model.terms.slice(0, k))
        ? `the model uses column ${column} in two ways`
        : undefined);
    if (!found) {
      if (reason === undefined && !nestedIn) return [column];
      remarks.push({
        line,
        text: `The effect of column ${column} is not carried over: ${reason ?? "it is NESTED"}, and without the records no column can be made for that.`,
        remedy: "Run init again when the records are in place.",
      });
      return [];
    }
    if (nestedIn) {
      const levels = [...new Set([...found.levels].map((text) => levelOf(text, nestedIn.numeric)))].sort();
      if (levels.length > MOST_NESTED_LEVELS) {
        obstacles.push(`a covariate nested in ${counted(levels.length, "level")} (EFFECT, line ${line})`);
        return [];
      }
      return levels.map((level) => ({
        title: `slope${column}_in_${level.replace(/\W/g, "_")}`,
        reason: `column ${column} is NESTED, with a slope for each level of column ${nestedIn.column}`,
        cell: (fields) =>
          levelOf(field(fields, nestedIn.column), nestedIn.numeric) === level ? field(fields, column) : "0",
      }));
    }
    if (kind === "covariate") return [asWritten(column, `covariate${column}`, reason)];

    const isLost = (level: string): boolean =>
      missing.hasName(level) || (holdsDams(found) && /^(0+|-\d+)$/.test(level));
    const lost = [...found.levels].find(isLost);
    const isRespelt =
      new Set([...found.levels].map((text) => levelOf(text, numeric))).size < found.levels.size;
    const why =
      reason ??
      (lost !== undefined
        ? `${quoted(lost)} in column ${column} is a level for renumf90, and would be missing for herdvar`
        : undefined) ??
      (isRespelt
        ? `the numeric class in column ${column} has one number written in several ways`
        : undefined);
    if (why === undefined) return [column];
    const cell = (fields: readonly string[]): string => {
      const level = levelOf(field(fields, column), numeric);
      return isLost(level) ? `level_${level}` : level;
    };
    return [{ title: `${kind}${column}`, reason: why, cell }];
  };
  return {
    phenotypes: parameters.traits.map((column) => asWritten(column, `phenotype${column}`)),
    weights: parameters.weights.map((column) =>
      column === 0 ? undefined : asWritten(column, `weight${column}`),
    ),
    animal: model.genetics && asWritten(model.genetics.column, "animal"),
    terms: new Map(model.terms.map((term, k) => [term, placesFor(term, k)])),
    remarks,
    obstacles,
  };
}

/** In herdvar an effect is known by its column: once in a trait's model and, if random, with one matrix. */
function isSecondUse({ column, kind, traits, nestedIn }: Term, earlier: readonly Term[]): boolean {
  const clashes = (other: Term): boolean =>
    (kind === "random" && other.kind === "random") || other.traits.some((j) => traits.includes(j));
  return !nestedIn && earlier.some((other) => other.column === column && !other.nestedIn && clashes(other));
}

/** herdvar gives no effect to an unknown dam in such a column. For renumf90, 0 is a level like any other. */
const holdsDams = ({ dams, rows }: TermContents): boolean => 2 * dams > rows;

function levelOf(text: string, numeric: boolean): string {
  const value = numeric ? parseNumber(text) : NaN;
  return Number.isNaN(value) || Math.abs(value) > Number.MAX_SAFE_INTEGER ? text : String(value);
}
