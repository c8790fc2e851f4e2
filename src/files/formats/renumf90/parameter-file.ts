import { MissingCodes } from "../../input/cells/missing-codes.js";
import { LIMITS } from "../../input/table/limits.js";
import { parseNumber } from "../../input/numbers.js";
import { InputError } from "../../../base/messages/input-error.js";
import { counted, quoted } from "../../../base/messages/phrases.js";
import type { Matrix } from "../../../base/settings/settings.js";
import {
  EFFECT_KEYWORDS,
  faultAt,
  FILE_KEYWORDS,
  numbersOf,
  readBlocks,
  wordsOf,
  type Block,
} from "./blocks.js";

/** Blocks by their keyword. */
export type Section = ReadonlyMap<string, Block>;

/** Columns count from 1. There is one for each trait, and 0 leaves that trait out. */
export interface Classes {
  readonly columns: readonly number[];
  /** In a `numer` class, 1, 01 and 1.0 are one level. */
  readonly numeric: boolean;
}

export interface Effect extends Classes {
  /** Its EFFECT keyword. */
  readonly block: Block;
  readonly section: Section;
  readonly isCovariate: boolean;
  readonly nestedIn?: Classes;
  readonly random?: "diagonal" | "animal" | "sire";
  readonly optional: readonly ("pe" | "mat" | "mpe")[];
}

/** What renumf90's parameter file says. */
export interface Parameters {
  readonly blocks: readonly Block[];
  /** The keywords before the first effect. */
  readonly head: Section;
  readonly traits: readonly number[];
  /** By trait: the column of its weights, or 0. */
  readonly weights: readonly number[];
  /** The columns that COMBINE joins, by the number that it gives the result. */
  readonly combined: ReadonlyMap<number, readonly number[]>;
  readonly effects: readonly Effect[];
  readonly options: readonly Block[];
  /** The code of a missing phenotype. */
  readonly missing: number;
  readonly unknown: readonly Block[];
  readonly outOfOrder: readonly Block[];
}

export async function readParameters(file: string, encoding?: string): Promise<Parameters> {
  const sections = [new Map<string, Block>()];
  const combined = new Map<number, number[]>();
  const [options, unknown, outOfOrder]: Block[][] = [[], [], []];
  const blocks = await readBlocks(file, encoding);
  for (const block of blocks) {
    const { keyword } = block;
    if (keyword === "EFFECT") sections.push(new Map());
    const isOfEffect = sections.length > 1 && EFFECT_KEYWORDS.includes(keyword);
    if (keyword === "OPTION") options.push(block);
    else if (keyword === "COMBINE") {
      const [made, ...parts] = wholeNumbers(block, 1);
      if (parts.length === 0)
        throw faultAt(block, "COMBINE names no columns to join.", "Write it as in COMBINE 7 2 3.");
      combined.set(
        made,
        parts.flatMap((part) => combined.get(part) ?? part),
      );
    } else if (isOfEffect || FILE_KEYWORDS.includes(keyword)) {
      const [section, order] = isOfEffect
        ? [sections.at(-1)!, EFFECT_KEYWORDS]
        : [sections[0], FILE_KEYWORDS];
      const earlier = section.get(keyword);
      if (earlier)
        throw faultAt(
          block,
          `${keyword} was already given on line ${earlier.line}.`,
          "Remove one, or add the EFFECT that is missing between them.",
        );
      if ([...section.keys()].some((other) => order.indexOf(other) > order.indexOf(keyword)))
        outOfOrder.push(block);
      section.set(keyword, block);
    } else if (EFFECT_KEYWORDS.includes(keyword)) {
      throw faultAt(
        block,
        `${keyword} comes before any EFFECT.`,
        "Put it after the EFFECT that it belongs to.",
      );
    } else unknown.push(block);
  }

  const [head, ...ofEffects] = sections;
  for (const keyword of ["DATAFILE", "TRAITS", "RESIDUAL_VARIANCE"]) {
    if (head.get(keyword)?.values.length) continue;
    const problem = head.has(keyword) ? `${keyword} has no value.` : `There is no ${keyword}.`;
    throw new InputError({
      file,
      line: head.get(keyword)?.line,
      problem,
      remedy: "renumf90 needs this keyword, with its value on the next line.",
    });
  }
  if (ofEffects.length === 0)
    throw new InputError({
      file,
      problem: "There is no EFFECT.",
      remedy: "Check that the file was saved whole.",
    });
  const traits = wholeNumbers(head.get("TRAITS"), 1);
  if (traits.length > LIMITS.traits)
    throw faultAt(
      head.get("TRAITS")!,
      `There are ${traits.length} traits, and the limit is ${LIMITS.traits}.`,
      "Analyse the traits in smaller sets.",
    );
  const effects = ofEffects.map((section) => effectOf(section, traits.length));
  const [weights, missing] = [weightsOf(head.get("WEIGHT(S)"), traits.length), missingOption(options)];
  return { blocks, head, traits, weights, combined, effects, options, missing, unknown, outOfOrder };
}

/** One column serves all traits. */
function weightsOf(block: Block | undefined, traits: number): number[] {
  const columns = wholeNumbers(block, 0);
  if (columns.length === traits) return columns;
  if (columns.length <= 1) return new Array<number>(traits).fill(columns.at(0) ?? 0);
  const problem = `WEIGHT(S) gives ${counted(columns.length, "column")}, but TRAITS gives ${traits}.`;
  throw faultAt(block!, problem, "Give one column, or one for each trait.");
}

function effectOf(written: Section, traits: number): Effect {
  const block = written.get("EFFECT")!;
  // A keyword with a blank value says nothing.
  const section = new Map([...written].filter(([, { values }]) => values.length > 0));
  const { columns, words } = columnsAndWords(block, traits);
  const isCovariate = oneOf(block, words[0], ["cross", "cov"]) === "cov";
  const nested = section.get("NESTED");
  const nesting = nested && columnsAndWords(nested, traits);
  if (nested && !isCovariate)
    throw faultAt(nested, "NESTED follows a class.", "Only a cov effect can be nested.");
  const [random, optional] = [section.get("RANDOM"), section.get("OPTIONAL")];
  const effect: Effect = {
    block,
    section,
    columns,
    isCovariate,
    numeric: !isCovariate && isNumeric(block, words[1]),
    nestedIn: nesting && { columns: nesting.columns, numeric: isNumeric(nested, nesting.words[0]) },
    random: random && oneOf(random, onlyLine(random).split(/\s+/)[0], ["diagonal", "animal", "sire"]),
    optional: wordsOf(optional).map((word) => oneOf(optional!, word, ["pe", "mat", "mpe"])),
  };
  const covariances = section.get("(CO)VARIANCES");
  if (covariances && !random)
    throw faultAt(
      covariances,
      "(CO)VARIANCES follows an effect that is not random.",
      "Add RANDOM and its type after that EFFECT, or remove the matrix.",
    );
  if (random && !isCovariate && new Set(columns.filter(Boolean)).size > 1)
    throw faultAt(
      block,
      "This random effect has different columns for different traits.",
      "renumf90 takes one column for a random effect, or 0 to leave a trait out.",
    );
  return effect;
}

function columnsAndWords(block: Block, traits: number): { columns: number[]; words: string[] } {
  const all = onlyLine(block).split(/[\s,]+/);
  const count = [...all, ""].findIndex((word) => !/^\d+$/.test(word));
  if (count !== traits) {
    const problem = `${block.keyword} gives ${counted(count, "column")}, but TRAITS gives ${traits}.`;
    throw faultAt(
      block,
      problem,
      "Give one column for each trait, with 0 for a trait that lacks the effect.",
    );
  }
  return { columns: all.slice(0, count).map(Number), words: all.slice(count) };
}

const isNumeric = (block: Block, form: string | undefined): boolean =>
  form !== undefined && oneOf(block, form, ["alpha", "numer"]) === "numer";

/** By its first letters, since files also say `numeric` and `diag`. */
function oneOf<const Name extends string>(
  block: Block,
  word: string | undefined,
  names: readonly Name[],
): Name {
  const found = names.find((name) => word?.toLowerCase().startsWith(name.slice(0, 3)));
  if (found !== undefined) return found;
  const problem = word ? `${block.keyword} cannot take ${quoted(word)}.` : `${block.keyword} is incomplete.`;
  throw faultAt(block, problem, `It needs one of ${names.join(", ")} there.`);
}

/** The value of a keyword that takes one line; empty if it is blank. */
export function onlyLine(block: Block | undefined): string {
  if (block && block.values.length > 1) {
    const problem = `${block.keyword} takes one line, but is also followed by ${quoted(block.values[1])}.`;
    throw faultAt(block, problem, "Check the spelling of keywords, and start comments with #.");
  }
  return block?.values[0] ?? "";
}

export function wholeNumbers(block: Block | undefined, least: number): number[] {
  return numbersOf(block).map((word) => {
    if (/^\d+$/.test(word) && Number(word) >= least) return Number(word);
    throw faultAt(
      block!,
      `${block!.keyword} cannot take ${quoted(word)}.`,
      `Give whole numbers from ${least}.`,
    );
  });
}

/** A full matrix. As in Fortran, its numbers may be spread over any lines, and 3*0 stands for 0 0 0. */
export function matrixOf(block: Block, size: number): Matrix {
  const remedy = `Give the whole ${size} × ${size} matrix, row by row, with a point for the decimal mark.`;
  const numbers = numbersOf(block).flatMap((word) => {
    const [, times = "1", text] = /^(?:(\d{1,4})\*)?(.*)$/.exec(word)!;
    const value = parseNumber(text);
    if (Number.isNaN(value))
      throw faultAt(block, `${quoted(word)} under ${block.keyword} is not a number.`, remedy);
    return new Array<number>(Number(times)).fill(value);
  });
  if (numbers.length !== size * size)
    throw faultAt(
      block,
      `${block.keyword} has ${counted(numbers.length, "number")}, but the model needs ${size * size}.`,
      remedy,
    );
  return Array.from({ length: size }, (_, row) => numbers.slice(row * size, (row + 1) * size));
}

/** All that herdvar will take as missing under this parameter file. */
export const missingCodes = ({ missing }: Parameters): MissingCodes => new MissingCodes([String(missing)]);

function missingOption(options: readonly Block[]): number {
  const codes = options.flatMap((block) => {
    onlyLine(block);
    const [name, text = ""] = wordsOf(block);
    if (name?.toLowerCase() !== "missing") return [];
    if (Number.isNaN(parseNumber(text)))
      throw faultAt(block, `OPTION missing cannot be ${quoted(text)}.`, "Give a number, such as -999.");
    return [{ block, code: parseNumber(text) }];
  });
  const other = codes.find(({ code }) => code !== codes[0].code);
  if (other)
    throw faultAt(
      other.block,
      `OPTION missing has another value on line ${codes[0].block.line}.`,
      "Keep one.",
    );
  return codes.at(0)?.code ?? 0;
}
