import type { Records } from "../../base/columns/records.js";
import { forEachLeftHandElement } from "../../blup/equations/left-hand-side.js";
import { MixedModelEquations } from "../../blup/equations/mixed-model-equations.js";
import type { AnimalModel } from "../../blup/model/model.js";
import { observedWeights, recordInverses } from "../../blup/equations/record-inverses.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { forEachAInverseElement } from "../../blup/pedigree/a-inverse.js";
import type { Matrix } from "../../base/settings/settings.js";
import { ResidualMatrices } from "../../blup/model/residual-matrices.js";
import { csvCell, writeCsvLabel } from "./csv.js";
import type { ExportedWeights } from "./exported-weights.js";
import type { ResultsFolder } from "./folder/results-folder.js";
import { writeEquationRows } from "./solutions.js";
import { formatNumber } from "./text-writer.js";

export interface MatrixMarketExport extends ExportedWeights {
  readonly records: Records;
  readonly r0: Matrix;
  readonly model?: AnimalModel;
  readonly feedback: Feedback;
}

/** Visits elements by row, with rows and columns from 0. */
type Elements = (visit: (row: number, column: number, value: number) => void) => void;

interface MatrixFile {
  readonly name: string;
  readonly rows: number;
  /** A symmetric matrix gives its lower triangle. */
  readonly shape: "symmetric" | "column";
  readonly elements: Elements;
}

/** What `exportMatrixMarket` will write. */
export function matrixMarketFiles(hasModel: boolean): string[] {
  const equations = ["equations.csv", "animals.csv", "a-inverse.mtx", "lhs.mtx", "rhs.mtx"];
  return ["observations.csv", "r.mtx", "r-inverse.mtx", ...(hasModel ? equations : [])].map(
    (name) => `mme/${name}`,
  );
}

/** Writes mme/. Without a model, that is R, its inverse and their key. */
export async function exportMatrixMarket(folder: ResultsFolder, job: MatrixMarketExport): Promise<void> {
  const { records, r0, model, feedback, adjusted = [] } = job;
  const used = job.weights.map((weight, j) => adjusted[j]?.weight ?? weight);
  const phenotypes = adjusted.some(Boolean)
    ? records.traits.map(({ phenotype }, j) => adjusted[j]?.phenotype ?? phenotype)
    : undefined;
  // R must match the equations, which know only the traits that have a phenotype.
  const weights = model ? observedWeights(model, used) : used;
  const rows = await writeObservations(folder, records, weights, phenotypes);
  const matrices = new ResidualMatrices(r0, weights);
  const blocks = (kind: "covariance" | "inverse"): Elements =>
    blockDiagonal(weights, (record, block) => matrices[kind](record, block));
  const files: MatrixFile[] = [
    { name: "r", rows, shape: "symmetric", elements: blocks("covariance") },
    { name: "r-inverse", rows, shape: "symmetric", elements: blocks("inverse") },
    ...(model ? equationFiles(model, weights, adjusted) : []),
  ];
  if (model) await writeKeys(folder, model);
  for (const file of files) await writeMatrix(folder, file, feedback);
  if (phenotypes) {
    feedback.notice(
      "The matrices in mme/ use the adjusted weights. They go with the adjusted phenotypes, which are in mme/observations.csv, and not with the original ones.",
    );
  }
}

function equationFiles(
  model: AnimalModel,
  weights: readonly Float64Array[],
  adjusted: ExportedWeights["adjusted"],
): MatrixFile[] {
  const { pedigree, size } = model;
  const inverses = recordInverses(model, weights);
  const right = new MixedModelEquations(model, inverses).rightHandSide(
    model.traits.map(({ phenotype }, j) => adjusted?.[j]?.phenotype ?? phenotype),
  );
  return [
    {
      name: "a-inverse",
      rows: pedigree.ids.size,
      shape: "symmetric",
      elements: (visit) => forEachAInverseElement(pedigree, visit),
    },
    {
      name: "lhs",
      rows: size,
      shape: "symmetric",
      elements: (visit) => forEachLeftHandElement(model, inverses, visit),
    },
    {
      name: "rhs",
      rows: size,
      shape: "column",
      elements: (visit) => right.forEach((value, row) => visit(row, 0, value)),
    },
  ];
}

/** Always as coordinates, since R's readMM knows no other format. */
function writeMatrix(
  folder: ResultsFolder,
  { name, rows, shape, elements }: MatrixFile,
  feedback: Feedback,
): Promise<void> {
  const file = `mme/${name}.mtx`;
  const stage = `Writing ${file}`;
  return folder.write(file, (out) => {
    // The header holds the count, so the elements are made twice rather than kept.
    let count = 0;
    elements((row) => {
      if (count++ % 65_536 === 0) feedback.progress(stage, (0.25 * row) / rows);
    });
    out.line(`%%MatrixMarket matrix coordinate real ${shape === "column" ? "general" : "symmetric"}`);
    out.line(`${rows} ${shape === "column" ? 1 : rows} ${count}`);
    let written = 0;
    elements((row, column, value) => {
      if (written++ % 65_536 === 0) feedback.progress(stage, 0.25 + (0.75 * (written - 1)) / count);
      out
        .integer(row + 1)
        .space()
        .integer(column + 1)
        .space()
        .exact(value)
        .newline();
    });
    feedback.progress(stage, 1);
  });
}

/** The lower triangles of the records' blocks, over their observed traits. */
function blockDiagonal(
  weights: readonly Float64Array[],
  fill: (record: number, block: Float64Array) => void,
): Elements {
  const traits = weights.length;
  const block = new Float64Array(traits ** 2);
  return (visit) => {
    for (let record = 0, row = 0; record < weights[0].length; record++) {
      fill(record, block);
      const first = row;
      for (let j = 0; j < traits; j++) {
        if (!(weights[j][record] > 0)) continue;
        for (let k = 0, column = first; k <= j; k++) {
          if (!(weights[k][record] > 0)) continue;
          if (block[j * traits + k] !== 0) visit(row, column, block[j * traits + k]);
          column++;
        }
        row++;
      }
    }
  };
}

/** With the `adjusted` phenotypes, if R is theirs. Returns how many observations there are. */
async function writeObservations(
  folder: ResultsFolder,
  { count, animal, traits }: Records,
  weights: readonly Float64Array[],
  adjusted?: readonly (Float64Array | undefined)[],
): Promise<number> {
  const names = traits.map(({ name }) => Buffer.from(csvCell(name)));
  let observations = 0;
  await folder.write("mme/observations.csv", (out) => {
    out.line(`observation,record,animal,trait${adjusted ? ",adjusted_phenotype" : ""}`);
    for (let record = 0; record < count; record++) {
      for (let j = 0; j < names.length; j++) {
        if (!(weights[j][record] > 0)) continue;
        out
          .integer(++observations)
          .comma()
          .integer(record + 1)
          .comma();
        writeCsvLabel(out, animal.labels, animal.codes[record]);
        out.comma().bytes(names[j]);
        if (adjusted) out.comma().estimate(adjusted[j]?.[record] ?? NaN);
        out.newline();
      }
    }
  });
  return observations;
}

async function writeKeys(folder: ResultsFolder, model: AnimalModel): Promise<void> {
  const dependent = new Set(model.dependent);
  await folder.write("mme/equations.csv", (out) => {
    out.line("equation,effect,trait,level,dependent");
    writeEquationRows(out, model, {
      before: (equation) => out.integer(equation + 1).comma(),
      after: (equation) => out.text(dependent.has(equation) ? ",true" : ",false"),
    });
  });
  const { ids, animals, inbreeding } = model.pedigree;
  await folder.write("mme/animals.csv", (out) => {
    out.line("code,animal,inbreeding");
    for (let code = 0; code < ids.size; code++) {
      writeCsvLabel(out.integer(code + 1).comma(), ids, code);
      out.comma().line(code < animals ? formatNumber(inbreeding[code]) : "");
    }
  });
}
