import { indexByKey } from "../../base/algebra/sparse-rows.js";
import { formatDate } from "../../base/columns/iso-date.js";
import { labelText, MISSING, type LabelBytes } from "../../base/columns/labels.js";
import { median } from "../../base/statistics/median.js";
import type { ExplainData, ExplainedTrait, ShownAlert } from "../../files/stored/explain-file.js";
import { contemporariesOf, MUCH_LESS, ownFactors, type Contemporaries } from "../../changes/low-weights.js";
import { type WeightPart, WEIGHT_PARTS } from "../../weighting/results/weighed-trait.js";
import { significant } from "../../base/messages/phrases.js";
import { isEcho, sdMeasurer, SLIP_SD } from "./slips.js";

/** One trait of one record. */
export interface ExplainedRecord {
  readonly animal: string;
  readonly herd: string;
  readonly date: string;
  /** In the records file that the run read. */
  readonly line: number;
  readonly trait: string;
  readonly phenotype?: number;
  readonly residual: number;
  readonly weight: number;
  /** Their product is the weight. */
  readonly parts: Readonly<Record<WeightPart, number>>;
  /** The records of its group, or else of its herd and year, itself included. The rest are their medians. */
  readonly contemporaries: {
    readonly records: number;
    readonly residual: number;
    readonly weight: number;
    readonly parts: Readonly<Record<WeightPart, number>>;
    /** Their weight over the median of all the trait's records, given weights apart. */
    readonly share: number;
  };
  /** Its weight over theirs, given weights apart. */
  readonly share: number;
  /** Whether it is in outliers.csv. */
  readonly outlier: boolean;
  /** How far it lies from what was expected, in the trait's units and in standard deviations of its herd's records. */
  readonly deviation: number;
  readonly sd: number;
  /** Whether it is an outlier or lies `SLIP_SD` out, and no larger outlier explains that. */
  readonly likelySlip: boolean;
  /** With `--previous`; NaN if the record is new. */
  readonly previousWeight?: number;
}

const isFarOut = ({ outlier, sd }: Pick<ExplainedRecord, "outlier" | "sd">): boolean =>
  outlier || Math.abs(sd) >= SLIP_SD;

/**
 * Of records in order of date: the likely slips, the most recent first, and then the other outliers and those that only
 * count for much less than their contemporaries, the least first.
 */
export function toCheck(records: readonly ExplainedRecord[]): ExplainedRecord[] {
  const others = records.filter(
    ({ likelySlip, outlier, share }) => !likelySlip && (outlier || share < MUCH_LESS),
  );
  return [
    ...records.filter(({ likelySlip }) => likelySlip).reverse(),
    ...others.sort((a, b) => a.share - b.share),
  ];
}

/** At most so many of the records, in the same order. Outliers are the last to be dropped, however old. */
export function firstFew<Row extends ExplainedRecord>(records: readonly Row[], most: number): Row[] {
  const kept = new Set(records.toSorted((a, b) => Number(b.outlier) - Number(a.outlier)).slice(0, most));
  return records.filter((record) => kept.has(record));
}

/** Residuals are stored in single precision. */
const asStored = (residual: number): number => significant(residual, 6);

/** Every recorded trait of these rows, in order of date. */
export function explainRecords(data: ExplainData, rows: readonly number[]): ExplainedRecord[] {
  const { days } = data.date;
  const byGroups = new Map<Int32Array | undefined, Contemporaries>();
  const explainers = data.traits.map((trait) => {
    if (!byGroups.has(trait.group))
      byGroups.set(trait.group, contemporariesOf(data.herd.codes, days, trait.group));
    return recordExplainer(data, trait, byGroups.get(trait.group) as Contemporaries);
  });
  const dayOf = (row: number): number => (Number.isNaN(days[row]) ? Number.MAX_VALUE : days[row]);
  return rows
    .toSorted((a, b) => dayOf(a) - dayOf(b) || a - b)
    .flatMap((row) =>
      explainers.flatMap((explain, j) => (data.traits[j].weight[row] > 0 ? [explain(row)] : [])),
    );
}

function recordExplainer(
  data: ExplainData,
  trait: ExplainedTrait,
  sets: Contemporaries,
): (row: number) => ExplainedRecord {
  const { animal, herd, date, line } = data;
  const { name, weight, given, causes, tail, alert } = trait;
  const columns = {
    given,
    herd: weight.map(
      (w, row) => w / ((given?.[row] ?? 1) * (causes?.[row] ?? 1) * (tail?.[row] ?? 1) * (alert?.[row] ?? 1)),
    ),
    causes,
    tail,
    alert,
  };
  const partsBy = (valueOf: (column: Float64Array) => number): Record<WeightPart, number> =>
    Object.fromEntries(
      WEIGHT_PARTS.map((part) => [part, columns[part] ? valueOf(columns[part]) : 1]),
    ) as Record<WeightPart, number>;
  const factors = ownFactors(weight, given);
  const populationFactor = median(factors.filter((factor) => factor > 0));
  const { starts, items } = indexByKey(sets.codes, sets.count);
  const outliers = new Set(trait.outliers);
  const inSds = sdMeasurer(data, trait);
  const known = new Map<number, ExplainedRecord["contemporaries"] & { usualFactor: number }>();
  return (row) => {
    const set = sets.codes[row];
    if (!known.has(set)) {
      const recorded = items.subarray(starts[set], starts[set + 1]).filter((other) => weight[other] > 0);
      const medianOf = (column: Float64Array | Float32Array): number =>
        median(Float64Array.from(recorded, (other) => column[other]).filter((value) => !Number.isNaN(value)));
      const usualFactor = medianOf(factors);
      known.set(set, {
        records: recorded.length,
        residual: asStored(medianOf(trait.residual)),
        weight: medianOf(weight),
        parts: partsBy(medianOf),
        share: usualFactor / populationFactor,
        usualFactor,
      });
    }
    const { usualFactor, ...contemporaries } = known.get(set)!;
    // One slip shifts the residuals of its whole group, so a record is set against their median.
    const deviation = asStored(
      trait.residual[row] - (contemporaries.records > 2 ? contemporaries.residual : 0),
    );
    const place = { outlier: outliers.has(row), deviation, sd: inSds(row, deviation) };
    return {
      animal: labelText(animal.labels, animal.codes[row]),
      herd: labelText(herd.labels, herd.codes[row]),
      date: formatDate(date.days[row], date.kind),
      line: line[row],
      trait: name,
      phenotype: trait.phenotype?.[row],
      residual: asStored(trait.residual[row]),
      weight: weight[row],
      parts: partsBy((column) => column[row]),
      contemporaries,
      share: factors[row] / usualFactor,
      ...place,
      likelySlip: isFarOut(place) && !isEcho(data, trait, row, deviation),
      previousWeight: trait.previousWeight?.[row],
    };
  };
}

/** Why a record is one to check, as a clause: the part of its weight that lies furthest below its contemporaries'. */
export function reasonFor(record: ExplainedRecord, causeNames: readonly string[]): string {
  const { parts, contemporaries, share } = record;
  const farOut = `it lies far ${record.deviation < 0 ? "below" : "above"} what was expected`;
  if (record.likelySlip) return farOut;
  if (isFarOut(record) || share >= MUCH_LESS)
    return "a larger outlier among its relatives or contemporaries has shifted what was expected";
  const reasons = {
    tail: farOut,
    causes: `records with its ${causeNames.join(" and ")} vary more`,
    alert: "it is among records that have an alert",
    herd: "the herd's records vary more around that date",
  };
  const shareOf = (part: WeightPart): number => parts[part] / contemporaries.parts[part];
  return reasons[
    (["tail", "causes", "alert", "herd"] as const).reduce((least, part) =>
      shareOf(part) < shareOf(least) ? part : least,
    )
  ];
}

/** As in alerts.csv. */
export interface ExplainedAlert extends Pick<
  ShownAlert,
  "kind" | "from" | "to" | "value" | "usual" | "groups" | "isNew" | "sentence" | "alertPart"
> {
  readonly herd: string;
  readonly trait: string;
  readonly records: number;
}

export function explainAlert({ herd, traits }: ExplainData, alert: ShownAlert): ExplainedAlert {
  const { kind, from, to, value, usual, groups, isNew, sentence, alertPart } = alert;
  const names = { herd: labelText(herd.labels, alert.herd), trait: traits[alert.trait].name };
  const records = alert.rows.length;
  return { ...names, kind, from, to, records, value, usual, groups, isNew, sentence, alertPart };
}

export function rowsWhere({ line }: ExplainData, holds: (row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < line.length; row++) if (holds(row)) rows.push(row);
  return rows;
}

/** The code of `text`, or MISSING. One search is quicker than building an index. */
export function findLabel({ bytes, offsets, size }: LabelBytes, text: string): number {
  const wanted = Buffer.from(text);
  for (let code = 0; code < size; code++) {
    const start = offsets[code];
    if (offsets[code + 1] - start === wanted.length && wanted.every((byte, k) => bytes[start + k] === byte))
      return code;
  }
  return MISSING;
}
