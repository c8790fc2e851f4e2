import { recordFeedback } from "../../../src/base/messages/feedback.js";
import type { Command } from "../../../src/files/output/folder/replacement.js";
import { checkDestination, writeResults } from "../../../src/files/output/folder/results-folder.js";

export const write = (
  folder: string,
  files: Record<string, string>,
  command: Command = "run",
  inputs: string[] = [],
  beforeCommit?: () => unknown,
) =>
  writeResults({ folder, command, inputs }, async (results) => {
    for (const [name, text] of Object.entries(files)) await results.write(name, (out) => void out.text(text));
    await beforeCommit?.();
  });

/** The check before the work. Returns its warnings. */
export function check(folder: string, names: string[], command: Command = "run") {
  const feedback = recordFeedback();
  checkDestination({ folder, command, inputs: [] }, names, feedback);
  return feedback.warnings.map(({ message }) => message);
}
