import { SOLVER_EXPORTS } from "../solvers/table.js";

/** Of `run.json`. Raise it only with a migration in `input/config-file.ts`. */
export const FORMAT_VERSION = 1;

/** The values of `--export`. */
export const EXPORTS = ["matrix-market", "columns", ...SOLVER_EXPORTS];
