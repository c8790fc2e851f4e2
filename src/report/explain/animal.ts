import { labelText, MISSING } from "../../base/columns/labels.js";
import { asPercent, counted, formatCount } from "../../base/messages/phrases.js";
import type { ExplainData } from "../../files/stored/explain-file.js";
import { MUCH_LESS } from "../../changes/low-weights.js";
import { figure } from "../display.js";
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
import { unknownId } from "./unknown-id.js";
import { mainSource, valueExplainer, valueName, type ExplainedValue, type ValueChange } from "./values.js";

export interface ExplainedAnimal {
  readonly animal: string;
  /** One sentence. */
  readonly summary: string;
  /** If the run read a pedigree for its model. An unknown parent is empty. */
  readonly family?: { readonly sire: string; readonly dam: string; readonly progeny: number };
  readonly records: readonly ExplainedRecord[];
  /** Those that take in any of its records. */
  readonly alerts: readonly ExplainedAlert[];
  /** See `toCheck`. */
  readonly progenyRecordsToCheck: readonly ExplainedRecord[];
  readonly breedingValues: readonly ExplainedValue[];
}

export function explainAnimal(data: ExplainData, id: string): ExplainedAnimal {
  const { animal, pedigree } = data;
  const ids = pedigree && { ...pedigree.ids, size: pedigree.animals };
  const label = findLabel(animal.labels, id);
  const labelled = label === MISSING ? [] : rowsWhere(data, (row) => animal.codes[row] === label);
  // Under --id-case ignore, the records and the pedigree may spell one animal differently.
  const code =
    labelled.map((row) => pedigree?.ofRecord[row] ?? MISSING).find((own) => own !== MISSING) ??
    (ids ? findLabel(ids, id) : MISSING);
  if (label === MISSING && code === MISSING) throw unknownId("animal", id, ids ? [ids] : [animal.labels]);
  if (pedigree === undefined || code === MISSING) {
    const alone = {
      records: explainRecords(data, labelled),
      alerts: alertsOn(data, labelled),
      progenyRecordsToCheck: [],
      breedingValues: [],
    };
    return { animal: id, summary: summaryOf(id, alone, data), ...alone };
  }

  const { sire, dam, ofRecord } = pedigree;
  const isProgeny = (other: number): boolean => sire[other] === code || dam[other] === code;
  const own = rowsWhere(
    data,
    (row) => ofRecord[row] === code || (label !== MISSING && animal.codes[row] === label),
  );
  const ownNames = new Set(own.map((row) => labelText(animal.labels, animal.codes[row])));
  const all = explainRecords(data, [...own, ...rowsWhere(data, (row) => isProgeny(ofRecord[row]))]);
  const isOwn = (record: ExplainedRecord): boolean => ownNames.has(record.animal);
  const found = {
    family: {
      sire: labelText(pedigree.ids, sire[code]),
      dam: labelText(pedigree.ids, dam[code]),
      progeny: sire.reduce((count, _, other) => count + Number(isProgeny(other)), 0),
    },
    records: all.filter(isOwn),
    alerts: alertsOn(data, own),
    progenyRecordsToCheck: toCheck(all.filter((record) => !isOwn(record))),
    breedingValues: valueExplainer(data)(code),
  };
  return { animal: id, summary: summaryOf(id, found, data), ...found };
}

function alertsOn(data: ExplainData, rows: readonly number[]): ExplainedAlert[] {
  const own = new Set(rows);
  const { alerts = [] } = data;
  return alerts
    .filter((alert) => alert.rows.some((row) => own.has(row)))
    .map((alert) => explainAlert(data, alert));
}

function summaryOf(
  id: string,
  { records, alerts, breedingValues }: Pick<ExplainedAnimal, "records" | "alerts" | "breedingValues">,
  data: ExplainData,
): string {
  const moves = largestMoves(breedingValues);
  const own = howItsRecordsCount(records, data) + howItsGroupCounts(records, moves.at(0)?.now.trait);
  const alerted = alerts.length > 0 ? [`its records fall under ${counted(alerts.length, "alert")}`] : [];
  return `${[`${id} ${own}`, ...alerted, ...moves.map(howItMoved)].join("; ")}.`;
}

function howItsRecordsCount(
  records: readonly ExplainedRecord[],
  { traits, date: { kind } }: ExplainData,
): string {
  if (records.length === 0) return "has no records of its own";
  const byShare = records.toSorted((a, b) => a.share - b.share);
  const notable = toCheck(records).at(0);
  if (notable) {
    const { trait, date, share } = notable;
    const reason = reasonFor(notable, traits.find(({ name }) => name === trait)!.causeNames);
    const record = `has a record of ${trait}${date === "" ? "" : ` (${kind === "day-number" ? "day " : ""}${date})`} that`;
    const gets = `gets ${asPercent(share)} of its contemporaries' weight`;
    if (share < MUCH_LESS) return `${record} ${gets}, because ${reason}`;
    return notable.likelySlip
      ? `${record} should be checked: ${reason}, and still ${gets}`
      : `${record} is an outlier, probably because ${reason}`;
  }
  const range = [
    ...new Set([byShare[0], byShare[byShare.length - 1]].map(({ share }) => asPercent(share))),
  ].join(" to ");
  const get = records.length === 1 ? `which gets ${range} of its` : `which get ${range} of their`;
  return `has ${counted(records.length, "record")}, ${get} contemporaries' weight`;
}

const THROUGH = { own: "its own records", parents: "its parents", progeny: "its progeny" };

/** A group's weight is worth a mention if it differs from the population's by more than this factor. */
const UNUSUAL = 1.25;

/** A record may count just as its contemporaries do, and still move the animal because they all count for little. */
function howItsGroupCounts(records: readonly ExplainedRecord[], movedTrait?: string): string {
  const oddness = ({ contemporaries }: ExplainedRecord): number => Math.abs(Math.log(contemporaries.share));
  const odd = records
    .filter((record) => oddness(record) > Math.log(UNUSUAL))
    .sort((a, b) => oddness(b) - oddness(a));
  const record = odd.find(({ trait }) => trait === (movedTrait ?? trait));
  if (record === undefined || toCheck(records).length > 0) return "";
  return `, in a group whose records of ${record.trait} get ${asPercent(record.contemporaries.share)} of the population's usual weight`;
}

interface Move {
  readonly now: ExplainedValue;
  readonly from: ValueChange;
}

/** On a log scale, since a hundred places matter at the top and not in the middle. The top ten count as alike. */
const sizeOf = ({ now, from }: Move): number => Math.abs(Math.log((now.rank + 10) / (from.rank + 10)));

/** The largest move in rank since the earlier run, and the largest that the weights make. The news leads, unless it is under half the size. */
function largestMoves(values: readonly ExplainedValue[]): Move[] {
  const moves = (["previous", "unweighted"] as const).flatMap((key) =>
    values
      .flatMap((now) => (now[key] ? [{ now, from: now[key] }] : []))
      .sort((a, b) => sizeOf(b) - sizeOf(a))
      .slice(0, 1),
  );
  return moves.length === 2 && 2 * sizeOf(moves[0]) < sizeOf(moves[1]) ? moves.reverse() : moves;
}

function howItMoved({ now, from }: Move): string {
  const when = from === now.previous ? "since the earlier run" : "with the weights";
  if (figure(from.value) === figure(now.value) && from.rank === now.rank)
    return `${when} its rank has not changed`;
  const reliability = now.reliability === undefined ? "" : `, reliability now ${now.reliability.toFixed(2)}`;
  return (
    `${when} its breeding value for ${valueName(now)} ${from.change < 0 ? "fell" : "rose"} from ${figure(from.value)} to ${figure(now.value)} ` +
    `(rank ${formatCount(from.rank)} to ${formatCount(now.rank)}${reliability}), mostly through ${THROUGH[mainSource(from)]}`
  );
}
