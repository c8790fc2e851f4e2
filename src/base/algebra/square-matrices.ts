import { dotOf, elements, Kernel, packedAt, upTo, WIDEST_UNROLLED, type Term } from "./unrolled.js";

/** Arithmetic on small square matrices of one size, each stored in full by rows. For loops too hot for mathjs. */
export interface SquareMatrices {
  /** `product` must be neither of the others. */
  readonly multiply: (left: Float64Array, right: Float64Array, product: Float64Array) => void;
  /** Add `factor` times left right', and left' right, to `sum`. */
  readonly addTimesTransposed: AddProduct;
  readonly addTransposedTimes: AddProduct;
  /** Adds diag(rows) matrix diag(columns) to `sum`. */
  readonly addScaled: (
    rows: Float64Array,
    matrix: Float64Array,
    columns: Float64Array,
    sum: Float64Array,
  ) => void;
  /**
   * Inverts a symmetric positive definite matrix in place by the sweep operator (Goodnight 1979), reading its lower
   * triangle. A row without a positive pivot becomes zero, as does its column.
   */
  readonly invert: (matrix: Float64Array) => void;
}

type AddProduct = (left: Float64Array, right: Float64Array, sum: Float64Array, factor: number) => void;

const bySize = new Map<number, SquareMatrices>();

export function squareMatrices(size: number): SquareMatrices {
  if (!bySize.has(size)) bySize.set(size, size <= WIDEST_UNROLLED ? unrolled(size) : looped(size));
  return bySize.get(size)!;
}

export function looped(size: number): SquareMatrices {
  const column = new Float64Array(size);
  /** Element (j, m) of `left` lies at j * leftRow + m * leftColumn, and likewise for `right`. */
  const addProduct =
    (leftRow: number, leftColumn: number, rightRow: number, rightColumn: number): AddProduct =>
    (left, right, sum, factor) => {
      for (let j = 0; j < size; j++) {
        for (let k = 0; k < size; k++) {
          let element = 0;
          for (let m = 0; m < size; m++)
            element += left[j * leftRow + m * leftColumn] * right[m * rightRow + k * rightColumn];
          sum[j * size + k] += factor * element;
        }
      }
    };
  const addTimes = addProduct(size, 1, size, 1);
  return {
    multiply: (left, right, product) => addTimes(left, right, product.fill(0), 1),
    addTimesTransposed: addProduct(size, 1, 1, size),
    addTransposedTimes: addProduct(1, size, size, 1),
    addScaled(rows, matrix, columns, sum) {
      for (let j = 0, at = 0; j < size; j++)
        for (let k = 0; k < size; k++, at++) sum[at] += rows[j] * matrix[at] * columns[k];
    },
    invert(matrix) {
      const at = (j: number, k: number): number => (j < k ? k * size + j : j * size + k);
      for (let p = 0; p < size; p++) {
        for (let j = 0; j < size; j++) column[j] = matrix[at(j, p)];
        const reciprocal = column[p] > 0 ? 1 / column[p] : 0;
        for (let j = 0; j < size; j++) {
          const factor = column[j] * reciprocal;
          for (let k = 0; k <= j; k++) matrix[j * size + k] -= factor * column[k];
        }
        for (let j = 0; j < size; j++) matrix[at(j, p)] = j === p ? -reciprocal : column[j] * reciprocal;
      }
      for (let j = 0; j < size; j++)
        for (let k = 0; k <= j; k++) matrix[k * size + j] = matrix[j * size + k] *= -1;
    },
  };
}

function unrolled(size: number): SquareMatrices {
  const cells = upTo(size).flatMap((j) => upTo(size).map((k) => [j, k]));
  const whole = (matrix: Term): Term[] => elements(matrix, "0", size * size);
  type Line = (index: number) => number[];
  const row: Line = (j) => upTo(size).map((k) => j * size + k);
  const column: Line = (k) => upTo(size).map((j) => j * size + k);

  const product = <Compiled>(ofLeft: Line, ofRight: Line, operator: "=" | "+="): Compiled => {
    const kernel = new Kernel();
    const [left, right] = ["left", "right"].map((matrix) => kernel.values(whole(matrix)));
    const dots = cells.map(([j, k]) =>
      dotOf(
        ofLeft(j).map((at) => left[at]),
        ofRight(k).map((at) => right[at]),
      ),
    );
    kernel.assign(
      whole("result"),
      operator,
      operator === "=" ? dots : dots.map((dot) => `factor * (${dot})`),
    );
    return kernel.compile("left", "right", "result", ...(operator === "=" ? [] : ["factor"]));
  };

  const scaled = new Kernel();
  const [rows, columns] = ["rows", "columns"].map((vector) => scaled.values(elements(vector, "0", size)));
  scaled.assign(
    whole("sum"),
    "+=",
    cells.map(([j, k], at) => `${rows[j]} * matrix[${at}] * ${columns[k]}`),
  );

  return {
    multiply: product(row, column, "="),
    addTimesTransposed: product(row, row, "+="),
    addTransposedTimes: product(column, column, "+="),
    addScaled: scaled.compile("rows", "matrix", "columns", "sum"),
    invert: unrolledInverse(size, cells),
  };
}

/** `cells` are the row and column of each element. */
function unrolledInverse(size: number, cells: readonly number[][]): SquareMatrices["invert"] {
  const kernel = new Kernel();
  const lower = cells.filter(([j, k]) => k <= j);
  let swept = kernel.values(lower.map(([j, k]) => `matrix[${j * size + k}]`));
  for (const p of upTo(size)) {
    const column = upTo(size).map((j) => swept[packedAt(j, p)]);
    const reciprocal = kernel.value(`${column[p]} > 0 ? 1 / ${column[p]} : 0`);
    const factors = kernel.values(column.map((term, j) => `${j === p ? -1 : term} * ${reciprocal}`));
    swept = kernel.values(
      lower.map(([j, k], at) =>
        j === p ? factors[k] : k === p ? factors[j] : `${swept[at]} - ${factors[j]} * ${column[k]}`,
      ),
    );
  }
  kernel.assign(
    elements("matrix", "0", cells.length),
    "=",
    cells.map(([j, k]) => `-${swept[packedAt(j, k)]}`),
  );
  return kernel.compile("matrix");
}
