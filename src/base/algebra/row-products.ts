/** Part of a matrix that is stored by rows: element (i, j) is `data[at + i * stride + j]`. */
export interface Rows {
  readonly data: Float64Array;
  readonly at: number;
  readonly stride: number;
  readonly count: number;
}

/**
 * Takes left × right' from `target`, where both have `depth` columns. With `lowerOnly`, most of the elements above the
 * diagonal are passed over. A sparse factor spends most of its time here, so three rows meet three rows at once, which
 * reads each number a third as often.
 */
export function subtractProducts(
  target: Rows,
  left: Rows,
  right: Rows,
  depth: number,
  lowerOnly: boolean,
): void {
  const [a, b, c] = [left.data, right.data, target.data];
  for (let i = 0; i < left.count; i += 3) {
    // Past the last row, the last is read again and the result dropped.
    const a0 = left.at + i * left.stride;
    const a1 = i + 1 < left.count ? a0 + left.stride : a0;
    const a2 = i + 2 < left.count ? a1 + left.stride : a1;
    const columns = lowerOnly ? Math.min(i + 3, right.count) : right.count;
    for (let j = 0; j < columns; j += 3) {
      const b0 = right.at + j * right.stride;
      const b1 = j + 1 < columns ? b0 + right.stride : b0;
      const b2 = j + 2 < columns ? b1 + right.stride : b1;
      // prettier-ignore
      let s00 = 0, s01 = 0, s02 = 0, s10 = 0, s11 = 0, s12 = 0, s20 = 0, s21 = 0, s22 = 0;
      for (let k = 0; k < depth; k++) {
        const y0 = b[(b0 + k) | 0];
        const y1 = b[(b1 + k) | 0];
        const y2 = b[(b2 + k) | 0];
        let x = a[(a0 + k) | 0];
        s00 += x * y0;
        s01 += x * y1;
        s02 += x * y2;
        x = a[(a1 + k) | 0];
        s10 += x * y0;
        s11 += x * y1;
        s12 += x * y2;
        x = a[(a2 + k) | 0];
        s20 += x * y0;
        s21 += x * y1;
        s22 += x * y2;
      }
      const at = target.at + i * target.stride + j;
      subtractThree(c, at, columns - j, s00, s01, s02);
      if (i + 1 < left.count) subtractThree(c, at + target.stride, columns - j, s10, s11, s12);
      if (i + 2 < left.count) subtractThree(c, at + 2 * target.stride, columns - j, s20, s21, s22);
    }
  }
}

function subtractThree(data: Float64Array, at: number, room: number, x: number, y: number, z: number): void {
  data[at] -= x;
  if (room > 1) data[at + 1] -= y;
  if (room > 2) data[at + 2] -= z;
}
