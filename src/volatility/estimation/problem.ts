import { clamp, type Objective, type Point } from "../../base/statistics/bfgs.js";
import { dot, sandwich, total } from "../../base/algebra/dense.js";
import type { Shape } from "../distributions/distribution.js";
import { DISTRIBUTION_TABLE } from "../distributions/table.js";
import { LEAST_OMEGA } from "../garch11/search/bounds.js";
import { coefficientsOf, type Model } from "../model.js";
import {
  between,
  type Bound,
  box,
  type Coordinate,
  fixedAt,
  FREE,
  joined,
  type Region,
} from "../restrictions/region.js";
import { Likelihood } from "./likelihood.js";

/** A likelihood over coordinates that fill a box and do not depend on the series' units. */
export class Problem implements Objective {
  readonly likelihood: Likelihood;
  readonly region: Required<Region>;
  readonly box: readonly Coordinate[];
  private last?: Point;

  constructor(
    y: Float64Array,
    readonly model: Model,
  ) {
    const likelihood = (this.likelihood = new Likelihood(y, model));
    const { shape } = DISTRIBUTION_TABLE[model.dist];
    const unit = likelihood.family.logarithmic ? 1 : likelihood.scale;
    const units = model.varianceRegressors.map(
      ({ values }) => unit / values.reduce((most, x) => Math.max(most, Math.abs(x)), 0),
    );
    this.region = joined([
      likelihood.mean.region(likelihood.scale),
      varianceRegion(likelihood),
      box(
        units.map(() => FREE),
        units,
      ),
      ...(shape ? [shapeRegion(shape)] : []),
    ]);
    this.box = this.region.coordinates;
  }

  /** Also leaves the likelihood's path at `x`. */
  evaluate(x: readonly number[]): Point {
    if (this.last?.x === x) return this.last;
    const value = this.likelihood.evaluate(this.region.toParameters(x));
    const gradient = this.region.jacobian(x).map((row) => dot(row, this.likelihood.score));
    return (this.last = { x, value, gradient });
  }

  /** The information matrix, which makes the first step one of Fisher scoring. */
  curvature(x: readonly number[]): number[][] {
    this.evaluate(x);
    return sandwich(this.region.jacobian(x), this.likelihood.information());
  }

  /** Minus the Hessian among the coordinates `free`, by central differences of the exact gradient. */
  observedCurvature(x: readonly number[], free: readonly number[]): number[][] {
    const information = this.curvature(x);
    const rows = free.map((i) => {
      const step = 1e-4 * Math.min(1, information[i][i] ** -0.5);
      const [low, high] = [x[i] - step, x[i] + step].map((value) => clamp(value, this.box[i]));
      const [below, above] = [low, high].map((value) => this.evaluate(x.with(i, value)));
      const defined = Number.isFinite(below.value + above.value);
      return free.map((j) => (defined ? (below.gradient[j] - above.gradient[j]) / (high - low) : NaN));
    });
    return rows.map((row, i) => row.map((value, j) => (value + rows[j][i]) / 2));
  }

  /** The allowed point nearest to these parameters. */
  pointAt(theta: readonly number[]): Point {
    const x = this.region.toCoordinates(theta).map((value, i) => {
      // Rounding must not lift a parameter off its bound.
      const { lower, upper } = this.box[i];
      return value < lower + 1e-14 ? lower : value > upper - 1e-14 ? upper : value;
    });
    return this.evaluate(x);
  }

  /** The coordinates that are off their bounds and move some parameter. */
  freeCoordinates(x: readonly number[]): number[] {
    const jacobian = this.region.jacobian(x);
    return [...x.keys()].filter(
      (i) => x[i] > this.box[i].lower && x[i] < this.box[i].upper && jacobian[i].some((slope) => slope !== 0),
    );
  }

  boundsReached(x: readonly number[]): Bound[] {
    const bounds = this.box.flatMap(({ lower, upper, atLower, atUpper }, i) => {
      return (x[i] === lower ? atLower : x[i] === upper ? atUpper : undefined) ?? [];
    });
    return [...new Map(bounds.map((bound) => [bound.condition, bound])).values()];
  }

  /** Whether nothing drives the variance, so that the betas only bend its path away from the start-up value. */
  isIdle(x: readonly number[]): boolean {
    const { model, likelihood } = this;
    if (model.order[1] === 0 || model.varianceRegressors.length > 0) return false;
    const names = likelihood.family.names(model.order);
    const coefficients = coefficientsOf(this.region.toParameters(x), likelihood.layout);
    return coefficients.every((value, j) => Math.abs(value) < 1e-14 || names[j].startsWith("beta"));
  }
}

function varianceRegion({ family, model, scale }: Likelihood): Region {
  const own = family.regions[model.restriction]!(model.order);
  if (!family.logarithmic) {
    return joined([
      box([{ lower: LEAST_OMEGA, upper: Infinity, atLower: fixedAt("omega", 0) }], [scale]),
      own,
    ]);
  }
  // A change of units adds a constant to ln h, which omega takes up.
  const shift = (coefficients: readonly number[]): number =>
    (1 - total(family.memory(coefficients, model.order))) * Math.log(scale);
  return {
    coordinates: [FREE, ...own.coordinates],
    toParameters(x) {
      const coefficients = own.toParameters(x.slice(1));
      return [x[0] + shift(coefficients), ...coefficients];
    },
    toCoordinates: ([omega, ...coefficients]) => [
      omega - shift(coefficients),
      ...own.toCoordinates(coefficients),
    ],
  };
}

/** In 1 / nu the likelihood stays smooth as t nears the normal. */
function shapeRegion(shape: Shape): Region {
  const { atLower, atUpper } = between("nu", shape);
  return {
    coordinates: [{ lower: 1 / shape.upper, upper: 1 / shape.lower, atLower: atUpper, atUpper: atLower }],
    toParameters: ([x]) => [1 / x],
    toCoordinates: ([nu]) => [1 / nu],
    jacobian: ([x]) => [[-1 / (x * x)]],
  };
}
