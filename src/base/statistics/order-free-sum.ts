/**
 * A sum that is the same to the last bit in any order of its terms. Each term is cut into two parts on fixed
 * grids, coarse enough that the parts add without rounding (pre-rounding: Demmel and Nguyen 2013).
 */
export class OrderFreeSum {
  private readonly coarseGrid: number;
  private readonly fineGrid: number;
  private coarse = 0;
  private fine = 0;

  /** For at most `count` terms, none larger in size than `largest`. */
  constructor(count: number, largest: number) {
    this.coarseGrid = rounder(count * largest);
    this.fineGrid = rounder(count * this.coarseGrid * Number.EPSILON);
  }

  add(term: number): void {
    const { coarseGrid, fineGrid } = this;
    const part = term + coarseGrid - coarseGrid;
    this.coarse += part;
    this.fine += term - part + fineGrid - fineGrid;
  }

  get value(): number {
    return this.coarse + this.fine;
  }
}

/** Adding this and taking it off again rounds to a grid on which sums up to `bound` are exact. */
function rounder(bound: number): number {
  return 6 * 2 ** Math.ceil(Math.log2(bound));
}
