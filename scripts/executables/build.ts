// Makes Node's "single executable applications": a copy of Node, with herdvar and its files added as one blob.
import { execFileSync } from "node:child_process";
import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { contents, type Contents } from "./contents.js";
import { fileIn, nodeTarball, unsigned } from "./node-binaries.js";
import { LINUX, WINDOWS, type Target } from "./targets.js";

const PARTS = "build/parts";
/** A flag in Node's binary, which is set to make it look for the blob. */
const FUSE = "NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2";

if (process.platform !== "linux" || process.arch !== "x64") {
  console.error("Both executables are built on x64 Linux, since the build runs the Node that it downloads.");
  process.exit(1);
}
for (const path of [PARTS, LINUX.file, WINDOWS.file]) rmSync(path, { recursive: true, force: true });
mkdirSync(PARTS, { recursive: true });

const [linux, windows] = [LINUX, WINDOWS].map((target) => nodeTarball(target));
const linuxNode = fileIn(linux, LINUX.binary);
// The package for Windows has no licence file. Node's is the same for every system.
const blob = makeBlob(linuxNode, await contents(fileIn(linux, "LICENSE").toString()));
makeExecutable(LINUX, linuxNode, blob);
makeExecutable(WINDOWS, unsigned(fileIn(windows, WINDOWS.binary)), blob);
rmSync(PARTS, { recursive: true });

/** A blob must be made by the version of Node that will read it, so the downloaded one makes it. */
function makeBlob(nodeBinary: Buffer, { main, files }: Contents): string {
  const part = (name: string, content: string | Buffer, mode?: number): string => {
    writeFileSync(join(PARTS, name), content, { mode });
    return join(PARTS, name);
  };
  const config = {
    main: part("loader.js", main),
    assets: Object.fromEntries(
      Object.keys(files)
        .sort()
        .map((name, k) => [name, part(`file-${k}`, files[name])]),
    ),
    output: join(PARTS, "blob"),
    disableExperimentalSEAWarning: true,
  };
  const options = ["--experimental-sea-config", part("blob.json", JSON.stringify(config))];
  execFileSync(part("node", nodeBinary, 0o755), options, { stdio: "pipe" });
  return config.output;
}

function makeExecutable({ file }: Target, nodeBinary: Buffer, blob: string): void {
  const unfinished = join(PARTS, basename(file));
  writeFileSync(unfinished, nodeBinary, { mode: 0o755 });
  const inject = [unfinished, "NODE_SEA_BLOB", blob, "--sentinel-fuse", FUSE];
  execFileSync("node_modules/.bin/postject", inject, { encoding: "utf8", stdio: "pipe" });
  renameSync(unfinished, file);
  console.log(`${file}: ${(statSync(file).size / 1e6).toFixed(0)} MB`);
}
