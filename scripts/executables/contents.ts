import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { bundleCommand, bundleForNode } from "../bundling.js";
import { licenceNotices } from "../licence-notices.js";
import { filesIn } from "./files-in.js";
import { NODE_VERSION } from "./targets.js";

/** The files of dist/ that the executable has in another form or does not need: the command and the library. */
const NOT_EMBEDDED = /^dist\/(modules\/|chunks\/|herdvar\.|loader\.|index\.)/;
const NOTICES = "dist/THIRD-PARTY-NOTICES.txt";

export interface Contents {
  /** The script that Node starts. */
  readonly main: string;
  /** The contents of the embedded files, by their names. */
  readonly files: Readonly<Record<string, string | Buffer>>;
}

/** What goes into an executable. Whatever else the ordinary build puts in dist/ is taken along, and so is JSON in docs/. */
export async function contents(nodeLicence: string): Promise<Contents> {
  const loader = await bundleForNode({ entryPoints: ["scripts/loader/executable.ts"], format: "iife" });
  const program = await bundleCommand("src/cli/executable.ts");
  const main = loader.files[0].text;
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
    main,
    files: {
      ...Object.fromEntries(packaged.map((path) => [path, readFileSync(path)])),
      ...Object.fromEntries(program.files.map(({ path, text }) => [relative(".", path), text])),
      "dist/herdvar.cjs": main,
      [NOTICES]: [notices, ...added].join("\n"),
    },
  };
}
