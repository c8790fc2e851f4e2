import { MISSING } from "../columns/labels.js";
import { isRecorded, type Records } from "../columns/records.js";
import type { Feedback } from "../messages/feedback.js";
import { total } from "../numeric/dense.js";
import { counted, formatCount, listed, quoted } from "../messages/phrases.js";
import type { Method } from "../settings/settings.js";
import type { Outlier, TraitWeights } from "../weights/analysis.js";
import { hasPath, RUNAWAY_RATIO, type SeriesResult } from "../variance/process-fits.js";
import { HIGHEST_RELATIVE_VARIANCE, LOWEST_RELATIVE_VARIANCE } from "../weights/scaling.js";

const traitName = (records: Records, trait: number): string => quoted(records.traits[trait].name);
const herdName = (records: Records, herd: number): string => quoted(records.herd.labels.text(herd));

function seriesNames(
  records: Records,
  results: readonly SeriesResult[],
  chosen: (result: SeriesResult) => boolean,
): string[] {
  return results
    .filter(chosen)
    .map(
      ({ screened }) => `${traitName(records, screened.trait)} in herd ${herdName(records, screened.herd)}`,
    );
}

export function warnOfUnplacedRecords(records: Records, placed: number, feedback: Feedback): void {
  if (placed === records.count) return;
  const faults = [
    { what: "herd", lacks: (row: number) => records.herd.codes[row] === MISSING },
    { what: "date", lacks: (row: number) => Number.isNaN(records.date.days[row]) },
  ];
  for (const { what, lacks } of faults) {
    const { count, first } = countRows(records, lacks);
    if (count === 0) continue;
    feedback.warn({
      message: `No ${what} for ${counted(count, "record")} (first on line ${first}): left out of the tests, with weight 1.`,
      remedy: `Fill in the ${what} to have such records weighted.`,
    });
  }
}

export function warnOfMissingResiduals(records: Records, feedback: Feedback): void {
  records.traits.forEach((columns, trait) => {
    if (columns.phenotype === undefined) return;
    const lacks = (row: number): boolean => Number.isNaN(columns.residual[row]) && isRecorded(columns, row);
    const { count, first } = countRows(records, lacks);
    if (count === 0) return;
    feedback.warn({
      message: `${traitName(records, trait)} has a phenotype but no residual in ${counted(count, "record")} (first on line ${first}), given weight 1.`,
      remedy: "Check that the residuals come from an evaluation of these same records.",
    });
  });
}

function countRows(records: Records, counts: (row: number) => boolean): { count: number; first: number } {
  let count = 0;
  let first = 0;
  for (let row = 0; row < records.count; row++) if (counts(row) && count++ === 0) first = records.line[row];
  return { count, first };
}

export function warnOfRepeats(records: Records, repeats: readonly number[], feedback: Feedback): void {
  if (repeats.length === 0) return;
  const animal = quoted(records.animal.labels.text(records.animal.codes[repeats[0]]));
  feedback.warn({
    message: `An animal appears twice on one date: ${counted(repeats.length, "extra record")}, such as ${animal} on line ${records.line[repeats[0]]}. All are used.`,
    remedy: "Remove any that are duplicates, and check that the animal column tells animals apart.",
  });
}

/** `results` are one trait's. */
export function warnOfPhenotypes(
  records: Records,
  trait: number,
  results: readonly SeriesResult[],
  feedback: Feedback,
): void {
  let count = 0;
  let sum = 0;
  let squares = 0;
  for (const result of results) {
    count += result.rawCount;
    sum += result.rawSum;
    squares += result.rawSumOfSquares;
  }
  const mean = sum / count;
  const sd = Math.sqrt(Math.max(0, squares / count - mean * mean));
  // Large, and beyond chance too.
  if (count < 5 || !(Math.abs(mean) > sd * Math.max(0.5, 5 / Math.sqrt(count)))) return;
  const short = (value: number): number => Number(value.toPrecision(3));
  feedback.warn({
    message: `The residuals of ${traitName(records, trait)} have a mean far from zero: ${short(mean)}, with standard deviation ${short(sd)}. They look like phenotypes.`,
    remedy:
      "Give the residuals of an evaluation, or configure a model and pedigree so that herdvar solves for them.",
  });
}

export function warnOfTwoValues(records: Records, trait: number, feedback: Feedback): void {
  const values = new Set<number>();
  let count = 0;
  for (const value of records.traits[trait].phenotype ?? []) {
    if (Number.isNaN(value)) continue;
    if (values.add(value).size > 2) return;
    count++;
  }
  // A handful of measurements can take two values by chance.
  if (values.size < 2 || count < 20) return;
  feedback.warn({
    message: `The phenotypes of ${traitName(records, trait)} take only two values, ${[...values].sort((a, b) => a - b).join(" and ")}. The variance of a yes-or-no trait follows its incidence, so herds are often flagged wrongly, and rare cases pass for gross errors.`,
    remedy:
      "Do not rely on this trait's flags or weights: the method is for measured traits. Use a threshold model.",
  });
}

/** `results` are one trait's. */
export function warnOfLoneRecords(
  records: Records,
  trait: number,
  results: readonly SeriesResult[],
  feedback: Feedback,
): void {
  const count = total(results.map(({ rawCount }) => rawCount));
  const lone = count - total(results.map(({ screened }) => screened.used));
  if (lone <= count / 2) return;
  feedback.warn({
    message: `${formatCount(lone)} of ${counted(count, "record")} of ${traitName(records, trait)} are alone in their contemporary group, and say nothing of variance.`,
    remedy: "Check that the group column is the one that the evaluation fitted.",
  });
}

export function warnOfGrossErrors(
  records: Records,
  outliers: readonly Outlier[],
  { outlierSd }: Method,
  feedback: Feedback,
): void {
  if (outliers.length === 0) return;
  const worst = outliers.reduce((a, b) => (Math.abs(b.sd) > Math.abs(a.sd) ? b : a));
  feedback.warn({
    message: `${counted(outliers.length, "residual")} beyond ${outlierSd} robust standard deviations, left out of the tests and fits. The worst is ${traitName(records, worst.trait)} on line ${records.line[worst.row]}, at ${worst.sd.toFixed(1)}.`,
    remedy:
      "Check these records (a run lists them in outliers.csv): they keep an ordinary weight. --outlier-sd sets the limit.",
  });
}

export function warnOfErrorsInRuns(
  records: Records,
  results: readonly SeriesResult[],
  feedback: Feedback,
): void {
  const names = seriesNames(records, results, ({ errorsInRuns }) => errorsInRuns > 0);
  if (names.length === 0) return;
  const count = total(results.map(({ errorsInRuns }) => errorsInRuns));
  feedback.warn({
    message: `${formatCount(count)} of those residuals come in runs of neighbours: ${listed(names, 4)}. If a run is a very volatile spell, leaving it out of the fit gives that spell too much weight.`,
    remedy:
      "If the records are right, raise --outlier-sd or set it to off. A run can also be a batch in other units, or one error that the evaluation spread over its group.",
  });
}

export function warnOfUnfittedSeries(
  records: Records,
  results: readonly SeriesResult[],
  feedback: Feedback,
): void {
  const failed = seriesNames(records, results, ({ status, fit }) => status === "failed" && !hasPath(fit));
  if (failed.length > 0) {
    feedback.warn({
      message: `The fit failed for ${counted(failed.length, "series", "series")}: ${listed(failed, 4)}. Such a series gets no weights from its fit.`,
      remedy: "Look for gross errors in these herds, or try a simpler model or --variance smooth.",
    });
  }
  const runaway = seriesNames(records, results, ({ status, fit }) => status === "failed" && hasPath(fit));
  if (runaway.length > 0) {
    feedback.warn({
      message: `The fitted variances average over ${RUNAWAY_RATIO} times the residuals' own in ${counted(runaway.length, "series", "series")}: ${listed(runaway, 4)}. Such a fit counts as failed, and its series gets one weight.`,
      remedy:
        "Look for gross errors in these herds, or use --variance garch with normal errors, or --variance smooth.",
    });
  }
  const flat = seriesNames(records, results, ({ status }) => status === "no-variation");
  if (flat.length > 0) {
    feedback.warn({
      message: `The residuals do not vary in ${counted(flat.length, "series", "series")}: ${listed(flat, 4)}. Such a series gets the variance of the other herds.`,
      remedy: "Check whether these are filled-in values, or a code for missing that --missing should name.",
    });
  }
}

/** `order` has the herd codes in natural order. */
export function warnOfHeldWeights(
  records: Records,
  order: Int32Array,
  trait: number,
  { weight, heldLow, heldHigh }: Pick<TraitWeights, "weight" | "heldLow" | "heldHigh">,
  feedback: Feedback,
): void {
  const held = [
    ...(heldLow > 0 ? [`${counted(heldLow, "record")} at weight ${1 / LOWEST_RELATIVE_VARIANCE}`] : []),
    ...(heldHigh > 0 ? [`${counted(heldHigh, "record")} at weight ${1 / HIGHEST_RELATIVE_VARIANCE}`] : []),
  ];
  if (held.length === 0) return;
  const counts = new Int32Array(records.herd.labels.size);
  for (let row = 0; row < weight.length; row++) {
    if (weight[row] === 1 / LOWEST_RELATIVE_VARIANCE || weight[row] === 1 / HIGHEST_RELATIVE_VARIANCE)
      counts[records.herd.codes[row]]++;
  }
  const herds = order.filter((herd) => counts[herd] > 0).sort((a, b) => counts[b] - counts[a]);
  const names = Array.from(herds, (herd) => herdName(records, herd));
  feedback.warn({
    message: `Weights of ${traitName(records, trait)} were held at a limit: ${held.join(" and ")}, in ${names.length === 1 ? "herd" : "herds"} ${listed(names, 4)}.`,
    remedy:
      "Look there for other units, filled-in values or gross errors. A very volatile spell can also reach a limit, and needs no action.",
  });
}

export function noteMissingGroups(records: Records, method: Method, feedback: Feedback): void {
  if (method.test !== "robust") return;
  const names = records.traits.filter(({ group }) => group === undefined).map(({ name }) => quoted(name));
  if (names.length === 0) return;
  feedback.notice(
    `No contemporary group is given for ${listed(names)}. Small groups can make an even herd look uneven; name the column with --group.`,
  );
}
