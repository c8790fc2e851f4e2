import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { licenceNotices } from "./licence-notices.js";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8")) as {
  dependencies: Record<string, string>;
};

rmSync("dist/chunks", { recursive: true, force: true });
const common = { outdir: "dist", bundle: true, metafile: true, logLevel: "warning" } as const;
const bundles = await Promise.all([
  build({
    ...common,
    entryPoints: { herdvar: "src/cli/herdvar.ts", index: "src/index.ts", worker: "src/pipeline/worker.ts" },
    chunkNames: "chunks/[name]-[hash]",
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    // Packages of many small files load several times faster bundled: mathjs, and those among the devDependencies.
    external: Object.keys(dependencies).filter((name) => name !== "mathjs"),
  }),
  build({
    ...common,
    entryPoints: { "report-page": "src/report/page/main.ts" },
    minify: true,
    format: "iife",
    target: "es2022",
  }),
]);

chmodSync("dist/herdvar.js", 0o755);
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", licenceNotices(bundles.map(({ metafile }) => metafile)));
