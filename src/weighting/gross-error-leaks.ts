import { withResiduals, type Records } from "../base/columns/records.js";
import { herdSource, inEveryHerd, screenHerdRange, withoutTests } from "./screening/screen-herds.js";
import type { Method } from "../base/settings/settings.js";
import { SILENCED } from "./held-out-merit.js";
import type { JobContext } from "./herd-processes.js";
import { ROUND_TOLERANCE, type Solving } from "./later-rounds.js";
import type { TraitPlan } from "./trait-plan.js";

/**
 * An unweighted evaluation spreads a gross error over the residuals of group-mates and relatives, where it passes for
 * a noisy spell and misleads every choice. So where tails may be heavy, the gross errors are silenced, and the model
 * is solved for new residuals. Without gross errors the records come back as they are.
 */
export function withoutLeaks(
  records: Records,
  method: Method,
  plans: readonly TraitPlan[],
  { solver, start, maxIterations }: Solving,
  { workers, feedback }: JobContext,
): Records {
  if (plans.every(({ tails }) => tails === "normal")) return records;
  const { outliers } = inEveryHerd(
    screenHerdRange,
    withoutTests(herdSource(records, method)),
    workers,
    () => undefined,
  );
  const errors = outliers.filter(({ trait }) => plans[trait].tails !== "normal");
  if (errors.length === 0) return records;

  const weights = plans.map(() => new Float64Array(records.count).fill(1));
  for (const { row, trait } of errors) weights[trait][row] = SILENCED;
  const options = {
    start,
    maxIterations,
    rmsTolerance: ROUND_TOLERANCE,
    stage: "Solving without gross errors",
  };
  const { residuals } = solver().solve(weights, feedback, options);
  return withResiduals(
    records,
    records.traits.map(({ residual }, j) =>
      residual.map((given, row) => (Number.isNaN(given) ? NaN : residuals[j][row])),
    ),
  );
}
