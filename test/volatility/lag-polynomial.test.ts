import { expect, it } from "vitest";
import { decayRate, fromPartials, toPartials } from "../../src/volatility/lag-polynomial.js";

const coefficients = [0.5, -0.3, 0.2];

it("gives the partial autocorrelations of R's ARMAacf, and goes back", () => {
  const partials = [0.3793103448276, -0.2083333333333, 0.2];
  toPartials(coefficients).forEach((value, i) => expect(value).toBeCloseTo(partials[i], 11));
  fromPartials(partials).forEach((value, i) => expect(value).toBeCloseTo(coefficients[i], 11));
});

it("gives the largest inverse root that R's polyroot does", () => {
  expect(decayRate(coefficients)).toBeCloseTo(0.5878557281085, 11);
});
