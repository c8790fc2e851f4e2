/**
 * A loop over three or four traits spends most of its time on being a loop, because the compiler does not know its
 * length. A kernel is a function whose source is written for one model, with such loops spelt out.
 *
 * The source is put together from numbers and fixed text alone. Data reach it through `Kernel.array`, never as text.
 */

/** The source of an expression, such as `v3` or `x[v1 + 2]`. */
export type Term = string;

/** Wider products are left as loops: they gain little, and the compiler does not optimise very long functions. */
export const WIDEST_UNROLLED = 8;

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, k) => k);

/** Where element (j, k) of a symmetric matrix lies in its lower triangle, stored by rows. */
export const packedAt = (j: number, k: number): number =>
  j < k ? packedAt(k, j) : ((j * (j + 1)) >>> 1) + k;

export const sumOf = (terms: readonly Term[]): Term => terms.join(" + ") || "0";

export const dotOf = (left: readonly Term[], right: readonly Term[]): Term =>
  sumOf(left.map((term, k) => `${term} * ${right[k]}`));

/** The `count` elements of an array from `start` on. `| 0` spares the compiler a check for overflow. */
export const elements = (array: Term, start: Term, count: number): Term[] =>
  upTo(count).map((k) => `${array}[(${start} + ${k}) | 0]`);

let compiled = 0;

export class Kernel {
  private readonly lines: string[] = [];
  private readonly shared: unknown[] = [];

  /** The name under which the kernel sees an array. Later changes to its elements are seen too. */
  array(array: Float64Array | Int32Array): Term {
    return this.share(array);
  }

  line(source: string): void {
    this.lines.push(source);
  }

  /** Computes an expression once, and returns the name of the result. */
  value(expression: Term): Term {
    const name = `v${this.lines.length}`;
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  values(expressions: readonly Term[]): Term[] {
    return expressions.map((expression) => this.value(expression));
  }

  /** The same for results that `assign` may change. */
  variables(expressions: readonly Term[]): Term[] {
    return expressions.map((expression) => {
      const name = `v${this.lines.length}`;
      this.line(`let ${name} = ${expression};`);
      return name;
    });
  }

  /** A loop or a condition: `head { body }`. */
  block(head: string, body: () => void): void {
    this.line(`${head} {`);
    body();
    this.line("}");
  }

  assign(targets: readonly Term[], operator: "=" | "+=" | "-=", terms: readonly Term[]): void {
    targets.forEach((target, k) => this.line(`${target} ${operator} ${terms[k]};`));
  }

  /** A vector times one of the symmetric matrices whose lower triangles follow each other in `triangles`. */
  times(triangles: Float64Array, block: Term, vector: readonly Term[]): Term[] {
    const size = vector.length;
    const length = packedAt(size, 0);
    const start = this.value(`${block} * ${length}`);
    if (size <= WIDEST_UNROLLED) {
      const matrix = this.values(elements(this.array(triangles), start, length));
      const row = (j: number): Term[] => upTo(size).map((k) => matrix[packedAt(j, k)]);
      return this.values(upTo(size).map((j) => dotOf(row(j), vector)));
    }
    const [given, product] = [0, 0].map(() => this.array(new Float64Array(size)));
    this.assign(elements(given, "0", size), "=", vector);
    this.line(`${this.share(multiplyTriangle)}(${this.array(triangles)}, ${start}, ${given}, ${product});`);
    return this.values(elements(product, "0", size));
  }

  compile<Compiled>(...parameters: string[]): Compiled {
    const constants = this.shared.map((_, k) => `const shared${k} = shared[${k}];`);
    // V8 caches code by its source, and builds a kernel's arrays into its machine code only if that has been used once.
    const unique = `// ${compiled++}`;
    const head = `return (${parameters.join(", ")}) => {`;
    const source = [unique, ...constants, head, ...this.lines, "};"].join("\n");
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- no text of the user's is in the source
    return (new Function("shared", source) as (shared: unknown[]) => Compiled)(this.shared);
  }

  private share(value: unknown): Term {
    if (!this.shared.includes(value)) this.shared.push(value);
    return `shared${this.shared.indexOf(value)}`;
  }
}

/** Writes `vector` times the symmetric matrix whose lower triangle begins at `start` into `product`. */
export function multiplyTriangle(
  triangles: Float64Array,
  start: number,
  vector: Float64Array,
  product: Float64Array,
): void {
  for (let j = 0, at = start; j < vector.length; j++) {
    const own = vector[j];
    let sum = 0;
    for (let k = 0; k < j; k++) {
      const element = triangles[at++];
      sum += element * vector[k];
      product[k] += element * own;
    }
    product[j] = sum + triangles[at++] * own;
  }
}
