// dist/herdvar.cjs, which starts each of the installed command's threads.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { start } from "./modules.js";

const folder = join(__dirname, "modules");
const compiledPath = (name: string): string => join(folder, `${name}.v8`);

const scripts = start({
  text: (name) => readFileSync(join(folder, name), "utf8"),
  compiled: (name) => (existsSync(compiledPath(name)) ? readFileSync(compiledPath(name)) : undefined),
  require,
  url: pathToFileURL(__filename).href,
});

/** The build calls this after a run on the sample, so that later runs need not compile what that one did. */
export function saveCompiled(): void {
  for (const [name, script] of scripts) writeFileSync(compiledPath(name), script.createCachedData());
}
