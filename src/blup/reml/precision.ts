import { create, invDependencies } from "mathjs";
import { dot } from "../../base/algebra/dense.js";
import type { Matrix } from "../../base/settings/settings.js";
import { times } from "./step.js";

/** Added to the information, for each record, so that it can be inverted. Rounding is smaller, and real information larger. */
export const RIDGE = 1e-9;

const math = create({ invDependencies }, { matrix: "Array" });

/** The sampling covariances of the estimates, from the inverse of the average information. */
export class Precision {
  private readonly covariances: Matrix;
  private readonly ridges: readonly number[];

  constructor(information: Matrix, records: number) {
    this.ridges = information.map((row, p) => RIDGE * (records + Math.abs(row[p])));
    this.covariances = math.inv(
      information.map((row, p) => row.map((value, q) => (p === q ? value + this.ridges[p] : value))),
    );
  }

  /**
   * Of a function of the parameters with this gradient, by the delta method. NaN if the records do not determine it: its
   * variance then comes from the ridge, and would halve if the ridge were doubled.
   */
  standardError(gradient: readonly number[]): number {
    const pull = times(this.covariances, gradient);
    const variance = dot(gradient, pull);
    const fromRidge = pull.reduce((sum, value, p) => sum + this.ridges[p] * value ** 2, 0);
    return fromRidge < variance / 2 ? Math.sqrt(variance) : NaN;
  }

  correlation(p: number, q: number): number {
    return this.covariances[p][q] / Math.sqrt(this.covariances[p][p] * this.covariances[q][q]);
  }
}
