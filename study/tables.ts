import { dot } from "../src/base/algebra/dense.js";

export interface Estimate {
  readonly value: number;
  readonly standardError: number;
}

/** Of independent replicates. */
export function meanOf(values: readonly number[]): Estimate {
  const n = values.length;
  const value = values.reduce((sum, x) => sum + x, 0) / n;
  const squares = values.reduce((sum, x) => sum + (x - value) ** 2, 0);
  return { value, standardError: Math.sqrt(squares / (n - 1) / n) };
}

/** The ratio of two paired means, with its standard error by the delta method. */
export function ratioOf(above: readonly number[], below: readonly number[]): Estimate {
  const base = meanOf(below).value;
  const value = meanOf(above).value / base;
  return { value, standardError: meanOf(above.map((x, i) => (x - value * below[i]) / base)).standardError };
}

export function correlation(x: readonly number[], y: readonly number[]): number {
  const [a, b] = [x, y].map((values) => {
    const mean = meanOf(values).value;
    return values.map((value) => value - mean);
  });
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}

export function percent({ value, standardError }: Estimate, digits: number): string {
  return `${(100 * value).toFixed(digits)} ± ${(100 * standardError).toFixed(digits)}`;
}

export function printTable(
  title: string,
  header: readonly string[],
  rows: readonly (readonly string[])[],
): void {
  const lines = [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  console.log(`### ${title}\n\n${lines.join("\n")}\n`);
}
