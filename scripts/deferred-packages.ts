import type { Plugin } from "esbuild";

/** Each exports one function that few runs call, and takes over 10 ms to load. */
const DEFERRED = /^string-width$/;

/** Has these packages loaded at their first call. The source imports them as it does any other. */
export const deferredPackages: Plugin = {
  name: "deferred-packages",
  setup(build) {
    build.onResolve({ filter: DEFERRED }, ({ kind, path }) =>
      kind === "import-statement" ? { path, namespace: "deferred" } : undefined,
    );
    build.onLoad({ filter: /^/, namespace: "deferred" }, ({ path }) => ({
      contents: `export default (...values) => require(${JSON.stringify(path)}).default(...values);`,
      resolveDir: process.cwd(),
    }));
  },
};
