import { chmodSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundleCommand, bundleForNode } from "./bundling.js";
import { licenceNotices } from "./licence-notices.js";
import { precompile } from "./precompile.js";

/** Bundled packages load several times faster. This one is large, and only unusual files need it. */
const EXTERNAL = ["iconv-lite"];
/** The installed command is the loader itself, which starts sooner. This is for scripts that run it by its path. */
const AS_MODULE = `#!/usr/bin/env node
import { createRequire } from "node:module";
createRequire(import.meta.url)("./herdvar.cjs");
`;

const [command, loader, library, page] = await Promise.all([
  bundleCommand("src/cli/herdvar.ts", EXTERNAL),
  bundleForNode({
    entryPoints: ["scripts/loader/package.ts"],
    outfile: "dist/herdvar.cjs",
    format: "cjs",
    banner: { js: "#!/usr/bin/env node" },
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
writeFileSync("dist/herdvar.js", AS_MODULE);
for (const command of ["dist/herdvar.cjs", "dist/herdvar.js"]) chmodSync(command, 0o755);
writeFileSync(
  "dist/THIRD-PARTY-NOTICES.txt",
  licenceNotices([command, library, page].map(({ metafile }) => metafile)),
);
precompile();
