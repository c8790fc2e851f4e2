import { formatDate, MS_PER_DAY } from "../../base/columns/iso-date.js";
import { labelText, MISSING } from "../../base/columns/labels.js";
import type { Dates } from "../../base/columns/records.js";
import { counted } from "../../base/messages/phrases.js";
import { median } from "../../base/statistics/median.js";
import type { ExplainData, ExplainedTrait } from "../../files/stored/explain-file.js";
import {
  explainRecords,
  findLabel,
  needsCheck,
  reasonFor,
  rowsWhere,
  type ExplainedRecord,
} from "./records.js";
import { type WeightPart, WEIGHT_PARTS } from "../../weighting/results/weighed-trait.js";
import { unknownId } from "./unknown-id.js";
import { valueExplainer, type ExplainedValue } from "./values.js";

/** The mean squared residual, without the outliers, and after any given weights. */
export interface Variances {
  readonly records: number;
  readonly variance: number;
  /** Of all herds, this one included. */
  readonly populationVariance: number;
}

export interface HerdPeriod extends Variances {
  readonly period: string;
  readonly meanWeight: number;
}

export interface HerdTrait extends Variances {
  readonly trait: string;
  /** Medians. */
  readonly weight: number;
  readonly populationWeight: number;
  readonly parts: Readonly<Record<WeightPart, number>>;
  /** Whether the test found that its variance changes over time. Absent if it was not tested. */
  readonly flagged?: boolean;
  /** Every period from its first record to its last, empty ones too. */
  readonly periods: readonly HerdPeriod[];
}

/** It names no animal that has no record in the herd, so that it can be handed to the owner. */
export interface ExplainedHerd {
  readonly herd: string;
  /** One sentence. */
  readonly summary: string;
  readonly animals: number;
  readonly traits: readonly HerdTrait[];
  /** The lowest share of its contemporaries' weight first. */
  readonly recordsToCheck: readonly (ExplainedRecord & { readonly reason: string })[];
  /** For each breeding value, the animals whose value changed most: since the earlier run, or else with the weights. */
  readonly movers: readonly (ExplainedValue & { readonly animal: string })[];
}

const MOVERS = 5;
/** Variances that differ by less are called about the same. */
const SIMILAR = 1.2;

export function explainHerd(data: ExplainData, id: string): ExplainedHerd {
  const { herd, animal } = data;
  const code = findLabel(herd.labels, id);
  if (code === MISSING) throw unknownId("herd", id, [herd.labels]);
  const rows = rowsWhere(data, (row) => herd.codes[row] === code);
  const records = explainRecords(data, rows);
  const periods = periodsOf(data.date, rows);
  const traits = data.traits.flatMap((trait): HerdTrait[] => {
    const own = records.filter((record) => record.trait === trait.name);
    if (own.length === 0) return [];
    const medianOf = (valueOf: (record: ExplainedRecord) => number): number =>
      median(Float64Array.from(own, valueOf));
    return [
      {
        trait: trait.name,
        weight: medianOf(({ weight }) => weight),
        populationWeight: median(trait.weight.filter((w) => w > 0)),
        parts: Object.fromEntries(
          WEIGHT_PARTS.map((part) => [part, medianOf(({ parts }) => parts[part])]),
        ) as Record<WeightPart, number>,
        flagged: trait.tested.includes(code) ? trait.flagged.includes(code) : undefined,
        ...variancesOf(trait, (row) => herd.codes[row] === code, periods),
      },
    ];
  });
  const causeNames = new Map(data.traits.map((trait) => [trait.name, trait.causeNames]));
  const recordsToCheck = records
    .filter(needsCheck)
    .sort((a, b) => a.share - b.share)
    .map((record) => ({ ...record, reason: reasonFor(record, causeNames.get(record.trait)!) }));
  return {
    herd: id,
    summary: summaryOf(id, traits, recordsToCheck.length),
    animals: new Set(rows.map((row) => animal.codes[row]).filter((own) => own !== MISSING)).size,
    traits,
    recordsToCheck,
    movers: moversOf(data, rows),
  };
}

function summaryOf(id: string, traits: readonly HerdTrait[], toCheck: number): string {
  if (traits.length === 0) return `Herd ${id} has no record of any trait.`;
  const ratio = ({ variance, populationVariance }: HerdTrait): number => variance / populationVariance;
  const comparisons = [
    ["more than", traits.filter((own) => ratio(own) > SIMILAR)],
    ["less than", traits.filter((own) => ratio(own) < 1 / SIMILAR)],
    ["about as much as", traits.filter((own) => ratio(own) <= SIMILAR && ratio(own) >= 1 / SIMILAR)],
  ] as const;
  const clauses = comparisons
    .filter(([, some]) => some.length > 0)
    .map(([how, some]) => `${how} the population's for ${some.map(({ trait }) => trait).join(", ")}`);
  const varying = clauses.length > 0 ? `vary ${clauses.join(", and ")}` : "have no residuals to compare";
  const standsOut = `${toCheck === 0 ? "no record" : counted(toCheck, "record")} ${toCheck > 1 ? "stand" : "stands"} out`;
  return `The records of herd ${id} ${varying}; ${standsOut} for a low weight or a very large residual.`;
}

interface Periods {
  readonly names: readonly string[];
  /** A record's place in `names`. It lies outside them, or is NaN, for one that is in no period of the herd's. */
  readonly placeOf: (row: number) => number;
}

/** A herd with fewer years than this is shown by quarters. */
const FEWEST_YEARS = 5;
const MOST_PERIODS = 200;

function periodsOf({ kind, days }: Dates, rows: readonly number[]): Periods {
  const own = Float64Array.from(rows, (row) => days[row])
    .filter(Number.isFinite)
    .sort();
  if (own.length === 0) return { names: [], placeOf: () => NaN };
  const [firstDay, lastDay] = [own[0], own[own.length - 1]];
  const quarterly = kind !== "year" && lastDay - firstDay < 365.25 * (FEWEST_YEARS - 1);
  const months = quarterly ? 3 : 12;
  const step = Math.max(quarterly ? 91 : 365, Math.ceil((lastDay - firstDay) / MOST_PERIODS));
  const numberOf = (day: number): number => {
    if (kind === "day-number") return Math.floor(day / step);
    const date = new Date(day * MS_PER_DAY);
    return Math.floor((12 * date.getUTCFullYear() + date.getUTCMonth()) / months);
  };
  const nameOf = (number: number): string => {
    if (kind === "day-number") return `day ${formatDate(number * step, kind)}`;
    return quarterly ? `${Math.floor(number / 4)} Q${(number % 4) + 1}` : String(number);
  };
  const first = numberOf(firstDay);
  const places = new Map<number, number>();
  return {
    names: Array.from({ length: numberOf(lastDay) - first + 1 }, (_, place) => nameOf(first + place)),
    placeOf(row) {
      if (!places.has(days[row])) places.set(days[row], numberOf(days[row]) - first);
      return places.get(days[row]) as number;
    },
  };
}

function variancesOf(
  { residual, given, weight, outliers }: ExplainedTrait,
  isOwn: (row: number) => boolean,
  { names, placeOf }: Periods,
): Variances & Pick<HerdTrait, "periods"> {
  const sums = (): Record<"records" | "weight" | "own" | "ownSquares" | "all" | "allSquares", number> => ({
    records: 0,
    weight: 0,
    own: 0,
    ownSquares: 0,
    all: 0,
    allSquares: 0,
  });
  const [whole, byPeriod] = [sums(), names.map(sums)];
  const isOutlier = new Set(outliers);
  const add = (to: typeof whole | undefined, row: number): void => {
    if (to === undefined) return;
    const square = residual[row] ** 2 * (given?.[row] ?? 1);
    const counts = square >= 0 && !isOutlier.has(row);
    if (counts) [to.all, to.allSquares] = [to.all + 1, to.allSquares + square];
    if (!isOwn(row)) return;
    [to.records, to.weight] = [to.records + 1, to.weight + weight[row]];
    if (counts) [to.own, to.ownSquares] = [to.own + 1, to.ownSquares + square];
  };
  for (let row = 0; row < weight.length; row++) {
    if (!(weight[row] > 0)) continue;
    add(whole, row);
    add(byPeriod[placeOf(row)], row);
  }
  const variances = ({ records, own, ownSquares, all, allSquares }: typeof whole): Variances => ({
    records,
    variance: ownSquares / own,
    populationVariance: allSquares / all,
  });
  return {
    ...variances(whole),
    periods: byPeriod.map((one, place) => ({
      period: names[place],
      ...variances(one),
      meanWeight: one.weight / one.records,
    })),
  };
}

function moversOf(data: ExplainData, rows: readonly number[]): ExplainedHerd["movers"] {
  const { pedigree, genetic } = data;
  if (pedigree === undefined || genetic === undefined) return [];
  const animals = [...new Set(rows.map((row) => pedigree.ofRecord[row]))].filter((code) => code !== MISSING);
  const explain = valueExplainer(data);
  const before = (genetic.previous ?? genetic.unweighted).values;
  const width = genetic.components.length;
  return genetic.components.flatMap((_, k) => {
    const size = (code: number): number =>
      Math.abs(genetic.values[code * width + k] - before[code * width + k]);
    return animals
      .filter((code) => size(code) > 0)
      .sort((a, b) => size(b) - size(a))
      .slice(0, MOVERS)
      .map((code) => ({ animal: labelText(pedigree.ids, code), ...explain(code)[k] }));
  });
}
