import type { BuildOptions } from "esbuild";
import { assemblyDefinition } from "./assembly.js";

/** What every bundle for Node shares. With its source map, a stack trace names the file and line in src/. */
export const FOR_NODE = {
  platform: "node",
  target: "node20",
  bundle: true,
  minifySyntax: true,
  minifyWhitespace: true,
  sourcemap: true,
  sourcesContent: false,
  metafile: true,
  logLevel: "warning",
  define: await assemblyDefinition(),
} as const satisfies BuildOptions;
