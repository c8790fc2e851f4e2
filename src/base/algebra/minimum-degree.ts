/** A step of sparse elimination: `pivots` are eliminated together, which joins all the nodes of `boundary`. */
export interface Front {
  /** In the order of their elimination. */
  readonly pivots: number[];
  readonly boundary: number[];
  /** The earlier fronts whose boundaries this one takes over. */
  readonly children: Front[];
}

export interface Elimination {
  /** The nodes, first eliminated first. */
  readonly order: readonly number[];
  /** The fronts without a boundary, one for each connected part of the graph. */
  readonly roots: readonly Front[];
}

/**
 * Orders a symmetric matrix so that its factor stays sparse, by always eliminating a node with fewest neighbours
 * (minimum degree, on the quotient graph of George and Liu 1989). Node v stands for `widths[v]` rows. Undefined as
 * soon as the squared lengths of the factor's columns, which measure the work, add up to more than `mostWork`.
 */
export function minimumDegree(
  neighbours: readonly (readonly number[])[],
  widths: readonly number[],
  mostWork: number,
): Elimination | undefined {
  const widthOf = (nodes: readonly number[]): number => nodes.reduce((sum, node) => sum + widths[node], 0);
  const open = new Set<Front>();
  const frontsOf = widths.map((): Front[] => []);
  const eliminated = new Uint8Array(widths.length);
  const seenAt = new Int32Array(widths.length);
  let visit = 0;

  /** The node's neighbours now: those that it began with, and those that it shares an open front with. */
  const reach = (node: number): number[] => {
    const found: number[] = [];
    seenAt[node] = ++visit;
    frontsOf[node] = frontsOf[node].filter((front) => open.has(front));
    for (const nodes of [neighbours[node], ...frontsOf[node].map(({ boundary }) => boundary)]) {
      for (const other of nodes) {
        if (seenAt[other] !== visit && !eliminated[other]) found.push(other);
        seenAt[other] = visit;
      }
    }
    return found;
  };

  // Degrees are kept as lower bounds, and worked out only when a node comes to the head of the queue.
  const queue = new DegreeQueue(widths.length);
  neighbours.forEach((nodes, node) => queue.set(node, widthOf(nodes)));
  const order: number[] = [];
  let work = 0;
  while (order.length < widths.length) {
    const node = queue.takeLeast();
    const boundary = reach(node);
    const degree = widthOf(boundary);
    if (degree > queue.degrees[node]) {
      queue.set(node, degree);
      continue;
    }
    // The boundary is now a dense block, which has yet to be eliminated too.
    work += widths[node] * (degree + widths[node] / 2) ** 2;
    if (work + degree ** 3 / 3 > mostWork) return undefined;
    order.push(node);
    eliminated[node] = 1;
    queue.degrees[node] = -1;

    const front = joinFronts(node, boundary, frontsOf[node]);
    for (const child of frontsOf[node]) open.delete(child);
    open.add(front);
    for (const other of boundary) {
      frontsOf[other].push(front);
      queue.set(other, Math.max(queue.degrees[other] - widths[node], degree - widths[other]));
    }
  }
  return { order, roots: [...open] };
}

/** A child whose boundary is just the node and the node's own boundary needs no front of its own. */
function joinFronts(node: number, boundary: number[], children: readonly Front[]): Front {
  const same = children.find((child) => child.boundary.length === boundary.length + 1);
  return {
    pivots: [...(same?.pivots ?? []), node],
    boundary,
    children: [...(same?.children ?? []), ...children.filter((child) => child !== same)],
  };
}

/** Nodes in buckets by degree. An entry whose node has since got another degree is passed over. */
class DegreeQueue {
  readonly degrees: Int32Array;
  private readonly buckets: (number[] | undefined)[] = [];
  private least = 0;

  constructor(count: number) {
    this.degrees = new Int32Array(count);
  }

  set(node: number, degree: number): void {
    this.degrees[node] = degree;
    (this.buckets[degree] ??= []).push(node);
    this.least = Math.min(this.least, degree);
  }

  takeLeast(): number {
    for (;;) {
      const node = this.buckets[this.least]?.pop();
      if (node === undefined) this.least++;
      else if (this.degrees[node] === this.least) return node;
    }
  }
}
