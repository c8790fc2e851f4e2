import { countCodes } from "../../base/columns/recode.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, formatCount, listed, quoted } from "../../base/messages/phrases.js";
import { YEAR, type Births } from "./births.js";
import { ROLES, type CodedRows, type Parents, type Role } from "./coded-rows.js";
import { areMostlyNames, readsAsUnknown } from "./unknown-words.js";

const REMEDY =
  "If an ID stands for an unknown parent, list it under unknownParents in the configuration, or under geneticGroups if it is a group. Otherwise its offspring count as sibs.";

/** No parent with fewer offspring is called too prolific. */
const LARGE_FAMILY = 25;

/** The parents of one role that are animals, from the most offspring to the fewest. */
interface Ranking {
  readonly offspring: Int32Array;
  /** Their numbers of offspring. */
  readonly sizes: Int32Array;
  /** The IDs of those with a large family. */
  readonly largest: readonly number[];
}

/** Warns of parents that may be codes for an unknown parent, by their spelling or by their number of offspring. */
export function checkDoubtfulParents(
  rows: CodedRows,
  parents: Parents,
  { births, monoecious }: { readonly births?: Births; readonly monoecious?: boolean },
  feedback: Feedback,
): void {
  const { file, ids, groups } = rows;
  const offspring = { sire: countCodes(parents.sire, ids.size), dam: countCodes(parents.dam, ids.size) };
  const isAnimal = (id: number): boolean => id >= groups;
  const hasParents = (id: number): boolean => isAnimal(parents.sire[id]) || isAnimal(parents.dam[id]);
  const amongNames = areMostlyNames(ids);

  const spelled: { id: number; count: number }[] = [];
  for (let id = groups; id < ids.size; id++) {
    const count = offspring.sire[id] + offspring.dam[id];
    if (count > 0 && readsAsUnknown(ids, id, { offspring: count, hasParents: hasParents(id), amongNames })) {
      spelled.push({ id, count });
      offspring.sire[id] = offspring.dam[id] = 0;
    }
  }
  if (spelled.length > 0) {
    const shown = spelled
      .sort((a, b) => b.count - a.count)
      .map(({ id, count }) => `${quoted(ids.text(id))} (${formatCount(count)} offspring)`);
    feedback.warn({
      code: "doubtful-parent",
      message: `${file}: ${counted(shown.length, "parent looks like a code, but is", "parents look like codes, but each is")} taken as an animal: ${listed(shown, 10)}.`,
      remedy: REMEDY,
    });
  }

  // One plant, such as a tester, may well be a parent of most of a trial.
  for (const role of monoecious ? [] : ROLES) {
    const ranking = rank(offspring[role].fill(0, 0, groups));
    const prolific =
      role === "dam"
        ? prolificDams(ranking, hasParents)
        : prolificSires(ranking, hasParents, (id) => yearsInUse(id, parents[role], births));
    if (prolific.length > 0) warnOfProlific(rows, role, prolific, ranking, feedback);
  }
}

function rank(offspring: Int32Array): Ranking {
  const [sizes, largest]: number[][] = [[], []];
  for (let id = 0; id < offspring.length; id++) {
    if (offspring[id] > 0) sizes.push(offspring[id]);
    if (offspring[id] >= LARGE_FAMILY) largest.push(id);
  }
  largest.sort((a, b) => offspring[b] - offspring[a]);
  return { offspring, sizes: Int32Array.from(sizes).sort().reverse(), largest };
}

/**
 * What a dam can bear depends on the species, so the measure is the family that nine dams in ten do not exceed.
 * A dam with a pedigree of her own may be an embryo donor, and is allowed far more.
 */
function prolificDams({ offspring, sizes, largest }: Ranking, hasParents: (id: number) => boolean): number[] {
  if (sizes.length < 5) return [];
  const usual = sizes[Math.ceil(sizes.length / 10)];
  return largest.filter((id) => offspring[id] >= (hasParents(id) ? 50 : 8) * usual);
}

/**
 * With artificial insemination no number is impossible. A sire is doubted only if he has no pedigree, is one of at most
 * three with five times the offspring of any other, and has a third of all offspring, or 500, or has them over 12 years.
 */
function prolificSires(
  { offspring, sizes, largest }: Ranking,
  hasParents: (id: number) => boolean,
  yearsInUse: (id: number) => number,
): number[] {
  const apart = [3, 2, 1].find((k) => sizes.length >= k + 4 && sizes[k - 1] >= 5 * sizes[k]) ?? 0;
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return largest
    .slice(0, apart)
    .filter((id) => !hasParents(id) && (offspring[id] >= Math.min(total / 3, 500) || yearsInUse(id) > 12));
}

/** From the birth of a parent's first offspring to that of its last; 0 or less if that is not known. */
function yearsInUse(parent: number, parentOf: Int32Array, births: Births | undefined): number {
  let [first, last] = [Infinity, -Infinity];
  births?.days.forEach((day, id) => {
    if (parentOf[id] !== parent) return;
    if (day < first) first = day;
    if (day > last) last = day;
  });
  return (last - first) / YEAR;
}

function warnOfProlific(
  { file, ids }: CodedRows,
  role: Role,
  prolific: readonly number[],
  { offspring, sizes }: Ranking,
  feedback: Feedback,
): void {
  const shown = prolific.map((id) => `${quoted(ids.text(id))} (${formatCount(offspring[id])} offspring)`);
  feedback.warn({
    code: "doubtful-parent",
    message: `${file}: ${counted(shown.length, `${role} has`, `${role}s have`)} far more offspring than the others, whose median is ${formatCount(sizes[sizes.length >> 1])}: ${listed(shown, 10)}.`,
    remedy: REMEDY,
  });
}
