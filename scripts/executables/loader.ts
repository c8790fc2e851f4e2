// The first script of each of an executable's threads. Node 20 cannot import modules out of the executable itself, so
// this loads them, each when it is first needed. One large script would take twice as long to start.
import { posix } from "node:path";
import { getAsset } from "node:sea";
import { compileFunction } from "node:vm";
import { isMainThread } from "node:worker_threads";

type Module = (exports: object, require: (path: string) => unknown) => void;

const loaded = new Map<string, object>();

function load(name: string): object {
  const known = loaded.get(name);
  if (known) return known;
  const exports = {};
  const run = compileFunction(getAsset(name, "utf8"), ["exports", "require"], { filename: name }) as Module;
  loaded.set(name, exports);
  run(exports, (path) =>
    path.startsWith(".") ? load(posix.join(posix.dirname(name), path)) : builtIn(path),
  );
  return exports;
}

function builtIn(name: string): object {
  const module = process.getBuiltinModule(name);
  if (!module) throw new Error(`The executable does not hold the module ${name}.`);
  return module;
}

load(isMainThread ? "modules/main.js" : "modules/worker.js");
