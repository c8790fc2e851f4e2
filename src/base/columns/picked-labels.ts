import { Labels, type LabelBytes } from "./labels.js";
import { sharedArray } from "./shared.js";

/** The labels of `source` that have these distinct `codes`, coded from 0 in that order. */
export function pickLabels(source: LabelBytes, codes: Int32Array): Labels {
  return new PickedLabels(source, codes);
}

/** Copying is several times quicker than indexing, so the index is built only when a label is first looked up. */
class PickedLabels extends Labels {
  private isIndexed = false;

  constructor({ bytes, offsets, size }: LabelBytes, codes: Int32Array) {
    super();
    this.bytes = sharedArray(Uint8Array, offsets[size]);
    this.offsets = sharedArray(Uint32Array, codes.length + 2);
    for (let k = 0; k < codes.length; k++) this.store(bytes, offsets[codes[k]], offsets[codes[k] + 1]);
  }

  override addBytes(source: Uint8Array, start: number, end: number): number {
    if (!this.isIndexed) this.buildIndex();
    return super.addBytes(source, start, end);
  }

  override find(text: string): number {
    if (!this.isIndexed) this.buildIndex();
    return super.find(text);
  }

  override findFrom(other: LabelBytes, code: number): number {
    if (!this.isIndexed) this.buildIndex();
    return super.findFrom(other, code);
  }

  /** Each label is added anew, which indexes it and copies it onto itself. */
  private buildIndex(): void {
    const count = this.size;
    this.isIndexed = true;
    this.size = 0;
    while (this.size < count) this.addFrom(this, this.size);
  }
}
