import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { factorOf } from "../../../src/base/columns/labels.js";
import { csvCell } from "../../../src/files/output/csv.js";
import { writeCsvRows } from "../../../src/files/output/csv-rows.js";
import { TextWriter } from "../../../src/files/output/text-writer.js";

/** The table's text, and how many of its rows were left to the plain way. */
function written(labels: string[][], numbers: number[][]) {
  const parts: Buffer[] = [];
  const out = new TextWriter((bytes) => parts.push(Buffer.from(bytes)));
  const plainRows = vi.spyOn(out, "newline");
  writeCsvRows(out, { labels: labels.map(factorOf), numbers: numbers.map((one) => Float64Array.from(one)) });
  out.flush();
  return { text: Buffer.concat(parts).toString(), plain: plainRows.mock.calls.length };
}

function expected(labels: string[][], numbers: number[][]) {
  const space = new Uint8Array(64);
  const textOf = (value: number) => Buffer.from(new TextWriter(() => {}, space).number(value).unflushed());
  const cellsOf = (row: number) => [
    ...labels.map((column) => csvCell(column[row])),
    ...numbers.map((column) => textOf(column[row])),
  ];
  return labels[0].map((_, row) => `${cellsOf(row).join(",")}\n`).join("");
}

const column = <T>(cell: fc.Arbitrary<T>) => fc.array(cell, { minLength: 40, maxLength: 40 });

it("writes every number of ordinary size itself, as the plain way does", () => {
  const near = fc.constantFrom(
    1,
    1.0000000049,
    1.00000001,
    1.5,
    2,
    8,
    9.99999999,
    9.999999994999,
    9.999999995,
  );
  const digits = fc.oneof(
    near,
    fc.integer({ min: 7e8, max: 69e8 }).map((n) => n / 7e8),
  );
  const value = fc
    .tuple(digits, fc.integer({ min: -7, max: 7 }), fc.constantFrom(1, -1))
    .map(([size, power, sign]) => sign * size * Number(`1e${power}`));
  const cell = fc.oneof({ arbitrary: value, weight: 9 }, fc.constantFrom(0, -0, NaN, 999_999_999, 2 ** 29));
  const ids = [Array.from({ length: 40 }, (_, row) => `Año ${row}`)];
  fc.assert(
    fc.property(fc.array(column(cell), { maxLength: 4 }), (numbers) => {
      expect(written(ids, numbers)).toEqual({ text: expected(ids, numbers), plain: 0 });
    }),
    { numRuns: 200 },
  );
});

it("writes any label and any number as the plain way does", () => {
  const special = fc.constantFrom(..."aé漢 =+-@\"',;#\n\t\u00a0\u1680\u2003\u3000\ufeff", "");
  const filler = fc.nat(35).map((length) => "x".repeat(length));
  const label = fc.tuple(special, filler, fc.oneof(special, filler), fc.oneof(special, filler));
  const labels = fc.array(column(label.map((parts) => parts.join(""))), { minLength: 1, maxLength: 2 });
  const number = fc.oneof({ arbitrary: fc.nat(), weight: 9 }, fc.double(), fc.constant(999_999_999.5));
  fc.assert(
    fc.property(labels, column(number), (texts, numbers) => {
      expect(written(texts, [numbers]).text).toBe(expected(texts, [numbers]));
    }),
    { numRuns: 200 },
  );
});

it("writes a table of several ranges, with labels that repeat or are missing", () => {
  const rows = Array.from({ length: 45_000 }, (_, row) => row);
  const labels = [rows.map((row) => `A${row}`), rows.map((row) => (row > 19_000 ? "" : `H${row % 7}`))];
  const { text, plain } = written(labels, [rows]);
  expect(text === expected(labels, [rows])).toBe(true);
  expect(plain).toBe(0);
});

it.each([
  ["more text than the workspace holds at once", () => "a".repeat(100_000)],
  ["labels too long to be copied there", (row: number) => `${row}`.padEnd(100_000, "a")],
])("loses nothing of %s", (_, labelOf) => {
  const rows = Array.from({ length: 50 }, (_, row) => row);
  expect(written([rows.map(labelOf)], [rows]).text === expected([rows.map(labelOf)], [rows])).toBe(true);
});
