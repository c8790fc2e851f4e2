import { closeSync, openSync, writeSync } from "node:fs";
import { flush } from "./disk.js";

/** After so much, the disk is set to work in the background, so that little is left to wait for at the end. */
const FLUSH_BYTES = 1 << 23;

/** A new file whose contents are stored on the disk itself before it is closed, so that they outlast a power cut. */
export class FlushedFile {
  private readonly file: number;
  private unflushed = 0;
  /** The flush under way. One that has failed stays here, as the system reports a failure only once. */
  private flushing: Promise<void> | undefined;

  constructor(path: string) {
    this.file = openSync(path, "wx");
  }

  write(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length;) written += writeSync(this.file, bytes, written);
    this.unflushed += bytes.length;
    if (this.unflushed < FLUSH_BYTES || this.flushing) return;
    this.unflushed = 0;
    this.flushing = flush(this.file).then(() => (this.flushing = undefined));
    // Its failure is thrown by `close`, and must not count as unhandled until then.
    this.flushing.catch(() => undefined);
  }

  async close(): Promise<void> {
    try {
      await this.flushing;
      await flush(this.file);
    } finally {
      closeSync(this.file);
    }
  }

  /** Closes a file that will be deleted. */
  async abandon(): Promise<void> {
    await this.flushing?.catch(() => undefined);
    closeSync(this.file);
  }
}
