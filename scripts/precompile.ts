import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Runs the built command on the sample, and stores the bytecode that V8 made for it beside each module. */
export function precompile(): void {
  const out = mkdtempSync(join(tmpdir(), "herdvar-build-"));
  const job = ["run", "--config", "pedigree-samples/beef/herdvar.yaml", "--out", out];
  const script = 'process.on("exit", require("./dist/herdvar.cjs").saveCompiled)';
  try {
    // Bytecode holds only under the options that it was made with, and users set none.
    const env = { ...process.env, NODE_OPTIONS: "" };
    execFileSync(process.execPath, ["--eval", script, "herdvar", ...job], { env, stdio: "pipe" });
  } finally {
    rmSync(out, { recursive: true });
  }
}
