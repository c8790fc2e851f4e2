import picocolors from "picocolors";
import { hasDates } from "../base/columns/records.js";
import { counted, formatCount, listed } from "../base/messages/phrases.js";
import type { RunResults } from "../files/output/run-results.js";
import type { FinishedRun } from "../pipeline/run.js";
import { describeMethod } from "../weighting/results/describe-method.js";
import { movedShare, type HerdChange } from "../changes/moved-weights.js";
import { COMPARED_NAMES } from "../screening/variances/models.js";
import { verdictCaveat, weightingVerdict } from "../screening/variances/verdict.js";
import { needsDates, varianceWithoutDates } from "../screening/series/undated.js";
import { reliabilityMethod, rerankingSummary } from "./reranking-summary.js";
import type { Terminal } from "./terminal.js";
import { printable, rounded, textTable } from "./text-table.js";

type Heading = (text: string) => string;

const RESIDUALS_FROM = {
  records: "from the records",
  "residual-file": "from the residual file",
  solved: "from solving the unweighted model",
};

/** What was read, which herds were flagged, whether variances differ, and where the files are. */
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
  return [
    whatWasRead(results, heading) + readings.map((text) => `  ${printable(text)}\n`).join(""),
    flaggedHerds(results, heading),
    whetherVariancesDiffer(results, heading),
    whatWeightsAllowFor(results, heading),
    lowWeightsSummary(results, heading),
    sincePrevious(results, heading),
    rerankingSummary(results.rerankings ?? []) +
      (results.reliabilities?.weighted ? `  ${reliabilityMethod(results.reliabilities.weighted)}\n` : ""),
    `${heading(`Results are in ${printable(out)}${warnings}`)}  ${names.join(", ")}\n`,
  ]
    .filter((section) => section !== "")
    .join("\n");
}

function whatWasRead({ records, residualsFrom }: RunResults, heading: Heading): string {
  const size = `${counted(records.count, "record")} of ${counted(records.traits.length, "trait")} in ${counted(records.herd.labels.size, "herd")}`;
  return heading(`Read ${size}, with residuals ${RESIDUALS_FROM[residualsFrom]}`);
}

function flaggedHerds({ records, tallies, settings }: RunResults, heading: Heading): string {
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

function whetherVariancesDiffer({ records, weighting, settings }: RunResults, heading: Heading): string {
  const rivals = COMPARED_NAMES.slice(1).filter((name) => hasDates(records) || !needsDates(name));
  const rows = weighting.traits.flatMap(({ comparison }, j) => {
    const scores = comparison.filter(({ model }) => rivals.includes(model));
    const cells = scores.map(({ gain, standardError }) => `${gain.toFixed(4)} (${standardError.toFixed(4)})`);
    return scores.length === 0 ? [] : [[records.traits[j].name, ...cells]];
  });
  const columns = [{ heading: "trait", align: "left" as const }, ...rivals.map((heading) => ({ heading }))];
  const verdicts = weighting.traits.map(
    ({ comparison }, j) => `  ${printable(records.traits[j].name)}: ${weightingVerdict(comparison)}\n`,
  );
  return (
    heading(
      "Do variances differ predictably? Log-likelihood gained per held-out record over one variance (standard error)",
    ) +
    (rows.length > 0 ? textTable(columns, rows, "  ") : "") +
    // Under auto, the next part says what was found, by a test of its own.
    (settings.automatic.includes("variance") && rows.length > 0 ? "" : verdicts.join("")) +
    `  ${verdictCaveat(settings)}\n`
  );
}

/** Left out when the weights follow only the herds' process, which the headings above name. */
function whatWeightsAllowFor({ records, weighting, settings }: RunResults, heading: Heading): string {
  const chosen = settings.automatic.length > 0;
  if (
    !chosen &&
    weighting.traits.every(({ effects, tails, adjusted }) => effects.length === 0 && !tails && !adjusted) &&
    settings.geneticScale === 0
  )
    return "";
  return (
    heading(
      chosen && settings.previous === undefined ? "What --preset auto chose" : "What the weights allow for",
    ) +
    weighting.traits
      .map((trait, j) => `  ${printable(`${records.traits[j].name}: ${describeMethod(trait)}`)}\n`)
      .join("")
  );
}

function lowWeightsSummary({ records, lowWeights }: RunResults, heading: Heading): string {
  if (lowWeights.length === 0) return "";
  const { animal, traits } = records;
  const least = lowWeights
    .slice(0, 3)
    .map(
      ({ row, trait, weight, usual }) =>
        `${animal.labels.text(animal.codes[row])} (${traits[trait].name}, ${rounded(weight / usual, 2)})`,
    );
  return (
    heading(
      `Records with under a third of their contemporaries' weight: ${formatCount(lowWeights.length)}, in low-weights.csv`,
    ) + `  The lowest shares: ${printable(least.join(", "))}. herdvar explain --animal says why.\n`
  );
}

function sincePrevious({ records, previous, settings }: RunResults, heading: Heading): string {
  if (previous?.changes === undefined) return "";
  const { changes } = previous;
  const table = textTable(
    [
      { heading: "trait", align: "left" },
      ...["records", "new", "gone", "corrected", "old weights that moved by over a tenth"].map((heading) => ({
        heading,
      })),
    ],
    changes.map((own, j) => [
      records.traits[j].name,
      ...[own.records, own.newRecords, own.droppedRecords].map(formatCount),
      own.correctedRecords === undefined ? "-" : formatCount(own.correctedRecords),
      own.records > own.newRecords
        ? `${formatCount(own.moved)} (${(100 * movedShare(own)).toFixed(1)}%)`
        : "-",
    ]),
    "  ",
  );
  const herdsWhere = (what: string, holds: (herd: HerdChange) => boolean): string => {
    const names = changes[0].herds.filter(
      ({ herd }, place) =>
        herd !== "" &&
        changes.every(({ herds }) => holds(herds[place])) &&
        changes.some(({ herds }) => herds[place].records + herds[place].droppedRecords > 0),
    );
    return names.length === 0 ? "" : `  ${what}: ${printable(listed(names.map(({ herd }) => herd)))}\n`;
  };
  const due = records.traits.filter((_, j) => changes[j].refit.length > 0).map(({ name }) => name);
  return (
    heading(`Since the run in ${printable(settings.previous ?? "")}, whose method and estimates are kept`) +
    table +
    herdsWhere("New herds", ({ previousMeanWeight }) => Number.isNaN(previousMeanWeight)) +
    herdsWhere("Herds that are gone", ({ records }) => records === 0) +
    (due.length > 0
      ? `  A fresh run is due for ${printable(listed(due))}; see the warnings.\n`
      : "  Nothing in the new records speaks against the kept estimates.\n")
  );
}
