// Builds the package and its type declarations, unless dist/ was prepared from these very files. npm prepares a package
// twice when it installs it from git.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { filesIn } from "./executables/files-in.js";

/** scripts/build.ts deletes this. */
const STAMP = "dist/prepared-from.txt";

const inputs = [
  ...["package.json", "package-lock.json", "tsconfig.json", "tsconfig.library.json"],
  ...["src", "assembly", "scripts"].flatMap((folder) => filesIn(folder).map((name) => `${folder}/${name}`)),
];
const hash = createHash("sha256").update(process.version);
for (const path of inputs) hash.update(`\0${path}\0`).update(readFileSync(path));
const stamp = `${hash.digest("hex")}\n`;

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== stamp) {
  execSync("npm run --silent build && npm run --silent build:types", { stdio: "inherit" });
  writeFileSync(STAMP, stamp);
}
