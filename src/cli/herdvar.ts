import { WARNINGS } from "../base/messages/warning-codes.js";
import { outliveTerminalIfUnused } from "../files/output/folder/interruption.js";
import { packageText } from "../files/output/package-files.js";
import { runProgram } from "./program.js";

outliveTerminalIfUnused();

// A reader that has seen enough, such as `head`, is no error. Windows may report it as EOF.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" || error.code === "EOF") return;
    process.exitCode = 1;
    if (stream === process.stdout)
      process.stderr.write(`error: The output could not be written (${error.message}).\n`);
  });
}

const isTerminal = (stream: NodeJS.WriteStream): boolean =>
  stream.isTTY === true && process.env.TERM !== "dumb";

async function main(args: readonly string[]): Promise<number> {
  if (args.length === 1 && /^--licen[cs]es$/.test(args[0])) {
    process.stdout.write(
      `=== herdvar\n\n${packageText("LICENSE")}\n${packageText("dist/THIRD-PARTY-NOTICES.txt")}`,
    );
    return 0;
  }
  if (args.length === 1 && args[0] === "--warning-codes") {
    for (const [code, meaning] of Object.entries(WARNINGS))
      process.stdout.write(`${code.padEnd(30)} ${meaning}\n`);
    return 0;
  }
  return runProgram(args, {
    out: (text) => process.stdout.write(text),
    err: (text) => process.stderr.write(text),
    interactive: isTerminal(process.stderr),
    colour: isTerminal(process.stdout) && isTerminal(process.stderr) && !process.env.NO_COLOR,
    width: process.stderr.columns || 80,
  });
}

// The executable cannot use `await` out here, so a job that never finishes must count as failed.
const outcome = { status: 1 };
void main(process.argv.slice(2)).then((status) => (outcome.status = status));
process.once("beforeExit", () => (process.exitCode ||= outcome.status));
