import { InputError } from "../../../base/messages/input-error.js";
import { quoted } from "../../../base/messages/phrases.js";

export const UTF8 = "UTF-8";
export const WESTERN = "Windows-1252";

/** Encodings whose characters take several bytes, ASCII included, by their byte-order marks. Longest first. */
const WIDE = new Map([
  ["UTF-32LE", [0xff, 0xfe, 0, 0]],
  ["UTF-32BE", [0, 0, 0xfe, 0xff]],
  ["UTF-16LE", [0xff, 0xfe]],
  ["UTF-16BE", [0xfe, 0xff]],
]);

/** The bytes that a line end takes. */
export function unitBytes(encoding: string): number {
  return WIDE.get(encoding)?.length ?? 1;
}

export async function codePages(): Promise<typeof import("iconv-lite")> {
  return (await import("iconv-lite")).default;
}

/** The value of `--encoding`, checked, with one spelling for each form of Unicode. */
export async function encodingNamed(name: string | undefined): Promise<string | undefined> {
  if (name === undefined) return undefined;
  const key = name.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (/^utf8(bom|sig)?$/.test(key)) return UTF8;
  const wide = /^(?:utf(16|32)|ucs2)(le|be)?$/.exec(key);
  if (wide) return `UTF-${wide[1] ?? 16}${(wide[2] ?? "le").toUpperCase()}`;
  if (key === "ansi") return WESTERN;
  if (!/^(hex|base64|binary)$/.test(key) && (await codePages()).encodingExists(key)) return name;
  throw new InputError({
    problem: `--encoding is ${quoted(name)}, which is not a known encoding.`,
    remedy: "Give one such as utf-8, utf-16le, windows-1252, windows-1251 or gbk.",
  });
}

/** What the first bytes prove, which overrules the option since that applies to every file. Else `given`. */
export function encodingOf(head: Buffer, given: string | undefined): string | undefined {
  if (startsWith(head, [0xef, 0xbb, 0xbf])) return UTF8;
  for (const [name, mark] of WIDE) if (startsWith(head, mark)) return name;
  const zeros = [0, 0];
  const pairs = Math.min(head.length, 1024) >> 1;
  for (let at = 0; at < 2 * pairs; at++) if (head[at] === 0) zeros[at & 1]++;
  if (zeros[1] > pairs / 2 && zeros[0] < pairs / 10) return "UTF-16LE";
  if (zeros[0] > pairs / 2 && zeros[1] < pairs / 10) return "UTF-16BE";
  return given !== undefined && WIDE.has(given) && zeros[0] + zeros[1] === 0 ? undefined : given;
}

export function isZip(head: Buffer): boolean {
  return startsWith(head, [0x50, 0x4b, 3, 4]);
}

function startsWith(bytes: Buffer, mark: readonly number[]): boolean {
  return mark.every((byte, at) => bytes[at] === byte);
}
