import { lusolve, multiply, transpose } from "mathjs";
import { expect, it } from "vitest";
import { factorOf } from "../../../src/base/columns/labels.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { fixedEffectsRemover } from "../../../src/blup/model/fixed-effects.js";

const random = seededRandom(4);
const rows = Array.from({ length: 600 }, (_, i) => {
  const [group, t] = [i % 12, 5 + 25 * (i % 12) * random.uniform() + 30 * random.uniform()];
  const y = group + 20 * t ** 0.2 * Math.exp(-t / 250) + random.normal();
  return {
    group,
    parity: group < 6 ? random.integer(2) : 1 + random.integer(3),
    t,
    y,
    w: 0.2 + 3 * random.uniform(),
  };
});
const column = (value: (row) => number) => Float64Array.from(rows, value);

function deviations(curve: ((t: number) => number)[]) {
  const covariates = new Map(curve.map((term, k) => [`x${k}`, column(({ t }) => term(t))]));
  const classes = new Map([["parity", factorOf(rows.map(({ parity }) => `${parity}`))]]);
  const effects = { fixed: ["parity"], covariates: [...covariates.keys()] };
  const group = factorOf(rows.map((row) => `${row.group}`));
  return [
    ...fixedEffectsRemover(
      { classes, covariates },
      group,
      effects,
      column(({ w }) => w),
    )(column(({ y }) => y)),
  ];
}

const centred = [
  (t) => t / 150 - 1,
  (t) => (t / 150 - 1) ** 2,
  (t) => Math.log(t / 100),
  (t) => Math.log(t / 100) ** 2,
];

it.each([
  ["centred", centred],
  ["raw", [(t) => t, (t) => t * t, Math.log, (t) => Math.log(t) ** 2]],
  [
    "raw, in other units and with one to spare",
    [(t) => 1e6 + t, (t) => 1e-6 * t * t, Math.log, (t) => Math.log(t) ** 2, (t) => 3 * t],
  ],
])("removes a lactation curve as the normal equations do, with its covariates %s", (_, curve) => {
  const x = rows.map(({ group, parity, t }) => [
    ...Array.from({ length: 12 }, (_, level) => Number(level === group)),
    ...[1, 2, 3].map((level) => Number(level === parity)),
    ...centred.map((term) => term(t)),
  ]);
  const xw = transpose(x.map((line, i) => line.map((value) => value * rows[i].w)));
  const b = lusolve(
    multiply(xw, x),
    multiply(
      xw,
      rows.map(({ y }) => y),
    ),
  ).flat();
  const fitted = multiply(x, b);
  expect(deviations(curve)).toEqual(rows.map(({ y }, i) => expect.closeTo(y - fitted[i], 6)));
});
