import { runProgram } from "../../src/cli/program.js";

/** Runs the command in this process, from source. */
export async function herdvar(...args: string[]) {
  const written = { stdout: "", stderr: "" };
  const status = await runProgram(args, {
    out: (text) => void (written.stdout += text),
    err: (text) => void (written.stderr += text),
    interactive: false,
    colour: false,
    width: 100,
  });
  return { status, ...written };
}
