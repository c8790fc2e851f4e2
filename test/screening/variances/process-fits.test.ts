import { expect, it, vi } from "vitest";
import { DISTRIBUTIONS } from "../../../src/base/settings/table.js";
import { FAMILY_NAMES } from "../../../src/volatility/variances/table.js";
import { DISTRIBUTION_TABLE } from "../../../src/volatility/distributions/table.js";
import { analyse, herdOf } from "../../support/herds.js";

it("lets a programming error inside a fit surface, and does not blame the herd", () => {
  const broken = vi.spyOn(DISTRIBUTION_TABLE.t, "density").mockImplementation(() => {
    throw new TypeError("a bug");
  });
  try {
    expect(() => analyse(herdOf("A", 100, 1), { dist: "t" })).toThrow(new TypeError("a bug"));
  } finally {
    broken.mockRestore();
  }
});

const ODD_SERIES: ((i: number) => number)[] = [
  (i) => (i % 2 ? 1 : -1),
  (i) => Number(i === 3),
  (i) => (-3) ** i,
  (i) => 1e-150 * Math.sin(i),
  (i) => 1e150 * Math.sin(i * i),
];

it.each(FAMILY_NAMES)(
  "gives odd short series a status and finite weights under %s, with any errors",
  (variance) => {
    const rows = ODD_SERIES.flatMap((value, k) =>
      herdOf(`H${k}`, k < 2 ? 26 : 6, 1).map((row, i) => ({ ...row, day: 1, e: [value(i)] })),
    );
    for (const dist of DISTRIBUTIONS) {
      const order = variance === "arch" ? ([0, 1] as const) : ([1, 1] as const);
      const { series, traits } = analyse(rows, {
        variance,
        dist,
        order,
        minRecords: 1,
        outlierSd: "off",
        level: 0.999,
      });
      for (const { status } of series) expect(status).toMatch(/^(converged|boundary|constant|failed)$/);
      expect(traits[0].weight.every((weight) => weight >= 0.1 && weight <= 10)).toBe(true);
    }
  },
);
