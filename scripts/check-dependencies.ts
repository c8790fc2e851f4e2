// Checks package.json and its lock file against a finished build, by the rule in dependency-rule.ts.
// The argument is the folder that holds dist/, by default this one.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import ts from "typescript";
import { dependencyFaults, lockFaults, type Lock, type Manifest } from "./dependency-rule.js";

const built = resolve(process.argv[2] ?? ".");
const read = (path: string): string => readFileSync(path, "utf8");

/** What these files import from outside the project. */
async function imports(entryPoints: string[], absWorkingDir = process.cwd()): Promise<string[]> {
  const { metafile } = await build({
    entryPoints,
    absWorkingDir,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    outdir: "unwritten",
    write: false,
    metafile: true,
    logLevel: "error",
  });
  return Object.values(metafile.outputs).flatMap((output) =>
    output.imports.filter(({ external }) => external).map(({ path }) => path),
  );
}

const lock = JSON.parse(read("package-lock.json")) as Lock;
const faults = [
  ...dependencyFaults(JSON.parse(read("package.json")) as Manifest, {
    inSource: await imports(["src/**/*.ts"]),
    atRunTime: await imports(["dist/index.js", "dist/herdvar.cjs", "dist/modules/*.js"], built),
    forTypes: ts
      .preProcessFile(read(`${built}/dist/index.d.ts`))
      .importedFiles.map(({ fileName }) => fileName),
  }),
  ...lockFaults(lock),
];
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exit(1);
console.log("package.json follows the rule for dependencies, and its lock file names no registry");
