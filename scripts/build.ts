import { chmodSync, existsSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8")) as {
  dependencies: Record<string, string>;
};

await build({
  entryPoints: { herdvar: "src/cli/herdvar.ts", index: "src/index.ts", worker: "src/pipeline/worker.ts" },
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  external: Object.keys(dependencies).filter((name) => name !== "mathjs"),
  logLevel: "warning",
});
chmodSync("dist/herdvar.js", 0o755);

if (existsSync("src/report/page/main.ts")) {
  await build({
    entryPoints: { "report-page": "src/report/page/main.ts" },
    outdir: "dist",
    bundle: true,
    minify: true,
    format: "iife",
    target: "es2022",
    logLevel: "warning",
  });
}
