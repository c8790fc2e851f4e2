/** Working space that is reused from one series to the next, since a run may have 300,000 of them. */
export class Scratch<T extends Float64Array | Int32Array | Uint8Array> {
  private space: T;

  constructor(private readonly kind: new (length: number) => T) {
    this.space = new kind(0);
  }

  /** Holds leftovers, and is overwritten by the next call. */
  take(length: number): T {
    if (length > this.space.length) this.space = new this.kind(Math.max(length, 2 * this.space.length));
    return this.space.subarray(0, length) as T;
  }
}

export const floatScratch = (): Scratch<Float64Array> => new Scratch<Float64Array>(Float64Array);
export const integerScratch = (): Scratch<Int32Array> => new Scratch<Int32Array>(Int32Array);
export const byteScratch = (): Scratch<Uint8Array> => new Scratch<Uint8Array>(Uint8Array);
