import { frontTree } from "../../base/algebra/fronts.js";
import type { AnimalModel } from "../model/model.js";
import { buildDesign } from "./design.js";
import { averageInformation } from "./information.js";
import { Likelihood, type Point } from "./likelihood.js";
import { maximise, type Method, type Surface } from "./maximise.js";
import type { StandardTrait } from "./observations.js";
import type { Part } from "./part.js";

/** In standard errors. */
const TOLERANCE = 0.005;
/** The rounding error of a log-likelihood. */
const ROUNDING = 1e-6;

/** REML by a sparse factor of the equations. Undefined if a round would take over `mostWork` multiplications. */
export function exactMethod(
  model: AnimalModel,
  standard: readonly StandardTrait[],
  part: Part,
  mostWork: number,
): Method | undefined {
  const records = part.records.length;
  const forFactor = mostWork - records * workPerRecord(model, part.traits);
  if (forFactor < 0) return undefined;
  const design = buildDesign(model, part);
  const tree = frontTree(design.pattern, forFactor);
  if (!tree || tree.work > forFactor) return undefined;

  const dependent = new Set(model.dependent);
  const isLeftOut = Uint8Array.from(design.equations, (equation) =>
    Number(equation < 0 || dependent.has(equation)),
  );
  const likelihood = new Likelihood(design, tree, standard, isLeftOut);
  return {
    standard: part.traits.map((trait) => standard[trait]),
    observations: likelihood.observations,
    maximise(parameters, start, rounds) {
      const surface: Surface<Point> = {
        records,
        tolerance: TOLERANCE,
        rounding: ROUNDING,
        at: (matrices) => likelihood.at(matrices),
        rise: (from, to) => to.logLikelihood - from.logLikelihood,
        // In this order, since the gradients use up the factor.
        derivatives: (point) => ({
          information: averageInformation(likelihood, point, parameters),
          slopes: likelihood.gradients(point),
        }),
      };
      return maximise(surface, parameters, start, rounds);
    },
  };
}

/**
 * A record meets each pair of its effects, and each of them meets each parameter. The constants are measured against
 * the multiplications of the factor, and allow for the record's share of the ordering and of the memory.
 */
function workPerRecord({ fixed, genetic, random }: AnimalModel, traits: readonly number[]): number {
  const used = (having: readonly number[]): number => having.filter((trait) => traits.includes(trait)).length;
  const sizes = [genetic.components.map(({ trait }) => trait), ...random.map((effect) => effect.traits)].map(
    used,
  );
  const effects = used(fixed.map(({ trait }) => trait)) + sizes.reduce((sum, size) => sum + size, 0);
  const parameters = [traits.length, ...sizes].reduce((sum, size) => sum + (size * (size + 1)) / 2, 0);
  return 6000 + 10 * (effects + parameters) ** 2;
}
