import { MISSING } from "../../../base/columns/labels.js";
import { quoted } from "../../../base/messages/phrases.js";
import {
  classColumns,
  covariateColumn,
  passengerColumns,
  phenotypeColumns,
  position,
  weightColumns,
  type DataColumn,
} from "../writing/data-file.js";
import type { DataSet } from "../writing/data-set.js";

/** The columns of the data file, and the lines of EFFECTS that use them. */
export interface Layout {
  readonly columns: readonly DataColumn[];
  /** Those that can hold the missing code, or a value near it. */
  readonly measured: readonly DataColumn[];
  /** The fixed effects, then the genetic ones, then the other random ones. */
  readonly effects: readonly string[];
  readonly fixedCount: number;
}

interface Term {
  /** The class column; a covariate has none. */
  readonly within?: string;
  readonly levels: number;
  /** By trait: the column that multiplies the effect, `null` for plain 1, undefined if the trait has no such effect. */
  readonly by: readonly (DataColumn | null | undefined)[];
}

/**
 * With several traits, each trait's row of the model is multiplied by q, the root of its weight. Its residual then
 * has the variance of R0 again, and the equations are those of R[j,k] = R0[j,k] / (q[j] q[k]).
 */
export function layOut(data: DataSet): Layout {
  const { traits, names, model, animals } = data;
  const isScaled = traits.length > 1;
  const roots = traits.map(({ name, weight }, j): DataColumn | null =>
    isScaled
      ? {
          field: names.make(`q${j + 1}`),
          about: `q, the root of the weight of ${quoted(name)}`,
          value: (record) => Math.sqrt(weight(record)),
        }
      : null,
  );
  const scaled = (column: DataColumn, j: number, field = column.field): DataColumn => {
    const root = roots[j];
    if (!root) return column;
    const value = (record: number): number => column.value(record, j) * root.value(record, j);
    return { field, about: `${column.about}, times ${root.field}`, value };
  };
  const phenotypes = phenotypeColumns(data).map((column) =>
    scaled(
      column,
      traits.findIndex(({ field }) => field === column.field),
    ),
  );

  const multipliers: DataColumn[] = [];
  const multiplied = (column: DataColumn, having: readonly number[]): (DataColumn | undefined)[] =>
    traits.map((_, j) => {
      if (!having.includes(j)) return undefined;
      const product = scaled(column, j, j === having[0] ? column.field : names.make(column.field));
      multipliers.push(product);
      return product;
    });
  // Level 0 is not safe in a nested covariate, so a record that lacks the effect has it multiplied by 0.
  const classTerm = (
    within: string,
    levels: number,
    having: readonly number[],
    lacks?: (record: number) => boolean,
  ): Term => {
    if (!lacks || !animals.codes.some((_, record) => lacks(record)))
      return { within, levels, by: roots.map((root, j) => (having.includes(j) ? root : undefined)) };
    const known: DataColumn = {
      field: names.make(`k_${within}`),
      about: `0 where ${within} is unknown, otherwise 1`,
      value: (record) => Number(!lacks(record)),
    };
    return { within, levels, by: multiplied(known, having) };
  };

  const fixed = [
    ...data.fixed.map(({ field, levels, traits }) => classTerm(field, levels, traits)),
    ...data.covariates.map((x): Term => ({ levels: 1, by: multiplied(covariateColumn(data, x), x.traits) })),
  ];
  const lacksDam = (record: number): boolean =>
    model?.genetic.dam[record] === MISSING && data.maternal.some((j) => traits[j].isRecorded(record));
  const terms = [
    ...fixed,
    ...(data.direct.length > 0 ? [classTerm("animal", animals.levels, data.direct)] : []),
    ...(data.maternal.length > 0 ? [classTerm("dam", animals.levels, data.maternal, lacksDam)] : []),
    ...data.random.map(({ field, levels, traits, lacks }) => classTerm(field, levels, traits, lacks)),
  ];

  const columns = [
    ...phenotypes,
    ...roots.filter((root) => root !== null),
    ...multipliers,
    ...classColumns(data),
    ...weightColumns(data),
    ...passengerColumns(data),
  ];
  return {
    columns,
    measured: [...phenotypes, ...multipliers, ...columns.slice(-1)],
    effects: terms.map((term) => effectLine(term, columns)),
    fixedCount: fixed.length,
  };
}

function effectLine({ within, levels, by }: Term, columns: readonly DataColumn[]): string {
  const classes =
    within === undefined ? [] : by.map((column) => (column === undefined ? 0 : position(columns, within)));
  if (by[0] === null) return [...classes, levels, "cross"].join(" ");
  return [
    ...by.map((column) => (column ? position(columns, column.field) : 0)),
    levels,
    "cov",
    ...classes,
  ].join(" ");
}
