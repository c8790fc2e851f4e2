import { constants } from "node:os";

/** Ctrl-C, `kill`, a closed terminal, and Ctrl-Break on Windows. */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;

/** Has `cleanUp` run before a signal ends the process. Returns the function that cancels this. */
export function onInterruption(cleanUp: () => void): () => void {
  const cancel = (): void => SIGNALS.forEach((signal) => process.off(signal, interrupt));
  function interrupt(signal: NodeJS.Signals): void {
    try {
      cleanUp();
    } finally {
      cancel();
      endBy(signal);
    }
  }
  for (const signal of SIGNALS) process.on(signal, interrupt);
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
