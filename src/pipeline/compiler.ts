// Node compiles hot code anew in every thread, and with a million records that took a third of all the time. These
// options for its compiler change no result. They are for Node 20, on which they were measured: later versions have a
// quicker compiler for warm code, and would complain of an option that they have dropped.
//
// Other threads are compiling meanwhile, so an option must be one that V8 reads once, when it starts a thread or a
// compilation. Lowering --max-inlined-bytecode-size, which it reads twice, crashed one run in 150.
import { setFlagsFromString } from "node:v8";

function setOption(option: string): void {
  if (process.versions.node.startsWith("20.")) setFlagsFromString(option);
}

/**
 * Has the workers that start from now on compile for themselves. With every core busy, a worker would otherwise run
 * slow code while its compiler waits for a turn.
 */
export function compileWithinWorkers(): void {
  setOption("--no-concurrent-recompilation");
}

/**
 * Has every thread compile less. A worker calls this on its first task, when every thread has loaded, since Node loads
 * more slowly afterwards.
 */
export function compileLess(): void {
  // Less of the functions that are called is copied into their callers, so that most are compiled once.
  setOption("--max-inlined-bytecode-size-cumulative=200");
  // A function must run for longer, the larger it is, before it is compiled. Many run only once for each herd.
  setOption("--bytecode-size-allowance-per-tick=30");
  setOption("--max-bytecode-size-for-early-opt=0");
}
