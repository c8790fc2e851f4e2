import { formatDate, parseIsoDate } from "../base/columns/iso-date.js";
import { MISSING, type Factor } from "../base/columns/labels.js";
import { codesInOrder } from "../base/columns/natural-order.js";
import { withinHerd } from "../base/columns/nested-groups.js";
import type { DateKind, Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { counted, quoted } from "../base/messages/phrases.js";
import { eliminationOrder } from "../blup/model/fixed-blocks.js";
import type { AnimalModel } from "../blup/model/model.js";
import { seededRandom, type Random } from "../base/statistics/random.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import type { SplitSettings } from "../base/settings/settings.js";

const FORWARD_SHARE = 0.2;
const FOLDS = 5;
/** Records are compared only with group-mates of the same fold, so a group is not cut into smaller parts than this. */
const FEWEST_TOGETHER = 10;

export type Split = {
  readonly folds: number;
  /** The fold that each record is held out in; MISSING if it never is. */
  readonly fold: Int32Array;
} & ({ readonly kind: "forward"; readonly cut: number } | { readonly kind: "random"; readonly seed: number });

/** Which records to hold out. That depends on which phenotypes exist, but never on their values or on the order of rows. */
export function splitRecords(
  records: Records,
  model: AnimalModel,
  { split = "forward", cut, seed }: SplitSettings,
  feedback: Feedback,
): Split {
  if (split === "random" && cut !== undefined) feedback.notice("--cut is not used with --split random.");
  if (split === "forward" && seed !== undefined) feedback.notice("--seed is used only with --split random.");
  const rows = [...records.line.keys()].filter((row) =>
    model.traits.some(({ phenotype }) => !Number.isNaN(phenotype[row])),
  );
  return split === "forward"
    ? forwardSplit(records, rows, cut, feedback)
    : randomSplit(records, model, rows, seed ?? 1);
}

/** A trait's contemporary groups. Where none is configured, its largest fixed class within herd stands in. */
export function contemporaryGroups(records: Records, model: AnimalModel, trait: number): Factor {
  const [{ codes, levels }] = eliminationOrder(model.fixed, trait);
  return records.traits[trait].group ?? withinHerd(records.herd, { codes, labels: levels });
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

/** Deals each group to the folds: a small one whole, and a large one in random parts. An animal's records in a group stay together. */
function randomSplit(records: Records, model: AnimalModel, rows: readonly number[], seed: number): Split {
  const random = seededRandom(seed);
  const { animal } = model.genetic;
  const fold = new Int32Array(records.count).fill(MISSING);
  // Every fold is dealt once before any is dealt again, which keeps them even in size.
  let deck: number[] = [];
  const deal = (): number => {
    if (deck.length === 0) deck = shuffled([...Array(FOLDS).keys()], random);
    return deck.pop() as number;
  };

  for (const trait of model.traits.keys()) {
    const { codes, labels } = contemporaryGroups(records, model, trait);
    const waiting = new Int32Array(records.count).fill(MISSING);
    for (const row of rows) if (fold[row] === MISSING) waiting[row] = codes[row];
    const { starts, items } = indexByKey(waiting, labels.size);
    for (const group of codesInOrder(labels)) {
      const members = [...items.subarray(starts[group], starts[group + 1])];
      if (members.length === 0) continue;
      const animals = [...new Set(members.map((row) => animal[row]))].sort((a, b) => a - b);
      const parts = Math.min(FOLDS, Math.floor(animals.length / FEWEST_TOGETHER) || 1);
      const dealt = Array.from({ length: parts }, deal);
      const foldOf = new Map(shuffled(animals, random).map((code, k) => [code, dealt[k % parts]]));
      for (const row of members) fold[row] = foldOf.get(animal[row]) as number;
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
