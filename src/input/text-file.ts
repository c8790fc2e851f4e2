import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { InputError } from "../input-error.js";
import type { Reading } from "../settings/settings.js";

export async function readText(path: string, encoding?: string): Promise<{ text: string; sha256: string }> {
  const bytes = await readFile(path).catch(() => {
    throw new InputError({ file: path, problem: "The file cannot be read.", remedy: "Check its path." });
  });
  return {
    text: new TextDecoder(encoding).decode(bytes),
    sha256: createHash("sha256").update(bytes).digest("hex"),
  };
}

/** Every line, blank ones too, without its line end. Lines count from 1. */
export async function readLines(
  path: string,
  reading: Reading,
  onLine: (text: string, line: number) => void,
): Promise<{ sha256: string }> {
  const { text, sha256 } = await readText(path, reading.encoding);
  const lines = text.split(/\r\n|\r|\n/);
  if (lines.at(-1) === "") lines.pop();
  lines.forEach((line, index) => onLine(line, index + 1));
  return { sha256 };
}
