import { describe, expect, it } from "vitest";
import { factorOf } from "../../src/base/columns/labels.js";
import { INLINE } from "../../src/base/columns/workers.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { ModelSolver } from "../../src/blup/equations/solve.js";
import { buildModel } from "../../src/blup/model/build-model.js";
import { chooseMethod } from "../../src/files/configuration/method.js";
import { pose } from "../../src/pipeline/solver-command/pose.js";
import { validateModel } from "../../src/validation/built-in.js";
import { UNHEARD, validate } from "../../src/validation/validate.js";
import { solveAll } from "../../src/weighting/round/solving.js";
import { simulated } from "../support/simulated.js";

const context = { workers: INLINE, feedback: UNHEARD };

/** Herds with given weights, a second fixed class of eight levels and a covariate, in any units. */
function jobOf(seed: number, options, { unit = 1, origin = 0, weightUnit = 1 } = {}) {
  const repeats = 1 + (seed % 2);
  const design = {
    herds: 3,
    records: 500 / repeats,
    years: 5,
    process: "drift",
    tailDf: 5,
    seed,
    repeats,
  } as const;
  const herds = simulated({ ...design, permanentEnvironment: 0.3 * (repeats - 1) });
  const random = seededRandom(seed);
  const [trait] = herds.records.traits;
  const draw = (value: () => number) => trait.phenotype!.map(value);
  const [pen, age] = [draw(() => random.integer(8)), draw(() => random.normal())];
  const records = {
    ...herds.records,
    classes: new Map([...herds.records.classes, ["pen", factorOf(pen)]]),
    covariates: new Map([...herds.records.covariates, ["days", age]]),
    traits: [
      {
        ...trait,
        phenotype: trait.phenotype!.map((y, row) => origin + unit * (y + 9 * pen[row] + 15 * age[row])),
        weight: draw(() => weightUnit * (1 + random.integer(3))),
      },
    ],
  };
  const scaled = (matrix, by = 1) => matrix.map((row) => row.map((value) => value * unit ** 2 * by));
  const { residual, genetic, random: others } = herds.covariances;
  const settings = {
    ...chooseMethod(options),
    split: "random" as const,
    traits: herds.traits.map((one) => ({ ...one, fixed: [...one.fixed, "pen"], covariates: ["days"] })),
    covariances: {
      residual: scaled(residual, 2 * weightUnit),
      genetic: scaled(genetic),
      random: Object.fromEntries(Object.entries(others).map(([name, matrix]) => [name, scaled(matrix)])),
    },
  };
  const model = buildModel(records, herds.model.pedigree, settings, UNHEARD);
  return { records, model, settings, heldOutOnly: true };
}

/** Every figure of the judged method and the unweighted one, with those in the trait's units over `unit`. */
function figuresOf({ traits: [{ methods, judged }] }, unit = 1) {
  const both = ({ estimate, standardError }, by = 1) => [estimate / by, standardError / by];
  return [methods[0], judged].flatMap((one) => [
    100 * one.correlation,
    one.gain,
    one.gainSe,
    ...both(one.slope, 0.1),
    ...both(one.unclippedGain),
    ...both(one.bestFifth, unit),
    ...both(one.bestFifthGain, unit),
  ]);
}
const near = (figures: number[]) => figures.map((value) => expect.closeTo(value, 2));

describe("a validation", () => {
  it.each([1, 2, 3])(
    "is the same from placeholders and fitted values as from the built-in solver (seed %d)",
    (seed) => {
      const job = jobOf(seed, { variance: "per-herd" });
      const { records, model } = job;
      const solver = new ModelSolver(model);
      const relatives = { pedigree: model.pedigree, animal: model.genetic.animal };
      const byCommand = solveAll(validate({ ...job, relatives }, "command", context), (request) => {
        const { phenotypes, weights } = pose(records, [new Uint8Array(records.count)], request);
        const [e] = solver.solve(weights, UNHEARD, { phenotypes }).residuals;
        return {
          residuals: [e.map((value, row) => value + 0 * request.phenotypes[0][row])],
          predictions: () => [phenotypes[0].map((y, row) => y - e[row])],
        } as never;
      });
      expect(byCommand.traits[0].judged.gain).not.toBe(0);
      expect(figuresOf(byCommand)).toEqual(
        near(figuresOf(validateModel({ ...job, only: ["configured"] }, context))),
      );
    },
  );

  it.each([
    ["herd-year", 4],
    ["garch", 5],
    ["auto", 6],
  ] as const)("of %s depends on no unit, of the trait or of the given weights", (method, seed) => {
    const figures = (units = {}) =>
      figuresOf(validateModel({ ...jobOf(seed, {}, units), only: [method] }, context), units["unit"]);
    const expected = near(figures());
    expect(figures({ unit: 1e-4, origin: 5 })).toEqual(expected);
    expect(figures({ weightUnit: 1000 })).toEqual(expected);
  });
});
