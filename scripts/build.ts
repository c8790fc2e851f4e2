import { rmSync, writeFileSync } from "node:fs";
import { build, type BuildOptions } from "esbuild";
import { FOR_NODE } from "./bundling.js";
import { licenceNotices } from "./licence-notices.js";

const AS_MODULES = {
  ...FOR_NODE,
  format: "esm",
  // Each command then loads only the code that it needs.
  splitting: true,
  // Bundled packages load several times faster. This one is large, and only unusual files need it.
  external: ["iconv-lite"],
  // For the bundled CommonJS packages.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
} satisfies BuildOptions;

/** Source maps apply only to code that is loaded after they are turned on, so each thread starts here. */
const LAUNCHER = `#!/usr/bin/env node
process.setSourceMapsEnabled(true);
import(require("node:worker_threads").isMainThread ? "./modules/main.js" : "./modules/worker.js");
`;

for (const path of ["dist/modules", "dist/chunks", "dist/prepared-from.txt"])
  rmSync(path, { recursive: true, force: true });

const bundles = await Promise.all([
  build({
    ...AS_MODULES,
    entryPoints: { main: "src/cli/herdvar.ts", worker: "src/pipeline/worker.ts" },
    outdir: "dist/modules",
  }),
  build({ ...AS_MODULES, entryPoints: ["src/index.ts"], outdir: "dist", chunkNames: "chunks/[name]-[hash]" }),
  build({
    outdir: "dist",
    bundle: true,
    metafile: true,
    logLevel: "warning",
    entryPoints: { "report-page": "src/report/page/main.ts" },
    minify: true,
    format: "iife",
    target: "es2022",
  }),
]);

writeFileSync("dist/herdvar.cjs", LAUNCHER, { mode: 0o755 });
writeFileSync("dist/herdvar.js", '#!/usr/bin/env node\nimport "./herdvar.cjs";\n', { mode: 0o755 });
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", licenceNotices(bundles.map(({ metafile }) => metafile)));
