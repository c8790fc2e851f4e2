import { MISSING } from "../../base/columns/labels.js";
import { groupsAcrossHerds } from "../../base/columns/nested-groups.js";
import { isRecorded, type Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { total } from "../../base/algebra/dense.js";
import { counted, formatCount, listed, quoted, significant } from "../../base/messages/phrases.js";
import { evidenceShare, heterogeneity } from "../../base/statistics/shrinkage.js";
import type { Duplicates } from "../series/duplicates.js";
import type { SeriesSource } from "../series/source.js";
import { noteUndated } from "../series/undated.js";
import type { Method } from "../../base/settings/settings.js";
import type { FarHerd } from "./far-herds.js";
import type { HerdSource, Outlier, Screening, SeriesFaults } from "./findings.js";
import { isLongEnough, type ScreenedSeries } from "./screener.js";

export const traitName = (records: Records, trait: number): string => quoted(records.traits[trait].name);
export const herdName = (records: Records, herd: number): string => quoted(records.herd.labels.text(herd));
export const seriesName = (records: Records, { trait, herd }: ScreenedSeries): string =>
  `${traitName(records, trait)} in herd ${herdName(records, herd)}`;

export const stayUnweighted = ({ traits }: Records): string =>
  traits.some(({ weight }) => weight) ? "keep their given weights" : "get the weight 1";

/** A smaller herd's mean is too rough to show anything. */
const FEWEST_FOR_MEAN = 10;
/** Of the residuals' variance. Herd means that make up less hardly move a ranking. */
const NOTABLE_SHARE = 0.02;

/** Warns of whatever in the records and their series may mislead the tests. */
export function warnOfScreening(
  records: Records,
  { source, method }: HerdSource,
  screening: Screening & { readonly farHerds: readonly FarHerd[] },
  feedback: Feedback,
): void {
  if (source.dated) noteMissingGroups(records, method, feedback);
  else noteUndated(method, feedback);
  warnOfUnplacedRecords(records, source, feedback);
  warnOfDuplicates(records, source.duplicates, feedback);
  warnOfRepeats(records, screening.repeats, feedback);
  records.traits.forEach((_, trait) => {
    const series = screening.series.filter((one) => one.trait === trait);
    const faults = screening.faults.filter((_, k) => screening.series[k].trait === trait);
    warnOfFarHerds(
      records,
      screening.farHerds.filter((far) => far.series.trait === trait),
      feedback,
    );
    const usual = faults.filter((_, k) => !series[k].setAside);
    if (!warnOfPhenotypes(records, trait, usual, feedback)) warnOfHerdMeans(records, trait, usual, feedback);
    warnOfTwoValues(records, trait, feedback);
    warnOfLoneRecords(records, trait, { series, faults }, feedback);
  });
  warnOfGrossErrors(records, screening.outliers, method, feedback);
  warnOfErrorsInRuns(records, screening, feedback);
  warnOfFlatSeries(records, screening, method, feedback);
}

function warnOfUnplacedRecords(records: Records, { order, days }: SeriesSource, feedback: Feedback): void {
  if (order.rows.length === records.count) return;
  // A row that was passed over or skipped has no trait, and gets no weight at all.
  const hasValue = (row: number): boolean => records.traits.some((trait) => isRecorded(trait, row));
  const faults = [
    { what: "herd", lacks: (row: number) => records.herd.codes[row] === MISSING },
    { what: "date", lacks: (row: number) => Number.isNaN(days[row]) },
  ];
  for (const { what, lacks } of faults) {
    const { count, first } = countRows(records, (row) => lacks(row) && hasValue(row));
    if (count === 0) continue;
    feedback.warn({
      code: "no-herd-or-date",
      message: `No ${what} for ${counted(count, "record")} (first on line ${first}). Such records are left out of the tests, and ${stayUnweighted(records)}.`,
      remedy: `Fill in the ${what} to have such records weighted.`,
    });
  }
}

export function countRows(
  records: Records,
  counts: (row: number) => boolean,
): { count: number; first: number } {
  let count = 0;
  let first = 0;
  for (let row = 0; row < records.count; row++) if (counts(row) && count++ === 0) first = records.line[row];
  return { count, first };
}

function warnOfDuplicates({ line }: Records, { rows, originals }: Duplicates, feedback: Feedback): void {
  if (rows.length === 0) return;
  const first = rows.indexOf(rows.reduce((a, b) => Math.min(a, b)));
  feedback.warn({
    code: "duplicated-records",
    message: `${counted(rows.length, "record repeats", "records repeat")} an earlier one in every column that is read (first on line ${line[rows[first]]}, which repeats line ${line[originals[first]]}). Such a record is left out of the tests and fits, and gets the weight of the earlier one.`,
    remedy:
      "Remove duplicated rows, or an evaluation will count them twice. If they are different records, give each its own date of recording.",
  });
}

function warnOfRepeats(records: Records, repeats: readonly number[], feedback: Feedback): void {
  if (repeats.length === 0) return;
  const animal = quoted(records.animal.labels.text(records.animal.codes[repeats[0]]));
  feedback.warn({
    code: "same-day-records",
    message: `An animal appears twice on one date: ${counted(repeats.length, "extra record")}, such as ${animal} on line ${records.line[repeats[0]]}. All are used, as repeated records of that animal.`,
    remedy:
      "If they were taken on different days, name the date of recording with --date. If they are not repeated records, check that the animal column tells animals apart.",
  });
}

/** `herds` are one trait's. */
function warnOfFarHerds(records: Records, herds: readonly FarHerd[], feedback: Feedback): void {
  for (const aside of [true, false]) {
    const some = herds.filter(({ setAside }) => setAside === aside);
    if (some.length === 0) continue;
    const findings = some.map(
      ({ series, measure, value, typical }) =>
        `${herdName(records, series.herd)} (${measure} ${significant(value)}, against ${significant(typical)} in a typical herd)`,
    );
    const action = aside
      ? " Such a herd is left out of the pooled variance, so that it does not distort the other herds' weights."
      : "";
    feedback.warn({
      code: "far-herds",
      message: `In ${traitName(records, some[0].series.trait)}, ${counted(some.length, "herd lies", "herds lie")} far from the rest: ${listed(findings, 4)}.${action}`,
      remedy:
        "Check the units, such as grams or pounds for kilograms. If they are wrong, convert them and repeat the evaluation, which carries the error to relatives in other herds.",
    });
  }
}

/**
 * Whether a trait is recorded on animals that were chosen for another. In an evaluation of both, its residuals rightly
 * keep the mean that the choice implies, in every herd and group.
 */
function isSelected({ traits }: Records, trait: number): boolean {
  return traits.some(({ residual }) => {
    const [without, withIt] = [0, 1].map(() => ({ n: 0, sum: 0, squares: 0 }));
    residual.forEach((e, row) => {
      if (Number.isNaN(e)) return;
      const part = Number.isNaN(traits[trait].residual[row]) ? without : withIt;
      part.n++;
      part.sum += e;
      part.squares += e * e;
    });
    const within = total([without, withIt].map(({ n, sum, squares }) => squares - sum ** 2 / n));
    const variance = (within / (without.n + withIt.n - 2)) * (1 / without.n + 1 / withIt.n);
    return evidenceShare((withIt.sum / withIt.n - without.sum / without.n) ** 2 / variance || 0, 1) > 0;
  });
}

/** `results` are one trait's. Returns whether it warned. */
function warnOfPhenotypes(
  records: Records,
  trait: number,
  results: readonly SeriesFaults[],
  feedback: Feedback,
): boolean {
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
  if (count < 5 || !(Math.abs(mean) > sd * Math.max(0.5, 5 / Math.sqrt(count)))) return false;
  if (isSelected(records, trait)) return false;
  feedback.warn({
    code: "phenotypes-as-residuals",
    message: `The residuals of ${traitName(records, trait)} have a mean far from zero: ${significant(mean)}, with standard deviation ${significant(sd)}. They look like phenotypes.`,
    remedy:
      "Give the residuals of an evaluation, or configure a model and pedigree so that herdvar solves for them.",
  });
  return true;
}

/** A model with the herd, or with groups within herds, leaves each herd's residuals a mean of about zero. */
function warnOfHerdMeans(
  records: Records,
  trait: number,
  results: readonly SeriesFaults[],
  feedback: Feedback,
): void {
  const herds = results
    .map(({ rawCount: n, rawSum, rawSumOfSquares }) => ({
      n,
      mean: rawSum / n,
      within: rawSumOfSquares - rawSum ** 2 / n,
    }))
    .filter(({ n, within }) => n >= FEWEST_FOR_MEAN && within > 0 && within < Infinity);
  const { q, df, mean } = heterogeneity({
    values: Float64Array.from(herds, (herd) => herd.mean),
    precisions: Float64Array.from(herds, ({ n, within }) => (n * (n - 3)) / within),
  });
  const between = total(herds.map((herd) => herd.n * (herd.mean - mean) ** 2));
  const share = between / (between + total(herds.map(({ within }) => within)));
  if (!(df > 0 && evidenceShare(q, df) > 0.9 && share > NOTABLE_SHARE)) return;
  const { group } = records.traits[trait];
  const hasGroup = group !== undefined && groupsAcrossHerds(records.herd, group).size === 0;
  // Evaluated together, a trait's residuals need not sum to zero in its groups.
  if ((hasGroup && records.traits.length > 1) || isSelected(records, trait)) return;
  feedback.warn({
    code: "herd-means-in-residuals",
    message: `Differences between herd means are left in the residuals of ${traitName(records, trait)}, and make up ${Math.round(100 * share)}% of their variance. An animal model then credits the animals of the best herds with their herd's effect.`,
    remedy: hasGroup
      ? "Check that the evaluation fits the contemporary group that is named, as a fixed effect. If it evaluates this trait together with one that the animals were selected for, give herdvar both."
      : "Give the model a contemporary group within herds, such as herd-year, or the herd as a fixed effect.",
  });
}

function warnOfTwoValues(records: Records, trait: number, feedback: Feedback): void {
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
    code: "two-values",
    message: `The phenotypes of ${traitName(records, trait)} take only two values, ${[...values].sort((a, b) => a - b).join(" and ")}. The variance of a yes-or-no trait follows its incidence, so herds are often flagged wrongly, and rare cases are mistaken for gross errors.`,
    remedy:
      "Do not rely on this trait's flags or weights: the method is for measured traits. Use a threshold model.",
  });
}

function warnOfLoneRecords(
  records: Records,
  trait: number,
  { series, faults }: Pick<Screening, "series" | "faults">,
  feedback: Feedback,
): void {
  const count = total(faults.map(({ rawCount }) => rawCount));
  const lone = count - total(series.map(({ used }) => used));
  if (lone <= count / 2) return;
  feedback.warn({
    code: "lone-records",
    message: `${formatCount(lone)} of ${counted(count, "record")} of ${traitName(records, trait)} are alone in their contemporary group, and so carry no information on variance.`,
    remedy: "Check that the group column is the one that the evaluation fitted.",
  });
}

function warnOfGrossErrors(
  records: Records,
  outliers: readonly Outlier[],
  { outlierSd, tails, automatic }: Method,
  feedback: Feedback,
): void {
  if (outliers.length === 0) return;
  const worst = outliers.reduce((a, b) => (Math.abs(b.sd) > Math.abs(a.sd) ? b : a));
  feedback.warn({
    code: "gross-errors",
    message: `${counted(outliers.length, "residual")} beyond ${outlierSd} robust standard deviations, left out of the tests and fits. The worst is ${traitName(records, worst.trait)} on line ${records.line[worst.row]}, at ${worst.sd.toFixed(1)}.`,
    remedy:
      tails === "heavy" || automatic.includes("tails")
        ? "Check these records: a run lists them in outliers.csv, with their final weights. --outlier-sd sets the limit."
        : "Check these records (a run lists them in outliers.csv): they keep an ordinary weight, unless you add --tails heavy. --outlier-sd sets the limit.",
    minor: true,
    rows: outliers.map(({ row }) => row),
  });
}

function warnOfErrorsInRuns(
  records: Records,
  { series, faults, outliers }: Screening,
  feedback: Feedback,
): void {
  const affected = series.filter((_, k) => faults[k].errorsInRuns > 0);
  const names = affected.map((one) => seriesName(records, one));
  const keys = new Set(affected.map(({ trait, herd }) => `${trait} ${herd}`));
  if (names.length === 0) return;
  const count = total(faults.map(({ errorsInRuns }) => errorsInRuns));
  feedback.warn({
    code: "gross-errors-in-runs",
    message: `${formatCount(count)} outliers come in runs of neighbours: ${listed(names, 4)}. If a run is a very volatile spell, leaving it out of the fit gives that spell too much weight.`,
    remedy:
      "If the records are right, raise --outlier-sd or set it to off. A run can also be a batch in other units, or one error that the evaluation spread over its group.",
    rows: outliers
      .filter(({ trait, row }) => keys.has(`${trait} ${records.herd.codes[row]}`))
      .map(({ row }) => row),
  });
}

function warnOfFlatSeries(
  records: Records,
  { series, faults }: Screening,
  method: Method,
  feedback: Feedback,
): void {
  const flat = series
    .filter(
      ({ used, variance }, k) =>
        variance === 0 && isLongEnough(used, method) && faults[k].rawSumOfSquares < Infinity,
    )
    .map((one) => seriesName(records, one));
  if (flat.length === 0) return;
  feedback.warn({
    code: "no-variation",
    message: `The residuals do not vary in ${counted(flat.length, "series", "series")}: ${listed(flat, 4)}. Such a series gets the variance of the other herds.`,
    remedy: "Check whether these are filled-in values, or a code for missing that --missing should name.",
  });
}

function noteMissingGroups(records: Records, method: Method, feedback: Feedback): void {
  if (method.test !== "robust") return;
  const names = records.traits.filter(({ group }) => group === undefined).map(({ name }) => quoted(name));
  if (names.length === 0) return;
  feedback.notice(
    `No contemporary group is given for ${listed(names)}. Small groups can make a constant variance look as if it changes, so name the column with --group.`,
  );
}
