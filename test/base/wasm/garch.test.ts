import fc from "fast-check";
import { expect, it } from "vitest";
import { boundsReached } from "../../../src/volatility/garch11/search/bounds.js";
import { bestMaximum } from "../../../src/volatility/garch11/search/maximum.js";
import { Triple } from "../../../src/volatility/garch11/search/triples.js";
import { plainSquares } from "../../../src/volatility/garch11/sums.js";
import { wasmMaximum } from "../../../src/volatility/garch11/wasm-search.js";
import { workspaceFor } from "../../../src/base/wasm/workspace.js";
import { paperSeries } from "../../volatility/garch11/brute-force.js";

function overTheirMean(squares: Float64Array): Float64Array {
  const mean = squares.reduce((sum, square) => sum + square) / squares.length;
  return squares.map((square) => square / mean);
}

/** Returns the result that both gave. */
function expectSameSearch(squares: Float64Array) {
  const { top, stuck } = bestMaximum(plainSquares(squares));
  expect(wasmMaximum(squares)).toEqual({
    top: top && { at: top.at, gain: top.gain, information: top.information },
    stuck,
  });
  return top;
}

it("finds the plain search's maximum, to the last bit, in series like the paper's", () => {
  for (let k = 0; k < 60; k++) expectSameSearch(overTheirMean(paperSeries(k).map((e) => e * e)));
});

it("does so on every bound, and with heavy tails, drifts and runs of zeros", () => {
  const series = fc
    .tuple(
      fc.array(fc.integer({ min: 0, max: 997 }), { minLength: 6, maxLength: 300, size: "max" }),
      fc.constantFrom(1, 2, 6),
      fc.constantFrom(0, 0.01, -0.03, -0.3, 0.3),
    )
    .filter(([draws]) => draws.some((draw) => draw > 0))
    .map(([draws, power, drift]) =>
      Float64Array.from(draws, (draw, t) => (-Math.log(1 - draw / 998)) ** power * Math.exp(drift * t)),
    );
  const held = new Set<number | null>();
  fc.assert(
    fc.property(series, (squares) => {
      const top = expectSameSearch(overTheirMean(squares));
      held.add(top && boundsReached(top.at));
    }),
    { numRuns: 400 },
  );
  expect([...held]).toEqual(expect.arrayContaining([null, 0, 1, 4, 8, 12]));
});

it("does so where the product of the variances passes both of its limits", () => {
  // A noisy spell takes the product above 1e200, at some betas or at all, and the calm after it takes it below 1e-200.
  for (let noisy = 100; noisy <= 600; noisy += 50) {
    const squares = Float64Array.from({ length: 4000 }, (_, t) => (t < noisy ? 50 : 1) * (1 + ((t * t) % 7)));
    expect(expectSameSearch(overTheirMean(squares))).not.toBeNull();
  }
});

it("rescales the product of the variances without changing the log-likelihood", () => {
  const series = plainSquares(new Float64Array(1000).fill(1));
  for (const h of [1e-6, 1e6])
    expect(series.gains([new Triple(h, 0, 0)])[0] / 500 / (1 - 1 / h - Math.log(h))).toBeCloseTo(1, 12);
});

it("leaves a series that is too long for the workspace to the plain search", () => {
  expect(wasmMaximum(new Float64Array(5_000_000))).toBeUndefined();
});

it("gives up, and works again afterwards, when the search outgrows what a series has left of the workspace", () => {
  let length = 5_000_000;
  while (workspaceFor(8 * length) === undefined) length -= 100;
  const squares = overTheirMean(paperSeries(8).map((e) => e * e));
  const long = new Float64Array(length).fill(1);
  long.set(squares);
  long[length - 1] = 5000;
  expect(wasmMaximum(long)).toBeUndefined();
  expect(expectSameSearch(squares)).not.toBeNull();
});
