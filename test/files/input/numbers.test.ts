import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { scanNumber } from "../../../src/files/input/cells/number-bytes.js";
import { parseNumber, parseWrittenNumber } from "../../../src/files/input/numbers.js";
import { open, read, refusal, trait } from "./support.js";

function scan(text: string) {
  const [values, marks] = [new Float64Array(1), new Uint8Array(1)];
  const bytes = Buffer.from(`7${text}7`);
  return scanNumber(bytes, 1, bytes.length - 1, values, marks, 0)
    ? { value: values[0], mark: marks[0] }
    : undefined;
}

test("parseNumber takes what programs write and nothing else", () => {
  expect(["1.5D-02", " −3 ", "+.5", "5.", "0.15-101", "1E3"].map(parseNumber)).toEqual([
    0.015, -3, 0.5, 5, 0.15e-101, 1000,
  ]);
  for (const text of ["", " ", "0x10", "1e999", "Infinity", "1,5", "1_0", "--1", "1e", "2002-101", "*****"]) {
    expect(parseNumber(text), text).toBeNaN();
  }
});

test("numbers from bytes are the language's own to the last bit", () => {
  const digits = (most: number) =>
    fc.string({ unit: fc.constantFrom(..."0123456789"), minLength: 1, maxLength: most, size: "max" });
  fc.assert(
    fc.property(
      fc.constantFrom("", "-"),
      digits(6),
      digits(13),
      fc.constantFrom("", "e-3", "E+00"),
      (sign, whole, part, power) => {
        const text = `${sign}${whole}.${part}${power}`;
        expect(scan(text)?.value).toBe(Number(text));
      },
    ),
    { numRuns: 2000 },
  );
  // Halfway between two doubles, where the shortcut must give up.
  expect(scan("9007199254740993")).toBeUndefined();
  expect(scan("4503599627370497.5")).toBeUndefined();
});

test("whatever the fast path takes, the slow one takes alike", () => {
  const text = fc.string({ unit: fc.constantFrom(..."0011223999.,-+eD "), minLength: 1, maxLength: 8 });
  fc.assert(
    fc.property(text, (cell) => {
      const fast = scan(cell);
      fc.pre(fast !== undefined);
      expect(fast).toEqual(parseWrittenNumber(cell));
    }),
    { numRuns: 1500 },
  );
});

describe("1,234", () => {
  const table = (delimiter: string, ...rows: string[][]) =>
    [["id", "day", "e", "f"], ...rows.map((row, i) => [`A${i}`, "1", row[0], row[1] ?? "1"])]
      .map((row) => row.join(delimiter))
      .join("\n");
  const both = { traits: [trait("e"), trait("f")] };

  test.each<[string, string, number, boolean, object?]>([
    ["is decimal beside 0,5", table(";", ["1,234"], ["0,5"]), 1.234, false],
    ["is decimal beside a column with 0,5", table(";", ["1,234", "0,5"]), 1.234, false],
    ["is thousands beside 0.5", table(";", ["1,234"], ["0.5"]), 1234, true],
    ["is thousands beside a column with 0.5", table(",", ['"-1,001"', "0.5"]), -1001, true],
    ["follows --decimal .", table(";", ["1,234"]), 1234, false, { decimal: "." }],
    ["follows --decimal ,", table(";", ["1.234"]), 1234, false, { decimal: "," }],
    ["as 1.234 is decimal among commas", table(",", ["1.234"]), 1.234, false],
  ])("%s", async (_, content, value, warned, settings = {}) => {
    const { rows, warnings } = await read(content, { ...both, ...settings });
    expect(rows[0][3]).toBe(value);
    expect(warnings.includes("separate thousands")).toBe(warned);
  });

  test.each<[string, RegExp, object?]>([
    [table(";", ["1,234"], ["7"]), /line 2, column e: 1,234 could be 1.234 or 1234.*\n.*--decimal/],
    [table(";", ["1.234"]), /--decimal/],
    [table(";", ["0.5"], ["0,5"], ["1.5"]), /line 3, column e: .*decimal comma/],
    [table(";", ["0.5"]), /--decimal gives a comma/, { decimal: "," }],
  ])("is refused in %j", async (content, message, settings = {}) => {
    expect(await refusal(read(content, settings))).toMatch(message);
  });
});

test("R's write.csv of one vector has a header", async () => {
  expect((await open('"","x"\n"1",0.5\n"2",1.5\n')).header).toEqual(["", "x"]);
});

test.each([
  ["x\n0,5\n-1,25\n", [0.5, -1.25]],
  ["0.5\n-1.25\n", [0.5, -1.25]],
  ["daily return\n0.5\n-1.25\n", [0.5, -1.25]],
  ["Returns of the mark\nx\n0.5\n-1.25\n", [0.5, -1.25]],
  ['x\n0.5\n""\nNA\n\n1\n', [0.5, NaN, NaN, 1]],
])("one column: %j", async (content, expected) => {
  const table = await open(content);
  expect(table.columnCount).toBe(1);
  expect([...(await table.read({ numbers: [0] })).numbers(0)]).toEqual(expected);
});
