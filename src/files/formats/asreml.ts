import type { ResultsFolder } from "../output/folder/results-folder.js";
import { applyProvedJoin, requirePhenotypes, type Join } from "./reading/join.js";
import { readNumberRows, wrongWidth } from "./reading/number-rows.js";
import { hasAnyTrait, inOrder, numberPlaces, rowsAt, rowsByNumber } from "./reading/row-order.js";
import type { Notes, ResidualRequest, SolverWriter } from "./solver.js";
import { classColumns, measuredColumns, passengerColumns, writeRecords } from "./writing/data-file.js";
import type { DataSet } from "./writing/data-set.js";
import { writtenGroups } from "./writing/group-codes.js";
import { PEDIGREE_FILE, writePedigree } from "./writing/pedigree-file.js";

/** `.yht` has a header, then record number, fitted, residual and hat, with the traits of a record on successive rows. */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { path, records } = request;
  const file = await readNumberRows(path, request, { title: "ASReml's .yht file", commas: true });
  const traits = records.traits.length;
  if (file.columns.length < 3 || file.columns.length > 6)
    throw wrongWidth(file, traits, "4: record, fitted, residual and hat");
  const phenotypes = requirePhenotypes(request);
  const [{ values: numbers }, fitted, residual] = file.columns;
  const sharesNumbers = traits > 1 && numbers.some((number, row) => number === numbers[row - 1]);
  const remedy = "Give the records that ASReml read, all of them, and configure all the traits of its run.";
  const numbered = sharesNumbers ? inOrder(file.count) : rowsByNumber(file, records.count * traits, remedy);

  // Which missing values ASReml's numbers count depends on the model; the phenotypes decide.
  const counted = [
    () => true,
    (record: number) => hasAnyTrait(phenotypes, record),
    (record: number, trait: number) => !Number.isNaN(phenotypes[trait][record]),
  ];
  function* joins(): Generator<Join> {
    for (const counts of counted) {
      const { places, total } = numberPlaces(phenotypes, true, counts);
      if (numbered.length > total) continue;
      const joined = places.map((at) => ({
        rows: rowsAt(at, numbered),
        fitted,
        residual,
        unmarkedGaps: true,
      }));
      yield { how: "by record number", traits: joined };
    }
  }
  applyProvedJoin(request, file, joins());
  return file.sha256;
}

const DATA_FILE = "records.csv";

export const writer: SolverWriter = {
  conventions: { groups: "for-every-founder", placeholders: true },
  dataFile: DATA_FILE,
  write,
};

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const { traits, model } = data;
  const classes = classColumns(data);
  const reals = [...measuredColumns(data), ...passengerColumns(data)];
  const columns = [...classes, ...reals];
  await folder.write(DATA_FILE, (out) => {
    out.line(columns.map(({ field }) => field).join(","));
    writeRecords(out, data, columns, { missing: "NA", separator: "," });
  });
  await writePedigree(folder, data, { groupRows: true });

  const levels = new Map([...data.fixed, ...data.random].map(({ field, levels }) => [field, levels]));
  const groups = writtenGroups(data.animals.groups).length;
  const isMultiple = traits.length > 1;
  return {
    columns,
    direction:
      "A weight w is the inverse of the record's relative residual variance: larger means more precise. ASReml multiplies the inverse residual matrix on both sides by the roots of the weights, which gives R0[j,k] / sqrt(w[j] w[k]).",
    instruction:
      "Put these lines in your .as file, under its title. What carries the weights is !WT, and for several traits also !ASUV and mv.",
    lines: [
      // With !I, codes that were the user's own need not run from 1.
      ...classes.map(
        ({ field }) => ` ${field} ${levels.has(field) ? (model ? levels.get(field) : "!I") : "!P"}`,
      ),
      ...reals.map(({ field }) => ` ${field}`),
      model ? `${PEDIGREE_FILE}${groups > 0 ? ` !GROUPS ${groups}` : ""}` : "<your pedigree file>",
      `${DATA_FILE} !SKIP 1${isMultiple ? " !ASUV" : ""}`,
      ...modelLines(data),
      ...(isMultiple ? ["residual units.us(Trait)"] : []),
    ],
    cautions: [
      "The direction of the weights and the layout were checked against ASReml's manual only; the program was not run. The terms to the right of ~ were not checked: compare them with your own model.",
      ...(isMultiple
        ? [
            "A weight for each trait is documented for release 4. With a single !WT, one weight divides the whole matrix.",
          ]
        : []),
      "ASReml estimates the covariances afresh unless you fix them. A missing value is NA.",
      ...(groups > 0 ? groupCautions(data) : []),
    ],
  };
}

function groupCautions({ animals }: DataSet): string[] {
  const { codes, extra } = animals.groups;
  const notes = [`The first rows of ${PEDIGREE_FILE} are the genetic groups.`];
  if (extra !== undefined) {
    notes.push(
      `With !GROUPS, ASReml needs a group for every unknown parent, so those that had none share a further group, with the code ${extra}. That can shift all breeding values by a constant, but changes no difference between animals.`,
    );
  }
  if (codes.includes(0)) {
    notes.push(
      "Genetic groups without members are left out, because ASReml would take each as a constraint that the groups before it sum to zero.",
    );
  }
  return notes;
}

/** A comma at its end carries the model on to the next line. */
function modelLines(data: DataSet): string[] {
  const { traits, direct, maternal } = data;
  const isMultiple = traits.length > 1;
  const terms = (field: string, having: readonly number[]): string[] => {
    if (having.length < traits.length) return having.map((j) => `at(Trait,${j + 1}).${field}`);
    return [isMultiple ? `Trait.${field}` : field];
  };
  const correlated = (parts: readonly string[], size: number, structure: string): string =>
    `str(${parts.join(" ")} us(${size}).${structure})`;

  const classes = data.fixed.filter(({ levels }) => levels > 1);
  const fixed = [...classes, ...data.covariates].flatMap(({ field, traits }) => terms(field, traits));
  const genetic =
    maternal.length === 0 && direct.length === traits.length
      ? `${isMultiple ? "us(Trait)." : ""}nrm(animal)`
      : correlated(
          [...terms("animal", direct), ...terms("dam", maternal)],
          direct.length + maternal.length,
          "nrm(animal)",
        );
  const random = data.random.map(({ field, traits }) =>
    traits.length === 1
      ? terms(field, traits)[0]
      : correlated(terms(field, traits), traits.length, `id(${field})`),
  );
  const left = [
    ...traits.map(({ field }) => field),
    ...traits.map(({ weightField }) => `!WT ${weightField}`),
  ];
  const right = isMultiple ? ["Trait", ...fixed, "mv"] : ["mu", ...fixed];
  return [`${left.join(" ")} ~ ${right.join(" ")},`, `  !r ${[genetic, ...random].join(" ")}`];
}
