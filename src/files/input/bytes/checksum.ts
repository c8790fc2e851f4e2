import { createHash } from "node:crypto";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { oneByOne, type Workers } from "../../../base/columns/workers.js";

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

/** Sets another thread to hashing a file. The function that is returned waits for it. */
export function sha256Ahead(path: string, workers: Workers): () => string {
  const results = workers.share(trySha256Of, path, oneByOne(1));
  let found: string | undefined;
  return () => (found ??= [...results][0] ?? sha256Of(path));
}

/** Undefined on a failure, whose details would not survive the way back from a thread. A pipe is left unread. */
export function trySha256Of(path: string): string | undefined {
  try {
    return statSync(path).isFile() ? sha256Of(path) : undefined;
  } catch {
    return undefined;
  }
}
