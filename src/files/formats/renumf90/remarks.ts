import { listed, quoted } from "../../../base/messages/phrases.js";
import { wordsOf, type Block } from "./blocks.js";
import { wholeNumbers, type Parameters, type Section } from "./parameter-file.js";

/** Something that the user is told about the translation, in the terminal and in the configuration. */
export interface Remark {
  readonly text: string;
  /** Given when herdvar's results may differ from BLUPF90's because of it. */
  readonly remedy?: string;
  /** Of the parameter file. */
  readonly line?: number;
}

export const USE_OWN_RESIDUALS =
  "To work from the residuals of your own model, give `run` the yhat_residual of BLUPF90 with --residual-file and --from blupf90.";

export function notCarriedOver({ line }: Block, what: string, consequence: string): Remark {
  return { line, text: `${what} is not carried over: ${consequence}.`, remedy: USE_OWN_RESIDUALS };
}

/** Options that steer the arithmetic or the output, and leave the model as it is. */
const HARMLESS_OPTIONS = new Set(
  `alpha_size max_string_readline max_field_readline conv_crit maxrounds solv_method r_factor blksize use_yams sol
  residual store_accuracy acctype store_pev_pec origid out_se_covar_function num_threads_pcg msg tol fact_once animal_order
  inbreeding_method remove_all_missing`.split(/\s+/),
);
const ESTIMATING_OPTIONS = /^(method vce|em-reml|se_covar_function)/i;

/** What herdvar cannot express among the keywords before the effects, and the options. */
export function generalRemarks({ head, options, unknown, outOfOrder }: Parameters): Remark[] {
  const remarks: Remark[] = [];
  const weights = head.get("WEIGHT(S)");
  const weightColumns = wholeNumbers(weights, 0).filter(Boolean);
  if (weights && weightColumns.length > 0) {
    remarks.push({
      line: weights.line,
      text: `WEIGHT(S) in column ${weightColumns.join(" ")} is not carried over: herdvar starts from equal weights, also for a record whose weight is 0.`,
      remedy:
        "herdvar's weights take the place of those. If they follow a known cause, such as the number of tests, name its column under varianceCovariates.",
    });
  }
  const harmless: string[] = [];
  for (const block of options) {
    const words = wordsOf(block);
    const [name, what] = [words.at(0)?.toLowerCase() ?? "", `OPTION ${words.join(" ")}`];
    if (ESTIMATING_OPTIONS.test(words.join(" "))) {
      remarks.push({
        line: block.line,
        text: `${what} is not carried over: herdvar estimates no covariances, and those in this file are only starting values.`,
        remedy: "Put the final estimates under covariances.",
      });
    } else if (HARMLESS_OPTIONS.has(name) || /^OPTION method blup$/i.test(what)) harmless.push(words[0]);
    else if (name !== "missing") remarks.push(notCarriedOver(block, what, "herdvar has no such option"));
  }
  if (harmless.length > 0)
    remarks.push({
      text: `These options do not change the model, and are left out: ${listed(harmless, Infinity)}.`,
    });
  for (const block of unknown)
    remarks.push(
      notCarriedOver(
        block,
        [block.keyword, ...block.values.slice(0, 1)].join(" "),
        "herdvar does not know this keyword",
      ),
    );
  for (const { keyword, line } of outOfOrder) {
    remarks.push({
      line,
      text: `${keyword} is out of renumf90's order. It is read here, but renumf90 may have passed over it.`,
      remedy: "Check in renf90.par that your evaluation has it.",
    });
  }
  return remarks;
}

/** What herdvar cannot express among the keywords of the animal effect, whatever the pedigree holds. */
export function relationshipRemarks(section: Section): Remark[] {
  const remarks: Remark[] = [];
  const snps = section.get("SNP_FILE");
  if (snps)
    remarks.push(
      notCarriedOver(
        snps,
        `SNP_FILE ${quoted(snps.values[0])}`,
        "herdvar has no genomic relationships, and uses the pedigree alone",
      ),
    );
  const groups = section.get("UPG_TYPE");
  if (groups && !hasGroupsInPedigree(section)) {
    remarks.push({
      line: groups.line,
      text: `UPG_TYPE ${wordsOf(groups).join(" ")} is not carried over: unknown parents get no genetic groups.`,
      remedy:
        "Write each group's code in the pedigree in place of the unknown parent, and list the codes under geneticGroups.",
    });
  }
  const inbreeding = section.get("INBREEDING");
  if (!inbreeding)
    remarks.push({
      text: "herdvar always allows for inbreeding. Older releases of renumf90 ignore it unless INBREEDING is given.",
    });
  else if (wordsOf(inbreeding)[0].toLowerCase() !== "pedigree")
    remarks.push(
      notCarriedOver(
        inbreeding,
        `INBREEDING ${wordsOf(inbreeding).join(" ")}`,
        "herdvar always computes inbreeding from the pedigree",
      ),
    );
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
