// Apart from residual-covariances.ts, so that a run loads mathjs only if it needs it.
import type { Feedback } from "../../base/messages/feedback.js";
import { bend } from "../../base/algebra/bending.js";
import type { Matrix } from "../../base/settings/settings.js";
import {
  GIVE_RESIDUAL_MATRIX,
  LEAST_EIGENVALUE,
  residualMatrixOf,
  type ResidualEstimate,
} from "./residual-covariances.js";

/** The estimate's matrix, bent to positive definite if need be. */
export function bentResidualMatrix(estimate: ResidualEstimate, feedback: Feedback): Matrix {
  if (!estimate.needsBending) return residualMatrixOf(estimate);
  feedback.warn({
    code: "residual-matrix",
    message:
      "The covariances of the residuals were singular or nearly so, and were bent to positive definite.",
    remedy: GIVE_RESIDUAL_MATRIX,
  });
  return residualMatrixOf({ ...estimate, correlations: bend(estimate.correlations, LEAST_EIGENVALUE) });
}
