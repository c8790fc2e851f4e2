import { formatDate, parseIsoDate } from "../base/columns/iso-date.js";
import { Labels, MISSING, type Factor } from "../base/columns/labels.js";
import { codesInOrder } from "../base/columns/natural-order.js";
import { withinHerd } from "../base/columns/nested-groups.js";
import { hasDates, type DateKind, type Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { counted, quoted } from "../base/messages/phrases.js";
import { seededRandom, type Random } from "../base/statistics/random.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import type { SplitSettings, TraitSettings } from "../base/settings/settings.js";
import { FOLDS } from "../weighting/constants.js";
import { phenotypesOf } from "./evaluation.js";

const FORWARD_SHARE = 0.2;
/** Records are compared only with group-mates of the same fold, so a group is not cut into smaller parts than this. */
const FEWEST_TOGETHER = 10;

export type Split = {
  readonly folds: number;
  /** The fold that each record is held out in; MISSING if it never is. */
  readonly fold: Int32Array;
} & ({ readonly kind: "forward"; readonly cut: number } | { readonly kind: "random"; readonly seed: number });

/** What a split needs to know of the records' design. */
export interface Design {
  readonly records: Records;
  /** Each trait's contemporary groups. */
  readonly groups: readonly Factor[];
  /** By record: a code for its animal, in an order that does not depend on that of the rows. */
  readonly animal: Int32Array;
}

/** Without codes from a pedigree, the animals are numbered in the natural order of their IDs. */
export function designOf(
  records: Records,
  traits: readonly Pick<TraitSettings, "fixed">[],
  animal?: Int32Array,
): Design {
  const groups = traits.map(({ fixed }, trait) => contemporaryGroups(records, trait, fixed));
  if (animal) return { records, groups, animal };
  const { codes, labels } = records.animal;
  const ranks = new Int32Array(labels.size);
  codesInOrder(labels).forEach((code, rank) => (ranks[code] = rank));
  return { records, groups, animal: codes.map((code) => ranks[code] ?? MISSING) };
}

/** Where no group is configured, the trait's largest fixed class within herd stands in, or else the herd. */
function contemporaryGroups(records: Records, trait: number, fixed: readonly string[]): Factor {
  const { group } = records.traits[trait];
  if (group) return group;
  const phenotype = phenotypesOf(records)[trait];
  const levelsInUse = ({ codes }: Factor): number =>
    new Set(codes.filter((_, row) => !Number.isNaN(phenotype[row]))).size;
  const mean = { codes: new Int32Array(records.count), labels: new Labels() };
  mean.labels.add("");
  const [largest = mean] = fixed
    .map((name) => records.classes.get(name) as Factor)
    .sort((a, b) => levelsInUse(b) - levelsInUse(a));
  return withinHerd(records.herd, largest);
}

/** Which records to hold out. That depends on which phenotypes exist, but never on their values. */
export function splitRecords(design: Design, settings: SplitSettings, feedback: Feedback): Split {
  const { records } = design;
  const { cut, seed } = settings;
  const split = settings.split ?? (hasDates(records) || cut !== undefined ? "forward" : "random");
  if (split === "random" && settings.split === undefined)
    feedback.notice("The records have no dates, so they are held out at random, as with --split random.");
  if (split === "random" && cut !== undefined) feedback.notice("--cut is not used with --split random.");
  if (split === "forward" && seed !== undefined) feedback.notice("--seed is used only with --split random.");
  const phenotypes = phenotypesOf(records);
  const rows = [...records.line.keys()].filter((row) => phenotypes.some((y) => !Number.isNaN(y[row])));
  return split === "forward"
    ? forwardSplit(records, rows, cut, feedback)
    : randomSplit(design, rows, seed ?? 1);
}

/** The folds that hold any record. */
export function foldsInUse({ fold, folds }: Split): number[] {
  return [...Array(folds).keys()].filter((held) => fold.includes(held));
}

function forwardSplit(
  { date: { days, kind }, count }: Records,
  rows: readonly number[],
  given: string | undefined,
  feedback: Feedback,
): Split {
  const dated = rows.filter((row) => !Number.isNaN(days[row]));
  const sorted = Float64Array.from(dated, (row) => days[row]).sort();
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  if (!(first < last)) {
    throw new InputError({
      problem: `The records have ${dated.length > 0 ? "only one date" : "no dates"}, so none are later than the others.`,
      remedy: "Use --split random, or name another column with --date.",
    });
  }
  const usual = usualCut(sorted);
  const cut = given === undefined ? usual : parseCut(given, kind, usual);
  if (cut < first || cut >= last) {
    throw new InputError({
      problem: `--cut ${given} leaves no records ${cut < first ? "before it to predict from" : "after it to predict"}: they run from ${formatDate(first, kind)} to ${formatDate(last, kind)}.`,
      remedy: `Give a date between those, or leave out --cut to hold out the records after ${formatDate(usual, kind)}.`,
    });
  }
  if (dated.length < rows.length)
    feedback.notice(`Having no date, ${counted(rows.length - dated.length, "record")} cannot be held out.`);
  const fold = new Int32Array(count).fill(MISSING);
  for (const row of dated) if (days[row] > cut) fold[row] = 0;
  return { kind: "forward", cut, folds: 1, fold };
}

/** The date that comes nearest to leaving a fifth of the records after it. */
function usualCut(sorted: Float64Array): number {
  const ideal = (1 - FORWARD_SHARE) * sorted.length;
  let kept = Infinity;
  for (let k = 1; k < sorted.length; k++)
    if (sorted[k] > sorted[k - 1] && Math.abs(k - ideal) < Math.abs(kept - ideal)) kept = k;
  return sorted[kept - 1];
}

/** A bare year stands for its last day. */
function parseCut(given: string, kind: DateKind, example: number): number {
  const text = given.trim();
  const day =
    kind === "day-number"
      ? Number(/^-?\d+(\.\d+)?$/.exec(text)?.[0])
      : parseIsoDate(/^\d{4}$/.test(text) ? `${text}-12-31` : text);
  if (!Number.isNaN(day)) return day;
  const form = kind === "day-number" ? "a day number, as the records' dates are" : "YYYY-MM-DD or as a year";
  throw new InputError({
    problem: `--cut ${quoted(given)} is not a date that herdvar can read.`,
    remedy: `Write it as ${form}, such as --cut ${formatDate(example, kind)}.`,
  });
}

/**
 * Deals each group to the folds: a small one whole, and a large one in random parts. It deals records, not animals.
 * Where the group is the herd, a cow would otherwise lose all her lactations at once, and the weak predictions from her
 * relatives alone would make every gain several times less certain.
 */
function randomSplit({ records, groups, animal }: Design, rows: readonly number[], seed: number): Split {
  const random = seededRandom(seed);
  const day = (row: number): number => records.date.days[row] || 0;
  const fold = new Int32Array(records.count).fill(MISSING);
  // Every fold is dealt once before any is dealt again, which keeps them even in size.
  let deck: number[] = [];
  const deal = (): number => {
    if (deck.length === 0) deck = shuffled([...Array(FOLDS).keys()], random);
    return deck.pop() as number;
  };

  for (const { codes, labels } of groups) {
    const waiting = new Int32Array(records.count).fill(MISSING);
    for (const row of rows) if (fold[row] === MISSING) waiting[row] = codes[row];
    const { starts, items } = indexByKey(waiting, labels.size);
    for (const group of codesInOrder(labels)) {
      const members = [...items.subarray(starts[group], starts[group + 1])];
      if (members.length === 0) continue;
      members.sort((a, b) => animal[a] - animal[b] || day(a) - day(b));
      const parts = Math.min(FOLDS, Math.floor(members.length / FEWEST_TOGETHER) || 1);
      const dealt = Array.from({ length: parts }, deal);
      shuffled(members, random).forEach((row, k) => (fold[row] = dealt[k % parts]));
    }
  }
  return { kind: "random", seed, folds: FOLDS, fold };
}

/** Fisher and Yates's shuffle, in place. */
function shuffled(items: number[], random: Random): number[] {
  for (let k = items.length - 1; k > 0; k--) {
    const other = random.integer(k + 1);
    [items[k], items[other]] = [items[other], items[k]];
  }
  return items;
}
