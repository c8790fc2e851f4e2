import type { ResultsFolder } from "../../output/results-folder.js";
import { listed, quoted } from "../../phrases.js";
import { hasRepeatedRecords } from "../reading/by-animal.js";
import type { Notes, SolverWriter } from "../solver.js";
import {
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

export const writer: SolverWriter = { conventions: { groups: "none", placeholders: true }, write };

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const { traits, names, records } = data;
  const numbered = traits.map(({ name }, j) => `${j + 1} ${quoted(name)}`);
  const observed: DataColumn = {
    field: names.make("y"),
    about: "the phenotype",
    value: (record, j) => traits[j].phenotype![record],
  };
  const variance: DataColumn = {
    field: names.make("relvar"),
    about: "the relative variance v = 1/w",
    value: (record, j) => 1 / traits[j].weight(record),
  };
  const others = [...data.covariates.map((x) => covariateColumn(data, x)), ...passengerColumns(data)];
  const columns: DataColumn[] = [
    { field: names.make("traitno"), about: `the trait: ${listed(numbered, 30)}`, value: (_, j) => j + 1 },
    ...classColumns(data),
    ...(traits.every(({ phenotype }) => phenotype) ? [observed] : []),
    variance,
    ...others,
    {
      field: names.make("record"),
      about: "the record's place in the input, from 1",
      value: (record) => record + 1,
    },
  ];
  const missing = missingCode(others, records.count);
  await folder.write(DATA_FILE, (out) => {
    const writeRow = rowWriter(out, columns, { missing });
    const ascending = data.animals.codes.toSorted().filter((code, k, all) => code !== all[k - 1]);
    const rank = data.animals.codes.map((code) => placeOf(ascending, code));
    forEachSortedRow(rank, ascending.length, traits.length, (record, j) => {
      if (traits[j].isRecorded(record)) writeRow(record, j);
    });
  });
  await writePedigree(folder, data);

  return {
    dataFile: DATA_FILE,
    columns,
    direction: `WOMBAT wants the variance, where other solvers want its inverse. ${variance.field} is v = 1/w: larger means LESS precise. It multiplies the residual variance, and a covariance by the geometric mean of the two traits' values.`,
    instruction: `List the columns below in the DATA block of your parameter file, and add:`,
    lines: ["SPECIAL", `  WEIGHT ${variance.field} RESID`, "END"],
    cautions: cautions(data, missing),
  };
}

/** Codes that were the user's own can be far apart, so they cannot index an array. */
function placeOf(ascending: Int32Array, code: number): number {
  let [low, high] = [0, ascending.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] < code) low = middle + 1;
    else high = middle;
  }
  return low;
}

function cautions({ traits, records, r0 }: DataSet, missing: number): string[] {
  const notes = [
    "Checked against WOMBAT's manual only; the program was not run. The direction rests on the manual's wording, and if your release divides where the manual multiplies, every weight is reversed. To test it, give one record a value of 1000: its animal's solution should move towards the one it has without that record.",
    "Never omit RESID. The default multiplies the phenotype itself, and DESIGN rescales the effects.",
    `There is a row for each recorded trait, sorted by animal code and then by trait; a missing trait has no row. An unknown herd or date is ${missing}.`,
    "Residuals.dat is not written when the equations are solved by iteration.",
  ];
  if (traits.length > 1 && hasRepeatedRecords(records)) {
    notes.push(
      "Some animals have several records. The last column tells which rows share a record, and so a residual covariance; see WOMBAT's manual on repeated records for how to declare that.",
    );
  }
  if (r0.some((row, j) => row[j] < 1e-5 || row[j] > 1e5))
    notes.push(
      "WOMBAT's manual asks for variances of about 1e-5 to 1e5. Change the units of the traits outside that range.",
    );
  return notes;
}
