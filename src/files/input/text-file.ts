import type { Reading } from "../../base/settings/settings.js";
import { encodingNamed } from "./bytes/encoding.js";
import { openInput, tooLargeToHold } from "./bytes/input-file.js";
import { LIMITS } from "./table/limits.js";
import { LINE_END } from "./bytes/line-ends.js";
import { TextPass } from "./bytes/text-pass.js";

/** A whole text file, such as a configuration, with every line end as "\n". */
export async function readText(path: string, encoding?: string): Promise<{ text: string; sha256: string }> {
  let text = "";
  const { sha256 } = await readLines(path, { encoding }, (line) => {
    text += `${line}\n`;
    if (text.length > LIMITS.wholeBytes) throw tooLargeToHold(path);
  });
  return { text, sha256 };
}

/** Streams every line, blank ones too, without its line end. Lines count from 1. */
export async function readLines(
  path: string,
  reading: Reading,
  onLine: (text: string, line: number) => void,
): Promise<{ sha256: string }> {
  let line = 1;
  const pass = new TextPass(await openInput(path), await encodingNamed(reading.encoding), () => line);
  for await (const block of pass) {
    const lines = block.toString().split(block.includes("\r") ? LINE_END : "\n");
    if (lines.at(-1) === "") lines.pop();
    for (const text of lines) onLine(text, line++);
  }
  return { sha256: pass.bytes.sha256() };
}
