/** A step of sparse elimination: `pivots` are eliminated together, which joins all the nodes of `boundary`. */
export interface Front {
  /** In the order of their elimination. */
  readonly pivots: number[];
  boundary: number[];
  /** The earlier fronts whose boundaries this one takes over. */
  readonly children: Front[];
  /** Until it has a parent. */
  isOpen: boolean;
}

/**
 * Orders a symmetric matrix so that its factor stays sparse, by always eliminating a node with fewest neighbours
 * (minimum degree, on the quotient graph of George and Liu 1989). Node v stands for `widths[v]` rows. Returns the last
 * front of each connected part of the graph, or undefined as soon as the squared lengths of the factor's columns, which
 * measure the work, add up to more than `mostWork`.
 */
export function minimumDegree(
  neighbours: readonly (readonly number[])[],
  widths: Int32Array,
  mostWork: number,
): Front[] | undefined {
  const frontsOf = neighbours.map((): Front[] => []);
  /** When each node was last met; never again once it is eliminated. */
  const seenAt = new Float64Array(widths.length);
  const found = new Int32Array(widths.length);
  let visit = 0;
  let count = 0;

  /** Adds to `found` those of the nodes that are new to it, and returns their rows. */
  const gather = (nodes: readonly number[]): number => {
    let rows = 0;
    for (let k = 0; k < nodes.length; k++) {
      if (seenAt[nodes[k]] >= visit) continue;
      seenAt[nodes[k]] = visit;
      rows += widths[(found[count++] = nodes[k])];
    }
    return rows;
  };
  /** Finds the node's neighbours now: those that it began with, and those that it shares an open front with. */
  const degreeOf = (node: number): number => {
    seenAt[node] = ++visit;
    count = 0;
    let degree = gather(neighbours[node]);
    const fronts = frontsOf[node];
    let open = 0;
    for (const front of fronts) if (front.isOpen) degree += gather((fronts[open++] = front).boundary);
    if (open < fronts.length) fronts.length = open;
    return degree;
  };

  // Degrees are kept as lower bounds, and worked out only when a node comes to the head of the queue.
  const queue = new DegreeQueue(widths);
  for (let node = 0; node < widths.length; node++) queue.add(node, degreeOf(node));
  const roots: Front[] = [];
  let work = 0;
  for (let left = widths.length; left > 0;) {
    const node = queue.takeLeast();
    const degree = degreeOf(node);
    if (degree > queue.degrees[node]) {
      queue.add(node, degree);
      continue;
    }
    // The boundary is now a dense block, which has yet to be eliminated too.
    work += widths[node] * (degree + widths[node] / 2) ** 2;
    if (work + degree ** 3 / 3 > mostWork) return undefined;
    seenAt[node] = Infinity;
    left--;

    const boundary: number[] = [];
    for (let k = 0; k < count; k++) boundary.push(found[k]);
    // A front whose boundary is just the node and the node's own boundary takes the node as one more pivot.
    const same = frontsOf[node].find((child) => child.boundary.length === count + 1);
    const front = same ?? { pivots: [], boundary, children: [], isOpen: true };
    front.pivots.push(node);
    front.boundary = boundary;
    for (const child of frontsOf[node]) {
      if (child === same) continue;
      child.isOpen = false;
      front.children.push(child);
    }
    if (count === 0) roots.push(front);
    for (const other of boundary) {
      if (!same) frontsOf[other].push(front);
      queue.remove(other);
      queue.add(other, Math.max(queue.degrees[other] - widths[node], degree - widths[other]));
    }
  }
  return roots;
}

/** Nodes in a doubly linked list for each degree, the latest first. */
class DegreeQueue {
  readonly degrees: Int32Array;
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(widths: Int32Array) {
    [this.degrees, this.next, this.previous] = [0, 0, 0].map(() => new Int32Array(widths.length));
    this.heads = new Int32Array(widths.reduce((sum, width) => sum + width, 1)).fill(-1);
  }

  add(node: number, degree: number): void {
    const { heads, next, previous } = this;
    this.degrees[node] = degree;
    previous[node] = -1;
    next[node] = heads[degree];
    if (heads[degree] >= 0) previous[heads[degree]] = node;
    heads[degree] = node;
    this.least = Math.min(this.least, degree);
  }

  remove(node: number): void {
    const { heads, next, previous } = this;
    if (previous[node] >= 0) next[previous[node]] = next[node];
    else heads[this.degrees[node]] = next[node];
    if (next[node] >= 0) previous[next[node]] = previous[node];
  }

  takeLeast(): number {
    while (this.heads[this.least] < 0) this.least++;
    const node = this.heads[this.least];
    this.remove(node);
    return node;
  }
}
