import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleForNode } from "./bundling.js";
import { licenceNotices } from "./licence-notices.js";

const [program, worker, page] = await Promise.all([
  bundleForNode({
    outdir: "dist",
    entryPoints: { herdvar: "src/cli/herdvar.ts", index: "src/index.ts" },
    chunkNames: "chunks/[name]-[hash]",
    // Bundled packages load several times faster. This one is large, and only unusual files need it.
    external: ["iconv-lite"],
    // For the bundled CommonJS packages.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
  }),
  // As one CommonJS file, a thread needs neither other files nor Node's loader of ES modules.
  bundleForNode({
    outfile: "dist/worker.cjs",
    entryPoints: ["src/pipeline/worker.ts"],
    splitting: false,
    format: "cjs",
  }),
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

rmSync("dist/chunks", { recursive: true, force: true });
mkdirSync("dist/chunks");
for (const { path, text } of [...program.files, ...worker.files]) writeFileSync(path, text);
chmodSync("dist/herdvar.js", 0o755);
writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  licenceNotices([program.metafile, worker.metafile, page.metafile]),
);
