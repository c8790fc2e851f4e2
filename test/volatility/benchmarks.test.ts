import { describe, expect, it } from "vitest";
import { fitVolatility } from "../../src/volatility/fit-volatility.js";
import { leastSquaresArch } from "../../src/volatility/variances/garch.js";
import { hasReferenceData } from "../support/files.js";
import { expectDigits, referenceFigures, referenceSeries } from "./support.js";

describe.skipIf(!hasReferenceData)("published results", () => {
  const exchangeRate = () => referenceSeries("dem2gbp.csv", "return");
  const archSeries = () => referenceSeries("arch1-seed1.csv", "epsilon");

  it.each([
    ["information", "publishedHighPrecision", "informationMatrix"],
    ["hessian", "publishedSixDigits", "hessian"],
    ["opg", "publishedSixDigits", "opg"],
    ["qmle", "publishedHighPrecision", "qmle"],
    ["bollerslev-wooldridge", "publishedHighPrecision", "bollerslevWooldridge"],
  ] as const)("meets the Fiorentini-Calzolari-Panattoni benchmark with %s errors", (se, table, key) => {
    const benchmark = referenceFigures().dem2gbp.garch11;
    const fit = fitVolatility(exchangeRate(), { mean: "constant", se });
    expect(fit.status).toBe("converged");
    expectDigits(Object.values(fit.parameters), benchmark.publishedHighPrecision.coef, 9);
    expectDigits([fit.loglik], [benchmark.publishedHighPrecision.loglik], 12);
    expectDigits(Object.values(fit.standardErrors), benchmark[table][key], 5);
  });

  it("matches EGARCH started at its expectation", () => {
    const { coef, loglik } = referenceFigures().dem2gbp.egarch11.computedExpectedStart;
    const fit = fitVolatility(exchangeRate(), { variance: "egarch", mean: "constant" });
    expect(fit.loglik).toBeCloseTo(loglik, 7);
    expectDigits(Object.values(fit.parameters), coef, 5);
  });

  it.each(["hessian", "opg", "qmle"] as const)("matches the ARCH(1) example with %s errors", (se) => {
    const expected = referenceFigures().arch1.computedFirstIn;
    const fit = fitVolatility(archSeries(), { variance: "arch", se });
    expect(fit.loglik).toBeCloseTo(expected.loglik, 9);
    expectDigits(Object.values(fit.parameters), expected.coef, 7);
    expectDigits(Object.values(fit.standardErrors), expected[se], 5);
  });

  it("starts ARCH from the least-squares slope that the Freakonometrics note prints", () => {
    const squares = Float64Array.from(archSeries(), (e) => e * e);
    expect(leastSquaresArch(squares, 1)[0]).toBeCloseTo(0.31123, 5);
  });

  it("gives the profile interval that SciPy's brentq finds for a drop of 1.92", () => {
    const { lower, upper } = fitVolatility(archSeries(), { variance: "arch", profile: ["alpha1"] }).profile
      .alpha1;
    expectDigits([lower, upper], [0.3997139965307783, 0.802482042475743], 6);
  });

  describe.each([
    ["zero", "zeroMean"],
    ["constant", "meanEstimated"],
  ] as const)("S&P 500 with a %s mean", (mean, table) => {
    const models = ["garch", "bl-garch"].flatMap((variance) =>
      ["normal", "t", "ged"].map((dist) => [variance, dist]),
    );
    it.each(models)("%s, %s", (variance, dist) => {
      const expected = referenceFigures().sp500.computed[table][variance.replace("-", "")][dist];
      const fit = fitVolatility(referenceSeries("sp500-1999-2001.csv", "return"), { variance, dist, mean });
      expect(fit.loglik).toBeCloseTo(expected.loglik, 4);
      const { omega, alpha1, beta1, gamma1 = 1, nu = 1 } = fit.parameters;
      const { a0, a1, b1, c1 = 1, shape = 1 } = expected;
      expectDigits([omega, alpha1, beta1, gamma1, nu], [a0, a1, b1, c1, shape], 3);
    });
  });
});
