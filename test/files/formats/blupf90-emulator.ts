import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inverse } from "../../../src/base/algebra/dense.js";
import { numbersOf } from "./support.js";

const zeros = (n: number) => Array.from({ length: n }, () => new Array<number>(n).fill(0));

/** Inverts the rows and columns that are kept, and leaves zeros in the others. */
function invertKept(matrix: number[][], keep: (k: number) => boolean) {
  const kept = matrix.map((_, k) => k).filter(keep);
  const result = zeros(matrix.length);
  if (kept.length === 0) return result;
  inverse(kept.map((i) => kept.map((j) => matrix[i][j]))).forEach((row, a) =>
    row.forEach((value, b) => (result[kept[a]][kept[b]] = value)),
  );
  return result;
}

/** Gaussian elimination of a symmetric system; an equation that depends on earlier ones gets 0. */
function solveSingular(lhs: number[][], rhs: number[]) {
  const n = rhs.length;
  const diagonal = lhs.map((row, k) => row[k]);
  const isFree = (k: number) => lhs[k][k] > 1e-7 * diagonal[k];
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n && isFree(k); i++) {
      const factor = lhs[k][i] / lhs[k][k];
      if (factor === 0) continue;
      for (let j = i; j < n; j++) lhs[i][j] -= factor * lhs[k][j];
      rhs[i] -= factor * rhs[k];
    }
  }
  const x = new Array<number>(n).fill(0);
  for (let k = n - 1; k >= 0; k--)
    if (isFree(k))
      x[k] = (rhs[k] - lhs[k].reduce((sum, a, j) => (j > k ? sum + a * x[j] : sum), 0)) / lhs[k][k];
  return x;
}

function structure(type: string, file: string): number[][] {
  if (type === "user_file")
    return numbersOf(file).flatMap(([i, j, a]) =>
      i === j
        ? [[i, j, a]]
        : i < j
          ? [
              [i, j, a],
              [j, i, a],
            ]
          : fail("lower triangle"),
    );
  if (type !== "add_animal") fail(type);
  return numbersOf(file).flatMap(([animal, sire, dam]) => {
    const family = [
      [animal, 1],
      [sire, -0.5],
      [dam, -0.5],
    ].filter(([code]) => code > 0);
    return family.flatMap(([i, a]) => family.map(([j, b]) => [i, j, (a * b * 4) / (5 - family.length)]));
  });
}

function fail(what: string): never {
  throw new Error(`BLUPF90 would not take this: ${what}`);
}

/**
 * Builds and solves the equations of a parameter file by BLUPF90's documented rules, densely and with nothing from
 * the writer. A test holds it to the real program's solutions.
 */
export function runBlupf90(parameterFile: string) {
  const text = readFileSync(parameterFile, "utf8");
  const lines = text.split("\n");
  const beside = (name: string) => join(dirname(parameterFile), name);
  const numbers = (line: string) => line.split(/\s+/).filter(Boolean).map(Number);
  const next = (keyword: string, count = 1) =>
    lines.shift()!.startsWith(keyword) ? lines.splice(0, count) : fail(`no ${keyword}`);

  const data = numbersOf(beside(next("DATAFILE")[0]));
  if (data.flat().some(Number.isNaN)) fail("text in the data");
  const n = Number(next("NUMBER_OF_TRAITS")[0]);
  const effectCount = Number(next("NUMBER_OF_EFFECTS")[0]);
  const observed = numbers(next("OBSERVATION(S)")[0]);
  const weightAt = numbers(next("WEIGHT(S)")[0]);
  if (weightAt.length > 1) fail("two weights");
  let size = 0;
  const effects = next("EFFECTS", effectCount).map((line) => {
    const words = line.split(/\s+/);
    const [levels, first] = [Number(words[n]), size];
    size += levels * n;
    const at = (level: number, trait: number) =>
      Number.isInteger(level) && level >= 1 && level <= levels
        ? first + (level - 1) * n + trait
        : fail(`level ${level}`);
    return {
      columns: words.slice(0, n).map(Number),
      levels,
      type: words[n + 1],
      nested: words.slice(n + 2).map(Number),
      at,
    };
  });
  const r0 = next("RANDOM_RESIDUAL", n).map(numbers);
  const missing = Number(/^OPTION missing (-?\d+)$/m.exec(text)?.[1] ?? 0);

  const [lhs, rhs] = [zeros(size), new Array<number>(size).fill(0)];
  const design = (row: number[], t: number) =>
    effects
      .filter(({ columns }) => columns[t] > 0)
      .map(({ columns, type, nested, at }) =>
        type === "cross"
          ? [at(row[columns[t] - 1], t), 1]
          : [at(nested.length ? row[nested[t] - 1] : 1, t), row[columns[t] - 1]],
      );
  const has = (row: number[], t: number) => Math.fround(row[observed[t] - 1]) !== missing;
  for (const row of data) {
    const weight = weightAt.length ? row[weightAt[0] - 1] : 1;
    invertKept(r0, (t) => has(row, t)).forEach((precisions, t) =>
      precisions.forEach((precision, u) => {
        for (const [i, a] of design(row, t)) {
          rhs[i] += a * weight * precision * row[observed[u] - 1];
          for (const [j, b] of design(row, u)) lhs[i][j] += a * weight * precision * b;
        }
      }),
    );
  }

  const groups: number[][] = [];
  while (lines[0].startsWith("RANDOM_GROUP")) {
    groups.push(numbers(next("RANDOM_GROUP")[0]));
    const members = groups.at(-1)!.map((effect) => effects[effect - 1]);
    const [[type], [file]] = [next("RANDOM_TYPE"), next("FILE")];
    const g = next("(CO)VARIANCES", members.length * n).map(numbers);
    const elements =
      type === "diagonal"
        ? Array.from({ length: members[0].levels }, (_, k) => [k + 1, k + 1, 1])
        : structure(type, beside(file));
    const at = (level: number, k: number) => members[Math.floor(k / n)].at(level, k % n);
    invertKept(g, (k) => g[k][k] > 0).forEach((precisions, k) =>
      precisions.forEach((precision, l) => {
        for (const [i, j, a] of elements) lhs[at(i, k)][at(j, l)] += a * precision;
      }),
    );
  }

  const x = solveSingular(lhs, rhs);
  const fitted = (row: number[], t: number) => design(row, t).reduce((sum, [i, a]) => sum + a * x[i], 0);
  const yhatResidual = data.map((row) => {
    const yhat = observed.map((_, t) => (has(row, t) ? fitted(row, t) : 0));
    const fields = [...yhat, ...yhat.map((value, t) => row[observed[t] - 1] - value)];
    return `${fields.map((value) => Math.fround(value).toFixed(6).padStart(14)).join("")}\n`;
  });
  return {
    groups,
    /** All from 1, as in `solutions`. */
    solution: (trait: number, effect: number, level: number) => x[effects[effect - 1].at(level, trait - 1)],
    yhatResidual: yhatResidual.join(""),
  };
}
