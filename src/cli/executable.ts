// The start of the single executable, which scripts/executables/build.ts makes.
import { getAsset } from "node:sea";
import { useEmbeddedFiles } from "../files/output/package-files.js";

useEmbeddedFiles((name) => getAsset(name, "utf8"));
void import("./herdvar.js");
