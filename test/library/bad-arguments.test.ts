import { expect, it } from "vitest";
import {
  fitVolatility,
  InputError,
  screenRecords,
  simulateVolatility,
  weighRecords,
} from "../../src/index.js";

const series = [...simulateVolatility({}, { omega: 0.2, alpha1: 0.1, beta1: 0.7 }, 30).series];
const column = series.map((_, i) => i + 1);
const data = {
  animal: column,
  herd: column.map(() => "A"),
  date: column,
  traits: [{ name: "bw", residual: series, group: column }],
};
const method = {
  level: 0.1,
  order: [1, 1],
  variance: "garch",
  residualMatrix: [[1]],
  groupWithinHerd: false,
};
const model = { order: [0, 1], dist: "t", regressors: { x: column }, inMean: false };

const ODD = [
  null,
  undefined,
  450,
  NaN,
  "450",
  true,
  1n,
  Symbol("s"),
  () => 1,
  {},
  Object.create(null),
  { length: -1 },
  [],
  [null],
  new Array(1),
  new Date(0),
  new Map(),
];

/** Every copy of `value` with one part, at any depth, replaced by `odd`. Of a long array, only the first element. */
function* spoilt(value: unknown, odd: unknown, path: string): Generator<[string, unknown]> {
  yield [path, odd];
  if (typeof value !== "object" || value === null) return;
  for (const [key, part] of Object.entries(value).slice(0, Object.keys(value).length > 9 ? 1 : 9))
    for (const [where, changed] of spoilt(part, odd, `${path}.${key}`))
      yield [where, Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: changed })];
}

it.each([
  [
    "weighRecords",
    (...args: Parameters<typeof weighRecords>) => weighRecords(...args).rInverse,
    [data, method],
  ],
  ["screenRecords", screenRecords, [data, method]],
  ["fitVolatility", fitVolatility, [series, { ...model, dist: "normal", profile: [], seed: 1 }]],
  ["simulateVolatility", simulateVolatility, [model, { x: 1, omega: 1, alpha1: 0.1, nu: 5 }, 30, 1]],
])("%s throws nothing but an InputError, whatever stands in any part of its arguments", (_, call, args) => {
  const run = call as (...given: unknown[]) => unknown;
  run(...args);
  const escaped: string[] = [];
  ODD.forEach((odd, k) => {
    for (const [where, given] of [...spoilt(args, odd, "arguments")].slice(1)) {
      try {
        run(...(given as unknown[]));
      } catch (error) {
        if (!(error instanceof InputError)) escaped.push(`${where} = ODD[${k}]: ${String(error)}`);
      }
    }
  });
  expect(escaped).toEqual([]);
});

it.each([
  [null, /options are not an object/],
  [{ residualMatrix: 450 }, /not a list of rows of finite numbers, such as \[\[450\]\]/],
  [{ residualMatrix: [["450"]] }, /not a list of rows/],
  [{ groupWithinHerd: "no" }, /groupWithinHerd cannot be "no"/],
])("says what is wrong with the options %j", (options, message) => {
  expect(() => weighRecords(data, options as never)).toThrow(message);
});

it("takes a herd of NaN for missing, and refuses one that is an object", () => {
  expect(weighRecords({ ...data, herd: [NaN, ...data.herd.slice(1)] }).fits).toMatchObject([{ n: 29 }]);
  expect(() => weighRecords({ ...data, herd: data.herd.map(() => ({})) as never })).toThrow(
    /herd\[0\] is neither/,
  );
});
