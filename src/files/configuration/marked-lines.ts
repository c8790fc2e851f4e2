import { statSync } from "node:fs";
import { readText } from "../input/text-file.js";
import { InputError } from "../../base/messages/input-error.js";

/** What `herdvar init` puts after a key whose value it cannot tell. */
export const MARK = "# TODO:";

const STILL_EMPTY = new RegExp(`^\\s*(\\w+|"(?:[^"\\\\]|\\\\.)*"):\\s+${MARK}\\s*(.*)$`);

/** The marked lines that have no value yet, each as an indented line of a message. */
export function markedLines(configuration: string): string[] {
  const lines = configuration.split("\n");
  const indent = (line: string): number => line.search(/\S/);
  return lines.flatMap((line, k) => {
    const match = STILL_EMPTY.exec(line);
    if (!match) return [];
    // The value may have been written on the lines below.
    const next = lines.slice(k + 1).find((other) => /^\s*[^#\s]/.test(other));
    const isFilled = next !== undefined && (indent(next) > indent(line) || /^\s*- /.test(next));
    return isFilled ? [] : [`  line ${k + 1}, ${match[1]}: ${match[2]}`];
  });
}

/** What to add to the refusal of a command whose configuration is unfinished; empty if it is finished. */
export async function unfinishedHint(file: string): Promise<string> {
  // A pipe cannot be read a second time.
  if (!isFile(file)) return "";
  try {
    const marked = markedLines((await readText(file)).text);
    return marked.length === 0
      ? ""
      : `${file} has lines marked TODO that are still empty:\n${marked.join("\n")}\n`;
  } catch (error) {
    if (error instanceof InputError) return "";
    throw error;
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
