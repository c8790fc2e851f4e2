import { indexByKey } from "./sparse-rows.js";

/** Element i joins the nodes `one[i]` and `other[i]`. A negative node joins nothing. */
export interface Links {
  readonly one: Int32Array;
  readonly other: Int32Array;
}

/**
 * Where a sparse symmetric matrix is not zero. Its rows come in nodes, such as one animal's effects on all the traits.
 * Two linked nodes share a dense block, stored by rows, whose rows are those of the node with the higher number.
 */
export interface BlockPattern {
  readonly widths: Int32Array;
  /** Node v has the rows from `firstRow[v]` up to `firstRow[v + 1]`. */
  readonly firstRow: Int32Array;
  /** The number of rows. */
  readonly size: number;
  /** Each block's two nodes, the higher first, and its place among the elements. */
  readonly blocks: Links & { readonly at: Int32Array };
  /** The number of elements in all the blocks. */
  readonly elements: number;
}

/** The pattern of some sets of links, and for each link the place of its block, or -1. */
export function blockPattern(
  widths: Int32Array,
  sets: readonly Links[],
): { pattern: BlockPattern; places: Int32Array[] } {
  const count = sets.reduce((sum, { one }) => sum + one.length, 0);
  const [higher, lower] = [0, 0].map(() => new Int32Array(count).fill(-1));
  let next = 0;
  for (const { one, other } of sets) {
    for (let i = 0; i < one.length; i++, next++) {
      if (one[i] < 0 || other[i] < 0) continue;
      higher[next] = Math.max(one[i], other[i]);
      lower[next] = Math.min(one[i], other[i]);
    }
  }

  const { starts, items } = indexByKey(higher, widths.length);
  const allPlaces = new Int32Array(count).fill(-1);
  const [seenWith, placeOf] = [0, 0].map(() => new Int32Array(widths.length).fill(-1));
  const [one, other, at]: number[][] = [[], [], []];
  const firstRow = new Int32Array(widths.length + 1);
  let elements = 0;
  for (let node = 0; node < widths.length; node++) {
    firstRow[node + 1] = firstRow[node] + widths[node];
    for (let k = starts[node]; k < starts[node + 1]; k++) {
      const neighbour = lower[items[k]];
      if (seenWith[neighbour] !== node) {
        seenWith[neighbour] = node;
        one.push(node);
        other.push(neighbour);
        at.push((placeOf[neighbour] = elements));
        elements += widths[node] * widths[neighbour];
      }
      allPlaces[items[k]] = placeOf[neighbour];
    }
  }

  next = 0;
  const places = sets.map((set) => allPlaces.subarray(next, (next += set.one.length)));
  const blocks = { one: Int32Array.from(one), other: Int32Array.from(other), at: Int32Array.from(at) };
  return { pattern: { widths, firstRow, size: firstRow[widths.length], blocks, elements }, places };
}
