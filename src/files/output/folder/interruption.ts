import { constants } from "node:os";

/** Ctrl-C, `kill`, a closed terminal, and Ctrl-Break on Windows. */
const signals = new Set<NodeJS.Signals>(["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"]);

/** The signals that end a command. Whatever tidies up before the end must listen to these alone. */
export const ENDING_SIGNALS: ReadonlySet<NodeJS.Signals> = signals;

/**
 * Node undoes what `nohup` does to the signal of a closed terminal before any script can see it. But `nohup` also takes
 * the output off the terminal, and a command that prints to none has no reason to end when one closes. Windows has no
 * `nohup`, and ends the process whatever it does.
 */
export function outliveTerminalIfUnused(): void {
  if (process.platform === "win32" || process.stdout.isTTY || process.stderr.isTTY) return;
  signals.delete("SIGHUP");
  process.on("SIGHUP", () => undefined);
}

/** Has `cleanUp` run before a signal ends the process. Returns the function that cancels this. */
export function onInterruption(cleanUp: () => void): () => void {
  const cancel = (): void => signals.forEach((signal) => process.off(signal, interrupt));
  function interrupt(signal: NodeJS.Signals): void {
    try {
      cleanUp();
    } finally {
      cancel();
      endBy(signal);
    }
  }
  for (const signal of signals) process.on(signal, interrupt);
  return cancel;
}

/** Raises the signal again, so that a shell or scheduler sees why the process ended. */
function endBy(signal: NodeJS.Signals): void {
  try {
    process.kill(process.pid, signal);
  } catch {
    // Windows can receive SIGHUP and SIGBREAK but not send them. This is the status that a shell would report.
    process.exit(128 + constants.signals[signal]);
  }
}
