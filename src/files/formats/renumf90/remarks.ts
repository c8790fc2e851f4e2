import { listed } from "../../../base/messages/phrases.js";
import { wordsOf, type Block } from "./blocks.js";
import type { Parameters, Section } from "./parameter-file.js";

/** Something that the user is told about the translation, in the terminal and in the configuration. */
export interface Remark {
  readonly text: string;
  /** Given when herdvar's results may differ from BLUPF90's because of it. */
  readonly remedy?: string;
  /** Of the parameter file. */
  readonly line?: number;
}

/** A part of a model that herdvar cannot solve. It follows the words "This model has". */
export const obstacle = (what: string, { keyword, line }: Block): string =>
  `${what} (${keyword}, line ${line})`;

const anyOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join("|")})$`, "i");

/** The options by what they mean to herdvar. The first pattern that fits counts. */
const OPTIONS = {
  missing: anyOf("missing"),
  categories: anyOf("cat"),
  residualClasses: anyOf("hetres\\w*"),
  estimating: anyOf("em-reml se_covar_function"),
  genotypes: anyOf("snp_file plinkfile"),
  censoring: anyOf("censored"),
  // They steer the arithmetic or the output, or concern genotypes, which a model without them does not have.
  harmless:
    anyOf(`method alpha_size max_\\w+_readline conv_crit maxrounds solv_method r_factor blksize use_yams sols?
    solution\\w* residual store_\\w+ acctype origid out_\\w+ (?:num_|n)threads\\w* msg tol fact_once animal_order
    inbreeding_method remove_all_missing save\\w* cont seed fixed_var thresholds map_file chrinfo min\\w*freq callrate\\w*
    no_quality_control verify_parentage hwe tunedg alphabeta gammadelta tauomega whichg whichfreq\\w* freqfile weightedg
    excludechr sex_chr monomorphic snp_p_value thrstopcorag thrwarncorag createg\\w* createa22\\w*`),
};

export function optionKind(block: Block): keyof typeof OPTIONS | "unknown" {
  const [name = "", value = ""] = wordsOf(block);
  if (/^method vce$/i.test(`${name} ${value}`)) return "estimating";
  return (
    (Object.keys(OPTIONS) as (keyof typeof OPTIONS)[]).find((kind) => OPTIONS[kind].test(name)) ?? "unknown"
  );
}

const optionsOf = ({ options }: Parameters, kind: ReturnType<typeof optionKind>): Block[] =>
  options.filter((block) => optionKind(block) === kind);
const written = (blocks: readonly Block[]): string =>
  listed(
    blocks.map((block) => `OPTION ${wordsOf(block).join(" ")}`),
    Infinity,
  );

/** What the user must know whoever solves the model, with the gravest first. */
export function evaluationRemarks(parameters: Parameters, solver: "built-in" | "own"): Remark[] {
  const remarks: Remark[] = [];
  const add = (blocks: readonly Block[], text: string, remedy: string): void => {
    if (blocks.length > 0) remarks.push({ line: blocks[0].line, text, remedy });
  };
  for (const block of optionsOf(parameters, "categories")) {
    // It gives each trait's number of categories, or 0 for a linear trait.
    const traits = wordsOf(block).flatMap((word, j) => (Number(word) > 1 ? [String(j)] : []));
    add(
      traits.length > 0 ? [block] : [],
      `${written([block])} makes a threshold trait of trait ${traits.join(" and ")}, and herdvar is not for threshold traits: their residual variance is fixed by the model, so weights have no meaning.`,
      "Use herdvar only for the linear traits of this evaluation. The draft treats the categories as measurements.",
    );
  }
  const classes = optionsOf(parameters, "residualClasses");
  add(
    classes,
    `${written(classes)} is left out: beside herdvar's weights, your residual classes would count twice.`,
    "Name their column under varianceBy or varianceCovariates, and herdvar estimates them. To keep your own variances, and have validate compare with them, give them as weights under WEIGHT(S).",
  );
  const estimating = optionsOf(parameters, "estimating");
  add(
    estimating,
    `${written(estimating)} is left out, and shows that the covariances in this file are only starting values.`,
    solver === "own"
      ? "Put the final estimates in the copy of the parameter file."
      : "Put the final estimates under covariances, or write covariances: estimate.",
  );
  const misspelt = parameters.blocks.filter(({ keyword, spelling }) => spelling !== keyword);
  add(
    misspelt,
    `renumf90 may want its keywords in capitals and in its own spelling, and may have passed over ${listed(misspelt.map(({ spelling, line }) => `${spelling} on line ${line}`))}. herdvar reads ${listed(misspelt.map(({ keyword }) => keyword.replace(/PASSED$/, "$& TO OUTPUT")))} all the same.`,
    "Check in renf90.par that your evaluation has them.",
  );
  for (const block of parameters.outOfOrder) {
    add(
      [block],
      `${block.keyword} is out of renumf90's order. It is read here, but renumf90 may have passed over it.`,
      "Check in renf90.par that your evaluation has it.",
    );
  }
  return remarks;
}

/** The options that herdvar's own solver does without. */
export function optionRemarks(parameters: Parameters): Remark[] {
  const [unknown, harmless] = [optionsOf(parameters, "unknown"), optionsOf(parameters, "harmless")];
  const remarks: Remark[] = [];
  if (unknown.length > 0) {
    remarks.push({
      line: unknown[0].line,
      text: `herdvar does not know ${written(unknown)}, and solves the model without.`,
      remedy:
        "If that changes the model, give `run` the yhat_residual of your own, with --residual-file and --from blupf90.",
    });
  }
  if (harmless.length > 0) {
    const names = harmless.map((block) => wordsOf(block)[0]);
    remarks.push({
      text: `These options do not change the model, and are left out: ${listed(names, Infinity)}.`,
    });
  }
  return remarks;
}

/** The obstacles outside the effects. */
export function generalObstacles(parameters: Parameters): string[] {
  return [
    ...optionsOf(parameters, "genotypes").map((block) => obstacle("genomic relationships", block)),
    ...optionsOf(parameters, "censoring").map((block) => obstacle("censored records", block)),
    ...parameters.unknown.map((block) => obstacle("a keyword that herdvar does not know", block)),
  ];
}

/** Where herdvar's relationships differ a little from those of the animal effect, whatever the pedigree holds. */
export function relationshipRemarks(section: Section): Remark[] {
  const remarks: Remark[] = [];
  const inbreeding = section.get("INBREEDING");
  if (!inbreeding) {
    remarks.push({
      text: "herdvar always allows for inbreeding. Older releases of renumf90 ignore it unless INBREEDING is given.",
    });
  } else if (wordsOf(inbreeding)[0].toLowerCase() !== "pedigree") {
    remarks.push({
      line: inbreeding.line,
      text: `INBREEDING ${wordsOf(inbreeding).join(" ")} is not carried over: herdvar always computes inbreeding from the pedigree.`,
      remedy: "The breeding values of inbred animals will differ a little.",
    });
  }
  for (const block of [section.get("GEN_INT"), section.get("REC_SEX")]) {
    if (block)
      remarks.push({
        line: block.line,
        text: `${block.keyword} is left out: herdvar checks the pedigree in its own way.`,
      });
  }
  return remarks;
}

export const hasGroupsInPedigree = (section: Section): boolean =>
  /^in_pedigree/i.test(wordsOf(section.get("UPG_TYPE")).at(0) ?? "");
