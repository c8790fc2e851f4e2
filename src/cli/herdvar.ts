#!/usr/bin/env node
import { runProgram } from "./program.js";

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

const status = await runProgram(process.argv.slice(2), {
  out: (text) => process.stdout.write(text),
  err: (text) => process.stderr.write(text),
  interactive: isTerminal(process.stderr),
  colour: isTerminal(process.stdout) && isTerminal(process.stderr) && !process.env.NO_COLOR,
  width: process.stderr.columns || 80,
});
process.exitCode ||= status;
