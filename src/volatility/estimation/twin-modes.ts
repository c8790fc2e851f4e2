import { climb } from "./climb.js";
import { type Dummy, dummiesOf, mirrored, residualAt } from "./dummies.js";
import { Problem } from "./problem.js";
import { type Solution, solutionAt } from "./search.js";

/** Two maxima that leave a dummy's record residuals of opposite sign. */
export interface TwinModes {
  readonly dummy: Dummy;
  readonly kept: Solution;
  readonly other: Solution;
}

/**
 * Looks for the second maximum of Doornik and Ooms's Proposition 1. Of two equally high ones, that with the smaller
 * coefficient is kept, since its t value agrees with the likelihood ratio (their Figure 3).
 */
export function findTwinModes(y: Float64Array, found: Solution): { solution: Solution; twins: TwinModes[] } {
  let solution = found;
  const twins: TwinModes[] = [];
  const dummies = found.found && found.model.order[1] > 0 ? dummiesOf(found.model) : [];
  for (const dummy of dummies) {
    const problem = new Problem(y, found.model);
    const z = residualAt(problem, solution.x, dummy);
    const start = mirrored(problem, solution.x, dummy);
    if (Math.abs(z) < 0.01 || start.value === -Infinity) continue;
    const top = climb(problem, start);
    if (top.outcome !== "maximum" || residualAt(problem, top.x, dummy) * Math.sign(z) > -0.01) continue;

    const rival = solutionAt(problem, top);
    const size = ({ parameters }: Solution): number => Math.abs(parameters.get(dummy.name)!);
    const lead = rival.loglik - solution.loglik;
    const rivalWins = Math.abs(lead) < 1e-6 ? size(rival) < size(solution) : lead > 0;
    twins.push({ dummy, kept: rivalWins ? rival : solution, other: rivalWins ? solution : rival });
    if (rivalWins) solution = rival;
  }
  return { solution, twins };
}
