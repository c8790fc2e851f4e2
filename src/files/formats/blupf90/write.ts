import type { ResultsFolder } from "../../output/folder/results-folder.js";
import { forEachAInverseElement } from "../../../blup/pedigree/a-inverse.js";
import type { Notes, SolverWriter } from "../solver.js";
import { DATA_FILE, missingCode, writeRecords } from "../writing/data-file.js";
import type { DataSet } from "../writing/data-set.js";
import { groupCount, PEDIGREE_FILE, writePedigree } from "../writing/pedigree-file.js";
import { layOut } from "./layout.js";
import { A_INVERSE_FILE, modelLines, randomLines } from "./parameter-file.js";

const PARAMETER_FILE = "blupf90.par";
/** blupf90+ iterates until |b - Cx|² / |b|² is below this. Its own 1e-12 stops short of the breeding values. */
const CONVERGENCE = "1e-18";
/** Single precision holds whole numbers exactly up to here. */
const EXACT_CODES = 2 ** 24;

export const writer: SolverWriter = {
  conventions: { groups: "last", placeholders: false, takesAInverse: true, singlePrecision: true },
  dataFile: DATA_FILE,
  modelFiles: [PARAMETER_FILE, A_INVERSE_FILE],
  write,
};

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const { model, animals } = data;
  const layout = layOut(data);
  const missing = missingCode(layout.measured, data.records.count);
  await folder.write(DATA_FILE, (out) => writeRecords(out, data, layout.columns, { missing }));
  await writePedigree(folder, data);
  const lines = [
    ...modelLines(data, layout),
    ...(model ? randomLines(data, model, layout) : ["<your RANDOM_GROUP sections>"]),
    `OPTION missing ${missing}`,
    "OPTION residual",
    `OPTION conv_crit ${CONVERGENCE}`,
  ];
  if (model) {
    await folder.write(PARAMETER_FILE, (out) => void out.line(lines.join("\n")));
    await folder.write(A_INVERSE_FILE, (out) => {
      const writeElement = (row: number, column: number, value: number): void =>
        void out.integer(row).space().integer(column).space().number(value).newline();
      const { codeOf, added } = animals;
      forEachAInverseElement(model.pedigree, (row, column, value) =>
        writeElement(codeOf[column], codeOf[row], value),
      );
      for (const { code } of added) writeElement(code, code, 1);
    });
  }

  const isScaled = data.traits.length > 1;
  return {
    columns: layout.columns,
    direction: isScaled
      ? "A weight w is the inverse of the record's relative residual variance: larger means more precise. Older releases of BLUPF90 take only one weight for all traits, so these are scaled rows, which need none: each trait's phenotype and effects are multiplied by q, the root of its weight. That gives each record the matrix R0[j,k] / (q[j] q[k]), and solutions on the traits' own scale. Leave WEIGHT(S) empty, or the weights count twice."
      : "The weight w is the inverse of the record's relative residual variance: larger means more precise. BLUPF90 divides the residual variance by it.",
    instruction: model
      ? `Run \`blupf90+ ${PARAMETER_FILE}\` in this folder, without renumf90. The file is complete, and holds:`
      : `Save these lines as ${PARAMETER_FILE}, with your random effects, and the size of your pedigree as the animal's number of levels.${isScaled ? " Any class effect that you add must be q nested in that class, as these are, and any covariate or phenotype must be multiplied by q." : ""}`,
    lines,
    cautions: cautions(data, missing),
  };
}

function cautions(data: DataSet, missing: number): string[] {
  const { traits, model, animals } = data;
  const notes = [
    "herdvar's export has been run in AIREMLF90 1.110 for 14 models, and gave herdvar's own breeding values. blupf90+ was not run, and is taken to read the files alike.",
    `Keep OPTION conv_crit ${CONVERGENCE}: the default of blupf90+ can leave breeding values 0.03 genetic standard deviations out. Take it out only to estimate variances, where it would apply to REML.`,
    `A missing trait is ${missing}. Keep OPTION missing, or it is taken as data. Add no header and no NA: BLUPF90 stops reading there without complaint.`,
  ];
  if (traits.length > 1) {
    notes.push(
      `yhat_residual comes back multiplied by q. herdvar undoes that when ${PARAMETER_FILE} and ${DATA_FILE} lie beside it; for any other use, divide by q yourself.`,
      "Current releases take a weight for each trait. With one of those you can keep your own files instead: use --export columns, and list the new columns under WEIGHT(S) for renumf90. How those releases weight the residual covariances is not confirmed.",
    );
  }
  if (model) {
    notes.push(
      `${A_INVERSE_FILE} is the upper triangle of the inverse relationship matrix, with inbreeding. ${PEDIGREE_FILE} is not read by this model; add_animal would read it, but ignores inbreeding.`,
    );
  }
  if (groupCount(data) > 0)
    notes.push(
      "Genetic groups have the last codes. With groups, only differences between breeding values are unique.",
    );
  if (Math.max(animals.levels, ...data.fixed.map(({ levels }) => levels)) > EXACT_CODES) {
    notes.push(
      `Some codes are above ${EXACT_CODES}. A release that reads its data in single precision would confuse them without complaint: check that yours does not.`,
    );
  }
  return notes;
}
