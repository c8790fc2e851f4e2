import { parseNumber } from "../../input/numbers.js";
import type { Table } from "../../input/table/table.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import { wordsOf } from "./blocks.js";
import type { Model, Term } from "./model.js";
import { missingCodes, type Parameters } from "./parameter-file.js";
import type { RawPedigree } from "./pedigree.js";
import { asTable, forEachRow, seemsHeaded, type RawFile } from "./raw-file.js";
import type { Remark } from "./remarks.js";

const USUAL_ALPHA_SIZE = 20;
const ANIMALS_FOLLOWED = 2000;

/** A column of a row, counted from 1, which may be one that COMBINE makes. */
export type FieldReader = (fields: readonly string[], column: number) => string;

export function fieldReader({ combined }: Parameters): FieldReader {
  return (fields, column) =>
    combined
      .get(column)
      ?.map((part) => fields[part - 1])
      .join("") ?? fields[column - 1];
}

/** What the records hold for a term, on the rows that have one of its traits. */
export interface TermContents {
  /** As written: those of the class, or of the class that a covariate is nested in. */
  readonly levels: Set<string>;
  /** The number of rows, and of those on which a random effect's level is the animal's dam. */
  rows: number;
  dams: number;
  /** Whether the value differs between the records of an animal. */
  changes: boolean;
}

export interface RawRecords {
  readonly file: RawFile;
  readonly width: number;
  /** The lines above the records: those of SKIP_HEADER, or one that looks like a header. */
  readonly headerLines: number;
  /** The number of records with a phenotype whose weight is 0. */
  readonly weightless: number;
  readonly contents: ReadonlyMap<Term, TermContents>;
  /** The animals that have a phenotype. */
  readonly recorded: ReadonlySet<string>;
  /** Absent if herdvar would find other rows in the file than renumf90. */
  readonly table?: Table;
  readonly remarks: readonly Remark[];
}

/** Words stand where all the phenotypes belong. */
export function isHeaderOfRecords(fields: readonly string[], parameters: Parameters): boolean {
  const missing = missingCodes(parameters);
  return parameters.traits.every(
    (column) => /^"?\p{L}/u.test(fields[column - 1] ?? "") && !missing.hasWord(fields[column - 1]),
  );
}

/** The last column of the file that the model uses. */
export function lastColumn({ traits, weights, combined }: Parameters, { terms, genetics }: Model): number {
  const columns = [
    ...traits,
    ...weights,
    genetics?.column ?? 0,
    ...terms.flatMap(({ column, nestedIn }) => [column, nestedIn?.column ?? 0]),
  ];
  return Math.max(...columns.flatMap((column) => combined.get(column) ?? column));
}

export async function readRecords(
  file: RawFile,
  parameters: Parameters,
  model: Model,
  pedigree?: RawPedigree,
): Promise<RawRecords> {
  const { traits, weights, missing } = parameters;
  let weightless = 0;
  const field = fieldReader(parameters);
  const contents = new Map(
    model.terms.map((term) => [term, { levels: new Set<string>(), rows: 0, dams: 0, changes: false }]),
  );
  const recorded = new Set<string>();
  const firstRows = new Map<string | undefined, readonly string[]>();
  const codedCovariates = new Set<Term>();
  const joins = new JoinedLevels(parameters);
  const shape = await forEachRow(file, lastColumn(parameters, model), (fields) => {
    const has = traits.map((column) => {
      const value = parseNumber(field(fields, column));
      return !Number.isNaN(value) && value !== missing;
    });
    if (!has.includes(true)) return;
    if (weights.some((column, j) => column > 0 && has[j] && parseNumber(field(fields, column)) === 0))
      weightless++;
    const animal = model.genetics && field(fields, model.genetics.column);
    if (animal !== undefined) recorded.add(animal);
    const first = firstRows.get(animal) ?? fields;
    if (animal !== undefined && firstRows.size < ANIMALS_FOLLOWED) firstRows.set(animal, first);
    joins.take(fields);
    for (const [term, found] of contents) {
      if (!term.traits.some((j) => has[j])) continue;
      const text = field(fields, term.column);
      found.rows++;
      found.changes ||= text !== field(first, term.column);
      if (term.kind !== "covariate") found.levels.add(text);
      else if (missing !== 0 && parseNumber(text) === missing) codedCovariates.add(term);
      if (term.nestedIn) found.levels.add(field(fields, term.nestedIn.column));
      if (term.kind === "random" && text === pedigree?.byAnimal.get(animal ?? "")?.[2]) found.dams++;
    }
  });
  const remarks: Remark[] = [...codedCovariates].map(({ column, line }) => ({
    line,
    text: `The covariate in column ${column} is ${missing} on rows that have a phenotype. BLUPF90 takes that as a real value, and herdvar as a missing one.`,
    remedy: "Fill those values in, or set badRecords: skip to leave the records out.",
  }));
  remarks.push(
    ...overlongRemarks(parameters, [recorded, ...[...contents.values()].map(({ levels }) => levels)]),
  );
  remarks.push(...joins.remarks());
  const hints = { roles: ["animal", "herd", "date"] } as const;
  const table = await asTable(file, shape, hints);
  const headerLines = file.skipped || Number(await seemsHeaded(file, hints));
  return { file, width: shape.width, headerLines, weightless, contents, recorded, table, remarks };
}

/** renumf90 keeps only the start of a long ID or level, which matters if others start in the same way. */
function overlongRemarks({ options }: Parameters, classes: readonly ReadonlySet<string>[]): Remark[] {
  const size = Number(options.map(wordsOf).find(([name]) => name === "alpha_size")?.[1] ?? USUAL_ALPHA_SIZE);
  return classes.flatMap((levels) => {
    const starts = [...levels]
      .filter((level) => level.length >= size)
      .map((level) => level.slice(0, size))
      .sort();
    const shared = starts.find((start, k) => start === starts[k + 1]);
    if (shared === undefined) return [];
    return {
      text: `Several IDs or levels start with ${quoted(shared)}. herdvar keeps them apart, but renumf90 reads only ${size} characters.`,
      remedy: "Raise OPTION alpha_size in your own evaluation.",
    };
  });
}

/** COMBINE puts nothing between the parts, so herd 1 in month 11 and herd 11 in month 1 are one level. */
class JoinedLevels {
  private readonly firstParts = new Map<string, string>();
  private readonly clashes = new Map<number, Set<string>>();

  constructor(private readonly parameters: Parameters) {}

  take(fields: readonly string[]): void {
    for (const [column, parts] of this.parameters.combined) {
      const texts = parts.map((part) => fields[part - 1]);
      const key = `${column} ${texts.join("")}`;
      const first = this.firstParts.get(key);
      if (first === undefined) this.firstParts.set(key, texts.join(" "));
      else if (first !== texts.join(" "))
        this.clashes.set(column, (this.clashes.get(column) ?? new Set<string>()).add(texts.join("")));
    }
  }

  remarks(): Remark[] {
    return [...this.clashes].map(([column, levels]) => ({
      text: `COMBINE ${column} joins different values into the same text for ${counted(levels.size, "level")}, such as ${quoted([...levels][0])}. herdvar does the same, so as to match renumf90.`,
      remedy: "If those levels should be apart, pad the codes to one width.",
    }));
  }
}
