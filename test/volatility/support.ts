import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { readCsv, referenceFile } from "../support/files.js";

export const referenceSeries = (file: string, column: string) =>
  readCsv(referenceFile(`garch/${file}`)).map((row) => Number(row[column]));

/** Published and independently computed figures, each with its source. */
export const referenceFigures = () => JSON.parse(readFileSync(referenceFile("garch/expected.json"), "utf8"));

export const garchSeries = (length: number, seed: number, alpha1 = 0.15, beta1 = 0.7) =>
  simulateVolatility({}, { omega: 0.2, alpha1, beta1 }, length, seed).series;

/** Each value agrees to so many significant digits: the log relative error of the benchmark literature. */
export function expectDigits(actual: readonly number[], expected: readonly number[], digits: number) {
  expect(actual).toHaveLength(expected.length);
  expected.forEach((value, i) => {
    expect(Math.abs(actual[i] / value - 1), `${actual[i]} against ${value}`).toBeLessThan(10 ** -digits);
  });
}

export function centralDifference(f: (x: number) => number, x: number, step = 1e-6) {
  return (f(x + step) - f(x - step)) / (2 * step);
}
