// The first script of each of an executable's threads.
import { getAsset } from "node:sea";
import { start } from "./modules.js";

start({
  text: (name) => getAsset(`dist/modules/${name}`, "utf8"),
  require(name) {
    const module = process.getBuiltinModule(name);
    if (!module) throw new Error(`The executable does not hold the module ${name}.`);
    return module;
  },
});
