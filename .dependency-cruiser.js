/** From the top down. A folder may import only from those after it, types included. */
const LAYERS = [
  "cli",
  "library",
  "pipeline",
  "report",
  "files/configuration",
  "files/stored",
  "files/formats",
  "files/output",
  "files/input",
  "uniformity",
  "validation",
  "changes",
  "weighting",
  "screening",
  "blup/reml",
  "blup/reliability",
  "blup/equations",
  "blup/model",
  "blup/pedigree",
  "simulation",
  "volatility",
  "base",
];
/** The same within two parts, whose loose files stand above all their folders. */
const WITHIN = {
  weighting: ["results", "residual-matrix", "factors", "round", "tails", "causes"],
  screening: ["alerts", "variances", "herds", "tests", "series"],
};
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
    ...Object.entries(WITHIN).flatMap(([part, names]) => {
      const folders = names.map((name) => `${part}/${name}`);
      return folders.map((folder, k) => ({
        name: `${folder}-imports-only-from-below`,
        severity: "error",
        from: { path: inAny([folder]) },
        to: { path: inAny([part]), pathNot: [inAny(folders.slice(k)), `^src/${part}/constants`] },
      }));
    }),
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
