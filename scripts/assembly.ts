import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

/** In pages of 64 kB. Only the pages that are used take memory. It never grows, which would slow every typed array. */
const PAGES = "512";

/** Compiles assembly/, and returns the definition that puts the result into src/wasm/workspace.ts. */
export async function assemblyDefinition(): Promise<{ COMPILED_ASSEMBLY: string }> {
  const folder = mkdtempSync(join(tmpdir(), "herdvar-assembly-"));
  const binary = join(folder, "assembly.wasm");
  try {
    // In a process of its own, since tsx takes ten seconds to load so large a module.
    await promisify(execFile)(process.execPath, [
      createRequire(import.meta.url).resolve("assemblyscript/bin/asc.js"),
      ...["assembly/index.ts", "--outFile", binary, "-O3", "--enable", "simd", "--runtime", "stub"],
      ...["--initialMemory", PAGES, "--maximumMemory", PAGES],
    ]);
    return { COMPILED_ASSEMBLY: JSON.stringify(readFileSync(binary, "base64")) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
