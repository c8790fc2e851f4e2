import { Labels, MISSING } from "../columns/labels.js";
import { codesInOrder } from "../columns/natural-order.js";
import type { PedigreeRows } from "../columns/pedigree-rows.js";
import type { Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import { InputError, type Fault } from "../messages/input-error.js";
import { counted, listed, quoted } from "../messages/phrases.js";
import type { Settings } from "../settings/settings.js";
import { ancestralOrder } from "./ancestral-order.js";
import { codeRows, type CodedRows } from "./coded-rows.js";
import { computeInbreeding } from "./inbreeding.js";
import { checkLinks, type Links } from "./links.js";
import { addRecordedAnimals, checkParentCodes, checkParentSpelling } from "./recorded-animals.js";

/**
 * Animals are coded from 0 in the natural order of their IDs, except that parents come before their offspring.
 * The genetic groups follow, from `animals` up to `ids.size`, in the order of the settings.
 */
export interface Pedigree {
  readonly ids: Labels;
  /** The number of animals, which is the length of the arrays. */
  readonly animals: number;
  /** An earlier animal, a genetic group, or MISSING. */
  readonly sire: Int32Array;
  readonly dam: Int32Array;
  readonly inbreeding: Float64Array;
  /** The variance of an animal about its parents' mean, as a share of the genetic variance. */
  readonly mendelianVariance: Float64Array;
}

export type PedigreeSettings = Pick<Settings, "unknownParents" | "geneticGroups" | "badLinks">;

/** Of each kind, so that a thousand faults of one kind cannot hide another. */
const FAULTS_SHOWN = 100;

/** Checks and orders a pedigree. Animals of `records` that it lacks become founders. */
export function buildPedigree(
  rows: PedigreeRows,
  records: Pick<Records, "animal" | "line"> | undefined,
  settings: PedigreeSettings,
  feedback: Feedback,
): Pedigree {
  const { coded, links } = checkPedigree(rows, records, settings, feedback);
  const { order } = ancestralOrder(links.sire, links.dam, codesInOrder(coded.ids));
  const animals = order.filter((id) => id >= coded.groups);
  const ids = new Labels();
  const newCode = new Int32Array(coded.ids.size);
  for (const id of animals) newCode[id] = ids.addFrom(coded.ids, id);
  for (let group = 0; group < coded.groups; group++) newCode[group] = ids.addFrom(coded.ids, group);
  const [sire, dam] = [links.sire, links.dam].map((parent) =>
    animals.map((id) => (parent[id] === MISSING ? MISSING : newCode[parent[id]])),
  );
  return { ids, animals: animals.length, sire, dam, ...computeInbreeding(sire, dam, feedback) };
}

/** The quick part of `buildPedigree`, which finds its faults. */
export function checkPedigree(
  rows: PedigreeRows,
  records: Pick<Records, "animal" | "line"> | undefined,
  settings: PedigreeSettings,
  feedback: Feedback,
): { coded: CodedRows; links: Links } {
  const coded = codeRows(rows, settings, feedback);
  checkGroupsAreUsed(coded, feedback);
  checkParentSpelling(coded, feedback);
  checkParentCodes(coded, feedback);
  const caseFaults = records ? addRecordedAnimals(coded, records, settings, feedback) : [];
  const links = checkLinks(coded, feedback);
  reportFaults([...links.faults, caseFaults], settings.badLinks, feedback);
  return { coded, links };
}

function checkGroupsAreUsed({ file, ids, groups, sire, dam }: CodedRows, feedback: Feedback): void {
  const unused = new Set(Array.from({ length: groups }, (_, group) => group));
  for (const parents of [sire, dam]) for (const id of parents) if (id < groups) unused.delete(id);
  if (unused.size === 0) return;
  feedback.warn({
    message: `${file}: no animal has a parent in the genetic group ${listed([...unused].map((id) => quoted(ids.text(id))))}.`,
    remedy: "Write each of geneticGroups as the sire and dam columns do.",
  });
}

function reportFaults(
  kinds: readonly (readonly Fault[])[],
  badLinks: Settings["badLinks"],
  feedback: Feedback,
): void {
  const total = kinds.reduce((sum, faults) => sum + faults.length, 0);
  if (total === 0) return;
  if (badLinks === "unknown") {
    for (const faults of kinds.filter(({ length }) => length > 0)) {
      const { file, line, problem, remedy } = faults[0];
      const more = faults.length > 1 ? ` The same goes for ${counted(faults.length - 1, "more ID")}.` : "";
      feedback.warn({
        message: `${file}${line === undefined ? "" : `, line ${line}`}: ${problem} The links at fault are taken as unknown.${more}`,
        remedy,
      });
    }
    return;
  }
  const shown = kinds.flatMap((faults) => faults.slice(0, FAULTS_SHOWN));
  const last = shown[shown.length - 1].remedy;
  const remedy = `${last}\n  To go on with all these links unknown, add --bad-links unknown.`;
  throw new InputError(
    shown.map((fault) => (fault.remedy === last ? { ...fault, remedy } : fault)),
    total,
  );
}
