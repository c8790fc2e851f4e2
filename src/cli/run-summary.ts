import { join } from "node:path";
import picocolors from "picocolors";
import { hasDates } from "../base/columns/records.js";
import { counted, formatCount, listed } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { ShownAlert } from "../files/stored/explain-file.js";
import type { FinishedRun } from "../pipeline/run.js";
import { describeMethod } from "../weighting/results/describe-method.js";
import { alertCount, byHerd, shownAlerts } from "../report/alerts.js";
import { CHANGE_HEADINGS, changeLines, changeRows } from "../report/since-previous.js";
import { verdictCaveat, weightingVerdict } from "../screening/variances/verdict.js";
import { varianceWithoutDates } from "../screening/series/undated.js";
import { reliabilityMethod, rerankingSummary } from "./reranking-summary.js";
import type { Terminal } from "./terminal.js";
import { printable, rounded, textTable, type TextColumn } from "./text-table.js";

type Heading = (text: string) => string;

const indented = (lines: readonly string[]): string => lines.map((line) => `  ${printable(line)}\n`).join("");

const HERDS_DESCRIBED = 5;

const RESIDUALS_FROM = {
  records: "from the records",
  "residual-file": "from the residual file",
  solved: "from solving the unweighted model",
};

/** What was read, which herds need a look, what the weights are and do, and which file to evaluate with. */
export function runSummary(
  { results, files }: FinishedRun,
  readings: readonly string[],
  out: string,
  terminal: Terminal,
): string {
  const { bold } = picocolors.createColors(terminal.colour);
  const heading: Heading = (text) => `${bold(text)}\n`;
  const names = [...new Set(files.map((name) => name.replace(/\/.*/, "/")))];
  const warnings = results.warnings.length > 0 ? `, with ${counted(results.warnings.length, "warning")}` : "";
  const evaluateWith = files.includes("adjusted.csv")
    ? `${join(out, "adjusted.csv")}, using both its phenotypes and its weights`
    : join(out, "weights.csv");
  return [
    whatWasRead(results, heading) + indented(readings),
    sincePrevious(results, heading),
    herdsToLookAt(results, heading),
    weightsTable(results, heading) + lowWeightsLine(results),
    whatWeightsAllowFor(results, heading),
    rerankingSummary(results.rerankings ?? [], results.trends) +
      (results.reliabilities?.weighted ? `  ${reliabilityMethod(results.reliabilities.weighted)}\n` : ""),
    `${heading(`Results are in ${printable(out)}${warnings}`)}  ${names.join(", ")}\n`,
    heading(`Evaluate with ${printable(evaluateWith)}`),
  ]
    .filter((section) => section !== "")
    .join("\n");
}

function whatWasRead({ records, residualsFrom }: RunResults, heading: Heading): string {
  const size = `${counted(records.count, "record")} of ${counted(records.traits.length, "trait")} in ${counted(records.herd.labels.size, "herd")}`;
  return heading(`Read ${size}, with residuals ${RESIDUALS_FROM[residualsFrom]}`);
}

function herdsToLookAt(results: RunResults, heading: Heading): string {
  const alerts = shownAlerts(results);
  if (alerts.length === 0) return heading("No herd needs a look");
  const herds = byHerd(alerts);
  const nameOf = ([{ herd }]: readonly ShownAlert[]): string => results.records.herd.labels.text(herd);
  const described = herds.filter(([{ isNew }]) => isNew !== false).slice(0, HERDS_DESCRIBED);
  const lines = described.map((own) => {
    const [{ isNew, sentence }, ...others] = own;
    const more = others.length > 0 ? ` It has ${counted(others.length, "more alert")}.` : "";
    return `${isNew ? "New: " : ""}Herd ${nameOf(own)}: ${sentence}${more}`;
  });
  const rest = herds.slice(described.length).map(nameOf);
  if (rest.length > 0) lines.push(`${lines.length > 0 ? "Also" : "As before"}: ${listed(rest, 10)}`);
  lines.push("alerts.csv lists every alert, and herdvar explain --herd draws a herd's.");
  return heading(`Herds that need a look: ${alertCount(alerts)}`) + indented(lines);
}

function weightsTable({ records, tallies, settings }: RunResults, heading: Heading): string {
  const { test, level, scale } = settings;
  const dated = hasDates(records);
  const variance = settings.automatic.includes("variance")
    ? "automatic"
    : dated
      ? settings.variance
      : varianceWithoutDates(settings.variance);
  const ofTests = (cells: string[]): string[] => (dated ? cells : []);
  const table = textTable(
    [
      { heading: "trait", align: "left" },
      ...[
        "records",
        ...ofTests(["herds tested", "flagged", "by chance"]),
        "outliers",
        "weights",
        "at a limit",
      ].map((heading) => ({ heading })),
    ],
    tallies.map(({ weighted, tested, flagged, outliers, lowestWeight, highestWeight, held }, j) => [
      records.traits[j].name,
      formatCount(weighted),
      ...ofTests([formatCount(tested), formatCount(flagged.length), (level * tested).toFixed(1)]),
      formatCount(outliers),
      `${rounded(lowestWeight, 3)} to ${rounded(highestWeight, 3)}`,
      formatCount(held),
    ]),
    "  ",
  );
  const herds = tallies.flatMap(({ flagged }, j) => {
    const names = listed(
      flagged.map(({ herd }) => records.herd.labels.text(herd)),
      10,
    );
    return flagged.length === 0
      ? []
      : `  ${printable(`Flagged for ${records.traits[j].name}, worst first: ${names}`)}\n`;
  });
  return (
    heading(
      dated
        ? `Herds with changing variance (${test} test, p < ${level}; ${variance} weights, ${scale} scale)`
        : `Weights without dates (${variance} weights, ${scale} scale)`,
    ) +
    table +
    herds.join("")
  );
}

/** Unless the data chose the method, the comparison of models says whether it suits them. */
function whatWeightsAllowFor({ records, weighting, settings }: RunResults, heading: Heading): string {
  const { automatic, previous, geneticScale } = settings;
  const chosen = automatic.length > 0;
  const lines = weighting.traits.map((trait, j) => {
    const { effects, tails, adjusted, comparison } = trait;
    const hasMore = chosen || effects.length > 0 || tails || adjusted || geneticScale !== 0;
    const sentences = [
      hasMore && describeMethod(trait),
      !automatic.includes("variance") && weightingVerdict(comparison),
    ].filter(Boolean);
    return `  ${printable(`${records.traits[j].name}: ${sentences.join(" ")}`)}\n`;
  });
  const title = !chosen
    ? "How variances differ"
    : previous === undefined
      ? "What --preset auto chose"
      : "What the weights allow for";
  return `${heading(title)}${lines.join("")}  ${verdictCaveat(settings)}\n`;
}

function lowWeightsLine({ lowWeights: { length } }: RunResults): string {
  return length === 0
    ? ""
    : `  ${counted(length, "record has under a third of its", "records have under a third of their")} contemporaries' weight: see low-weights.csv\n`;
}

function sincePrevious(results: RunResults, heading: Heading): string {
  const { previous, settings } = results;
  if (previous?.changes === undefined) return "";
  const columns = CHANGE_HEADINGS.map((text, k): TextColumn => ({
    heading: text.toLowerCase(),
    align: k === 0 ? "left" : "right",
  }));
  return (
    heading(`Since the run in ${printable(settings.previous ?? "")}, whose method and estimates are kept`) +
    textTable(columns, changeRows(results, previous.changes), "  ") +
    indented(changeLines(results, previous.changes))
  );
}
