import { readFileSync } from "node:fs";
import { inv } from "mathjs";
import { describe, expect, it } from "vitest";
import { fitGarch11 } from "../../../src/volatility/garch11/fit.js";
import { Triple } from "../../../src/volatility/garch11/search/triples.js";
import { plainSquares } from "../../../src/volatility/garch11/sums.js";
import { hasReferenceData, readCsv, referenceFile } from "../../support/files.js";
import { bruteForceLoglik, meanSquare, paperSeries, plainLoglik } from "./brute-force.js";

const fit = (e: Float64Array) => fitGarch11(e, new Float64Array(e.length));
const relativeError = (value: number, expected: number) => Math.abs(value / expected - 1);

describe.skipIf(!hasReferenceData)("the DEM/GBP benchmark", () => {
  it("matches an independent zero-mean fit to 7 digits", () => {
    const { computed } = JSON.parse(readFileSync(referenceFile("garch/expected.json"), "utf8")).dem2gbp
      .garch11ZeroMean;
    const result = fit(
      Float64Array.from(readCsv(referenceFile("garch/dem2gbp.csv")), (row) => Number(row.return)),
    );
    expect(result.status).toBe("converged");
    expect(result.loglik).toBeCloseTo(computed.loglik, 8);
    Object.values(result.parameters).forEach((value, i) =>
      expect(relativeError(value, computed.coef[i])).toBeLessThan(1e-8),
    );
  });
});

describe("the likelihood pass", () => {
  const e = paperSeries(8);
  const scale = Math.sqrt(meanSquare(e));
  const unit = e.map((value) => value / scale);
  const squares = plainSquares(unit.map((value) => value * value));
  const evaluate = (point: readonly [number, number, number]) => {
    const { gain, score, curvature } = squares.evaluate(new Triple(...point));
    return { gain, score: Object.values(score), curvature: Object.values(curvature) };
  };
  const at = [0.15, 0.12, 0.7] as const;
  const moved = (i: number, by: number) =>
    at.map((x, j) => (i === j ? x + by : x)) as [number, number, number];

  it("equals the definition", () => {
    const gain = plainLoglik(unit, at) - plainLoglik(unit, [1, 0, 0]);
    expect(evaluate(at).gain).toBeCloseTo(gain, 9);
    expect(squares.gains([new Triple(...at)])[0]).toBeCloseTo(gain, 9);
  });

  it("has the score and Hessian of finite differences", () => {
    const { score, curvature } = evaluate(at);
    let element = 0;
    for (let i = 0; i < 3; i++) {
      const slope = (plainLoglik(unit, moved(i, 1e-6)) - plainLoglik(unit, moved(i, -1e-6))) / 2e-6;
      expect(relativeError(score[i], slope)).toBeLessThan(1e-6);
      for (let j = i; j < 3; j++) {
        const bend = (evaluate(moved(j, -1e-6)).score[i] - evaluate(moved(j, 1e-6)).score[i]) / 2e-6;
        expect(relativeError(curvature[element++], bend)).toBeLessThan(1e-6);
      }
    }
  });
});

describe("fitGarch11", () => {
  it("comes within 0.05 of a brute-force search on 99% of 210 series like the paper's, and never fails", () => {
    const shortfalls = Array.from({ length: 210 }, (_, k) => {
      const e = paperSeries(k);
      const { status, loglik, parameters } = fit(e);
      expect(status).not.toBe("failed");
      expect(loglik).toBeCloseTo(plainLoglik(e, Object.values(parameters)), 7);
      return bruteForceLoglik(e) - loglik;
    });
    expect(shortfalls.filter((shortfall) => shortfall > 0.05).length).toBeLessThanOrEqual(2);
  });

  it.each([1062, 1087, 1106, 1124])("finds the maximum that a few huge residuals make (series %i)", (k) => {
    const e = paperSeries(k, true);
    expect(fit(e).loglik).toBeGreaterThan(bruteForceLoglik(e) - 0.05);
  });

  it.each([1335, 1440])("does not fail when a path creeps towards alpha = 0 (series %i)", (k) => {
    const e = paperSeries(k);
    expect(fit(e).loglik).toBeCloseTo(bruteForceLoglik(e), 2);
  });

  it("gives h(t), and standard errors from the information matrix", () => {
    const e = paperSeries(8);
    const path = ([omega, alpha, beta]: number[]) => {
      let h = meanSquare(e);
      return Array.from(e, (_, t) => (h = omega + alpha * (t > 0 ? e[t - 1] ** 2 : h) + beta * h));
    };
    const variance = new Float64Array(e.length);
    const { status, parameters, standardErrors } = fitGarch11(e, variance);
    const at = Object.values(parameters);
    const h = path(at);
    expect(status).toBe("converged");
    h.forEach((value, t) => expect(relativeError(variance[t], value)).toBeLessThan(1e-12));

    const slopes = at.map((_, i) =>
      path(at.map((x, j) => (i === j ? x + 1e-8 : x))).map((up, t) => (up - h[t]) / 1e-8 / h[t]),
    );
    const covariance = inv(
      slopes.map((a) => slopes.map((b) => a.reduce((sum, value, t) => sum + (value * b[t]) / 2, 0))),
    );
    Object.values(standardErrors).forEach((error, i) =>
      expect(relativeError(error, Math.sqrt(covariance[i][i]))).toBeLessThan(1e-4),
    );
  });

  it("does not depend on units", () => {
    for (let k = 0; k < 30; k++) {
      const e = paperSeries(k);
      const expected = fit(e);
      for (const unit of [1e-6, 1e6]) {
        const { status, parameters } = fit(e.map((value) => value * unit));
        expect(status).toBe(expected.status);
        expect(parameters.omega / unit ** 2).toBeCloseTo(expected.parameters.omega, 7);
        expect(parameters.beta1).toBeCloseTo(expected.parameters.beta1, 7);
      }
    }
  });

  it("reports constant variance when large and small residuals alternate", () => {
    const e = Float64Array.from({ length: 200 }, (_, t) => (t % 2 ? 3 : 1));
    const { status, parameters, standardErrors } = fit(e);
    expect({ status, parameters }).toEqual({
      status: "constant",
      parameters: { omega: 5, alpha1: 0, beta1: 0 },
    });
    expect([standardErrors.alpha1, standardErrors.beta1]).toEqual([NaN, NaN]);
  });

  it("leaves the error of a parameter on its bound empty", () => {
    const onBound = Array.from({ length: 60 }, (_, k) => fit(paperSeries(k))).filter(
      ({ parameters }) => parameters.alpha1 > 0 && parameters.beta1 === 0,
    );
    expect(onBound.length).toBeGreaterThan(0);
    for (const { status, standardErrors } of onBound) {
      expect([status, standardErrors.beta1]).toEqual(["boundary", NaN]);
      expect(standardErrors.alpha1).toBeGreaterThan(0);
    }
  });

  it("fails, without throwing, on a series of zeros", () => {
    expect(fit(new Float64Array(60)).status).toBe("failed");
  });
});
