import { readFileSync } from "node:fs";
import { build, transform, type BuildOptions, type Metafile } from "esbuild";
import { assemblyDefinition } from "./assembly.js";
import { deferredPackages } from "./deferred-packages.js";
import { sharedChunk } from "./shared-chunk.js";

const assembly = assemblyDefinition();

export interface Bundle {
  readonly files: readonly { readonly path: string; readonly text: string }[];
  readonly metafile: Metafile;
}

const FOR_NODE = { target: "node20", platform: "node", logLevel: "warning" } as const;

/** Bundles code that runs in Node. It writes nothing. `convert` is a last pass over each file. */
export async function bundleForNode(
  options: BuildOptions,
  convert = (text: string): Promise<{ code: string }> =>
    transform(text, { ...FOR_NODE, minifyWhitespace: true }),
): Promise<Bundle> {
  const { outputFiles, metafile } = await build({
    ...FOR_NODE,
    bundle: true,
    format: "esm",
    minifySyntax: true,
    ...options,
    define: { ...(await assembly), ...options.define },
    metafile: true,
    write: false,
  });
  const files = outputFiles.map(async ({ path, text }) => ({
    path,
    text: (await convert(withConstants(text))).code,
  }));
  return { files: await Promise.all(files), metafile };
}

/** The modules that scripts/loader/ loads, for the package and for the executables alike. */
export function bundleCommand(main: string, external: string[] = []): Promise<Bundle> {
  return bundleForNode(
    {
      entryPoints: { main, worker: "src/pipeline/worker.ts" },
      outdir: "dist/modules",
      // Each command then loads only the code that it needs.
      splitting: true,
      plugins: [sharedChunk, deferredPackages],
      external,
      define: { "import.meta.url": "moduleUrl" },
    },
    commonJs,
  );
}

/**
 * esbuild splits only ES modules, and its conversion puts a getter on every export, which is slow in loops. So what one
 * module imports from another is read once, into constants. That holds as long as nothing exports a `let`.
 */
function commonJs(module: string): Promise<{ code: string }> {
  const text = module.replace(
    /^import (\{[^}]*\}) from ("\.\/.*");$/gm,
    (_, names: string, path: string) => `const ${names.replaceAll(" as ", ": ")} = require(${path});`,
  );
  return transform(text, {
    ...FOR_NODE,
    format: "cjs",
    supported: { "dynamic-import": false },
    minifyWhitespace: true,
  });
}

/**
 * esbuild turns a module's `const` into `var`, and Node must then load and check it at every use, also in the innermost
 * loops. This turns it back in herdvar's own modules, each of which begins with a comment that gives its path.
 */
function withConstants(bundle: string): string {
  const modules = bundle.split(/^(?=\/\/ (?:src|node_modules)\/)/m).map((module) => {
    const path = /^\/\/ (src\/.*)/.exec(module)?.[1];
    const hasOnlyConstants = path !== undefined && !/^(export )?let /m.test(readFileSync(path, "utf8"));
    return hasOnlyConstants ? module.replace(/^var /gm, "const ") : module;
  });
  return modules.join("");
}
