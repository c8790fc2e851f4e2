/** Gathers one row of a sparse matrix, summing what is added to the same column. */
export class SparseRow {
  readonly values: Float64Array;
  /** The first `count` are the columns in use. */
  readonly columns: Int32Array;
  count = 0;
  private readonly used: Uint8Array;

  constructor(size: number) {
    this.values = new Float64Array(size);
    this.columns = new Int32Array(size);
    this.used = new Uint8Array(size);
  }

  add(column: number, value: number): void {
    if (this.used[column] === 0) {
      this.used[column] = 1;
      this.columns[this.count++] = column;
    }
    this.values[column] += value;
  }

  clear(): void {
    while (this.count > 0) {
      const column = this.columns[--this.count];
      this.values[column] = this.used[column] = 0;
    }
  }

  /** Visits the non-zero elements from column 0 to `last`, in order. */
  forEachUpTo(last: number, visit: (column: number, value: number) => void): void {
    const { columns, values, count } = this;
    columns.subarray(0, count).sort();
    for (let k = 0; k < count && columns[k] <= last; k++)
      if (values[columns[k]] !== 0) visit(columns[k], values[columns[k]]);
  }
}

/** The positions that hold key k are `items` from `starts[k]` up to `starts[k + 1]`, in order. */
export interface KeyIndex {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

/** Negative keys are left out. */
export function indexByKey(keys: Int32Array, keyCount: number): KeyIndex {
  const starts = new Int32Array(keyCount + 1);
  for (let at = 0; at < keys.length; at++) if (keys[at] >= 0) starts[keys[at]]++;
  for (let key = 1; key <= keyCount; key++) starts[key] += starts[key - 1];
  const items = new Int32Array(starts[keyCount]);
  for (let at = keys.length - 1; at >= 0; at--) if (keys[at] >= 0) items[--starts[keys[at]]] = at;
  return { starts, items };
}
