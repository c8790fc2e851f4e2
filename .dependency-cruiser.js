/** From the top down. A folder may import only from those after it, types included. */
const LAYERS = [
  "cli",
  "library",
  "pipeline",
  "report",
  "files/configuration",
  "files/formats",
  "files/output",
  "files/input",
  "validation",
  "weighting",
  "blup/reml",
  "blup/reliability",
  "blup/equations",
  "blup/model",
  "blup/pedigree",
  "simulation",
  "volatility",
  "base",
];
/** Within `weighting`, the series know nothing of the tests, and neither knows the factors or the loop. */
const FOUNDATIONS = ["weighting/screening", "weighting/series"];
const inAny = (folders) => `^src/(${folders.join("|")})/`;
const WITH_FILES = ["cli", "pipeline", "report", "files"];

export default {
  forbidden: [
    ...LAYERS.slice(1).map((folder, k) => ({
      name: `${folder}-imports-only-from-below`,
      severity: "error",
      from: { path: inAny([folder]) },
      to: { path: [inAny(LAYERS.slice(0, k + 1)), "^src/index"] },
    })),
    ...FOUNDATIONS.map((folder, k) => ({
      name: `${folder}-imports-only-from-below`,
      severity: "error",
      from: { path: inAny([folder]) },
      to: { path: inAny(["weighting"]), pathNot: inAny(FOUNDATIONS.slice(k)) },
    })),
    {
      name: "every-file-is-in-a-layer",
      severity: "error",
      from: {},
      to: { path: "^src/", pathNot: [inAny(LAYERS), "^src/index"] },
    },
    { name: "no-circles", severity: "error", from: {}, to: { circular: true } },
    {
      name: "statistics-touch-no-files",
      severity: "error",
      from: { path: "^src/", pathNot: inAny(WITH_FILES) },
      to: { dependencyTypes: ["core"] },
    },
  ],
  options: { doNotFollow: { path: "node_modules" }, tsPreCompilationDeps: true },
};
