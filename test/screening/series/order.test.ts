import fc from "fast-check";
import { expect, it } from "vitest";
import { compareLabels } from "../../../src/base/columns/natural-order.js";
import { HerdSorter } from "../../../src/screening/series/herd-sorter.js";
import { herdRows, seriesSource } from "../../../src/screening/series/source.js";
import { PAPER_METHOD } from "../../../src/base/settings/settings.js";
import { analyse, recordsOf } from "../../support/herds.js";

it("goes by herd, date, and animal with digits as numbers", () => {
  const rows = [
    { herd: "H10", day: 1, animal: "A1", e: [0] },
    { herd: "H9", day: 2, animal: "A1", e: [0] },
    { herd: "H9", day: 1, animal: "A11", e: [5] },
    { herd: "H9", day: 1, animal: "A10", e: [-5] },
    { herd: "H9", day: 1, animal: "A9", e: [9] },
    { herd: "H9", day: NaN, animal: "A2", e: [1] },
    { herd: "", day: 1, animal: "A3", e: [1] },
  ];
  const { order } = analyse(rows);
  expect([...order.rows]).toEqual([4, 3, 2, 1, 0]);
  expect([...order.starts]).toEqual([0, 4, 5]);
});

it("sorts crowded days as a comparator would, whatever the IDs", () => {
  const piece = fc.constantFrom(
    "0",
    "00",
    "1",
    "9",
    "10",
    "A",
    "a",
    "/",
    ":",
    "é",
    "\0",
    "FR0012345",
    "7".repeat(130),
  );
  const animal = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(""));
  const row = fc.record({ animal, herd: fc.constant("H"), day: fc.nat(1), e: fc.tuple(fc.nat(3)) });
  fc.assert(
    fc.property(
      fc.constantFrom("", "UK 0071", "x".repeat(120)),
      fc.array(row, { minLength: 1, maxLength: 300, size: "max" }),
      (prefix, rows) => {
        const records = recordsOf(rows.map((one) => ({ ...one, animal: prefix + one.animal })));
        const { codes, labels } = records.animal;
        const source = seriesSource(records, PAPER_METHOD);
        new HerdSorter(source).sort(herdRows(source.order, 0));
        const expected = [...rows.keys()].sort(
          (a, b) => rows[a].day - rows[b].day || compareLabels(labels, codes[a], codes[b]),
        );
        const keyOf = (at: number) => [rows[at].day, rows[at].animal];
        expect([...source.order.rows].map(keyOf)).toEqual(expected.map(keyOf));
        expect(new Set(source.order.rows).size).toBe(rows.length);
      },
    ),
  );
});

it("puts an animal's records of one date in each order equally often, whatever their sizes", () => {
  const rows = Array.from({ length: 1800 }, (_, i) => ({
    animal: `A${Math.floor(i / 3)}`,
    herd: "H",
    day: 1,
    e: [[1, -2, 3][i % 3]],
  }));
  const sorted = [...analyse(rows).order.rows].map((row) => row % 3).join("");
  const orders = sorted.match(/.../g)!;
  // 600 animals and 6 orders: 100 each, with a standard deviation of 9.
  for (const order of ["012", "021", "102", "120", "201", "210"])
    expect(Math.abs(orders.filter((one) => one === order).length - 100)).toBeLessThan(30);
});
