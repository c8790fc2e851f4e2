import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "esbuild";
import { FOR_NODE } from "../bundling.js";
import { licenceNotices } from "../licence-notices.js";
import { filesIn } from "./files-in.js";
import { NODE_VERSION } from "./targets.js";

/** The files of dist/ that the executable has in another form or does not need: the command and the library. */
const NOT_EMBEDDED = /^dist\/(modules\/|chunks\/|herdvar\.|index\.)/;
const NOTICES = "dist/THIRD-PARTY-NOTICES.txt";

/**
 * The first script of each thread. An executable has no files to import, so the program is one embedded text. It is run
 * by `eval`, for which Node reads an inline source map, as it does not for this script.
 */
const LAUNCHER = `process.setSourceMapsEnabled(true);
const part = require("node:worker_threads").isMainThread ? "main" : "worker";
eval(require("node:sea").getAsset("dist/modules/" + part + ".js", "utf8"));
`;

export interface Contents {
  /** The script that Node starts. */
  readonly main: string;
  /** The contents of the embedded files, by their names. */
  readonly files: Readonly<Record<string, string | Buffer>>;
}

/** What goes into an executable. Whatever else the ordinary build puts in dist/ is taken along, and so is JSON in docs/. */
export async function contents(nodeLicence: string): Promise<Contents> {
  const program = await build({
    ...FOR_NODE,
    entryPoints: { main: "src/cli/executable.ts", worker: "src/pipeline/worker.ts" },
    outdir: "dist/modules",
    format: "cjs",
    sourcemap: "inline",
    banner: { js: '"use strict";' },
    footer: { js: "//# sourceURL=file:///herdvar/dist/modules/bundle.js" },
    // Only an installed package asks where its files are.
    define: { ...FOR_NODE.define, "import.meta.url": "undefined" },
    write: false,
  });
  const packaged = [
    "package.json",
    "LICENSE",
    ...filesIn("docs")
      .map((name) => `docs/${name}`)
      .filter((path) => path.endsWith(".json")),
    ...filesIn("dist")
      .map((name) => `dist/${name}`)
      .filter((path) => !NOT_EMBEDDED.test(path)),
  ];
  // The package's notices also cover the scripts of the pages, so only what they lack is added.
  const notices = readFileSync(NOTICES, "utf8");
  const added = [
    licenceNotices([program.metafile], notices),
    `=== Node.js ${NODE_VERSION}\n\n${nodeLicence}`,
  ];
  return {
    main: LAUNCHER,
    files: {
      ...Object.fromEntries(packaged.map((path) => [path, readFileSync(path)])),
      ...Object.fromEntries(program.outputFiles.map(({ path, text }) => [relative(".", path), text])),
      "dist/herdvar.cjs": LAUNCHER,
      [NOTICES]: [notices, ...added].join("\n"),
    },
  };
}
