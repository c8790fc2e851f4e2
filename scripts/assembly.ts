import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** In pages of 64 kB. Only the pages that are used take memory. It never grows, which would slow every typed array. */
const PAGES = "512";

/** The folders that are compiled. The second also runs as TypeScript. */
const SOURCES = ["assembly", "src/volatility/garch11/search"];

/** Compiles assembly/, and returns the definition that puts the result into src/base/wasm/workspace.ts. */
export async function assemblyDefinition(): Promise<{ COMPILED_ASSEMBLY: string }> {
  const folder = mkdtempSync(join(tmpdir(), "herdvar-assembly-"));
  const binary = join(folder, "assembly.wasm");
  try {
    for (const source of SOURCES) copyForCompiler(source, join(folder, source));
    // In a process of its own, since tsx takes ten seconds to load so large a module.
    await promisify(execFile)(process.execPath, [
      createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js"),
      ...["assembly/index.ts", "--baseDir", folder, "--outFile", binary],
      ...["-O3", "--enable", "simd", "--runtime", "stub", "--use", "abort="],
      ...["--initialMemory", PAGES, "--maximumMemory", PAGES],
    ]);
    return { COMPILED_ASSEMBLY: JSON.stringify(readFileSync(binary, "base64")) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** AssemblyScript knows neither the ending `.js` nor the word `type` in an import, and TypeScript needs both. */
function copyForCompiler(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from)) {
    const source = readFileSync(join(from, name), "utf8");
    const plain = source.replace(/^import [^;]*;/gm, (line) => line.replace(/\btype |\.js(?=")/g, ""));
    writeFileSync(join(to, name), plain);
  }
}
