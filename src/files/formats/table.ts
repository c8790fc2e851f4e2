import type { Solver } from "./solver.js";

interface Listing {
  /** The program's name as its users write it. */
  readonly title: string;
  /** False for a format that is only read. */
  readonly exports: boolean;
  /** Lazy, so that the help text can list the names without loading any solver. */
  readonly load: () => Promise<Solver>;
}

/** Every solver that herdvar reads from or writes for, by the name that `--from` and `--export` take. */
export const SOLVERS: Readonly<Record<string, Listing>> = {
  blupf90: { title: "BLUPF90", exports: true, load: () => import("./blupf90.js") },
  dmu: { title: "DMU", exports: true, load: () => import("./dmu.js") },
  wombat: { title: "WOMBAT", exports: true, load: () => import("./wombat.js") },
  asreml: { title: "ASReml", exports: true, load: () => import("./asreml.js") },
  mixblup: { title: "MiXBLUP", exports: true, load: () => import("./mixblup.js") },
  csv: { title: "CSV", exports: false, load: () => import("./csv.js") },
};

/** The values of `--from`. */
export const RESIDUAL_SOURCES = Object.keys(SOLVERS);

/** The values of `--export` that name a solver. */
export const SOLVER_EXPORTS = RESIDUAL_SOURCES.filter((name) => SOLVERS[name].exports);

/** The values of `--export`. */
export const EXPORTS = ["matrix-market", "columns", ...SOLVER_EXPORTS];
