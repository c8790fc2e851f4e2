import { closest, distance } from "fastest-levenshtein";
import { readText } from "../../input/text-file.js";
import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";

/** The keywords that stand once, before the effects, in renumf90's order. */
export const FILE_KEYWORDS = [
  "DATAFILE",
  "SKIP_HEADER",
  "TRAITS",
  "FIELDS_PASSED",
  "WEIGHT(S)",
  "RESIDUAL_VARIANCE",
];

/** The keywords of one effect, in order. Here SKIP_HEADER is the pedigree's. */
export const EFFECT_KEYWORDS = [
  ...["EFFECT", "NESTED", "RANDOM", "OPTIONAL", "FILE", "SKIP_HEADER", "FILE_POS", "SNP_FILE", "PED_DEPTH"],
  ...["GEN_INT", "REC_SEX", "UPG_TYPE", "INBREEDING", "RANDOM_REGRESSION", "RR_POSITION"],
  ...["(CO)VARIANCES", "(CO)VARIANCES_PE", "(CO)VARIANCES_MPE"],
];

export const KEYWORDS = ["COMBINE", ...FILE_KEYWORDS, ...EFFECT_KEYWORDS, "OPTION"];

/** Their value is a word or a file's name, which may be in capitals too. */
const TAKE_A_WORD = [
  "DATAFILE",
  "FILE",
  "SNP_FILE",
  "RANDOM",
  "OPTIONAL",
  "UPG_TYPE",
  "INBREEDING",
  "RANDOM_REGRESSION",
];

/** A word with no more wrong letters than this is a misspelt keyword, not a new one. */
const MOST_SLIPS = 3;

/** A keyword and what follows it, up to the next keyword. */
export interface Block {
  readonly file: string;
  readonly line: number;
  /** As renumf90's manual spells it, and as it is written. */
  readonly keyword: string;
  readonly spelling: string;
  /** Newer releases have more keywords. */
  readonly isUnknown: boolean;
  /** Without comments and blank lines, so an empty value has none. */
  readonly values: string[];
  readonly comments: string[];
}

/** The same for ways to write a keyword that differ in punctuation, a plural or the words TO OUTPUT. */
const stemOf = (text: string): string =>
  text
    .toUpperCase()
    .replace(/[\s_():-]/g, "")
    .replace(/S|(TO)?OUTPUT$/g, "");

/** Splits a parameter file at its keywords. Unknown ones are kept, since newer releases have more. */
export async function readBlocks(file: string, encoding?: string): Promise<Block[]> {
  const blocks: Block[] = [];
  let lastBlank = 0;
  (await readText(file, encoding)).text.split("\n").forEach((written, k) => {
    const [beforeHash, ...afterHash] = written.split("#");
    const text = beforeHash.replace(/[\p{Cc}\p{Cf}]/gu, " ").trim();
    if (text === "") {
      if (afterHash.length === 0) lastBlank = k + 1;
      return;
    }
    const last = blocks.at(-1);
    const isAwaited = last !== undefined && last.values.length === 0 && TAKE_A_WORD.includes(last.keyword);
    const spelt = (words: string): string | undefined =>
      KEYWORDS.find((known) => (isAwaited ? known === words.toUpperCase() : stemOf(known) === stemOf(words)));
    const word = !/^\S+\s+TO\s+OUTPUT/i.test(text) && spelt(text) ? text : text.split(/\s+/)[0];
    const keyword = spelt(word) ?? word.toUpperCase();
    // A file may be called datafile, and INBREEDING is followed by "file NAME". After a blank line, no value is to come.
    const isKnown =
      KEYWORDS.includes(word) || (KEYWORDS.includes(keyword) && (!isAwaited || lastBlank > last.line));
    if (isKnown || (!isAwaited && /^[A-Z(][A-Z\d_()]{3,}:?$/.test(word))) {
      const rest = text
        .slice(word.length)
        .replace(/^\s+TO\s+OUTPUT/i, "")
        .trim();
      blocks.push({
        file,
        line: k + 1,
        keyword,
        spelling: word,
        isUnknown: !isKnown,
        values: rest === "" ? [] : [rest],
        comments: afterHash,
      });
    } else if (last) {
      last.values.push(text);
      last.comments.push(...afterHash);
    } else {
      throw new InputError({
        file,
        line: k + 1,
        problem: `${quoted(text)} is not a keyword of renumf90.`,
        remedy:
          "Its parameter file starts with DATAFILE or COMBINE. For a table of records, give --from table.",
      });
    }
  });
  refuseOtherKeywords(blocks);
  return blocks;
}

function refuseOtherKeywords(blocks: readonly Block[]): void {
  const renumbered = blocks.find(({ keyword }) => keyword === "NUMBER_OF_TRAITS");
  if (renumbered) {
    throw faultAt(
      renumbered,
      "This is a parameter file for blupf90, such as the renf90.par that renumf90 writes.",
      "Give the file that renumf90 reads, which names the original records and pedigree.",
    );
  }
  // Passing over a misspelt keyword would change the model.
  for (const block of blocks) {
    const { keyword } = block;
    const nearest = closest(keyword, KEYWORDS);
    if (nearest !== keyword && distance(nearest, keyword) <= MOST_SLIPS)
      throw faultAt(block, `${keyword} is not a keyword of renumf90.`, `Did you mean ${nearest}?`);
  }
}

export function faultAt({ file, line }: Block, problem: string, remedy: string): InputError {
  return new InputError({ file, line, problem, remedy });
}

/** Fortran reads no further than it needs, so words may follow the numbers on a line, as in "4 milk". */
export function numbersOf(block: Block | undefined): string[] {
  return (block?.values ?? []).flatMap((text) => {
    const words = text.split(/[\s,]+/).filter((word) => word !== "");
    const remark = words.findIndex((word) => !/^[-+\u2212]?\.?\d/.test(word));
    return remark > 0 ? words.slice(0, remark) : words;
  });
}

/** Fortran parts values by blanks or commas. */
export function wordsOf(block: Block | undefined): string[] {
  return (block?.values ?? []).flatMap((text) => text.split(/[\s,]+/)).filter((word) => word !== "");
}
