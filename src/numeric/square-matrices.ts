import { dotOf, elements, Kernel, packedAt, upTo, WIDEST_UNROLLED, type Term } from "./unrolled.js";

/** Arithmetic on small square matrices of one size, each stored in full by rows. For loops too hot for mathjs. */
export interface SquareMatrices {
  /** `product` must be neither of the others. */
  readonly multiply: (left: Float64Array, right: Float64Array, product: Float64Array) => void;
  /**
   * Inverts a symmetric positive definite matrix in place by the sweep operator (Goodnight 1979), reading its lower
   * triangle. A row without a positive pivot becomes zero, as does its column.
   */
  readonly invert: (matrix: Float64Array) => void;
}

const bySize = new Map<number, SquareMatrices>();

export function squareMatrices(size: number): SquareMatrices {
  if (!bySize.has(size)) bySize.set(size, size <= WIDEST_UNROLLED ? unrolled(size) : looped(size));
  return bySize.get(size)!;
}

export function looped(size: number): SquareMatrices {
  const column = new Float64Array(size);
  return {
    multiply(left, right, product) {
      for (let j = 0; j < size; j++) {
        for (let k = 0; k < size; k++) {
          let sum = 0;
          for (let m = 0; m < size; m++) sum += left[j * size + m] * right[m * size + k];
          product[j * size + k] = sum;
        }
      }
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
  const lower = cells.filter(([j, k]) => k <= j);
  const whole = (matrix: Term): Term[] => elements(matrix, "0", size * size);

  const multiply = new Kernel();
  const [left, right] = ["left", "right"].map((matrix) => multiply.values(whole(matrix)));
  const products = cells.map(([j, k]) =>
    dotOf(
      left.slice(j * size, (j + 1) * size),
      upTo(size).map((m) => right[m * size + k]),
    ),
  );
  multiply.assign(whole("product"), "=", products);

  const invert = new Kernel();
  let swept = invert.values(lower.map(([j, k]) => `matrix[${j * size + k}]`));
  for (const p of upTo(size)) {
    const column = upTo(size).map((j) => swept[packedAt(j, p)]);
    const reciprocal = invert.value(`${column[p]} > 0 ? 1 / ${column[p]} : 0`);
    const factors = invert.values(column.map((term, j) => `${j === p ? -1 : term} * ${reciprocal}`));
    swept = invert.values(
      lower.map(([j, k], at) =>
        j === p ? factors[k] : k === p ? factors[j] : `${swept[at]} - ${factors[j]} * ${column[k]}`,
      ),
    );
  }
  const inverse = cells.map(([j, k]) => `-${swept[packedAt(j, k)]}`);
  invert.assign(whole("matrix"), "=", inverse);

  return { multiply: multiply.compile("left", "right", "product"), invert: invert.compile("matrix") };
}
