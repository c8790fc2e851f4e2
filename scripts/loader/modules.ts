import { Script } from "node:vm";
import { isMainThread } from "node:worker_threads";

/** Where the command's modules come from. */
export interface ModuleStore {
  text(name: string): string;
  /** The module as V8 has compiled it before. V8 ignores one that another version made, or other options. */
  compiled?(name: string): Buffer | undefined;
  /** Loads a module of Node's own, or an installed package. */
  require(name: string): unknown;
  /** Stands in for `import.meta.url`. */
  readonly url?: string;
}

type Module = (module: { exports: object }, require: (path: string) => unknown, moduleUrl?: string) => void;

/**
 * Runs the command or, in any other thread, a worker. Each module is loaded when it is first needed. Node 20's own
 * loader can neither take modules out of an executable, nor keep them compiled. Returns the scripts that have been
 * loaded, to which later ones are added.
 */
export function start(store: ModuleStore): ReadonlyMap<string, Script> {
  const scripts = new Map<string, Script>();
  const modules = new Map<string, { exports: object }>();
  const load = (name: string): object => {
    const known = modules.get(name);
    if (known) return known.exports;
    const module = { exports: {} };
    const script = new Script(
      `(function (module, require, moduleUrl) {"use strict";${store.text(name)}\n})`,
      {
        filename: name,
        cachedData: store.compiled?.(name),
      },
    );
    modules.set(name, module);
    scripts.set(name, script);
    const run = script.runInThisContext({ displayErrors: false }) as Module;
    run(module, (path) => (path.startsWith("./") ? load(path.slice(2)) : store.require(path)), store.url);
    return module.exports;
  };
  load(isMainThread ? "main.js" : "worker.js");
  return scripts;
}
