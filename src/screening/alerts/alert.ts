import { gather } from "../../base/columns/recode.js";
import { formatDate } from "../../base/columns/iso-date.js";
import type { Records } from "../../base/columns/records.js";
import { asPercent, counted, inWords, listed, quoted, significant } from "../../base/messages/phrases.js";
import type { SeriesSource } from "../series/source.js";
import { extentOf } from "../../base/statistics/extent.js";

/**
 * What `value` and `usual` are:
 *
 *     noisy       the variance of the residuals
 *     uniform     the variance of the phenotypes among contemporaries or, without those, of the residuals
 *     unrelated   the slope of the records on their predictions from all other records
 *     copied      the share of records that equal the animal's previous one
 *     units       the herd's mean phenotype
 *     offset      the herd's mean residual
 */
export type AlertKind = "noisy" | "uniform" | "unrelated" | "copied" | "units" | "offset";

/** Neighbouring groups of one herd whose records of one trait show a pattern that sound records do not. */
export interface Alert {
  /** A code of `records.herd`. */
  readonly herd: number;
  /** An index into `records.traits`. */
  readonly trait: number;
  readonly kind: AlertKind;
  readonly rows: Int32Array;
  /** The first and last day; NaN without dates. */
  readonly from: number;
  readonly to: number;
  readonly value: number;
  readonly usual: number;
  /** Whether `usual` is that of the herd's other groups, or of the typical herd. */
  readonly against: "herd" | "population";
  /** Of the clearest group or run among them. NaN where no test gives one. */
  readonly p: number;
  /** The labels of the contemporary groups, in order of time. */
  readonly groups: readonly string[];
  /** How far the records follow their predictions, from 0 to 1. It is 1 unless they clearly fall short. */
  readonly following: number;
  /** For `uniform`, the share that have the commonest value of their group, if it is large. */
  readonly tied?: number;
  /** For `unrelated`, the points behind the slope. Both are in step with `rows`, and centred within groups. */
  readonly predicted?: Float64Array;
  readonly observed?: Float64Array;
  /** The other traits with an alert on some of the same records. */
  readonly alsoIn: readonly number[];
  /** False if the run that `--previous` names had it. */
  readonly isNew: boolean;
}

/** Such records look precise and are not, so no variance may be learnt from them. */
export const looksPrecise = ({ kind }: Pick<Alert, "kind">): boolean =>
  kind === "uniform" || kind === "copied";

/** Weights allow for noise, and any large population has some noisy days. Only the clearest are worth a call. */
export const callsForAction = ({ kind, p }: Alert): boolean => kind !== "noisy" || p < 1e-5;

/** Noise comes last. Otherwise the more records are touched, the more serious. */
export function mostSeriousFirst(alerts: readonly Alert[]): Alert[] {
  const reach = ({ rows, alsoIn }: Alert): number => rows.length * (1 + alsoIn.length);
  const rank = (alert: Alert): number => Number(alert.kind === "noisy") + Number(!callsForAction(alert));
  return alerts.toSorted((a, b) => rank(a) - rank(b) || reach(b) - reach(a));
}

/** When or, without dates, where. Empty if neither is known. */
export function periodOf({ from, to, groups }: Alert, { date: { kind } }: Pick<Records, "date">): string {
  if (Number.isNaN(from))
    return groups.length === 0
      ? ""
      : `in ${groups.length > 1 ? "groups" : "group"} ${listed(groups.map(quoted), 3)}`;
  const [first, last] = [from, to].map(
    (day) => `${kind === "day-number" ? "day " : ""}${formatDate(day, kind)}`,
  );
  return first === last ? `dated ${first}` : `from ${first} to ${last}`;
}

/** The finding in plain sentences, without the herd's name. They say what is seen, and never why. */
export function describeAlert(
  alert: Alert,
  records: Pick<Records, "date"> & { readonly traits: readonly { readonly name: string }[] },
): string {
  const { trait, rows, alsoIn } = alert;
  const subject = [
    `The ${counted(rows.length, "record")} of ${records.traits[trait].name}`,
    periodOf(alert, records),
  ];
  const others = alsoIn.map((other) => records.traits[other].name);
  const agreement = others.length > 0 ? ` Some of them also stand out for ${inWords(others)}.` : "";
  return `${subject.filter(Boolean).join(" ")} ${findingOf(alert)}.${agreement}`;
}

function findingOf({ kind, value, usual, against, tied }: Alert): string {
  const where = against === "herd" ? "this herd" : "a typical herd";
  const usually = against === "herd" ? "what is usual in this herd" : "a typical herd's";
  switch (kind) {
    case "noisy":
      return `scatter widely: their residual variance is ${significant(value / usual, 2)} times ${usually}`;
    case "uniform":
      return value === 0
        ? "are all the same within their groups"
        : `are unusually alike: ${tied ? `${asPercent(tied)} have the same value as others in their group, and ` : ""}their variance is ${asPercent(value / usual)} of ${usually}`;
    case "unrelated":
      return `hardly follow what the animals' other records and relatives predict: the slope is ${Number(value.toFixed(2))}, against ${Number(usual.toFixed(2))} in ${where}`;
    case "copied":
      return `often equal the animal's previous record: ${asPercent(value)} do, against ${asPercent(usual)} in ${where}`;
    case "units":
      return `may be in other units: their mean is ${significant(value)}, against ${significant(usual)} in ${where}`;
    case "offset":
      return `have residuals far from zero: their mean is ${significant(value)}, against ${significant(usual)} in ${where}`;
  }
}

export function datesOf(rows: Int32Array, { days, dated }: SeriesSource): Pick<Alert, "from" | "to"> {
  const { least, most } = extentOf(gather(days, rows));
  return dated ? { from: least, to: most } : { from: NaN, to: NaN };
}
