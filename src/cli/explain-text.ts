import { asPercent, formatCount } from "../base/messages/phrases.js";
import { alertNote, NO_CAUSE } from "../report/alerts.js";
import { type ExplainedAnimal } from "../report/explain/animal.js";
import type { ExplainedHerd } from "../report/explain/herd.js";
import { WEIGHT_PARTS } from "../weighting/results/weighed-trait.js";
import { firstFew, type ExplainedAlert, type ExplainedRecord } from "../report/explain/records.js";
import { decimalsFor, fixed, rankNote, valueName, type ExplainedValue } from "../report/explain/values.js";
import { printable, rounded, section, type Column } from "./text-table.js";

/** Of records that are not the animal's own. JSON has them all. */
const MOST_LISTED = { slips: 15, others: 5 };

const joined = (sections: readonly string[]): string => sections.filter((text) => text !== "").join("\n");

export function animalText({
  summary,
  family,
  records,
  alerts,
  progenyRecordsToCheck,
  breedingValues,
}: ExplainedAnimal): string {
  const relatives =
    family &&
    `Sire ${family.sire || "unknown"}, dam ${family.dam || "unknown"}, ${formatCount(family.progeny)} progeny.`;
  return joined([
    `${printable(summary)}\n${relatives ? `${printable(relatives)}\n` : ""}`,
    section(
      "Its records. A weight is the product of its parts; the contemporaries' is their median",
      records,
      [["herd", ({ herd }) => herd, "left"], ...recordColumns(records)],
    ),
    alertLines("Alerts that take in its records", alerts),
    ...recordsToCheck("Its progeny's records", progenyRecordsToCheck),
    ...valueSections(breedingValues),
    breedingValues.length === 0
      ? "For breeding values and ranks, give herdvar run the option --solve.\n"
      : breedingValues[0].reliability === undefined
        ? "For reliabilities, give herdvar run the option --reliabilities.\n"
        : "",
  ]);
}

export function herdText(
  { summary, alerts = [], traits, recordsToCheck: records, movers }: ExplainedHerd,
  page: string,
): string {
  return joined([
    `${printable(summary)}\n`,
    alertLines("Alerts", alerts),
    ...recordsToCheck("Records", records),
    section("Residual variances and median weights, here and in all herds", traits, [
      ["trait", ({ trait }) => trait, "left"],
      ["records", (own) => formatCount(own.records)],
      ["variance", ({ variance }) => rounded(variance, 3)],
      ["all herds", ({ populationVariance }) => rounded(populationVariance, 3)],
      ["weight", ({ weight }) => rounded(weight, 3)],
      ["all herds", ({ populationWeight }) => rounded(populationWeight, 3)],
      ...partColumns(traits),
      ["flagged", ({ flagged }) => (flagged === undefined ? "" : flagged ? "yes" : "no")],
    ]),
    ...valueSections(movers),
    `The page for the herd's owner is ${printable(page)}\n`,
  ]);
}

function alertLines(title: string, alerts: readonly ExplainedAlert[]): string {
  const lines = alerts.map((alert) => {
    const text = `${alert.isNew ? "New: " : ""}${alert.sentence} ${alertNote(alert)}`;
    return `  ${printable(text.trimEnd())}\n`;
  });
  return lines.length > 0 ? `${title}. ${NO_CAUSE}\n${lines.join("")}` : "";
}

function partColumns<Row extends Pick<ExplainedRecord, "parts">>(rows: readonly Row[]): Column<Row>[] {
  return WEIGHT_PARTS.filter((part) => part === "herd" || rows.some(({ parts }) => parts[part] !== 1)).map(
    (part) => [`${part} part`, ({ parts }) => rounded(parts[part], 3)],
  );
}

function recordColumns(records: readonly ExplainedRecord[]): Column<ExplainedRecord>[] {
  return [
    ["date", ({ date }) => date, "left"],
    ["trait", ({ trait }) => trait, "left"],
    ["line", ({ line }) => String(line)],
    ["value", ({ phenotype }) => String(phenotype ?? "")],
    ["residual", ({ residual }) => rounded(residual, 3)],
    ["SDs out", ({ sd }) => (Number.isFinite(sd) ? fixed(sd, 1) : "")],
    ...partColumns(records),
    ["weight", ({ weight }) => rounded(weight, 3)],
    ["earlier", ({ previousWeight: was }) => (was === undefined ? "" : was > 0 ? rounded(was, 3) : "new")],
    ["contemporaries", ({ contemporaries }) => rounded(contemporaries.weight, 3)],
    ["share of theirs", ({ share }) => asPercent(share)],
    ["", ({ outlier }) => (outlier ? "outlier" : ""), "left"],
  ];
}

function recordsToCheck(whose: string, all: readonly ExplainedRecord[]): string[] {
  return [true, false].map((areSlips) => {
    const some = all.filter(({ likelySlip }) => likelySlip === areSlips);
    const shown = firstFew(some, areSlips ? MOST_LISTED.slips : MOST_LISTED.others);
    const which = areSlips
      ? "to check, the most recent first"
      : "that are no likely slips, but stand out or count for less";
    const more =
      some.length > shown.length
        ? ` (${shown.length} of ${formatCount(some.length)}${areSlips ? ", favouring outliers" : ""})`
        : "";
    return section(`${whose} ${which}${more}`, shown, [
      ["animal", ({ animal }) => animal, "left"],
      ...recordColumns(shown),
    ]);
  });
}

function valueSections(values: readonly (ExplainedValue & { readonly animal?: string })[]): string[] {
  if (values.length === 0) return [];
  const titles = {
    previous: "Breeding values in the earlier run and now",
    unweighted: "Breeding values without and with the weights",
  };
  return (["previous", "unweighted"] as const).map((key) => {
    const rows = values.flatMap((now) =>
      now[key] ? [{ now, then: now[key], decimals: decimalsFor(now[key]) }] : [],
    );
    return section(`${titles[key]}. ${rankNote(values)}`, rows, [
      ["animal", ({ now }) => now.animal ?? "", "left"],
      ["trait", ({ now }) => valueName(now), "left"],
      ["before", ({ then, decimals }) => fixed(then.value, decimals)],
      ["after", ({ now, decimals }) => fixed(now.value, decimals)],
      ["rank", ({ now, then }) => `${formatCount(then.rank)} to ${formatCount(now.rank)}`],
      [
        "reliability",
        ({ now, then }) =>
          [then, now].flatMap(({ reliability }) => reliability?.toFixed(2) ?? []).join(" to "),
      ],
      ["change", ({ then, decimals }) => fixed(then.change, decimals)],
      ["from own records", ({ then, decimals }) => fixed(then.own, decimals)],
      ["parents", ({ then, decimals }) => fixed(then.parents, decimals)],
      ["progeny", ({ then, decimals }) => fixed(then.progeny, decimals)],
    ]);
  });
}
