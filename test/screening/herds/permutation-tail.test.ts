import { expect, it } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { approximateSkewness, exactMoments } from "../../../src/screening/tests/permutation-tail.js";
import { mean, shuffled, sum } from "../../support/herds.js";

function powerSums(x: number[]) {
  const [squares, cubes, fourths] = [2, 3, 4].map((power) => sum(x.map((value) => value ** power)));
  return { n: x.length, squares, cubes, fourths };
}

function quadraticForm(x: number[], beta: number) {
  let past = 0;
  return 2 * sum(x.map((value) => value * [past, (past = beta * past + value)][0]));
}

const orders = (x: number[]): number[][] =>
  x.length < 2 ? [x] : x.flatMap((first, i) => orders(x.toSpliced(i, 1)).map((rest) => [first, ...rest]));
const moment = (values: number[], power: number, centre = mean(values)) =>
  mean(values.map((value) => (value - centre) ** power));

it.each([0, 0.5, 0.9])("has the mean and variance of all 720 orders of six scores, at beta %d", (beta) => {
  const x = [5, -1, -2, 0.5, -3, 0.5];
  const forms = orders(x).map((order) => quadraticForm(order, beta));
  expect(exactMoments(beta, powerSums(x))).toEqual({
    mean: expect.closeTo(mean(forms), 9),
    variance: expect.closeTo(moment(forms, 2), 9),
  });
});

it("has about the skewness of random orders", () => {
  const random = seededRandom(1);
  const squares = Array.from({ length: 80 }, () => random.normal() ** 2);
  const x = squares.map((square) => square - mean(squares));
  const forms = Array.from({ length: 4000 }, (_, seed) => quadraticForm(shuffled(x, seed), 0.8));
  const skewness = moment(forms, 3) / moment(forms, 2) ** 1.5;
  expect(Math.abs(approximateSkewness(0.8, powerSums(x)) / skewness - 1)).toBeLessThan(0.25);
});
