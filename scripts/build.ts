import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleCommand, bundleForNode } from "./bundling.js";
import { licenceNotices } from "./licence-notices.js";
import { precompile } from "./precompile.js";

/** Bundled packages load several times faster. This one is large, and only unusual files need it. */
const EXTERNAL = ["iconv-lite"];
const COMMAND = `#!/usr/bin/env node
import { createRequire } from "node:module";
createRequire(import.meta.url)("./loader.cjs");
`;

const [command, loader, library, page] = await Promise.all([
  bundleCommand("src/cli/herdvar.ts", EXTERNAL),
  bundleForNode({
    entryPoints: ["scripts/loader/package.ts"],
    outfile: "dist/loader.cjs",
    format: "cjs",
  }),
  bundleForNode({
    entryPoints: ["src/index.ts"],
    outdir: "dist",
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    external: EXTERNAL,
    // For the bundled CommonJS packages.
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
    },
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

rmSync("dist/prepared-from.txt", { force: true });
for (const folder of ["dist/modules", "dist/chunks"]) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
}
for (const { path, text } of [command, loader, library].flatMap(({ files }) => files))
  writeFileSync(path, text);
writeFileSync("dist/herdvar.js", COMMAND);
chmodSync("dist/herdvar.js", 0o755);
writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  licenceNotices([command, library, page].map(({ metafile }) => metafile)),
);
precompile();
