import { MISSING } from "../../base/columns/labels.js";
import { InputError } from "../../base/messages/input-error.js";
import type { ResultsFolder } from "../output/folder/results-folder.js";
import { matchIds } from "../../blup/pedigree/id-spelling.js";
import { ANIMAL_KEY, type Notes, type ResidualRequest, type SolverWriter } from "./solver.js";
import { fileBeside, readAnimalKey } from "./reading/beside.js";
import {
  findAnimals,
  hasRepeatedRecords,
  rowsByAnimal,
  warnOfUnrelatedResiduals,
} from "./reading/by-animal.js";
import { applyProvedJoin } from "./reading/join.js";
import { readNumberRows, wrongWidth, type NumberRows } from "./reading/number-rows.js";
import {
  classColumns,
  DATA_FILE,
  fieldsOf,
  geneticFields,
  measuredColumns,
  missingCode,
  passengerColumns,
  writeRecords,
} from "./writing/data-file.js";
import type { DataSet } from "./writing/data-set.js";
import { groupCount, PEDIGREE_FILE, writePedigree } from "./writing/pedigree-file.js";

const NO_RESIDUAL = -8192;
const FITTED_FILE = "Yhat.txt";

/** `Ehat.txt` has the animal, then a residual for each trait. `Yhat.txt`, if it lies beside it, proves the join. */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { path, records } = request;
  const file = await readNumberRows(path, request, { title: "MiXBLUP's Ehat.txt", ids: true });
  const traits = records.traits.length;
  if (file.columns.length !== traits) throw wrongWidth(file, traits, `${traits + 1}, the animal first`);

  const { animals, how } = await identify(request, file);
  const remedy = `Give the records that MiXBLUP read. For a run on herdvar's export, which has codes in place of IDs, keep the file in one folder with ${ANIMAL_KEY}.`;
  const isBlank = (row: number): boolean => file.columns.every(({ values }) => values[row] === NO_RESIDUAL);
  const rows = rowsByAnimal(request, file, file.ids, animals, isBlank, remedy);
  const fitted = await readFitted(request, file);
  if (!fitted && hasRepeatedRecords(records)) checkOrderOfRepeats(request, rows);

  const joined = file.columns.map((residual, j) => ({
    rows,
    residual,
    fitted: fitted?.columns[j],
    isGap: (row: number) => residual.values[row] === NO_RESIDUAL,
  }));
  const sameRun = `Give the records that MiXBLUP read, and configure the traits in its order. A ${FITTED_FILE} in the same folder must be from the same run.`;
  applyProvedJoin(
    request,
    file,
    [{ how: fitted ? `${how}, with ${fitted.path}` : how, traits: joined }],
    sameRun,
  );
  if (!fitted) warnOfUnrelatedResiduals(request);
  return file.sha256;
}

async function identify(
  request: ResidualRequest,
  { ids }: NumberRows,
): Promise<{ animals: Int32Array; how: string }> {
  const animals = findAnimals(ids, request);
  const key = animals.includes(MISSING) ? await readAnimalKey(request) : undefined;
  if (key === undefined) return { animals, how: "by animal" };
  const byCode = new Int32Array(key.codes.labels.size);
  key.codes.codes.forEach((code, row) => (byCode[code] = key.animals[row]));
  const decoded = animals.map((_, id) => byCode[key.codes.labels.findFrom(ids.labels, id)] ?? MISSING);
  return { animals: decoded, how: `by the animal codes of ${key.path}` };
}

async function readFitted(request: ResidualRequest, file: NumberRows): Promise<NumberRows | undefined> {
  const path = fileBeside(file.path, FITTED_FILE);
  if (path === undefined || request.records.traits.some(({ phenotype }) => !phenotype)) return undefined;
  const fitted = await readNumberRows(path, request, {
    title: `MiXBLUP's ${FITTED_FILE}`,
    ids: true,
  });
  const sameIds = matchIds(fitted.ids.labels, file.ids.labels, false);
  const matches =
    fitted.count === file.count &&
    fitted.columns.length === file.columns.length &&
    fitted.ids.codes.every((id, row) => sameIds[id] === file.ids.codes[row]);
  if (matches) return fitted;
  throw new InputError({
    file: path,
    problem: `This file does not have the animals and traits of ${file.path}, row for row.`,
    remedy: "Give both files of one run, whole, or move this one out of the folder.",
  });
}

/** MiXBLUP may sort its data, and what it then does with one animal's records is not documented. */
function checkOrderOfRepeats({ path, feedback }: ResidualRequest, rows: Int32Array): void {
  const remedy = `Add !YHAT under SOLVING, keep ${FITTED_FILE} beside this file, and give every trait a phenotype column: herdvar can then check each record.`;
  if (rows.filter((row) => row !== MISSING).some((row, k, all) => row < all[k - 1])) {
    throw new InputError({
      file: path,
      problem:
        "The rows are not in the order of the records, so an animal's repeated records cannot be told apart.",
      remedy,
    });
  }
  feedback.warn({
    code: "residual-order-unchecked",
    message: `${path}: an animal's repeated rows were taken to be in the order of its records, which could not be checked.`,
    remedy,
  });
}

export const writer: SolverWriter = {
  conventions: { groups: "negative", placeholders: true, returnsCodes: true },
  dataFile: DATA_FILE,
  write,
};

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const { traits, fixed, covariates, random, model } = data;
  const classes = classColumns(data);
  const reals = [...measuredColumns(data), ...passengerColumns(data)];
  const columns = [...classes, ...reals];
  const missing = missingCode(reals, data.records.count);
  await folder.write(DATA_FILE, (out) => writeRecords(out, data, columns, { missing }));
  await writePedigree(folder, data);

  const pedigree = [
    `PEDFILE ${PEDIGREE_FILE} !CALCINBR${groupCount(data) > 0 ? " !GROUPS 0.0" : ""}`,
    ...["animal", "sire", "dam"].map((field) => `  ${field} I`),
  ];
  const models = traits.map(({ field, weightField }, j) => {
    const genetic = geneticFields(data, j);
    const randoms = [...(genetic.length > 0 ? [`G(${genetic.join(",")})`] : []), ...fieldsOf(random, j)];
    const terms = [
      ...fieldsOf(fixed, j),
      ...fieldsOf(covariates, j),
      ...(randoms.length > 0 ? ["!RANDOM"] : []),
      ...randoms,
    ];
    return `  ${field} !WEIGHT ${weightField} ~ ${terms.join(" ")}`;
  });
  return {
    columns,
    direction:
      "A weight w is the inverse of the record's relative residual variance: larger means more precise. The record's matrix is meant to be R0[j,k] / sqrt(w[j] w[k]).",
    instruction: "Put these sections in your instruction file, with your own TITLE and PARFILE.",
    lines: [
      `DATAFILE ${DATA_FILE} !MISSING ${missing}`,
      ...classes.map(({ field }) => `  ${field} I`),
      ...reals.map(({ field }) => `  ${field} ${traits.some((trait) => trait.field === field) ? "T" : "R"}`),
      ...(model ? pedigree : []),
      ...["MODEL", ...models],
      ...["SOLVING", "  !EHAT !YHAT"],
    ],
    cautions: [
      "The direction of the weights and the layout were checked against MiXBLUP's manual only; the program was not run.",
      "Not confirmed: that a weight's field has type R, and that a covariance is divided by the root of the two weights' product.",
      "MiXBLUP does not work out reliabilities together with !WEIGHT.",
      `A missing value is ${missing}. Keep !MISSING, or it is taken as data and 0 as missing.`,
      `Keep ${FITTED_FILE} beside Ehat.txt: with it herdvar checks every residual against its phenotype.`,
    ],
  };
}
