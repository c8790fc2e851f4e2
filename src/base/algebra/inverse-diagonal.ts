import { minimumDegree, type Front } from "./minimum-degree.js";
import { indexByKey } from "./sparse-rows.js";
import { multiplyTriangle, packedAt } from "./unrolled.js";

/** The elements of one triangle of a sparse symmetric matrix, each once and in any order. */
export interface Triplets {
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly values: readonly number[];
}

/** A front as a dense triangle. Its rows are in reverse order of elimination, so the boundary comes first. */
interface DenseFront {
  readonly rows: Int32Array;
  readonly boundary: number;
  readonly children: DenseFront[];
  /** The pivots' rows of L, each with 1/D as its last element. */
  factor?: Float64Array;
  /** On the boundary: the Schur complement on the way up the tree, and the inverse on the way down. */
  passed?: Float64Array;
}

/** A pivot below this share of its diagonal element is rounding error: the row depends on others, and is left out. */
const NEGLIGIBLE = 1e-13;

/**
 * The diagonal of the inverse of a sparse positive definite matrix, by a multifrontal L D L' factor and Takahashi's
 * recurrence (Erisman and Tinney 1975). `nodes` lists the rows, in sets that have much the same pattern. Undefined if
 * that would take more than about `mostWork` multiplications.
 */
export function inverseDiagonal(
  matrix: Triplets,
  nodes: readonly (readonly number[])[],
  size: number,
  mostWork: number,
): Float64Array | undefined {
  const widths = nodes.map(({ length }) => length);
  const elimination = minimumDegree(neighboursOf(matrix, nodes, size), widths, mostWork);
  if (!elimination) return undefined;
  const turn = new Int32Array(size);
  elimination.order.flatMap((node) => nodes[node]).forEach((row, k) => (turn[row] = k));

  // Depth first, so that few fronts wait for their parent at any time.
  const fronts: DenseFront[] = [];
  const waiting = elimination.roots.map((front): [Front, DenseFront?] => [front]);
  while (waiting.length > 0) {
    const [{ pivots, boundary, children }, parent] = waiting.pop()!;
    const outer = boundary.flatMap((node) => nodes[node]);
    const rows = [...outer, ...pivots.flatMap((node) => nodes[node])].sort((a, b) => turn[b] - turn[a]);
    const front: DenseFront = { rows: Int32Array.from(rows), boundary: outer.length, children: [] };
    fronts.push(front);
    parent?.children.push(front);
    for (const child of children) waiting.push([child, front]);
  }
  factorise(fronts.toReversed(), matrix, turn);
  return invert(fronts, size);
}

function neighboursOf(
  { rows, columns }: Triplets,
  nodes: readonly (readonly number[])[],
  size: number,
): number[][] {
  const nodeOf = new Int32Array(size);
  nodes.forEach((own, node) => own.forEach((row) => (nodeOf[row] = node)));
  const neighbours = nodes.map(() => new Set<number>());
  rows.forEach((row, at) => {
    const [one, other] = [nodeOf[row], nodeOf[columns[at]]];
    if (one === other) return;
    neighbours[one].add(other);
    neighbours[other].add(one);
  });
  return neighbours.map((set) => [...set]);
}

function factorise(childrenFirst: readonly DenseFront[], matrix: Triplets, turn: Int32Array): void {
  const { rows, columns, values } = matrix;
  const firstOfPair = Int32Array.from(rows, (row, at) => (turn[row] < turn[columns[at]] ? row : columns[at]));
  const { starts, items } = indexByKey(firstOfPair, turn.length);
  const place = new Int32Array(turn.length);
  for (const front of childrenFirst) {
    front.rows.forEach((row, k) => (place[row] = k));
    const triangle = new Float64Array(packedAt(front.rows.length, 0));
    const pivots = front.rows.subarray(front.boundary);
    for (const row of pivots) {
      for (const at of items.subarray(starts[row], starts[row + 1]))
        triangle[packedAt(place[rows[at]], place[columns[at]])] = values[at];
    }
    const least = Array.from(pivots, (row) => NEGLIGIBLE * triangle[packedAt(place[row], place[row])]);
    for (const child of front.children) {
      addInto(triangle, placesOf(child, place), child.passed!);
      child.passed = undefined;
    }
    for (let k = front.rows.length - 1; k >= front.boundary; k--)
      eliminate(triangle, k, least[k - front.boundary]);
    front.passed = triangle.subarray(0, packedAt(front.boundary, 0));
    front.factor = triangle.slice(front.passed.length);
  }
}

/** Absorbs row k of a triangle into the rows before it, and leaves a row of the factor in its place. */
function eliminate(triangle: Float64Array, k: number, leastPivot: number): void {
  const own = packedAt(k, 0);
  const reciprocal = triangle[own + k] > leastPivot ? 1 / triangle[own + k] : 0;
  triangle[own + k] = reciprocal;
  for (let i = k - 1; i >= 0; i--) {
    const multiplier = triangle[own + i] * reciprocal;
    for (let j = 0, at = packedAt(i, 0); j <= i; j++) triangle[at++] -= multiplier * triangle[own + j];
    triangle[own + i] = multiplier;
  }
}

/** With Z the inverse on the rows eliminated later and l a row of L, the next row of Z is −Z l, then 1/D + l' Z l. */
function invert(parentsFirst: readonly DenseFront[], size: number): Float64Array {
  const diagonal = new Float64Array(size);
  const place = new Int32Array(size);
  for (const front of parentsFirst) {
    const { rows, boundary, passed, factor } = front;
    const inverse = new Float64Array(packedAt(rows.length, 0));
    inverse.set(passed!);
    for (let k = boundary; k < rows.length; k++) {
      const multipliers = factor!.subarray(packedAt(k, 0) - passed!.length);
      const row = inverse.subarray(packedAt(k, 0));
      multiplyTriangle(inverse, 0, multipliers.subarray(0, k), row);
      let variance = multipliers[k];
      for (let j = 0; j < k; j++) variance -= multipliers[j] * (row[j] = -row[j]);
      diagonal[rows[k]] = row[k] = variance;
    }
    rows.forEach((row, k) => (place[row] = k));
    for (const child of front.children) child.passed = takeFrom(inverse, placesOf(child, place));
    front.passed = front.factor = undefined;
  }
  return diagonal;
}

/** Where a child's boundary lies in its parent's front; ascending, as both are in the same order. */
function placesOf({ rows, boundary }: DenseFront, place: Int32Array): Int32Array {
  return rows.slice(0, boundary).map((row) => place[row]);
}

function addInto(triangle: Float64Array, places: Int32Array, part: Float64Array): void {
  for (let i = 0, at = 0; i < places.length; i++) {
    const start = packedAt(places[i], 0);
    for (let j = 0; j <= i; j++) triangle[start + places[j]] += part[at++];
  }
}

function takeFrom(triangle: Float64Array, places: Int32Array): Float64Array {
  const part = new Float64Array(packedAt(places.length, 0));
  for (let i = 0, at = 0; i < places.length; i++) {
    const start = packedAt(places[i], 0);
    for (let j = 0; j <= i; j++) part[at++] = triangle[start + places[j]];
  }
  return part;
}
