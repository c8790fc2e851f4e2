import { labelText, MISSING } from "../../base/columns/labels.js";
import { inWords, counted } from "../../base/messages/phrases.js";
import { median } from "../../base/statistics/median.js";
import type { ExplainData } from "../../files/stored/explain-file.js";
import {
  explainAlert,
  explainRecords,
  findLabel,
  reasonFor,
  rowsWhere,
  toCheck,
  type ExplainedAlert,
  type ExplainedRecord,
} from "./records.js";
import { type WeightPart, WEIGHT_PARTS } from "../../weighting/results/weighed-trait.js";
import { FEWEST_COMPARED } from "../page-data.js";
import { unknownId } from "./unknown-id.js";
import { valueExplainer, type ExplainedValue } from "./values.js";
import { periodsOf, variancesOf, type HerdPeriod, type Variances } from "./variances.js";

export interface HerdTrait extends Variances {
  readonly trait: string;
  /** How its variance stands to the population's. `same` includes what chance could give. */
  readonly varies: "more" | "less" | "same" | "too-few-records";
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
  readonly summary: string;
  readonly animals: number;
  /** New ones first, then the most serious. Absent from the results of release 0.3, which looked for none. */
  readonly alerts?: readonly ExplainedAlert[];
  readonly traits: readonly HerdTrait[];
  /** See `toCheck`. */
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
    const { used, ...variances } = variancesOf(herd, code, trait, periods);
    return [
      {
        trait: trait.name,
        records: own.length,
        varies: comparison(variances.variance / variances.populationVariance, used),
        weight: medianOf(({ weight }) => weight),
        populationWeight: median(trait.weight.filter((w) => w > 0)),
        parts: Object.fromEntries(
          WEIGHT_PARTS.map((part) => [part, medianOf(({ parts }) => parts[part])]),
        ) as Record<WeightPart, number>,
        flagged: trait.tested.includes(code) ? trait.flagged.includes(code) : undefined,
        ...variances,
      },
    ];
  });
  const causeNames = new Map(data.traits.map((trait) => [trait.name, trait.causeNames]));
  const recordsToCheck = toCheck(records).map((record) => ({
    ...record,
    reason: reasonFor(record, causeNames.get(record.trait)!),
  }));
  const alerts = data.alerts
    ?.filter((alert) => alert.herd === code)
    .map((alert) => explainAlert(data, alert));
  return {
    herd: id,
    summary: summaryOf(id, traits, recordsToCheck, alerts?.length),
    animals: new Set(rows.map((row) => animal.codes[row]).filter((own) => own !== MISSING)).size,
    alerts,
    traits,
    recordsToCheck,
    movers: moversOf(data, rows),
  };
}

/** The logarithm of a variance from n normal records has the standard error √(2/n). */
function comparison(ratio: number, used: number): HerdTrait["varies"] {
  if (used < FEWEST_COMPARED || Number.isNaN(ratio)) return "too-few-records";
  if (Math.abs(Math.log(ratio)) <= Math.max(Math.log(SIMILAR), 2 * Math.sqrt(2 / used))) return "same";
  return ratio > 1 ? "more" : "less";
}

/** The words for the first clause, and for those after it. */
const VARYING: Record<HerdTrait["varies"], readonly [string, string]> = {
  more: ["vary more than the population's", "more"],
  less: ["vary less than the population's", "less"],
  same: ["vary about as much as the population's", "about as much"],
  "too-few-records": ["are too few to compare with the population's", "are too few to compare"],
};

function summaryOf(
  id: string,
  traits: readonly HerdTrait[],
  records: readonly ExplainedRecord[],
  alerts = 0,
): string {
  if (traits.length === 0) return `Herd ${id} has no record of any trait.`;
  const clauses = Object.entries(VARYING)
    .map(([how, words]) => ({ words, some: traits.filter(({ varies }) => varies === how) }))
    .filter(({ some }) => some.length > 0)
    .map(({ words, some }, k) => `${words[Math.min(k, 1)]} for ${inWords(some.map(({ trait }) => trait))}`);
  const slips = records.filter(({ likelySlip }) => likelySlip).length;
  const farOut = `${slips === 0 ? "No record" : counted(slips, "record")} ${slips > 1 ? "lie" : "lies"} far enough out to be worth checking`;
  const lead =
    alerts > 0 ? `Herd ${id} has ${counted(alerts, "alert")}. Its records` : `The records of herd ${id}`;
  return `${lead} ${clauses.join("; ")}. ${farOut}.`;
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
