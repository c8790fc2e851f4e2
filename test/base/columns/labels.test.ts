import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { guardFormula, unguardFormula } from "../../../src/base/columns/formula-guard.js";
import { formatDate, parseIsoDate } from "../../../src/base/columns/iso-date.js";
import { factorOf, Labels, MISSING } from "../../../src/base/columns/labels.js";
import { codesInOrder, compareLabels } from "../../../src/base/columns/natural-order.js";

describe("Labels", () => {
  it("codes texts as a Map would", () => {
    fc.assert(
      fc.property(
        fc.array(fc.string({ unit: "grapheme", maxLength: 3 }), { maxLength: 600, size: "max" }),
        (texts) => {
          const labels = new Labels();
          const map = new Map<string, number>();
          for (const text of texts) {
            expect(labels.find(text)).toBe(map.get(text) ?? MISSING);
            if (!map.has(text)) map.set(text, map.size);
            expect(labels.add(text)).toBe(map.get(text));
          }
          for (const [text, code] of map) expect(labels.text(code)).toBe(text);
        },
      ),
    );
  });

  it("keeps apart two texts with one hash", () => {
    // A known collision of 32-bit FNV-1a.
    expect([...factorOf(["costarring", "liquid", "costarring"]).codes]).toEqual([0, 1, 0]);
  });
});

describe("natural order", () => {
  it("compares runs of digits as numbers, of any length", () => {
    const sorted = [
      "2",
      "02003",
      "68E1234",
      "99999999999999999998",
      "99999999999999999999",
      "A9",
      "A10",
      "A10x2",
      "A10x11",
      "B",
      "a1",
    ];
    const { labels } = factorOf([...sorted].sort());
    const ordered = Array.from(codesInOrder(labels), (code) => labels.text(code));
    expect(ordered).toEqual(["2", "68E1234", "02003", ...sorted.slice(3)]);
  });

  it("is a strict total order", () => {
    const id = fc.string({ unit: fc.constantFrom("0", "0", "1", "9", "A", "-"), minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(fc.array(id, { maxLength: 40, size: "max" }), (ids) => {
        const { labels } = factorOf(ids);
        const codes = [...codesInOrder(labels)];
        const misordered = codes.flatMap((a, i) =>
          codes
            .slice(i + 1)
            .filter((b) => compareLabels(labels, a, b) >= 0 || compareLabels(labels, b, a) <= 0),
        );
        expect(misordered).toEqual([]);
      }),
    );
  });
});

describe("the formula guard", () => {
  it.each([
    ["=1+1", "'=1+1"],
    ["@SUM(A1)", "'@SUM(A1)"],
    ["+7", "'+7"],
    ["-A1", "'-A1"],
    ["-12", "-12"],
    ["'=x", "''=x"],
    ["'t Hof", "'t Hof"],
  ])("writes %s as %s", (text, guarded) => expect(guardFormula(text)).toBe(guarded));

  it("can always be undone", () => {
    const text = fc.string({ unit: fc.constantFrom("'", "=", "-", "1", "a", "."), maxLength: 5 });
    fc.assert(
      fc.property(text, (name) => unguardFormula(guardFormula(name)) === name),
      { numRuns: 2000 },
    );
  });
});

it("reads and writes ISO dates, and refuses days that do not exist", () => {
  expect(parseIsoDate("1970-02-01")).toBe(31);
  expect(formatDate(-1, "calendar")).toBe("1969-12-31");
  expect(["2023-02-29", "2023-13-01", "1/2/2023"].map(parseIsoDate)).toEqual([NaN, NaN, NaN]);
});

it("refuses more text than its offsets can reach", () => {
  const labels = new Labels();
  // As if 4 GB of it were there already.
  labels.offsets[0] = 2 ** 32 - 3;
  expect(() => labels.add("abc")).toThrow(/limit of 4 GB/);
});
