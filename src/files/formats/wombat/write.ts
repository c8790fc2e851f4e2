import { MISSING } from "../../../base/columns/labels.js";
import { codesInOrder } from "../../../base/columns/natural-order.js";
import type { ResultsFolder } from "../../output/folder/results-folder.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import type { Notes, SolverWriter } from "../solver.js";
import {
  cellText,
  classColumns,
  covariateColumn,
  DATA_FILE,
  missingCode,
  passengerColumns,
  rowWriter,
  type DataColumn,
} from "../writing/data-file.js";
import type { DataSet } from "../writing/data-set.js";
import { writePedigree } from "../writing/pedigree-file.js";
import { forEachSortedRow } from "./row-order.js";
import { specialLines, traitOrderWarnings } from "./special.js";

export const writer: SolverWriter = {
  conventions: { groups: "none", placeholders: true, damsInPedigree: true },
  warnings: traitOrderWarnings,
  dataFile: DATA_FILE,
  write,
};

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const { traits, names, records } = data;
  const numbered = traits.map(({ name }, j) => `${j + 1} ${quoted(name)}`);
  const observed: DataColumn = {
    field: names.make("y"),
    about: `the phenotype${traits.some(({ isAdjusted }) => isAdjusted) ? ", adjusted as described above" : ""}`,
    value: (record, j) => traits[j].phenotype![record],
  };
  const variance: DataColumn = {
    field: names.make("relvar"),
    about: "the relative variance v = 1/w",
    value: (record, j) => 1 / traits[j].weight(record),
  };
  const others = [...data.covariates.map((x) => covariateColumn(data, x)), ...passengerColumns(data)];
  const place: DataColumn = {
    field: names.make("record"),
    about: "the record's place in the input, from 1",
    value: (record) => record + 1,
  };
  const columns: DataColumn[] = [
    { field: names.make("traitno"), about: `the trait: ${listed(numbered, 30)}`, value: (_, j) => j + 1 },
    ...classColumns(data),
    ...(traits.every(({ phenotype }) => phenotype) ? [observed] : []),
    variance,
    ...others,
    place,
  ];
  const missing = missingCode(others, records.count);
  const { rank, ranks } = rankAnimals(data);
  const forEachRow = (visit: (record: number, trait: number) => void): void =>
    forEachSortedRow(rank, ranks, traits.length, (record, j) => {
      if (traits[j].isRecorded(record)) visit(record, j);
    });
  // WOMBAT's manual asks for data columns of fixed width.
  const widths = columns.map(() => 0);
  forEachRow((record, j) =>
    columns.forEach(({ value }, k) => {
      widths[k] = Math.max(widths[k], cellText(value(record, j), missing).length);
    }),
  );
  await folder.write(DATA_FILE, (out) => forEachRow(rowWriter(out, columns, { missing, widths })));
  await writePedigree(folder, data);

  const special = specialLines(data, place.field);
  return {
    columns,
    direction: `WOMBAT wants the variance, where other solvers want its inverse. ${variance.field} is v = 1/w: larger means LESS precise. It multiplies the residual variance, and a covariance by the geometric mean of the two traits' values.`,
    instruction: `List the columns below in the DATA block of your parameter file, and add:`,
    lines: ["SPECIAL", `  WEIGHT ${variance.field} RESID`, ...special.map(({ line }) => `  ${line}`), "END"],
    cautions: [...cautions(data, missing), ...special.map(({ why }) => why)],
  };
}

/** Codes that were the user's own can be too far apart to index an array. */
function rankAnimals({ animals, records }: DataSet): { rank: Int32Array; ranks: number } {
  const { codes, levels, ids } = animals;
  if (levels <= 2 * ids.size + records.count) return { rank: codes, ranks: levels + 1 };
  const rankOf = new Int32Array(ids.size);
  codesInOrder(ids).forEach((id, rank) => (rankOf[id] = rank));
  return { rank: records.animal.codes.map((id) => (id === MISSING ? 0 : rankOf[id])), ranks: ids.size };
}

function cautions({ animals, r0 }: DataSet, missing: number): string[] {
  const notes = [
    "Checked against WOMBAT's manual only; the program was not run. The direction rests on the manual's wording, and if your release divides where the manual multiplies, every weight is reversed. To test it, give one record a value of 1000: its animal's solution should move towards the one it has without that record.",
    "Never omit RESID. The default multiplies the phenotype itself, and DESIGN rescales the effects.",
    `There is a row for each recorded trait, sorted by animal code and then by trait; a missing trait has no row. An unknown herd or date is ${missing}.`,
    "Residuals.dat is not written when the equations are solved by iteration.",
  ];
  if (animals.madeUpDams > 0) {
    notes.push(
      "With a maternal effect, WOMBAT needs every recorded animal's dam in the pedigree. The made-up dams are its first rows.",
    );
  }
  if (r0.some((row, j) => row[j] < 1e-5 || row[j] > 1e5))
    notes.push(
      "WOMBAT's manual asks for variances of about 1e-5 to 1e5. Change the units of the traits outside that range.",
    );
  return notes;
}
