// Small matrices, for start-up and inner loops, where mathjs is too slow to set up and to call.

type Rows = readonly (readonly number[])[];

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Apart from `dot`, which sees many kinds of array and is slower for it. */
export function sumOfSquares(values: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** The lower factor, or undefined once a pivot falls to `tolerance` times its diagonal element. */
export function cholesky(matrix: Rows, tolerance = 1e-13): number[][] | undefined {
  const factor: number[][] = [];
  for (let i = 0; i < matrix.length; i++) {
    const row: number[] = [];
    for (let j = 0; j < i; j++) row.push((matrix[i][j] - dot(row, factor[j])) / factor[j][j]);
    const pivot = matrix[i][i] - dot(row, row);
    if (!(pivot > tolerance * Math.abs(matrix[i][i]))) return undefined;
    row.push(Math.sqrt(pivot));
    factor.push(row);
  }
  return factor;
}

/** Solves L L' x = b. */
export function solveFactored(factor: Rows, b: readonly number[]): number[] {
  const x: number[] = [];
  for (let i = 0; i < b.length; i++) x.push((b[i] - dot(x, factor[i])) / factor[i][i]);
  for (let i = b.length - 1; i >= 0; i--) {
    for (let j = i + 1; j < b.length; j++) x[i] -= factor[j][i] * x[j];
    x[i] /= factor[i][i];
  }
  return x;
}

/** A M A', where `rows` are those of A. */
export function sandwich(rows: Rows, middle: Rows): number[][] {
  const halves = rows.map((row) => middle.map((column) => dot(row, column)));
  return halves.map((half) => rows.map((row) => dot(half, row)));
}

export function submatrix(matrix: Rows, indices: readonly number[]): number[][] {
  return indices.map((i) => indices.map((j) => matrix[i][j]));
}

export function crossProducts(columns: readonly Float64Array[]): number[][] {
  return columns.map((a) => columns.map((b) => dot(a, b)));
}

/** Undefined if the columns are collinear. */
export function leastSquares(columns: readonly Float64Array[], y: Float64Array): number[] | undefined {
  const factor = cholesky(crossProducts(columns));
  const right = columns.map((column) => dot(column, y));
  return factor && solveFactored(factor, right);
}

/** Undefined unless the matrix is positive definite. */
export function inverse(matrix: Rows): number[][] | undefined {
  const factor = cholesky(matrix);
  return (
    factor &&
    matrix.map((row, j) =>
      solveFactored(
        factor,
        row.map((_, k) => Number(j === k)),
      ),
    )
  );
}

export function correlations(covariances: Rows): number[][] {
  const sd = covariances.map((row, i) => Math.sqrt(row[i]));
  return covariances.map((row, i) =>
    row.map((_, j) => covariances[Math.min(i, j)][Math.max(i, j)] / (sd[i] * sd[j])),
  );
}

/** Of a symmetric matrix, by a margin that does not depend on units. */
export function isPositiveDefinite(matrix: Rows): boolean {
  return cholesky(matrix, 1e-10) !== undefined;
}
