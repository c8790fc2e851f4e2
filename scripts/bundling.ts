import { readFileSync } from "node:fs";
import { build, transform, type BuildOptions, type Metafile } from "esbuild";
import { assemblyDefinition } from "./assembly.js";
import { sharedChunk } from "./shared-chunk.js";

const assembly = assemblyDefinition();

export interface Bundle {
  readonly files: readonly { readonly path: string; readonly text: string }[];
  readonly metafile: Metafile;
}

/** Bundles code that runs in Node, for the package and for the executables alike. It writes nothing. */
export async function bundleForNode(options: BuildOptions): Promise<Bundle> {
  const common = { target: "node20", logLevel: "warning" } as const;
  const { outputFiles, metafile } = await build({
    ...common,
    bundle: true,
    // Each command then loads only the code that it needs.
    splitting: true,
    format: "esm",
    minifySyntax: true,
    platform: "node",
    plugins: [sharedChunk],
    ...options,
    define: { ...(await assembly), ...options.define },
    metafile: true,
    write: false,
  });
  const files = outputFiles.map(async ({ path, text }) => {
    const { code } = await transform(withConstants(text), { ...common, minifyWhitespace: true });
    return { path, text: code };
  });
  return { files: await Promise.all(files), metafile };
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
