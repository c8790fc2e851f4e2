import type { BlockPattern } from "./block-pattern.js";
import { MOST_PIVOTS, type Front, type FrontTree } from "./fronts.js";
import { subtractProducts } from "./row-products.js";

export interface Factorisation {
  /** Of the rows that were kept. */
  readonly logDeterminant: number;
  /** The rows that turned out to depend on others, and were left out too. */
  readonly dependent: readonly number[];
}

/**
 * C = L L' for any number of positive definite matrices with one pattern, by the multifrontal method, and the elements
 * of C⁻¹ on that pattern by Takahashi's recurrence (Erisman and Tinney 1975). L's diagonal is stored as its reciprocal,
 * so a 0 there leaves a row out: its solution and its row of the inverse are 0.
 */
export class SparseCholesky {
  private readonly factor: Float64Array;
  /** Where each element of the pattern lies in `factor`. */
  private readonly placeInFactor: Int32Array;
  private readonly stack: Float64Array;
  /** The square of the boundary of the front in hand. */
  private readonly square: Float64Array;
  private readonly strips: readonly Float64Array[];

  constructor(
    pattern: BlockPattern,
    private readonly tree: FrontTree,
  ) {
    const widest = tree.fronts.reduce((most, { boundary }) => Math.max(most, boundary), 0);
    this.factor = new Float64Array(tree.factorLength);
    this.placeInFactor = placeElements(pattern, tree);
    this.stack = new Float64Array(tree.stackLength);
    this.square = new Float64Array(widest ** 2);
    this.strips = [0, 0].map(() => new Float64Array(MOST_PIVOTS * (MOST_PIVOTS + widest)));
  }

  /** A row depends on others if its pivot falls to `negligible` times its diagonal element. */
  factorise(elements: Float64Array, isLeftOut: Uint8Array, negligible: number): Factorisation {
    const { factor, placeInFactor, square } = this;
    factor.fill(0);
    for (let k = 0; k < elements.length; k++) factor[placeInFactor[k]] = elements[k];
    const least = new Float64Array(MOST_PIVOTS);
    const dependent: number[] = [];
    let logDeterminant = 0;
    for (const front of this.tree.fronts) {
      const { pivots, boundary, panelAt, rowsAt } = front;
      for (let c = 0; c < pivots; c++) {
        const isOut = isLeftOut[this.tree.rows[rowsAt + c]];
        least[c] = isOut ? Infinity : negligible * factor[panelAt + c * pivots + c];
      }
      square.fill(0, 0, boundary * boundary);
      for (const child of front.children) this.addChild(front, child);
      factorisePanel(factor, front, least);
      for (let c = 0; c < pivots; c++) {
        const reciprocal = factor[panelAt + c * pivots + c];
        if (reciprocal > 0) logDeterminant -= 2 * Math.log(reciprocal);
        else if (least[c] !== Infinity) dependent.push(this.tree.rows[rowsAt + c]);
      }
      const below = { data: factor, at: panelAt + pivots * pivots, stride: pivots, count: boundary };
      subtractProducts(
        { data: square, at: 0, stride: boundary, count: boundary },
        below,
        below,
        pivots,
        true,
      );
      pack(square, boundary, this.stack, front.passedAt);
    }
    return { logDeterminant, dependent };
  }

  /** Replaces X by L⁻¹ X. X has `width` columns, and is stored by rows. */
  forward(x: Float64Array, width: number): void {
    const { factor } = this;
    const { rows, fronts } = this.tree;
    for (const { rowsAt, pivots, boundary, panelAt } of fronts) {
      for (let i = 0; i < pivots + boundary; i++) {
        const own = rows[rowsAt + i] * width;
        for (let c = 0, end = Math.min(i, pivots); c < end; c++) {
          const element = factor[panelAt + i * pivots + c];
          if (element === 0) continue;
          const known = rows[rowsAt + c] * width;
          for (let k = 0; k < width; k++) x[own + k] -= element * x[known + k];
        }
        if (i < pivots) for (let k = 0; k < width; k++) x[own + k] *= factor[panelAt + i * pivots + i];
      }
    }
  }

  /** Replaces a right-hand side by its solution. */
  solve(x: Float64Array): void {
    this.forward(x, 1);
    const { factor } = this;
    const { rows, fronts } = this.tree;
    for (let f = fronts.length - 1; f >= 0; f--) {
      const { rowsAt, pivots, boundary, panelAt } = fronts[f];
      for (let i = pivots + boundary - 1; i >= 0; i--) {
        if (i < pivots) x[rows[rowsAt + i]] *= factor[panelAt + i * pivots + i];
        const known = x[rows[rowsAt + i]];
        for (let c = 0, end = Math.min(i, pivots); c < end; c++)
          x[rows[rowsAt + c]] -= factor[panelAt + i * pivots + c] * known;
      }
    }
  }

  /** Writes the elements of the inverse into `elements`. The factor is used up. */
  invert(elements: Float64Array): void {
    const { factor, placeInFactor } = this;
    const { fronts } = this.tree;
    for (let f = fronts.length - 1; f >= 0; f--) {
      const front = fronts[f];
      unpack(this.stack, front.passedAt, this.square, front.boundary);
      this.invertPanel(front);
      for (const child of front.children) this.passToChild(front, child);
    }
    for (let k = 0; k < elements.length; k++) elements[k] = factor[placeInFactor[k]];
  }

  private addChild({ pivots, boundary, panelAt }: Front, child: Front): void {
    const { factor, square, stack } = this;
    const { places } = this.tree;
    const first = child.rowsAt + child.pivots;
    for (let i = first, at = child.passedAt; i < first + child.boundary; i++) {
      const inPanel = panelAt + places[i] * pivots;
      const inSquare = (places[i] - pivots) * boundary - pivots;
      let j = first;
      for (; j <= i && places[j] < pivots; j++) factor[inPanel + places[j]] += stack[at++];
      for (; j <= i; j++) square[inSquare + places[j]] += stack[at++];
    }
  }

  private passToChild({ pivots, boundary, panelAt }: Front, child: Front): void {
    const { factor, square, stack } = this;
    const { places } = this.tree;
    const first = child.rowsAt + child.pivots;
    for (let i = first, at = child.passedAt; i < first + child.boundary; i++) {
      const inPanel = panelAt + places[i] * pivots;
      const inSquare = (places[i] - pivots) * boundary - pivots;
      let j = first;
      for (; j <= i && places[j] < pivots; j++) stack[at++] = factor[inPanel + places[j]];
      for (; j <= i; j++) stack[at++] = square[inSquare + places[j]];
    }
  }

  /**
   * With P the pivots, B the boundary and Z the inverse, let M = L_PP⁻¹ and Y = L_BP M. Then Z_BP = −Z_BB Y and
   * Z_PP = M'M − Y'Z_BP, which take the place of L_BP and L_PP.
   */
  private invertPanel({ pivots, boundary, panelAt }: Front): void {
    const { factor, square } = this;
    const size = pivots + boundary;
    // Row c of `my` is column c of M and then of Y; `mz` has the same of −M and of Z_BP.
    const [my, mz] = this.strips;
    for (let c = pivots - 1; c >= 0; c--) {
      const own = c * size;
      for (let i = 0; i < pivots; i++) my[own + i] = i === c ? 1 : 0;
      for (let i = pivots; i < size; i++) my[own + i] = factor[panelAt + i * pivots + c];
      for (let d = c + 1; d < pivots; d++) {
        const element = factor[panelAt + d * pivots + c];
        for (let i = d, known = d * size; i < size; i++) my[own + i] -= element * my[known + i];
      }
      const reciprocal = factor[panelAt + c * pivots + c];
      for (let i = 0; i < size; i++) {
        my[own + i] *= reciprocal;
        mz[own + i] = i < pivots ? -my[own + i] : 0;
      }
    }
    const strip = { at: pivots, stride: size, count: pivots };
    const known = { data: square, at: 0, stride: boundary, count: boundary };
    subtractProducts({ data: mz, ...strip }, { data: my, ...strip }, known, boundary, false);

    factor.fill(0, panelAt, panelAt + pivots * pivots);
    subtractProducts(
      { data: factor, at: panelAt, stride: pivots, count: pivots },
      { data: my, at: 0, stride: size, count: pivots },
      { data: mz, at: 0, stride: size, count: pivots },
      size,
      true,
    );
    for (let i = pivots; i < size; i++)
      for (let c = 0; c < pivots; c++) factor[panelAt + i * pivots + c] = mz[c * size + i];
  }
}

/** Cholesky's recurrence on a front's own columns. A pivot no larger than its `least` is left out. */
function factorisePanel(
  factor: Float64Array,
  { pivots, boundary, panelAt }: Front,
  least: Float64Array,
): void {
  for (let i = 0; i < pivots + boundary; i++) {
    const own = panelAt + i * pivots;
    for (let c = 0, end = Math.min(i + 1, pivots); c < end; c++) {
      const other = panelAt + c * pivots;
      let rest = factor[own + c];
      for (let d = 0; d < c; d++) rest -= factor[own + d] * factor[other + d];
      if (c < i) factor[own + c] = rest * factor[other + c];
      else factor[own + c] = rest > least[c] ? 1 / Math.sqrt(rest) : 0;
    }
  }
}

function pack(square: Float64Array, size: number, stack: Float64Array, start: number): void {
  for (let i = 0, at = start; i < size; i++) for (let j = 0; j <= i; j++) stack[at++] = square[i * size + j];
}

function unpack(stack: Float64Array, start: number, square: Float64Array, size: number): void {
  for (let i = 0, at = start; i < size; i++)
    for (let j = 0; j <= i; j++) square[j * size + i] = square[i * size + j] = stack[at++];
}

/** An element lies in the panel of whichever of its row and column is eliminated first. */
function placeElements(
  { blocks, firstRow, size, elements }: BlockPattern,
  { fronts, rows, turn }: FrontTree,
): Int32Array {
  const frontOf = new Int32Array(size);
  fronts.forEach(({ rowsAt, pivots }, f) => {
    for (let c = 0; c < pivots; c++) frontOf[rows[rowsAt + c]] = f;
  });
  const placeOf = (earlier: number, later: number): number => {
    const { rowsAt, pivots, boundary, panelAt } = fronts[frontOf[earlier]];
    let low = 0;
    for (let high = pivots + boundary - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (turn[rows[rowsAt + middle]] < turn[later]) low = middle + 1;
      else high = middle;
    }
    return panelAt + low * pivots + turn[earlier] - turn[rows[rowsAt]];
  };
  const places = new Int32Array(elements);
  blocks.one.forEach((one, k) => {
    const other = blocks.other[k];
    for (let row = firstRow[one], at = blocks.at[k]; row < firstRow[one + 1]; row++)
      for (let column = firstRow[other]; column < firstRow[other + 1]; column++)
        places[at++] = turn[row] < turn[column] ? placeOf(row, column) : placeOf(column, row);
  });
  return places;
}
