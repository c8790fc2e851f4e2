import type { BlockPattern } from "./block-pattern.js";
import { minimumDegree, type Front as NodeFront } from "./minimum-degree.js";
import { packedAt } from "./unrolled.js";

/** One dense step of a multifrontal factor (Duff and Reid 1983): some pivots, and the later rows that they touch. */
export interface Front {
  /** Its rows are `FrontTree.rows` from here on: the pivots, then the boundary, in order of elimination. */
  readonly rowsAt: number;
  readonly pivots: number;
  readonly boundary: number;
  /** Where its columns of the factor begin. They are stored as (pivots + boundary) rows of `pivots` elements. */
  readonly panelAt: number;
  /** Where the triangle of its boundary waits on the stack, on the way to or from its parent. */
  readonly passedAt: number;
  readonly children: readonly Front[];
}

/** All of a factor that depends on the pattern alone. */
export interface FrontTree {
  /** Children before parents. */
  readonly fronts: readonly Front[];
  readonly rows: Int32Array;
  /** Beside each boundary row in `rows`: its place among the rows of the parent. */
  readonly places: Int32Array;
  /** Each row's place in the order of elimination. */
  readonly turn: Int32Array;
  readonly factorLength: number;
  readonly stackLength: number;
  /** About the multiplications of one factor and its inverse. */
  readonly work: number;
}

/** A front with more pivots is cut into several, whose columns then fit in the processor's cache. */
export const MOST_PIVOTS = 48;
/** A front takes in a child while no more than this share of its columns would be zeros. */
const ZEROS_ALLOWED = 0.15;
/** Passing an element between fronts takes about as long as this many multiplications. */
const WORK_OF_PASSING = 6;

/** A front of whole nodes, while fronts are still being joined. */
interface Joined {
  /** Last eliminated first. */
  readonly pivots: number[];
  readonly boundary: readonly number[];
  children: Joined[];
  width: number;
  readonly boundaryWidth: number;
  zeros: number;
}

/** Undefined as soon as it is clear that the work would be more than `mostWork`. */
export function frontTree(pattern: BlockPattern, mostWork: number): FrontTree | undefined {
  const { widths, blocks } = pattern;
  const neighbours = Array.from(widths, (): number[] => []);
  blocks.one.forEach((one, k) => {
    if (one === blocks.other[k]) return;
    neighbours[one].push(blocks.other[k]);
    neighbours[blocks.other[k]].push(one);
  });
  // The ordering counts twice the multiplications of the factor, and the inverse takes twice as many as the factor.
  const roots = minimumDegree(neighbours, widths, mostWork / 1.5);
  if (!roots) return undefined;

  const joined = new Map<NodeFront, Joined>();
  for (const front of childrenFirst(roots)) joined.set(front, joinChildren(front, joined, widths));
  return layOut(childrenFirst(roots.map((root) => joined.get(root)!)), pattern);
}

function childrenFirst<Node extends { readonly children: readonly Node[] }>(roots: readonly Node[]): Node[] {
  const parentsFirst: Node[] = [];
  const waiting = [...roots];
  while (waiting.length > 0) {
    const node = waiting.pop()!;
    parentsFirst.push(node);
    for (const child of node.children) waiting.push(child);
  }
  return parentsFirst.reverse();
}

/** Relaxed supernodes (Ashcraft and Grimes 1989): a few stored zeros cost less than many small fronts. */
function joinChildren(front: NodeFront, joined: ReadonlyMap<NodeFront, Joined>, widths: Int32Array): Joined {
  const widthOf = (nodes: readonly number[]): number => nodes.reduce((sum, node) => sum + widths[node], 0);
  const largestFirst = (a: Joined, b: Joined): number => b.boundaryWidth - a.boundaryWidth;
  const own: Joined = {
    pivots: front.pivots.toReversed(),
    boundary: front.boundary,
    children: [],
    width: widthOf(front.pivots),
    boundaryWidth: widthOf(front.boundary),
    zeros: 0,
  };
  for (const child of front.children.map((child) => joined.get(child)!).sort(largestFirst)) {
    const width = own.width + child.width;
    const zeros =
      own.zeros + child.zeros + child.width * (own.width + own.boundaryWidth - child.boundaryWidth);
    if (zeros > ZEROS_ALLOWED * width * (width / 2 + own.boundaryWidth)) {
      own.children.push(child);
      continue;
    }
    for (const node of child.pivots) own.pivots.push(node);
    for (const grandchild of child.children) own.children.push(grandchild);
    [own.width, own.zeros] = [width, zeros];
  }
  // The first child waits on the stack while the others are worked on, but nothing waits during its own subtree.
  own.children.sort(largestFirst);
  return own;
}

function layOut(joined: readonly Joined[], { firstRow, size }: BlockPattern): FrontTree {
  const turn = new Int32Array(size);
  let length = 0;
  let next = 0;
  for (const { pivots, width, boundaryWidth } of joined) {
    for (const node of pivots.toReversed())
      for (let row = firstRow[node]; row < firstRow[node + 1]; row++) turn[row] = next++;
    for (let done = 0; done < width; done += MOST_PIVOTS) length += width + boundaryWidth - done;
  }

  const [rows, places] = [0, 0].map(() => new Int32Array(length));
  const place = new Int32Array(size);
  const fronts: Front[] = [];
  const stack: Front[] = [];
  let [rowsAt, panelAt, stackLength, work] = [0, 0, 0, 0];
  for (const { pivots: nodes, boundary: outer, children: below, width } of joined) {
    const all: number[] = [];
    for (const node of [...nodes, ...outer].sort((a, b) => turn[firstRow[a]] - turn[firstRow[b]]))
      for (let row = firstRow[node]; row < firstRow[node + 1]; row++) all.push(row);

    for (let done = 0; done < width; done += MOST_PIVOTS) {
      const pivots = Math.min(MOST_PIVOTS, width - done);
      const boundary = all.length - done - pivots;
      for (let k = done; k < all.length; k++) {
        rows[rowsAt + k - done] = all[k];
        place[all[k]] = k - done;
      }
      const children = stack.splice(stack.length - (done === 0 ? below.length : 1));
      for (const child of children) {
        const start = child.rowsAt + child.pivots;
        for (let at = start; at < start + child.boundary; at++) places[at] = place[rows[at]];
      }
      const under = stack.at(-1);
      const passedAt = under ? under.passedAt + packedAt(under.boundary, 0) : 0;
      const front = { rowsAt, pivots, boundary, panelAt, passedAt, children };
      fronts.push(front);
      stack.push(front);
      rowsAt += pivots + boundary;
      panelAt += pivots * (pivots + boundary);
      stackLength = Math.max(stackLength, passedAt + packedAt(boundary, 0));
      work += (1.5 * pivots + WORK_OF_PASSING) * (boundary + pivots) ** 2;
    }
  }
  return { fronts, rows, places, turn, factorLength: panelAt, stackLength, work };
}
