import { createHash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

/** The piece stays in the processor's cache between being read and being hashed. */
const PIECE_BYTES = 1 << 17;

export function sha256Of(path: string): string {
  const hash = createHash("sha256");
  const buffer = Buffer.allocUnsafe(PIECE_BYTES);
  const file = openSync(path, "r");
  try {
    for (let length; (length = readSync(file, buffer)) > 0;) hash.update(buffer.subarray(0, length));
  } finally {
    closeSync(file);
  }
  return hash.digest("hex");
}
