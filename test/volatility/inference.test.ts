import { expect, it } from "vitest";
import { diagnose } from "../../src/volatility/inference/diagnostics.js";
import { summariseProcess } from "../../src/volatility/inference/process.js";
import { modelFrom } from "../../src/volatility/options.js";
import { simulateVolatility } from "../../src/volatility/simulate-volatility.js";
import { expectDigits } from "./support.js";

const summary = (options: object, theta: number[]) => summariseProcess(modelFrom(options, 0), theta);

it("agrees with R's Box.test, acf and tseries::jarque.bera.test", () => {
  // x <- sin((1:60)^2) * (1 + (1:60) %% 7)
  const x = Float64Array.from({ length: 60 }, (_, i) => Math.sin((i + 1) ** 2) * (1 + ((i + 1) % 7)));
  const h = x.map((_, t) => 1 + t);
  const { ljungBox, ljungBoxSquares, jarqueBera, autocorrelationsOfSquares } = diagnose(
    x.map((z, t) => z * Math.sqrt(h[t])),
    h,
    2,
  );
  const figures = [ljungBox[0], ljungBoxSquares[1], jarqueBera].flatMap(({ statistic, p }) => [statistic, p]);
  expectDigits(
    figures,
    [10.9415771971, 0.362087781024, 18.9947271808, 0.752270753538, 0.811698562489, 0.666410600433],
    9,
  );
  expectDigits(
    autocorrelationsOfSquares.standardised.slice(0, 3),
    [-0.14564153149, -0.009286096275056, -0.101380012157],
    9,
  );
});

it("gives Bollerslev's (1986) moments of GARCH(1,1)", () => {
  const { persistence, halfLife, unconditionalVariance, kurtosis } = summary({}, [0.2, 0.1, 0.8]);
  expectDigits([persistence, 0.9 ** halfLife, unconditionalVariance], [0.9, 0.5, 2], 12);
  expectDigits([kurtosis], [(3 * (1 - 0.81)) / (1 - 0.81 - 2 * 0.01)], 12);
});

it("gives the kurtosis of ARCH(2) that its squares' Yule-Walker equations give", () => {
  const [a1, a2] = [0.3, 0.2];
  const explained = (a1 * a1 * (1 + a2)) / (1 - a2) + a2 * a2;
  expectDigits(
    [summary({ order: [0, 2] }, [1, a1, a2]).kurtosis],
    [(3 * (1 - explained)) / (1 - 3 * explained)],
    12,
  );
});

it("gives the fourth moment of Diongue's Corollary 2.1, with that of the unit-variance t", () => {
  const [a0, a1, b1, c1, s] = [0.2, 0.05, 0.75, 0.35, (3 * (5 - 2)) / (5 - 4)];
  const fourth =
    (s * a0 ** 2 * (1 + a1 + b1)) / ((1 - a1 - b1) * (1 - b1 ** 2 - c1 ** 2 - s * a1 ** 2 - 2 * a1 * b1));
  const { kurtosis, unconditionalVariance } = summary({ variance: "bl-garch", dist: "t" }, [
    a0,
    a1,
    b1,
    c1,
    5,
  ]);
  expectDigits([kurtosis * unconditionalVariance ** 2], [fourth], 12);
});

it.each([
  [{ variance: "arch" }, [1, 0.57], true],
  [{ variance: "arch" }, [1, 0.58], false],
  [{ dist: "t" }, [1, 0.01, 0.5, 4], false],
  [{ dist: "t" }, [1, 0, 0, 3], false],
  [{ restrict: "positive" }, [1, 0.2, 0.85], false],
  [{ variance: "egarch", dist: "t" }, [0, 0.2, 0, 0.9, 30], false],
  [{ variance: "egarch", dist: "ged" }, [0, 0.2, 0, 0.9, 1.5], true],
])("knows whether %j at %j has a fourth moment", (options, theta, exists) => {
  expect(summary(options, theta).fourthMomentExists).toBe(exists);
});

it("gives the moments of EGARCH that a long simulation shows", () => {
  const parameters = { omega: 0.2, alpha1: 0.4, gamma1: -0.2, beta1: 0.6 };
  const { variances } = simulateVolatility({ variance: "egarch" }, parameters, 200_000, 1);
  const [first, second] = [1, 2].map(
    (power) => variances.reduce((sum, h) => sum + h ** power, 0) / variances.length,
  );
  const { unconditionalVariance, kurtosis } = summary({ variance: "egarch" }, Object.values(parameters));
  expectDigits([unconditionalVariance, kurtosis], [first, (3 * second) / first ** 2], 2);
});
