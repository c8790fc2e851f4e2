import { cholesky, inverse, total } from "../../base/algebra/dense.js";
import { everyCode, gather } from "../../base/columns/recode.js";
import { resized, sharedArray } from "../../base/columns/shared.js";
import { oneByOne, type Task, type Workers } from "../../base/columns/workers.js";
import type { Matrix } from "../../base/settings/settings.js";
import { seededRandom } from "../../base/statistics/random.js";
import type { AnimalModel } from "../model/model.js";
import { maximise, type Maximum, type Method, type Rounds, type Surface } from "./maximise.js";
import { observationsOf, standardTraits } from "./observations.js";
import { inOwnOrder, modelOfPart, type Part } from "./part.js";
import { RIDGE } from "./precision.js";
import { informationColumns, releaseEquations, solveDataSets, solveVariates, type Solves } from "./solves.js";
import { varianceParts } from "./variance-parts.js";

export interface MonteCarloOptions {
  readonly weights?: readonly Float64Array[];
  readonly seed: number;
  readonly draws?: number;
  readonly workers: Workers;
  /** Given an estimate of the share of the work that is done. */
  readonly onProgress: (fraction: number) => void;
}

/** How closely the likelihood is followed. */
interface Stage {
  readonly draws: number;
  /** The step that ends it, and the error allowed in a solve, in standard errors. */
  readonly lastStep: number;
  readonly tolerance: number;
}

/** Far from the maximum, a rough gradient leads there as quickly as a good one. */
const APPROACH: Stage = { draws: 2, lastStep: 3, tolerance: 3 };
const MOST_APPROACHING_ROUNDS = 12;
const FINISH = { lastStep: 0.1, tolerance: 0.3 };
/** About this many values are simulated in a round, within the limits on the number of data sets. */
const SIMULATED_VALUES = 4e6;
const [FEWEST_DRAWS, MOST_DRAWS] = [16, 200];
/** The solves may add this share to the information, in the direction where it is least. */
const INFORMATION_ERROR = 0.05;

interface Point {
  readonly matrices: readonly Matrix[];
  readonly slopes: readonly Matrix[];
  readonly solves: Solves;
}

let points = 0;

/**
 * REML by solves alone, for equations too large to factorise. The derivative of log L by a parameter θ is
 *
 *     ½ (y'P V̇ P y − tr(P V̇)),    V̇ = ∂V/∂θ,
 *
 * and the trace is the expectation of the first term. So its mean over s data sets, simulated from the model at the
 * current matrices, stands in for the trace. Every round uses the same random numbers, which makes the gradient a smooth
 * function, and the rounds converge. Its error has at most 1/s of the variance of the gradient itself, and so has that
 * of each estimate. The average information ½ F'PF takes one more solve for each working variate V̇ P y.
 */
export function monteCarloMethod(whole: AnimalModel, part: Part, options: MonteCarloOptions): Method {
  const { traits, records } = inOwnOrder(whole, part, options.weights);
  const model = modelOfPart(whole, { traits, records });
  const given = options.weights && traits.map((trait) => gather(options.weights![trait], records));
  const standard = standardTraits(model, given);
  const observations = observationsOf(
    { traits: [...traits.keys()], records: everyCode(model.count) },
    standard,
  );
  const { values, roots } = observations;
  const affordable = Math.round(SIMULATED_VALUES / values.length);
  const draws = options.draws ?? Math.min(Math.max(affordable, FEWEST_DRAWS), MOST_DRAWS);
  const random = seededRandom(options.seed);
  const seeds = Array.from({ length: draws }, () => random.integer(2 ** 31));

  return {
    standard,
    observations,
    draws,
    maximise(parameters, start, rounds) {
      // The reduced model fills only the start of each, and memory that is never touched costs nothing.
      const spaces = (count: number): Float32Array[] =>
        Array.from({ length: count }, () => sharedArray(Float32Array, model.size));
      const common = {
        ...shared({ model, values, roots, weights: standard.map(({ weights }) => weights) }),
        parameters,
        seeds,
        collected: varianceParts(model, roots).map(({ levels, width }) =>
          sharedArray(Float64Array, levels * width),
        ),
        solutions: { ofData: spaces(1 + draws), ofVariates: spaces(parameters.length) },
      };
      try {
        return new Simulation(common, options).maximise(start, rounds);
      } finally {
        releaseEquations();
      }
    },
  };
}

class Simulation {
  private solved = 0;
  /** What the variates' solves may add to the information. */
  private informationError = Infinity;

  constructor(
    private readonly common: Omit<Solves, "id" | "matrices" | "tolerance">,
    private readonly options: MonteCarloOptions,
  ) {}

  maximise(start: readonly Matrix[], rounds: Rounds): Maximum | undefined {
    const { parameters, seeds } = this.common;
    const mostRounds = Math.min(rounds.mostRounds, MOST_APPROACHING_ROUNDS);
    const near = maximise(this.surface(APPROACH), parameters, start, { ...rounds, mostRounds });
    if (!near || near.last.round === rounds.mostRounds) return near && { ...near, converged: false };
    const draws = seeds.length;
    const surface = this.surface({ ...FINISH, draws });
    const found = maximise(surface, parameters, near.matrices, { ...rounds, after: near.last });
    const withSimulation = (row: readonly number[]): number[] => row.map((value) => value / (1 + 1 / draws));
    return found && { ...found, information: found.information.map(withSimulation) };
  }

  private surface(stage: Stage): Surface<Point> {
    return {
      records: this.common.model.count,
      tolerance: stage.lastStep,
      rounding: stage.lastStep ** 2,
      at: (matrices) => (matrices.every((matrix) => cholesky(matrix)) ? this.at(matrices, stage) : undefined),
      // Without a factor there is no determinant, and so no likelihood. The trapezium rule gives its change.
      rise: (from, to) =>
        total(
          from.slopes.flatMap((slopes, m) =>
            slopes.flatMap((row, j) =>
              row.map(
                (slope, k) =>
                  ((slope + to.slopes[m][j][k]) / 2) * (to.matrices[m][j][k] - from.matrices[m][j][k]),
              ),
            ),
          ),
        ),
      derivatives: ({ slopes, solves }) => ({ slopes, information: this.information(solves) }),
    };
  }

  private at(matrices: readonly Matrix[], { draws, tolerance }: Stage): Point {
    const solves = { ...this.common, id: points++, matrices, tolerance };
    const [real, ...simulated] = this.each(solveDataSets, solves, 1 + draws);
    const slopes = real.map((products, m) =>
      products.map((row, j) =>
        row.map((value, k) => (value - total(simulated.map((set) => set[m][j][k])) / draws) / 2),
      ),
    );
    return { matrices, slopes, solves };
  }

  /**
   * The errors δ of the variates' solutions add ½ δ'Cδ to the information. They are solved just well enough for that
   * to be small beside its least eigenvalue, which is very well only where parameters can hardly be told apart.
   */
  private information(solves: Solves): Matrix {
    const { parameters, model } = solves;
    for (
      let error = Math.min(this.informationError, INFORMATION_ERROR * model.count);
      ;
      error = this.informationError
    ) {
      const task = { ...solves, tolerance: Math.sqrt(2 * error) };
      this.each(solveVariates, task, parameters.length);
      const columns = [...this.options.workers.share(informationColumns, task, oneByOne(parameters.length))];
      const information = columns.map((column, q) => column.map((value, p) => (value + columns[p][q]) / 4));
      const ridge = RIDGE * model.count;
      const covariances = inverse(
        information.map((row, p) => row.map((value, q) => (p === q ? value + ridge : value))),
      );
      const least = Math.max(
        covariances ? 1 / total(covariances.map((row, p) => row[p])) : 0,
        ridge / parameters.length,
      );
      this.informationError = (INFORMATION_ERROR * least) / 4;
      if (error <= INFORMATION_ERROR * least) return information;
    }
  }

  private each<Result>(task: Task<Solves, Result>, solves: Solves, count: number): Result[] {
    const { seeds, parameters } = this.common;
    // It usually takes about five rounds to approach and two or three to finish.
    const finishing = 1 + seeds.length + parameters.length;
    const usual = 5 * (1 + APPROACH.draws + parameters.length) + 2 * finishing;
    return Array.from(this.options.workers.share(task, solves, oneByOne(count)), (result) => {
      this.solved++;
      this.options.onProgress(this.solved / Math.max(usual, this.solved + finishing / 4));
      return result;
    });
  }
}

/** The same plain data with its columns on shared memory, so that threads are sent no copies. */
function shared<Data>(data: Data): Data {
  if (data instanceof Float64Array || data instanceof Int32Array) return resized(data, data.length);
  if (Array.isArray(data)) return data.map(shared) as Data;
  if (data?.constructor !== Object) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, shared(value)])) as Data;
}
