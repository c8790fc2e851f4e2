import { counted, formatCount } from "../base/messages/phrases.js";
import { asPercent, type ExplainedAnimal } from "../report/explain/animal.js";
import type { ExplainedHerd } from "../report/explain/herd.js";
import { WEIGHT_PARTS } from "../weighting/results/weighed-trait.js";
import type { ExplainedRecord } from "../report/explain/records.js";
import { decimalsFor, fixed, valueName, type ExplainedValue } from "../report/explain/values.js";
import { printable, rounded, textTable } from "./text-table.js";

/** Of records that are not the animal's own. JSON has them all. */
const MOST_LISTED = 15;

/** A column that is left out if no row has anything in it. */
type Column<Row> = readonly [heading: string, cell: (row: Row) => string, align?: "left"];

function section<Row>(title: string, rows: readonly Row[], columns: readonly Column<Row>[]): string {
  if (rows.length === 0) return "";
  const used = columns.filter(([, cell]) => rows.some((row) => cell(row) !== ""));
  const cells = rows.map((row) => used.map(([, cell]) => cell(row)));
  return `${title}\n${textTable(
    used.map(([heading, , align]) => ({ heading, align })),
    cells,
    "  ",
  )}`;
}

const joined = (sections: readonly string[]): string => sections.filter((text) => text !== "").join("\n");

export function animalText({
  summary,
  family,
  records,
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
    recordsToCheck("Its progeny's records to check", progenyRecordsToCheck),
    ...valueSections(breedingValues),
    breedingValues.length === 0
      ? "For breeding values and ranks, give herdvar run the option --solve.\n"
      : "",
  ]);
}

export function herdText(
  { summary, traits, recordsToCheck: records, movers }: ExplainedHerd,
  page: string,
): string {
  return joined([
    `${printable(summary)}\n`,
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
    recordsToCheck("Records to check", records),
    ...valueSections(movers),
    `The page for the herd's owner is ${printable(page)}\n`,
  ]);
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
    ...partColumns(records),
    ["weight", ({ weight }) => rounded(weight, 3)],
    ["earlier", ({ previousWeight: was }) => (was === undefined ? "" : was > 0 ? rounded(was, 3) : "new")],
    ["contemporaries", ({ contemporaries }) => rounded(contemporaries.weight, 3)],
    ["share of theirs", ({ share }) => asPercent(share)],
    ["", ({ outlier }) => (outlier ? "outlier" : ""), "left"],
  ];
}

function recordsToCheck(title: string, all: readonly ExplainedRecord[]): string {
  const first = all.slice(0, MOST_LISTED);
  const more = all.length > first.length ? ` (the first ${first.length} of ${formatCount(all.length)})` : "";
  return section(title + more, first, [["animal", ({ animal }) => animal, "left"], ...recordColumns(first)]);
}

function valueSections(values: readonly (ExplainedValue & { readonly animal?: string })[]): string[] {
  const titles = {
    previous: "Breeding values in the earlier run and now",
    unweighted: "Breeding values without and with the weights",
  };
  return (["previous", "unweighted"] as const).map((key) => {
    const rows = values.flatMap((now) =>
      now[key] ? [{ now, then: now[key], decimals: decimalsFor(now[key]) }] : [],
    );
    return section(
      `${titles[key]}. Rank 1 is the highest of ${counted(values[0]?.animals ?? 0, "animal")}`,
      rows,
      [
        ["animal", ({ now }) => now.animal ?? "", "left"],
        ["trait", ({ now }) => valueName(now), "left"],
        ["before", ({ then, decimals }) => fixed(then.value, decimals)],
        ["after", ({ now, decimals }) => fixed(now.value, decimals)],
        ["rank", ({ now, then }) => `${formatCount(then.rank)} to ${formatCount(now.rank)}`],
        ["change", ({ then, decimals }) => fixed(then.change, decimals)],
        ["from own records", ({ then, decimals }) => fixed(then.own, decimals)],
        ["parents", ({ then, decimals }) => fixed(then.parents, decimals)],
        ["progeny", ({ then, decimals }) => fixed(then.progeny, decimals)],
      ],
    );
  });
}
