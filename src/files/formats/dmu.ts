import type { ResultsFolder } from "../output/folder/results-folder.js";
import { formatNumber } from "../output/text-writer.js";
import { applyProvedJoin, requirePhenotypes, type Join } from "./reading/join.js";
import { readNumberRows, wrongWidth } from "./reading/number-rows.js";
import { hasAnyTrait, numberPlaces, rowsAt, rowsByNumber } from "./reading/row-order.js";
import type { Notes, ResidualRequest, SolverWriter } from "./solver.js";
import {
  classColumns,
  DATA_FILE,
  fieldsOf,
  geneticFields,
  measuredColumns,
  missingCode,
  passengerColumns,
  position,
  writeRecords,
  type DataColumn,
} from "./writing/data-file.js";
import type { DataSet } from "./writing/data-set.js";
import { groupCount, PEDIGREE_FILE, writePedigree } from "./writing/pedigree-file.js";

/** `RESIDUAL` has the data row's number, then blocks of observed, fitted, residual, hat and, from DMU4, one more. */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { path, records } = request;
  const file = await readNumberRows(path, request, { title: "DMU's RESIDUAL, from $RESIDUALS ASCII," });
  const traits = records.traits.length;
  const widths = [1 + 4 * traits, 1 + 5 * traits];
  if (!widths.includes(file.columns.length)) throw wrongWidth(file, traits, widths.join(" or "));
  const phenotypes = requirePhenotypes(request);
  const numbered = rowsByNumber(file, records.count, "Give the records that DMU read, all of them.");

  // Whether DMU's numbers count the rows that have no trait is not documented; the phenotypes decide.
  const counted = [() => true, (record: number) => hasAnyTrait(phenotypes, record)];
  const joins = counted.flatMap((counts): Join[] => {
    const { places, total } = numberPlaces(phenotypes, false, counts);
    if (numbered.length > total) return [];
    const rows = rowsAt(places[0], numbered);
    const joined = phenotypes.map((_, j) => {
      const [observed, fitted, residual] = [0, 1, 2].map((block) => file.columns[1 + block * traits + j]);
      const isGap = (row: number): boolean =>
        isMark(fitted.values[row]) &&
        isMark(residual.values[row]) &&
        [observed, fitted, residual].some(({ values }) => values[row] !== 0);
      return { rows, fitted, residual, isGap, unmarkedGaps: true };
    });
    return [{ how: "by row number", traits: joined }];
  });
  applyProvedJoin(request, file, joins);
  return file.sha256;
}

/** What may stand in for a value that DMU did not work out: 0, or a code such as -9999. */
function isMark(value: number): boolean {
  return value === 0 || (value <= -999 && Number.isInteger(value));
}

export const writer: SolverWriter = {
  conventions: { groups: "negative", placeholders: true, singlePrecision: true },
  dataFile: DATA_FILE,
  write,
};

async function write(folder: ResultsFolder, data: DataSet): Promise<Notes> {
  const integers = classColumns(data);
  const reals = [...measuredColumns(data), ...passengerColumns(data)];
  const columns = [...integers, ...reals];
  const missing = missingCode(reals, data.records.count);
  // DMU takes what lies below its limit as missing, and not the limit itself.
  const limit = Math.floor(0.9 * missing);
  await folder.write(DATA_FILE, (out) => writeRecords(out, data, columns, { missing }));
  await writePedigree(folder, data, { sortKey: true });

  const hasGroups = groupCount(data) > 0;
  return {
    columns,
    direction:
      "A weight w is the inverse of the record's relative residual variance: larger means more precise. The record's matrix is meant to be R0[j,k] / sqrt(w[j] w[k]).",
    instruction: `Put these sections in your driver file, with your own $ANALYSE${data.model ? " ($ANALYSE 11 9 0 0 is BLUP by a direct solver)" : " and $PRIOR"}. The second number of each trait's line is the real column of its weight; integer and real columns are counted separately, each from 1.`,
    lines: [
      `$DATA ASCII (${integers.length},${reals.length},${limit}) ${DATA_FILE}`,
      "$VARIABLE",
      ...[integers, reals].flatMap(nameLines),
      "$MODEL",
      ...modelLines(data, integers, reals),
      ...(data.model ? [`$VAR_STR 1 PED ${hasGroups ? 6 : 1} ASCII ${PEDIGREE_FILE}`] : []),
      ...priorLines(data),
      "$RESIDUALS ASCII",
    ],
    cautions: [
      "The layout was checked against DMU's manual only; the program was not run.",
      "NOT CONFIRMED: that DMU divides the residual variance by the weight. If it multiplies, every weight is reversed. To test it, give one record a weight of 0.001: its animal's solution should move towards the one it has without that record.",
      "Not confirmed either: that DMU divides a covariance by the root of the two weights' product.",
      `A missing value is ${missing}, below the limit of ${limit} on the $DATA line.`,
      ...(data.model
        ? [`Random factor 1 is the genetic one. The fourth column of ${PEDIGREE_FILE} is its sort key.`]
        : []),
      ...(data.maternal.length > 0
        ? [
            "Under $PRIOR, factor 1 has the direct effects of all traits and then the maternal ones. That order is not confirmed: compare it with the covariance structure that DMU prints.",
          ]
        : []),
      ...(hasGroups
        ? [
            "Genetic groups need pedigree method 6, which ignores inbreeding. That it wants their codes negative, as here, is not confirmed.",
          ]
        : []),
    ],
  };
}

/** Factor, row, column and value for each lower triangle. The residual is numbered after the last random factor. */
function priorLines({ model, random, r0 }: DataSet): string[] {
  if (!model) return [];
  const others = random.map(({ name }) => model.random.find((effect) => effect.name === name)!.covariance);
  const elements = [model.genetic.covariance, ...others, r0].flatMap((matrix, k) =>
    matrix.flatMap((row, i) =>
      row.slice(0, i + 1).map((value, j) => `${k + 1} ${i + 1} ${j + 1} ${formatNumber(value)}`),
    ),
  );
  return ["$PRIOR", ...elements];
}

/** Eight to a line, well within the 80 characters that a Fortran program may read. */
function nameLines(columns: readonly DataColumn[]): string[] {
  const fields = columns.map(({ field }) => field);
  return Array.from({ length: Math.ceil(fields.length / 8) }, (_, k) =>
    fields.slice(8 * k, 8 * k + 8).join(" "),
  );
}

/** The count of traits; a line a trait for absorption, classes, random factors and regressions; no absent covariances. */
function modelLines(data: DataSet, integers: readonly DataColumn[], reals: readonly DataColumn[]): string[] {
  const { traits, fixed, random, covariates } = data;
  const withCount = (items: readonly (string | number)[]): string => [items.length, ...items].join(" ");
  const classes = traits.map(({ field, weightField }, j) => {
    const effects = [...fieldsOf(fixed, j), ...geneticFields(data, j), ...fieldsOf(random, j)];
    const positions = effects.map((effect) => position(integers, effect));
    return `${position(reals, field)} ${position(reals, weightField)} ${withCount(positions)}`;
  });
  const factors = traits.map((_, j) => [
    ...geneticFields(data, j).map(() => 1),
    ...random.flatMap((effect, k) => (effect.traits.includes(j) ? [k + 2] : [])),
  ]);
  const regressions = traits.map((_, j) => fieldsOf(covariates, j).map((field) => position(reals, field)));
  return [
    String(traits.length),
    ...traits.map(() => "0"),
    ...classes,
    ...factors.map(withCount),
    ...regressions.map(withCount),
    "0",
  ];
}
