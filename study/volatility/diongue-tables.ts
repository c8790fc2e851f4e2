import type { DistributionName } from "../../src/volatility/distributions/table.js";

// Figures from Diongue, Guégan and Wolff (2008), Exact maximum likelihood estimation for the BL-GARCH model.

/** Their Table 1. */
export const PROCESSES: Readonly<Record<number, Readonly<Record<string, number>>>> = {
  1: { omega: 0.01, alpha1: 0.09, beta1: 0.9, gamma1: 0.15 },
  2: { omega: 0.05, alpha1: 0.05, beta1: 0.9, gamma1: 0.25 },
  3: { omega: 0.2, alpha1: 0.05, beta1: 0.75, gamma1: 0.35 },
  4: { mu: 0.01, ar1: 0.2, omega: 0.01, alpha1: 0.09, beta1: 0.9, gamma1: 0.15 },
};

export const SHAPES = { normal: {}, t: { nu: 5 }, ged: { nu: 3 } };
export const PRINTED_REPLICATES = 1000;

type PrintedRow = readonly [
  table: number,
  dist: DistributionName,
  process: number,
  means: number[],
  rmses: number[],
];

/** The rows for n = 1,000 of their Tables 2 to 5. */
// prettier-ignore
export const PRINTED: readonly PrintedRow[] = [
  [2, "normal", 1, [0.0115, 0.08943, 0.89718, 0.15252], [0.00422, 0.01953, 0.02021, 0.03658]],
  [2, "normal", 2, [0.05141, 0.04756, 0.90081, 0.25072], [0.00972, 0.01637, 0.02073, 0.02904]],
  [2, "normal", 3, [0.20094, 0.05201, 0.74715, 0.35259], [0.03056, 0.01823, 0.03988, 0.04184]],
  [3, "t", 1, [0.0119, 0.09018, 0.8961, 0.1522], [0.00473, 0.0242, 0.0239, 0.0321]],
  [3, "t", 2, [0.05164, 0.04824, 0.90045, 0.25186], [0.01263, 0.01606, 0.02198, 0.03909]],
  [3, "t", 3, [0.2018, 0.05065, 0.74725, 0.344], [0.04975, 0.02003, 0.05793, 0.05716]],
  [4, "ged", 1, [0.01105, 0.08917, 0.89884, 0.15094], [0.00351, 0.01832, 0.01823, 0.01919]],
  [4, "ged", 2, [0.05077, 0.04875, 0.90018, 0.25067], [0.00738, 0.01547, 0.01819, 0.02358]],
  [4, "ged", 3, [0.20262, 0.0513, 0.7455, 0.35097], [0.02578, 0.01631, 0.03466, 0.03392]],
  [5, "normal", 4, [0.01103, 0.19871, 0.01142, 0.08847, 0.89841, 0.15103], [0.02069, 0.03167, 0.00441, 0.01995, 0.02064, 0.02422]],
  [5, "t", 4, [0.01123, 0.19838, 0.01206, 0.09095, 0.89505, 0.15105], [0.01737, 0.031, 0.00523, 0.02215, 0.0227, 0.03156]],
  [5, "ged", 4, [0.01253, 0.19973, 0.01098, 0.0914, 0.89718, 0.15228], [0.021, 0.03152, 0.004, 0.02045, 0.02062, 0.02077]],
];
