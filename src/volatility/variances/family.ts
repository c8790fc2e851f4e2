import type { Density } from "../distributions/distribution.js";
import type { Order } from "../lags.js";
import type { Path } from "../path.js";
import type { Region, Restriction } from "../restrictions/region.js";

/** The parameters of one pass over a series. A family's coefficients are in `theta` from `at` on. */
export interface Pass {
  readonly path: Path;
  readonly theta: Float64Array;
  readonly at: number;
  readonly order: Order;
  readonly density: Density;
  /** The place of nu in `theta`, or -1. */
  readonly nuAt: number;
}

export interface Moments {
  /** Infinite where there is none, and NaN where it could not be worked out. */
  readonly variance: number;
  readonly kurtosis: number;
}

export interface VarianceModel<Name extends string = string> {
  readonly variance: Name;
  readonly order: Order;
  readonly restriction: Restriction;
}

/** A recursion for the variance. Its coefficients are those after omega, the q alphas first. */
export interface Family {
  title(order: Order): string;
  /** The order that a user's `order` stands for, or undefined if it makes no sense. */
  readOrder(order: Order): Order | undefined;
  /** The orders that make sense, as a sentence. */
  readonly orderRule: string;
  names(order: Order): string[];
  /** The equation's terms after omega. */
  terms(order: Order): string[];
  /** Whether the equation is for ln h. */
  readonly logarithmic: boolean;
  /** Whether a residual and its negative have the same effect. */
  readonly symmetric: boolean;
  /** What the start-up rule adds for this family. */
  readonly startUp?: string;
  /** The restrictions that apply. The first is the default. */
  readonly regions: Partial<Record<Restriction, (order: Order) => Region>>;
  /** The models next below this one, other than those of lower order. */
  nested(model: VarianceModel): VarianceModel[];
  /** Coefficients to start from, given rough GARCH(1,1) pairs and the squared residuals over their mean. */
  starts(
    order: Order,
    pairs: readonly (readonly [alpha: number, beta: number])[],
    squares: Float64Array,
  ): number[][];
  /** Completes h(t) and its derivatives, which hold those of the intercept on entry. */
  step(pass: Pass, t: number): void;
  /** The autoregression that the expected h, or ln h, follows. */
  memory(coefficients: readonly number[], order: Order): number[];
  /** Of a process whose memory fades. */
  moments(intercept: number, coefficients: readonly number[], order: Order, density: Density): Moments;
}

const NARROWER: Record<Restriction, readonly Restriction[]> = {
  stationary: [],
  positive: ["stationary"],
  "nelson-cao": ["positive"],
  unconditional: ["stationary"],
  none: ["positive", "nelson-cao", "unconditional"],
};

export function narrowerRestrictions(model: VarianceModel): VarianceModel[] {
  return NARROWER[model.restriction].map((restriction) => ({ ...model, restriction }));
}
