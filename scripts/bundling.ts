import type { BuildOptions } from "esbuild";

/** How the code that runs in Node is bundled, for the package and for the executables alike. */
export const FOR_NODE = {
  bundle: true,
  metafile: true,
  // Each command then loads only the code that it needs.
  splitting: true,
  format: "esm",
  minifyWhitespace: true,
  minifySyntax: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
} as const satisfies BuildOptions;
