import type { Warning } from "../../../base/messages/feedback.js";
import type { ResultsFolder } from "../../output/folder/results-folder.js";
import { formatNumber } from "../../output/text-writer.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import type { Matrix } from "../../../base/settings/settings.js";
import { ADJUSTED_HEADING, README } from "./conventions.js";
import { ANIMAL_KEY, type Notes } from "../solver.js";
import type { DataSet } from "./data-set.js";
import { LEVEL_KEY } from "./keys.js";
import { PEDIGREE_FILE } from "./pedigree-file.js";

const WIDTH = 100;

interface Contents {
  /** As `--from` takes it. */
  readonly name: string;
  readonly title: string;
  readonly dataFile: string;
  readonly data: DataSet;
  readonly notes: Notes;
  readonly warnings: readonly Warning[];
}

export function matrixLines(matrix: Matrix): string[] {
  return matrix.map((row) => row.map((value) => formatNumber(value)).join(" "));
}

export async function writeReadme(
  folder: ResultsFolder,
  { name, title, dataFile, data, notes, warnings }: Contents,
): Promise<void> {
  const indented = (lines: readonly string[]): string[] => lines.map((line) => line && `    ${line}`);
  const bullets = (items: readonly string[]): string[] => items.flatMap((item) => wrap(item, "- "));
  const gaps = [...whatIsMissing(data), ...warnings.map(({ message, remedy }) => `${message} ${remedy}`)];
  const columns = notes.columns.map(
    ({ field, about }, k) => `${String(k + 1).padStart(2)}  ${field.padEnd(8)}  ${about}`,
  );
  const adjusted = data.traits.filter(({ isAdjusted }) => isAdjusted).map(({ name }) => quoted(name));
  const sections = [
    [`Data and residual weights for ${title}, written by herdvar`],
    ...(adjusted.length > 0 ? [[ADJUSTED_HEADING, ...wrap(aboutAdjustment(adjusted, dataFile))]] : []),
    ["THE WEIGHTS", ...wrap(notes.direction), ...aboutGivenWeights(data), ...aboutReliabilities(data)],
    [
      ...wrap("Each record's matrix is relative to this residual matrix R0, traits in order:"),
      "",
      ...indented(matrixLines(data.r0)),
    ],
    ["WHAT TO DO", ...wrap(notes.instruction), "", ...indented(notes.lines)],
    ...(gaps.length > 0 ? [["WHAT IS MISSING OR DIFFERENT", ...bullets(gaps)]] : []),
    ["WHAT IS CONFIRMED, AND WHAT TO WATCH", ...bullets(notes.cautions)],
    [`COLUMNS OF ${dataFile}`, ...indented(columns)],
    [
      "OTHER FILES",
      ...bullets([
        ...(data.model
          ? [`${PEDIGREE_FILE}: animal, sire and dam, parents before offspring; 0 is unknown.`]
          : []),
        `${ANIMAL_KEY} and ${LEVEL_KEY}: what each code stands for. A code without a name there was unknown or is made up. A name that starts with = + - or @ has an apostrophe in front, so that no spreadsheet takes it for a formula.`,
        `Run ${title} in this folder and leave its residual file here. herdvar then reads that with your original records: add --residual-file FILE --from ${name}, name the ${adjusted.length > 0 ? "adjusted" : "weights"}.csv beside this folder with --solved-with, and give --out another folder.`,
      ]),
    ],
  ];
  await folder.write(README, (out) => void out.line(sections.map((lines) => lines.join("\n")).join("\n\n")));
}

function aboutGivenWeights({ records }: DataSet): string[] {
  const names = records.traits.filter(({ weight }) => weight).map(({ name }) => quoted(name));
  if (names.length === 0) return [];
  return wrap(
    `For ${listed(names, 30)}, they already include the weights that your evaluation had. Use them in place of those, and do not multiply the two.`,
  );
}

function aboutReliabilities({ traits, reliabilityFactors = [] }: DataSet): string[] {
  const factors = reliabilityFactors.flatMap((factor, j) =>
    factor < 0.995 ? `${factor.toFixed(2)} for ${quoted(traits[j].name)}` : [],
  );
  if (factors.length === 0) return [];
  return wrap(
    `Weights for heavy tails overstate what the records tell. For reliabilities, first multiply them by ${listed(factors, 30)}. For breeding values, use them as they are.`,
  );
}

function aboutAdjustment(traits: readonly string[], dataFile: string): string {
  return `${dataFile} does not hold your original phenotypes of ${listed(traits, 30)}. Their genetic standard deviation differs between records, so each record's deviation from its fixed effects was divided by its relative genetic standard deviation, and its weight was changed to match, as in adjusted.csv. Keep your usual model and covariances. Use these phenotypes and these weights only together: your original phenotypes go with weights.csv.`;
}

function whatIsMissing(data: DataSet): string[] {
  const { settings, traits, model } = data;
  const bare = traits.filter(({ phenotype }) => !phenotype).map(({ name }) => quoted(name));
  const gaps: string[] = [];
  if (bare.length > 0) {
    gaps.push(
      `The records have no phenotype column for ${listed(bare, 30)}, so the data file has none and cannot be run as it stands. Name the columns in herdvar's configuration, or join these weights to your own data.`,
    );
  }
  if (!model) {
    gaps.push(
      `herdvar was given no whole model with a pedigree and covariances, so there is no pedigree here. Animal IDs that were all whole numbers are kept; others are recoded, and your pedigree must then be recoded by ${ANIMAL_KEY}. To keep your own files and model, use --export columns.`,
    );
  }
  const written = [...data.fixed, ...data.covariates, ...data.random].map(({ name }) => name);
  const omitted = settings.traits
    .flatMap(({ fixed, covariates, random, genetic }) => [
      ...[...fixed, ...covariates, ...random].filter((name) => !written.includes(name)),
      ...genetic.filter((kind) => kind === "maternal" && !model),
    ])
    .map(quoted);
  if (omitted.length > 0)
    gaps.push(
      `These configured effects are not in the data file or the lines above: ${listed([...new Set(omitted)], 100)}.`,
    );
  if (settings.covariances.residual === undefined) {
    gaps.push(
      "R0 was not configured, so the matrix here is that of the residuals, which is too small. Use your evaluation's own; the weights do not depend on it.",
    );
  }
  return gaps;
}

function wrap(text: string, lead = ""): string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < WIDTH) lines[last] += ` ${word}`;
    else lines.push((last < 0 ? lead : " ".repeat(lead.length)) + word);
  }
  return lines;
}
