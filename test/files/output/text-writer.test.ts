import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { unguardFormula } from "../../../src/base/columns/formula-guard.js";
import { Labels } from "../../../src/base/columns/labels.js";
import { csvCell, csvRow, writeCsvLabel } from "../../../src/files/output/csv.js";
import { formatNumber, TextWriter } from "../../../src/files/output/text-writer.js";

function written(fill: (out: TextWriter) => unknown) {
  const parts: Buffer[] = [];
  const out = new TextWriter((bytes) => parts.push(Buffer.from(bytes)));
  fill(out);
  out.flush();
  return Buffer.concat(parts).toString();
}

describe("TextWriter", () => {
  it.each([
    [1, "1"],
    [-0, "0"],
    [0.1, "0.1"],
    [-2.5, "-2.5"],
    [100, "100"],
    [1 / 3, "0.333333333"],
    [0.9999999999, "1"],
    [9.9999999999, "10"],
    [0.00001234, "0.00001234"],
    [123456789.4, "123456789"],
    [999999999.7, "1000000000"],
    [1.5e-12, "1.5e-12"],
    [NaN, ""],
  ])("writes %d as '%s'", (value, text) => expect(written((out) => out.number(value))).toBe(text));

  it("keeps nine significant digits at any size", () => {
    const value = fc
      .tuple(fc.integer({ min: -2e9, max: 2e9 }), fc.integer({ min: -25, max: 8 }))
      .map(([digits, power]) => (digits / 7) * 10 ** power);
    fc.assert(
      fc.property(fc.array(value, { minLength: 100, maxLength: 100 }), (values) => {
        const cells = written((out) => values.forEach((x) => out.number(x).comma())).split(",");
        values.forEach((x, i) => {
          const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(x))) - 8);
          expect(Math.abs(Number(cells[i]) - x)).toBeLessThanOrEqual(0.500001 * lastDigit);
          expect(cells[i]).toMatch(/^-?(0|[1-9]\d*)(\.\d*[1-9])?(e[-+]\d+)?$/);
        });
      }),
    );
  });

  it("loses nothing across the end of its buffer", () => {
    const pieces = [100_000, 3, 80_000, 400_000, 70, 86_000, 86_000].map((length) => "é€".repeat(length / 2));
    const text = written((out) =>
      pieces.forEach((piece) =>
        out
          .text(piece)
          .bytes(Buffer.from(piece))
          .integer(2 ** 31),
      ),
    );
    expect(text === pieces.map((piece) => `${piece}${piece}2147483648`).join("")).toBe(true);
  });
});

it("writes any name so that a CSV reader gets it back and no spreadsheet runs it", () => {
  const name = fc.string({ unit: fc.constantFrom(..."a1é =+-@\"',;#\n\t"), minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(name, (text) => {
      const [[cell, next]] = parse(csvRow([text, "next"]));
      expect([unguardFormula(cell), next]).toEqual([text, "next"]);
      expect(cell).not.toMatch(/^([=+@\t]|-(?!\d+$))/);
      const labels = new Labels();
      const code = labels.add(text);
      expect(written((out) => writeCsvLabel(out, labels, code))).toBe(csvCell(text));
    }),
    { numRuns: 500 },
  );
});

it("an estimate is the text of formatNumber", () => {
  const edges = fc.constantFrom(0, NaN, 1e-6, 1, 100, 1e11, 0.9999999999996, 99.99999999995, 1.000000000005);
  const ordinary = fc
    .tuple(fc.integer(), fc.integer({ min: -17, max: 4 }))
    .map(([n, power]) => n * Math.PI * 10 ** power);
  fc.assert(
    fc.property(fc.oneof(edges, ordinary, fc.integer(), fc.double()), (value) => {
      const out = new TextWriter(() => {}, new Uint8Array(200));
      expect(Buffer.from(out.estimate(value).unflushed()).toString()).toBe(formatNumber(value));
    }),
    { numRuns: 3000, seed: 1 },
  );
});
