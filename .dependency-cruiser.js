/** From the top down. A folder may import only from those after it, types included. */
const LAYERS = [
  "cli",
  "library",
  "pipeline",
  "configuration",
  "report",
  "solvers",
  "output",
  "input",
  "evaluation",
  "weights",
  "variance",
  "screening",
  "series",
  "equations",
  "model",
  "pedigree",
  "simulation",
  "settings",
  "volatility",
  "wasm",
  "columns",
  "numeric",
  "messages",
];
const inAny = (folders) => `^src/(${folders.join("|")})/`;
const WITH_FILES = ["cli", "pipeline", "configuration", "report", "solvers", "output", "input"];

export default {
  forbidden: [
    ...LAYERS.slice(1).map((folder, k) => ({
      name: `${folder}-imports-only-from-below`,
      severity: "error",
      from: { path: inAny([folder]) },
      to: { path: [inAny(LAYERS.slice(0, k + 1)), "^src/index"] },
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
