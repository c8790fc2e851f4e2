import { existsSync, statSync } from "node:fs";
import { basename } from "node:path";
import { readText } from "../../input/text-file.js";
import { wordsOf, type Block } from "./blocks.js";
import type { Parameters } from "./parameter-file.js";
import { fileNamedBy, findFile } from "./raw-file.js";
import { optionKind } from "./remarks.js";

// What `--solver-command` needs to run the user's own BLUPF90 evaluation: their parameter file with the weights in
// place, and a script that runs it in the folder that herdvar makes for each solve.

export const RESIDUAL_FILE = "yhat_residual";
const PARAMETER_FILE = "renum.par";

/** The options that read a saved matrix, and its file unless they name another. */
const SAVED_MATRICES = new Map([
  ["readg", "G"],
  ["readginverse", "Gi"],
  ["reada22", "A22"],
  ["reada22inverse", "A22i"],
  ["readgima22i", "GimA22i"],
]);

/** The records as the command gets them. */
export interface WeightedRecords {
  readonly name: string;
  readonly headerLines: number;
  /** The columns before the weights. */
  readonly width: number;
}

/** A file that the evaluation reads, and its name in the command's folder. */
export interface Input {
  readonly path: string;
  readonly name: string;
  readonly exists: boolean;
}

export interface WeightedRun {
  readonly parameters: string;
  readonly dataFile: string;
  readonly inputs: readonly Input[];
}

/** In single quotes, where the shell gives no character a meaning. */
export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The parameter file again, changed only where it names files or would not give weighted residuals. */
export async function weightedRun(
  { blocks, head, options, traits }: Parameters,
  records: WeightedRecords,
  encoding?: string,
): Promise<WeightedRun> {
  const plainName = plainNamer();
  const dataFile = plainName(records.name);
  const inputs: Input[] = [];
  const linked = (path: string, exists: boolean): string => {
    const known = inputs.find((input) => input.path === path);
    if (known) return known.name;
    const name = plainName(basename(path));
    inputs.push({ path, name, exists });
    return name;
  };
  const skipHeader = records.headerLines > 0 ? ["SKIP_HEADER", String(records.headerLines)] : [];
  const weights = ["WEIGHT(S)", traits.map((_, j) => records.width + j + 1).join(" ")];

  // Limits that were meant for REML would stop the solver early, and errors of solutions need an inverse each time.
  const isForReml = options.some((block) => optionKind(block) === "estimating");
  const isDropped = (block: Block): boolean =>
    ["estimating", "residualClasses"].includes(optionKind(block)) ||
    /^(sols? se|snp_p_value)\b/i.test(wordsOf(block).join(" ")) ||
    (isForReml && /^(maxrounds|conv_crit)$/i.test(wordsOf(block).at(0) ?? ""));

  /** The lines that take a block's place, unless it stays as it is. */
  const rewritten = (block: Block, lines: readonly string[]): string[] | undefined => {
    const { keyword, spelling, values } = block;
    if (keyword === "DATAFILE") return [keyword, dataFile, ...skipHeader];
    if (block === head.get("SKIP_HEADER") || keyword === "WEIGHT(S)") return [];
    if (keyword === "RESIDUAL_VARIANCE") return [...weights, ...lines];
    if (keyword === "OPTION" && isDropped(block)) return lines.map((line) => `# ${line}`);
    if (values.length === 0) return undefined;
    if (keyword === "FILE" || keyword === "SNP_FILE") {
      const { path, exists } = fileNamedBy(block);
      return [spelling, linked(path, exists)];
    }
    const words = wordsOf(block);
    const saved = keyword === "OPTION" && SAVED_MATRICES.get(words[0].toLowerCase());
    if (saved) {
      const { path, exists } = findFile(block, [words.at(1) ?? saved]);
      const name = linked(path, exists);
      return name === (words.at(1) ?? saved) ? undefined : [`${spelling} ${words[0]} ${name}`];
    }
    // A link would let the run overwrite the file that such an option wrote last time.
    if (keyword === "OPTION" && /^(save|store|out|write)/i.test(words[0])) return undefined;
    if (!["OPTION", "INBREEDING"].includes(keyword) && !block.isUnknown) return undefined;
    const named = words.map((word, k) => {
      const { path, exists } = findFile(block, [word]);
      if (!exists || !statSync(path).isFile() || (k === 0 && !block.isUnknown)) return word;
      const name = linked(path, exists);
      if (keyword === "OPTION" && existsSync(`${path}_XrefID`))
        inputs.push({ path: `${path}_XrefID`, name: `${name}_XrefID`, exists });
      return name;
    });
    if (named.every((name, k) => name === words[k])) return undefined;
    return [[spelling, named.join(" ")].join(keyword === "OPTION" ? " " : "\n")];
  };

  const all = (await readText(blocks[0].file, encoding)).text.trimEnd().split("\n");
  const lines = blocks.flatMap((block, k) => {
    const own = all.slice(block.line - 1, (blocks.at(k + 1)?.line ?? Infinity) - 1);
    return rewritten(block, own) ?? own;
  });
  const hasResiduals = options.some(
    ({ spelling, values }) => spelling === "OPTION" && values[0] === "residual",
  );
  const text = [...all.slice(0, blocks[0].line - 1), ...lines, ...(hasResiduals ? [] : ["OPTION residual"])];
  return { parameters: `${text.join("\n")}\n`, dataFile, inputs };
}

/** Keeps a file's name if Fortran and the shell take it as it is, and no other file of the run has it. */
function plainNamer(): (wanted: string) => string {
  const taken = new Set([PARAMETER_FILE, RESIDUAL_FILE, "solutions"]);
  const isFree = (name: string): boolean =>
    /^\w[\w.-]{0,39}$/.test(name) && !/^ren(f90\.|add\d)/i.test(name) && !taken.has(name.toLowerCase());
  return (wanted) => {
    let name = wanted;
    for (let k = 1; !isFree(name); k++) name = `input${k}.txt`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** `pathTo` gives a path from the script's own folder, where the new parameter file lies at `parameterFile`. */
export function evaluationScript(
  { dataFile, inputs }: WeightedRun,
  parameterFile: string,
  pathTo: (file: string) => string,
): string {
  const link = (path: string, name: string): string =>
    `bring "$here"/${shellQuoted(pathTo(path))} ${shellQuoted(name)}`;
  return `#!/bin/sh
# Runs your BLUPF90 evaluation for herdvar's --solver-command. Written by herdvar init: change it as you need.
# herdvar starts it in a new folder that holds the records, with a weight for each trait at the end of every row.
# It must leave ${RESIDUAL_FILE} there.
set -eu
here=$(cd "$(dirname "$0")" && pwd)

bring() {
  [ -e "$1" ] || { printf '%s was not found.\\n' "$1" >&2; exit 1; }
  ln -s "$1" "$2"
}
[ -e ${shellQuoted(dataFile)} ] || bring "$HERDVAR_RECORDS" ${shellQuoted(dataFile)}
${[link(parameterFile, PARAMETER_FILE), ...inputs.map(({ path, name }) => link(path, name))].join("\n")}

# Genomic models need large stacks.
ulimit -s unlimited 2>/dev/null || true
export OMP_STACKSIZE="\${OMP_STACKSIZE:-64M}"

# Name the programs that you use. Older releases take a weight for one trait only.
echo ${PARAMETER_FILE} | renumf90
echo renf90.par | blupf90+
`;
}
