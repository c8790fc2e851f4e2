import { isPositiveDefinite } from "../../base/algebra/dense.js";
import { Failure } from "../../base/messages/input-error.js";
import { counted, listed } from "../../base/messages/phrases.js";
import type { MatrixRow } from "../../base/settings/matrix-rows.js";
import type { Matrix } from "../../base/settings/settings.js";
import type { AnimalModel } from "../model/model.js";
import type { Parameter } from "./information.js";
import { LEAST_VARIANCE, type Maximum, type Method, type Rounds } from "./maximise.js";
import { Precision } from "./precision.js";
import { startingMatrices, wellInside } from "./start.js";

/** In the traits' own units. */
export interface MatrixEstimate {
  /** Its key under `covariances`. */
  readonly key: string;
  readonly rows: readonly MatrixRow[];
  readonly matrix: Matrix;
  /** Standard errors. NaN for an element that is held at 0, or that the records do not determine. */
  readonly errors: Matrix;
  /** By row: whether its variance ended at the least that is allowed. */
  readonly isZero: readonly boolean[];
  /** Whether the other rows ended at a correlation of ±1, or as a combination of each other. */
  readonly isSingular: boolean;
}

/** One element of one matrix. */
export interface Element {
  readonly key: string;
  readonly row: MatrixRow;
  readonly column: MatrixRow;
}

/** An effect's share of its trait's phenotypic variance. */
interface Share {
  readonly ratio: number;
  readonly standardError: number;
}

/** An effect's variance, and its share for a record with the weight 1. */
export interface Ratio extends Share {
  readonly trait: number;
  /** `residual`, `genetic`, `maternal` or a random effect's name. */
  readonly effect: string;
  readonly variance: number;
  readonly varianceError: number;
  /** Under weights, the share for a record with the median weight. It does not depend on the weights' unit. */
  readonly typical?: Share & { readonly weight: number };
}

/** One maximum of the likelihood, for some of the traits. */
export interface Fit {
  readonly traits: readonly number[];
  readonly matrices: readonly MatrixEstimate[];
  readonly ratios: readonly Ratio[];
  /** The elements that the records do not determine. */
  readonly undetermined: readonly Element[];
  /** Pairs of variances of which the records show little more than the sum. */
  readonly confounded: readonly (readonly [Element, Element])[];
  readonly rounds: number;
  readonly records: number;
  /** The number of simulated data sets, where the fit was by Monte Carlo. */
  readonly draws?: number;
}

export interface FitOptions extends Rounds {
  readonly isHeldAtZero: (element: Element) => boolean;
  /** In the traits' units. By default the fit has its own. */
  readonly start?: readonly Matrix[];
}

/** An eigenvalue within this many times the least that is allowed is at that limit. */
const AT_LIMIT = 1.5;
/** Two estimates whose errors are correlated below this are close to inseparable. */
const CONFOUNDED = -0.98;

/** The rows of each matrix that these traits have, by its key: the residual one, the genetic one, then the others. */
export function rowsOf({ genetic, random }: AnimalModel, traits: readonly number[]): [string, MatrixRow[]][] {
  const all: [string, readonly MatrixRow[]][] = [
    ["residual", traits.map((trait) => ({ trait }))],
    ["genetic", genetic.components],
    ...random.map((effect): [string, MatrixRow[]] => [
      effect.name,
      effect.traits.map((trait) => ({ trait })),
    ]),
  ];
  return all
    .map(([key, rows]): [string, MatrixRow[]] => [key, rows.filter(({ trait }) => traits.includes(trait))])
    .filter(([, rows]) => rows.length > 0);
}

/** REML for some of the traits. It throws a Failure unless it converges. */
export function fit(model: AnimalModel, traits: readonly number[], method: Method, options: FitOptions): Fit {
  const { standard, observations, draws } = method;
  const records = observations.patternOf.length;
  const keys = rowsOf(model, traits).map(([key]) => key);
  const rows = rowsOf(model, traits).map(([, own]) => own);
  const ownRows = rows.map((own) => own.map((row) => ({ ...row, trait: traits.indexOf(row.trait) })));
  const elementOf = ({ matrix, row, column }: Parameter): Element => ({
    key: keys[matrix],
    row: rows[matrix][row],
    column: rows[matrix][column],
  });
  const parameters = rows
    .flatMap((own, matrix) => own.flatMap((_, row) => own.map((_, column) => ({ matrix, row, column }))))
    .filter(
      (one) => one.row === one.column || (one.row < one.column && !options.isHeldAtZero(elementOf(one))),
    );

  // A residual variance is that of a record with the weight 1, and the standard units are those of the mean weight.
  const units = ownRows.map((own, matrix) =>
    own.map(({ trait }) => standard[trait].sd * (matrix === 0 ? Math.sqrt(standard[trait].meanWeight) : 1)),
  );
  const unitOf = ({ matrix, row, column }: Parameter): number => units[matrix][row] * units[matrix][column];
  const start = options.start
    ? wellInside(options.start, units)
    : startingMatrices(ownRows, parameters, observations);
  const maximum = method.maximise(parameters, start, options);
  if (!maximum?.converged)
    throw notConverged(
      traits.map((trait) => model.traits[trait].name),
      maximum,
      options,
    );

  const precision = new Precision(maximum.information, records);
  const errors = parameters.map((_, p) => precision.standardError(parameters.map((_, q) => Number(p === q))));
  const matrices = maximum.matrices.map((found, matrix) => {
    const errorOf = (j: number, k: number): number =>
      errors[
        parameters.findIndex(
          (one) => one.matrix === matrix && one.row === Math.min(j, k) && one.column === Math.max(j, k),
        )
      ] ?? NaN;
    const inUnits = (valueOf: (j: number, k: number) => number): Matrix =>
      found.map((own, row) => own.map((_, column) => valueOf(row, column) * unitOf({ matrix, row, column })));
    return {
      key: keys[matrix],
      rows: rows[matrix],
      matrix: inUnits((j, k) => found[j][k]),
      errors: inUnits(errorOf),
      ...limitsReached(found),
    };
  });

  const variances = [...parameters.keys()].filter(
    (p) => parameters[p].row === parameters[p].column && errors[p] > 0,
  );
  return {
    traits,
    matrices,
    ratios: ratiosOf(
      parameters.map((one) => ({
        ...elementOf(one),
        value: matrices[one.matrix].matrix[one.row][one.column],
        error: matrices[one.matrix].errors[one.row][one.column],
        unit: unitOf(one),
      })),
      precision,
      (trait) => standard[traits.indexOf(trait)].typicalWeight,
    ),
    undetermined: parameters.filter((_, p) => Number.isNaN(errors[p])).map(elementOf),
    confounded: variances.flatMap((p) =>
      variances
        .filter((q) => p < q && precision.correlation(p, q) < CONFOUNDED)
        .map((q) => [elementOf(parameters[p]), elementOf(parameters[q])] as const),
    ),
    rounds: maximum.last.round,
    records,
    draws,
  };
}

function limitsReached(matrix: Matrix): Pick<MatrixEstimate, "isZero" | "isSingular"> {
  const least = AT_LIMIT * LEAST_VARIANCE;
  const isZero = matrix.map((row, j) => row[j] < least);
  const others = [...matrix.keys()].filter((j) => !isZero[j]);
  const room = others.map((j) => others.map((k) => matrix[j][k] - (j === k ? least : 0)));
  return { isZero, isSingular: !isPositiveDefinite(room) };
}

/**
 * The phenotypic variance is the sum of a trait's variances and of the covariance of its direct and maternal effects,
 * which counts once because an animal has half of its dam's genes (Willham 1972).
 */
function ratiosOf(
  elements: readonly (Element & { value: number; error: number; unit: number })[],
  precision: Precision,
  typicalWeightOf: (trait: number) => number | undefined,
): Ratio[] {
  return elements
    .filter(({ row, column }) => row === column)
    .map((own) => {
      const { trait, kind } = own.row;
      const shareAt = (weight: number): Share => {
        const counts = elements.map(({ key, row, column }) =>
          row.trait === trait && column.trait === trait ? (key === "residual" ? 1 / weight : 1) : 0,
        );
        const total = elements.reduce((sum, { value }, p) => sum + counts[p] * value, 0);
        const ratio = (counts[elements.indexOf(own)] * own.value) / total;
        const gradient = elements.map(
          (one, p) => (one.unit * counts[p] * (Number(one === own) - ratio)) / total,
        );
        return { ratio, standardError: precision.standardError(gradient) };
      };
      const effect = kind === "maternal" ? kind : own.key;
      const weight = typicalWeightOf(trait);
      const typical = weight === undefined ? undefined : { weight, ...shareAt(weight) };
      return { trait, effect, variance: own.value, varianceError: own.error, ...shareAt(1), typical };
    })
    .sort((a, b) => a.trait - b.trait);
}

function notConverged(
  names: readonly string[],
  maximum: Maximum | undefined,
  { mostRounds }: FitOptions,
): Failure {
  const how = maximum
    ? `in ${counted(maximum.last.round, "round")}: the estimates may still be ${maximum.last.distance.toPrecision(2)} standard errors from the maximum`
    : "because its equations are too close to singular";
  const more = maximum?.last.round === mostRounds ? "Raise --max-iterations, estimate" : "Estimate";
  return new Failure(
    `REML for ${listed(names)} did not converge ${how}. No estimates are given.\n  ${more} fewer traits at a time with --traits, or take out a random effect that has few levels or that repeats another.`,
  );
}
