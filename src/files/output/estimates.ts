import { Document, visit } from "yaml";
import { isPositiveDefinite } from "../../base/algebra/dense.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { CovarianceEstimates } from "../../blup/reml/estimate.js";
import { rowLabel } from "../../blup/reml/findings.js";
import { csvRow, type Cell } from "./csv.js";
import type { ResultsFolder } from "./folder/results-folder.js";
import { significant } from "../../base/messages/phrases.js";

export const ESTIMATE_FILES = ["covariances.csv", "heritabilities.csv", "covariances.yaml"];

/** More than any estimate deserves, and few enough to read. */
const DIGITS = 8;

const rounded = (value: number): number => significant(value, DIGITS);

/** As it is written and stored, so that pasted numbers give the same results as `covariances: estimate`. */
export function roundedMatrix(matrix: Matrix): Matrix {
  const short = matrix.map((row) => row.map(rounded));
  return isPositiveDefinite(short) ? short : matrix;
}

export async function writeEstimates(
  folder: ResultsFolder,
  { matrices, ratios }: CovarianceEstimates,
  traits: readonly string[],
): Promise<void> {
  const elements = matrices.flatMap(({ key, rows, matrix, errors }) => {
    const labels = rows.map((row) => rowLabel(row, traits));
    return roundedMatrix(matrix).flatMap((row, j) =>
      row.map((value, k) => [key, labels[j], labels[k], value, rounded(errors[j][k])]).slice(j),
    );
  });
  const shares = ratios.map(({ trait, effect, ratio, standardError, typical }) => [
    traits[trait],
    effect,
    ...[ratio, standardError, ...(typical ? [typical.weight, typical.ratio, typical.standardError] : [])].map(
      rounded,
    ),
  ]);
  const ofTypical = ratios[0].typical ? ["typical_weight", "typical_ratio", "typical_se"] : [];
  const table = (...rows: Cell[][]): string => rows.map(csvRow).join("");

  const block = new Document({
    covariances: new Map(matrices.map(({ key, matrix }) => [key, roundedMatrix(matrix)])),
  });
  // A line for each row of a matrix.
  visit(block, { Seq: (key, row) => void (row.flow = typeof key === "number") });

  const texts = [
    table(["effect", "row", "column", "estimate", "se"], ...elements),
    table(["trait", "effect", "ratio", "se", ...ofTypical], ...shares),
    block.toString({ flowCollectionPadding: false, lineWidth: 0 }),
  ];
  for (const [k, name] of ESTIMATE_FILES.entries())
    await folder.write(name, (out) => void out.text(texts[k]));
}
