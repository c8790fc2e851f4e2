import type { NdArray } from "ndarray";
import type { Records } from "../base/columns/records.js";
import { recordFeedback, type Feedback, type Warning } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { worstFirst, type ScreenedSeries } from "../screening/herds/screener.js";
import { checked } from "../files/configuration/check.js";
import { checkCovariances } from "../base/settings/covariances.js";
import { chooseMethod } from "../files/configuration/method.js";
import { methodSchema } from "../files/configuration/schema.js";
import type { Matrix, Method, TraitSettings } from "../base/settings/settings.js";
import { INLINE } from "../base/columns/workers.js";
import { noteCentring } from "../weighting/results/warnings.js";
import { evaluate } from "../weighting/built-in.js";
import { screenEvaluation, withGivenWeightsApplied } from "../weighting/first-look.js";
import type { VarianceName } from "../screening/variances/models.js";
import type { PredictiveScore } from "../screening/variances/comparison.js";
import type { SeriesStatus } from "../screening/variances/process-fits.js";
import { bentResidualMatrix } from "../weighting/residual-matrix/bent-covariances.js";
import { estimateResiduals } from "../weighting/residual-matrix/residual-covariances.js";
import { ResidualMatrices } from "../blup/model/residual-matrices.js";
import { withGroupsWithinHerd } from "../base/columns/nested-groups.js";
import { reconcileRecords } from "../blup/model/reconcile-records.js";
import { checkIsOptions, checkOptions, FLAG_RULE } from "../volatility/options.js";
import { checkHerdData, toRecords, type HerdData } from "./herd-data.js";
import { findTerms } from "./trait-terms.js";
import {
  byRecordAndTrait,
  traitResults,
  weightPartTables,
  type TraitResults,
  type WeightPartTables,
} from "./trait-results.js";
import { type Alert, describeAlert } from "../screening/alerts/alert.js";
import { noteUntested } from "../screening/alerts/all-alerts.js";
import { formatDate } from "../base/columns/iso-date.js";

/** As the options of `herdvar run`, with the same defaults. */
export interface WeighOptions extends Partial<Omit<Method, "useGroups" | "variance" | "automatic">> {
  readonly variance?: VarianceName;
  readonly preset?: "paper" | "auto" | "garch";
  /** R0, in the order of the traits. Without it, the residuals' own covariance matrix. */
  readonly residualMatrix?: Matrix;
  /** Whether the codes of contemporary groups start afresh in each herd. */
  readonly groupWithinHerd?: boolean;
}

/** A row of `herdvar screen`. NaN marks what could not be worked out. */
export interface HerdTest {
  readonly herd: string;
  readonly trait: string;
  readonly n: number;
  readonly days: number;
  readonly variance: number;
  readonly kurtosis: number;
  readonly lm: number;
  readonly lmP: number;
  readonly robustP: number;
  readonly p: number;
  readonly q: number;
  readonly flagged: boolean;
  readonly sameDayShare: number;
}

/** A row of `fits.csv`. */
export interface HerdFit extends HerdTest {
  readonly status: SeriesStatus;
  readonly loglik: number;
  /** Keyed `omega`, `alpha1`, `beta1` and so on; empty if the series was not fitted. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly standardErrors: Readonly<Record<string, number>>;
}

/** A row of `alerts.csv`. */
interface HerdAlert extends Pick<Alert, "kind" | "value" | "usual" | "p" | "groups"> {
  readonly herd: string;
  readonly trait: string;
  /** As the dates were given, or empty. */
  readonly from: string;
  readonly to: string;
  readonly n: number;
  /** Of its records, from 0. */
  readonly indices: readonly number[];
  readonly description: string;
}

export interface WeighedRecords extends TraitResults {
  /** The most serious first. */
  readonly alerts: readonly HerdAlert[];
  readonly fits: readonly HerdFit[];
  /** Records × traits; NaN where the trait is missing. They go with the phenotypes as given, and include any given weights. */
  readonly weights: NdArray<Float64Array>;
  /** The factors whose product is `weights`, as in `weight-parts.csv`: each records × traits, made when first read. */
  readonly weightParts: WeightPartTables;
  /** Records × traits × traits, made when first read; zero in the rows and columns of missing traits. */
  readonly rInverse: NdArray<Float64Array>;
  /** The R0 that `rInverse` rests on. */
  readonly residualMatrix: Matrix;
  /** `index` is the record's, from 0, and `weight` is what it was left with. */
  readonly outliers: readonly {
    readonly index: number;
    readonly trait: string;
    readonly sd: number;
    readonly weight: number;
  }[];
  /** By trait: how well each kind of variance predicts held-out squared residuals. */
  readonly comparison: Readonly<
    Record<string, readonly Pick<PredictiveScore, "model" | "gain" | "standardError">[]>
  >;
  readonly warnings: readonly Warning[];
  /** Choices that were made for the caller. */
  readonly notices: readonly string[];
}

/** `herdvar screen` on arrays: tests each herd and trait, and lists the worst first. */
export function screenRecords(
  data: HerdData,
  options: WeighOptions = {},
): {
  readonly tests: readonly HerdTest[];
  readonly alerts: readonly HerdAlert[];
  readonly warnings: readonly Warning[];
  readonly notices: readonly string[];
} {
  const feedback = recordFeedback();
  const job = prepare(data, options, feedback);
  const { series, alerts } = screenEvaluation(job, { workers: INLINE, feedback });
  noteUntested(job.records, feedback);
  return {
    tests: worstFirst(series).map((one) => herdTest(job.records, one)),
    alerts: alerts.map((alert) => herdAlert(job.records, alert)),
    warnings: feedback.warnings,
    notices: feedback.notices,
  };
}

/** `herdvar run` on arrays: tests and fits each herd and trait, and weights each record. */
export function weighRecords(data: HerdData, options: WeighOptions = {}): WeighedRecords {
  const feedback = recordFeedback();
  const job = prepare(data, options, feedback);
  const { records, method } = job;
  refuseWhatNeedsModel(method);
  const names = records.traits.map(({ name }) => name);
  const { series, traits, outliers, alerts } = evaluate(job, { workers: INLINE, feedback }).weighting;
  noteCentring(job.traits, traits, feedback);
  const residualMatrix =
    options.residualMatrix ??
    bentResidualMatrix(estimateResiduals(withGivenWeightsApplied(records), feedback, series), feedback);

  const columns = traits.map(({ weight }) => weight);
  let rInverse: NdArray<Float64Array> | undefined;
  let weightParts: WeightPartTables | undefined;
  return {
    fits: series.map((one) => ({
      ...herdTest(records, one),
      status: one.status,
      loglik: one.fit?.loglik ?? NaN,
      parameters: { ...one.fit?.parameters },
      standardErrors: { ...one.fit?.standardErrors },
    })),
    alerts: alerts.map((alert) => herdAlert(records, alert)),
    weights: byRecordAndTrait(columns),
    ...traitResults(records, traits),
    get weightParts() {
      return (weightParts ??= weightPartTables(traits));
    },
    get rInverse() {
      return (rInverse ??= new ResidualMatrices(residualMatrix, columns).allInverses());
    },
    residualMatrix,
    outliers: outliers.map(({ row, trait, sd }) => ({
      index: row,
      trait: names[trait],
      sd,
      weight: columns[trait][row],
    })),
    comparison: Object.fromEntries(
      traits.map(({ comparison }, j) => [
        names[j],
        comparison.map(({ model, gain, standardError }) => ({ model, gain, standardError })),
      ]),
    ),
    warnings: feedback.warnings,
    notices: feedback.notices,
  };
}

/** Checks all that the caller gave, who may have no types to rely on. */
function prepare(
  data: HerdData,
  options: WeighOptions,
  feedback: Feedback,
): { records: Records; method: Method; traits: readonly TraitSettings[] } {
  checkHerdData(data);
  checkIsOptions(options);
  const { residualMatrix, groupWithinHerd, ...choices } = options;
  checkOptions({ groupWithinHerd }, { groupWithinHerd: FLAG_RULE });
  const method = chooseMethod(checked(methodSchema, choices, ([key]) => ({ name: String(key) })));
  const { traits, columns } = findTerms(data, method);
  const given = toRecords(data, columns, feedback);
  const names = given.traits.map(({ name }) => name);
  if (residualMatrix !== undefined) checkCovariances(residualMatrix, "residual", names);
  const records = groupWithinHerd
    ? withGroupsWithinHerd(
        given,
        traits.map(({ group }) => group),
      )
    : given;
  return { records: reconcileRecords(records, { traits }, feedback), method, traits };
}

function refuseWhatNeedsModel({ geneticScale, rounds }: Method): void {
  if (geneticScale !== "estimate" && rounds === 1) return;
  throw new InputError({
    problem: `${rounds > 1 ? `rounds: ${rounds}` : 'geneticScale: "estimate"'} solves the animal model, and the library takes no pedigree.`,
    remedy: `${rounds > 1 ? "Leave it out" : "Give a number from 0 to 1"}, or use the command herdvar run with a model.`,
  });
}

function herdTest({ herd, traits }: Records, series: ScreenedSeries): HerdTest {
  const { n, days, variance, kurtosis, lm, lmP, robustP, p, q, flagged, sameDayShare } = series;
  const names = { herd: herd.labels.text(series.herd), trait: traits[series.trait].name };
  return { ...names, n, days, variance, kurtosis, lm, lmP, robustP, p, q, flagged, sameDayShare };
}

function herdAlert(records: Records, alert: Alert): HerdAlert {
  const { kind, value, usual, p, groups, rows } = alert;
  const [from, to] = [alert.from, alert.to].map((day) => formatDate(day, records.date.kind));
  const names = { herd: records.herd.labels.text(alert.herd), trait: records.traits[alert.trait].name };
  return {
    ...names,
    kind,
    from,
    to,
    n: rows.length,
    value,
    usual,
    p,
    groups,
    indices: [...rows.toSorted()],
    description: describeAlert(alert, records),
  };
}
