import { clamp, type Interval } from "../../base/statistics/bfgs.js";
import { fromPartials, toPartials } from "../lag-polynomial.js";

export const RESTRICTIONS = ["stationary", "positive", "nelson-cao", "unconditional", "none"] as const;
export type Restriction = (typeof RESTRICTIONS)[number];

/** What it means for a coordinate to be at an end of its interval. */
export interface Bound {
  /** Such as "beta1 = 0". */
  readonly condition: string;
  /** The parameters that then have no standard error. */
  readonly parameters: readonly string[];
}

export interface Coordinate extends Interval {
  readonly atLower?: Bound;
  readonly atUpper?: Bound;
}

/**
 * Allowed parameter values as the image of a box. Doornik and Ooms go one step further, by logarithms and logits
 * to the whole line; stopping at the box lets a maximum lie on a bound and be recognised there.
 */
export interface Region {
  readonly coordinates: readonly Coordinate[];
  toParameters(x: readonly number[]): number[];
  /** The result may lie outside the box. */
  toCoordinates(parameters: readonly number[]): number[];
  /** A row for each coordinate. Left out where differences of `toParameters` will do. */
  jacobian?(x: readonly number[]): number[][];
}

export const FREE: Coordinate = { lower: -Infinity, upper: Infinity };

export function fixedAt(name: string, value: number | string): Bound {
  return { condition: `${name} = ${value}`, parameters: [name] };
}

export function sumsToOne(names: readonly string[]): Bound {
  return { condition: `${names.join(" + ")} = 1`, parameters: names };
}

export function nonNegative(name: string): Coordinate {
  return { lower: 0, upper: Infinity, atLower: fixedAt(name, 0) };
}

export function between(name: string, { lower, upper }: Interval): Coordinate {
  return { lower, upper, atLower: fixedAt(name, lower), atUpper: fixedAt(name, upper) };
}

/** Each parameter is its coordinate times its unit. */
export function box(coordinates: readonly Coordinate[], units = coordinates.map(() => 1)): Region {
  const jacobian = units.map((unit, i) => units.map((_, j) => (i === j ? unit : 0)));
  return {
    coordinates,
    toParameters: (x) => x.map((value, i) => value * units[i]),
    toCoordinates: (parameters) => parameters.map((value, i) => value / units[i]),
    jacobian: () => jacobian,
  };
}

/** The polynomials 1 - sign (c1 L + c2 L² + ...) whose partial autocorrelations are at most `most` in size. */
export function stablePolynomial(names: readonly string[], sign: 1 | -1, most: number): Region {
  const bound = { condition: `a unit root in ${names.join(", ")}`, parameters: names };
  return {
    coordinates: names.map(() => ({ lower: -most, upper: most, atLower: bound, atUpper: bound })),
    toParameters: (x) => fromPartials(x).map((c) => sign * c),
    toCoordinates: (parameters) => toPartials(parameters.map((c) => sign * c)),
  };
}

export function allows(region: Region, parameters: readonly number[]): boolean {
  const x = region.toCoordinates(parameters).map((value, i) => clamp(value, region.coordinates[i]));
  return region.toParameters(x).every((value, j) => Math.abs(value - parameters[j]) < 1e-12);
}

/** Regions side by side. */
export function joined(parts: readonly Region[]): Required<Region> {
  let [coordinateCount, parameterCount] = [0, 0];
  const placed = parts
    .filter((part) => part.coordinates.length > 0)
    .map((part) => {
      const [x0, p0] = [coordinateCount, parameterCount];
      coordinateCount += part.coordinates.length;
      parameterCount += part.toParameters(part.coordinates.map(() => 0.5)).length;
      return { part, x0, x1: coordinateCount, p0, p1: parameterCount };
    });
  return {
    coordinates: parts.flatMap((part) => part.coordinates),
    toParameters(x) {
      const parameters: number[] = [];
      for (const { part, x0, x1 } of placed) parameters.push(...part.toParameters(x.slice(x0, x1)));
      return parameters;
    },
    toCoordinates: (parameters) =>
      placed.flatMap(({ part, p0, p1 }) => part.toCoordinates(parameters.slice(p0, p1))),
    jacobian(x) {
      const rows: number[][] = [];
      for (const { part, x0, x1, p0 } of placed) {
        const own = x.slice(x0, x1);
        for (const slopes of part.jacobian?.(own) ?? differenced(part, own)) {
          const row = new Array<number>(parameterCount).fill(0);
          slopes.forEach((slope, j) => (row[p0 + j] = slope));
          rows.push(row);
        }
      }
      return rows;
    },
  };
}

/** An error in the Jacobian does not move an inner maximum, where the score itself is zero. */
function differenced(region: Region, x: readonly number[]): number[][] {
  const step = 2 ** -17;
  return x.map((value, i) => {
    const below = region.toParameters(x.with(i, value - step));
    return region.toParameters(x.with(i, value + step)).map((above, j) => (above - below[j]) / (2 * step));
  });
}
