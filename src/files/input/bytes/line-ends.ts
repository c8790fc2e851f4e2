export const LF = 0x0a;
export const CR = 0x0d;
export const LINE_END = /\r\n|\r|\n/;

/** Where the last whole line of a chunk ends, or 0. A CR at the very end may be the first half of a CRLF. */
export function afterLastLine(chunk: Buffer): number {
  const afterLf = chunk.lastIndexOf(LF) + 1;
  return afterLf + chunk.subarray(afterLf, -1).lastIndexOf(CR) + 1;
}
