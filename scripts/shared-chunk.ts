import { relative } from "node:path";
import type { Plugin } from "esbuild";

/** What `herdvar run` always loads. The other jobs need most of it too. */
const COMMON = ["./src/configuration/resolve.ts", "./src/pipeline/run.ts", "./src/cli/run-summary.ts"];
/** These import the commands' options, which `--help` must be able to load alone. */
const BEFORE_A_JOB = /cli[\\/](program|executable)\.ts$/;

/**
 * esbuild makes a chunk for each set of `import()` calls that share a module, which would cut a run's code into dozens of
 * files that take a millisecond each to load. Here every such call imports all that is common, so it stays in one piece.
 */
export const sharedChunk: Plugin = {
  name: "shared-chunk",
  setup(build) {
    build.onResolve({ filter: /^\./ }, async ({ kind, importer, path, resolveDir }) => {
      if (kind !== "dynamic-import" || BEFORE_A_JOB.test(importer)) return undefined;
      const found = await build.resolve(path, { kind: "import-statement", resolveDir });
      return { path: `./${relative(".", found.path)}`, namespace: "job", errors: found.errors };
    });
    build.onLoad({ filter: /^/, namespace: "job" }, ({ path }) => ({
      contents: [
        ...COMMON.map((common) => `import ${JSON.stringify(common)};`),
        `export * from ${JSON.stringify(path)};`,
      ].join("\n"),
      resolveDir: process.cwd(),
    }));
  },
};
