import { MOST_FURTHER_ROUNDS, MOST_SOLVED_ROUNDS, ROUND_OF_CHOICES, SETTLED } from "./constants.js";
import { errorsAsGiven, predictionErrors, withoutLeverages } from "./round/errors.js";
import type { Solving } from "./round/solving.js";
import type {
  Round,
  TraitErrors,
  TraitFit,
  Weighing,
  Inheritance,
  SettledTrait,
  RoundLog,
} from "./round/trait-fit.js";
import { estimateGeneticScales } from "./factors/genetic-scale.js";
import { estimatesGeneticScale } from "./round/plan.js";
import { testInheritance, hasTailsToTest } from "./factors/inheritance.js";
import { solverInput, weightsOf, type FitWeights } from "./round/weights.js";
import { fitHerdProcess } from "./factors/herd-process.js";
import { fitKnownCauses } from "./factors/known-causes.js";
import { fitTailFactors } from "./factors/tails.js";
import { significant } from "../base/messages/phrases.js";

/**
 * weight = given × herd process × known causes × tails. Each round takes errors from the evaluation under the weights
 * so far, and fits each factor to them given the others, until the weights settle. The first round has the given residuals.
 */
export function* settleWeights(
  weighing: Weighing,
  start: readonly TraitFit[],
  first: Pick<Round, "errors" | "screening" | "observed">,
): Solving<SettledTrait[]> {
  let fits = start;
  let { errors } = first;
  let weighed: readonly (FitWeights | undefined)[] = [];
  let inheritances: readonly (Inheritance | undefined)[] = [];
  const logs = fits.map((): RoundLog[] => []);
  const weigh = (): FitWeights[] => fits.map((fit) => weightsOf(weighing, fit));

  for (let round = 1; errors.some(Boolean); round++) {
    const solves = fits.map(
      ({ plan, trait }) => round > 1 && !!errors[trait] && round <= (plan.rounds ?? MOST_SOLVED_ROUNDS),
    );
    const isGiven = fits.some(({ plan }) => plan.kind === "weighted");
    if (solves.includes(true)) {
      const fresh = isGiven
        ? fits.map(
            (fit) => errorsAsGiven(weighing, fit, weighed[fit.trait]?.adjusted?.scale) ?? errors[fit.trait],
          )
        : yield* solveAgain(weighing, fits, weighed as FitWeights[], round);
      errors = errors.map((old, trait) => (solves[trait] ? fresh[trait] : old));
      // Variances are fitted to d / √q. With the q of older errors, a record that is newly wild would reach them a round
      // late. But q needs sound variances, which those of the first residuals are not if a slip has spread through them.
      if (round > ROUND_OF_CHOICES) fits = fitTailFactors({ ...weighing, number: round, errors }, fits);
    }
    for (const fitFactor of [fitHerdProcess, fitKnownCauses, fitTailFactors])
      fits = fitFactor({ ...weighing, number: round, ...(round === 1 ? first : { errors }) }, fits);
    if (round === 1 && fits.every(isDoneAtOnce))
      return fits.map((fit) => ({ fit, log: [{ round, solved: false }], settled: true }));

    // Held-out records cost several solves, so they are asked only once.
    if (round === (fits.every(({ plan }) => plan.rounds === 1) ? 1 : ROUND_OF_CHOICES)) {
      inheritances = yield* testInheritance(weighing, fits);
      fits = fits.map((fit) => ({ ...fit, inherited: inheritances[fit.trait]?.applied ?? fit.inherited }));
      fits = yield* estimateGeneticScales(weighing, fits);
    }

    const before = weighed;
    weighed = weigh();
    errors = errors.map((own, trait) => {
      if (own === undefined) return undefined;
      const { rounds } = fits[trait].plan;
      const change = changeOf(
        weighed[trait] as FitWeights,
        before[trait],
        weighing.records.traits[trait].weight,
      );
      logs[trait].push({ round, solved: solves[trait] && !isGiven, change });
      const isLast = round >= (rounds ?? MOST_SOLVED_ROUNDS) + MOST_FURTHER_ROUNDS;
      const hasSettled = round === 1 ? change === 0 || isDoneAtOnce(fits[trait]) : change < SETTLED;
      return (hasSettled && round >= (rounds ?? 1)) || isLast ? undefined : own;
    });
  }
  return fits.map((fit, trait) => {
    const log = logs[trait];
    return {
      fit,
      log,
      settled: log.length === 1 || (log[log.length - 1].change as number) < SETTLED,
      inheritance: inheritances[trait],
    };
  });
}

/** The herd process alone, with nothing to be solved, has no other factor to wait for. */
function isDoneAtOnce(fit: TraitFit): boolean {
  return (
    fit.plan.rounds === 1 &&
    !estimatesGeneticScale(fit.plan) &&
    fit.effects.length === 0 &&
    // The process leaves a few slips out by itself.
    !hasTailsToTest(fit)
  );
}

function* solveAgain(
  weighing: Weighing,
  fits: readonly TraitFit[],
  weighed: readonly FitWeights[],
  round: number,
): Solving<TraitErrors[]> {
  const input = solverInput(weighing.records, weighed);
  const solved = yield { ...input, stage: `Solving for round ${round}` };
  const known = solved.predictionErrors?.();
  return weighed.map(({ adjusted }, trait) => {
    const errors =
      known?.[trait] ??
      withoutLeverages(weighing, trait, solved.residuals[trait], input.weights[trait], adjusted?.scale);
    return predictionErrors(weighing, fits[trait], errors, adjusted?.scale);
  });
}

/** Of the weights that a solver gets. No record adds more than 1, or a single slip could keep the loop going. */
function changeOf(now: FitWeights, before: FitWeights | undefined, given?: Float64Array): number {
  const [to, from] = [now, before].map((one) => one?.adjusted?.weight ?? one?.weight) as [
    Float64Array,
    Float64Array?,
  ];
  let [sum, count] = [0, 0];
  for (let row = 0; row < to.length; row++) {
    if (!(to[row] > 0)) continue;
    sum += Math.min(1, Math.log(to[row] / ((from ?? given)?.[row] ?? 1)) ** 2);
    count++;
  }
  return significant(Math.sqrt(sum / count || 0), 3);
}
