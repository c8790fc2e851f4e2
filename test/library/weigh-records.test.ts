import { describe, expect, it } from "vitest";
import * as library from "../../src/index.js";
import { herdvar } from "../support/cli.js";
import { projectFile, readCsv, scratch } from "../support/files.js";

const { InputError, screenRecords, weighRecords } = library;
const RECORDS = projectFile("pedigree-samples/beef/records.csv");
const rows = readCsv(RECORDS);
const [animal, herd, date] = Object.keys(rows[0]).map((name) => rows.map((row) => row[name]));
const traitsIn = (unit: number) =>
  ["e_bw", "e_ww"].map((name) => ({
    name,
    residual: rows.map((row) => (row[name] === "" ? null : unit * Number(row[name]))),
  }));
const data = { animal, herd, date, traits: traitsIn(1) };

it("exports just the promised names", () => {
  expect(Object.keys(library).sort()).toEqual([
    "InputError",
    "fitVolatility",
    "screenRecords",
    "simulateVolatility",
    "weighRecords",
  ]);
});

describe("weighRecords", () => {
  it("gives what the command writes", async () => {
    const out = scratch();
    await herdvar(
      "run",
      RECORDS,
      "--residuals",
      "e_bw,e_ww",
      "--scale",
      "herd",
      "--no-report",
      "--out",
      out(),
    );
    const { weights, rInverse, fits } = weighRecords(data, { scale: "herd" });
    expect([weights.shape, rInverse.shape]).toEqual([
      [rows.length, 2],
      [rows.length, 2, 2],
    ]);
    readCsv(out("weights.csv")).forEach((row, i) =>
      expect(weights.get(i, 1) || 0).toBeCloseTo(Number(row.e_ww_weight), 7),
    );
    readCsv(out("r-inverse.csv")).forEach((row, i) =>
      expect(rInverse.get(i, 1, 0)).toBeCloseTo(Number(row["e_bw:e_ww"]), 9),
    );
    expect(fits.map(({ herd, trait, status }) => [herd, trait, status])).toEqual(
      readCsv(out("fits.csv")).map(({ herd, trait, status }) => [herd, trait, status]),
    );
    expect(screenRecords(data).tests[0].p).toBe(Math.min(...fits.map(({ p }) => p)));
  });

  it.each([{}, { preset: "paper" }, { variance: "smooth" }] as const)(
    "gives the same weights in any units (%j)",
    (options) => {
      const expected = weighRecords(data, options).weights.data;
      for (const unit of [1e-6, 1e6]) {
        const { weights } = weighRecords({ ...data, traits: traitsIn(unit) }, options);
        const changed = weights.data.filter(
          (weight, i) => !Object.is(weight, expected[i]) && !(Math.abs(weight / expected[i] - 1) < 1e-7),
        );
        expect(changed).toHaveLength(0);
      }
    },
  );

  it.each([
    [{ herd: ["A"] }, {}, /herd has 1 elements, but animal has/],
    [{ date: date.with(3, "6/12/2018") }, {}, /date\[3\] is not a date/],
    [{ animal: animal.with(2, "") }, {}, /animal\[2\] is missing/],
    [{ traits: [{ name: "bw", residual: animal }] }, {}, /residual of bw at index 0 is not a finite number/],
    [{ date: undefined, dates: date }, {}, /Did you mean date for "dates"/],
    [{ herd: "A" }, {}, /data\.herd is not an array/],
    [{ herd: undefined, herds: herd }, {}, /Did you mean herd for "herds"/],
    [{ traits: [{ name: "bw", residuals: [] }] }, {}, /traits\[0\]\.residual is not given/],
    [{ traits: [{ ...data.traits[0], groups: herd }] }, {}, /Did you mean group for "groups"/],
    [{ traits: [{ residual: data.traits[0].residual }] }, {}, /traits\[0\]\.name is not given/],
    [{}, { levle: 0.1 }, /Did you mean level/],
    [{}, { residualMatrix: [[1]] }, /order: e_bw, e_ww/],
  ])("refuses bad input (%#)", (change, options, message) => {
    const call = () => weighRecords({ ...data, ...change } as never, options);
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });
});
