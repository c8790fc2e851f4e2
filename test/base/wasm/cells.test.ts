import fc from "fast-check";
import { expect, it } from "vitest";
import { NumberScanner } from "../../../src/files/input/cells/number-scanner.js";
import { RowSplitter } from "../../../src/files/input/rows/row-splitter.js";
import { workspaceFor } from "../../../src/base/wasm/workspace.js";

function split(text: string, delimiter: string) {
  const cells = new RowSplitter("", delimiter);
  cells.split(Buffer.from(text));
  return cells;
}

/** A last line with padding sends the whole block to the plain loops. */
function splitPlainly(text: string, delimiter: string) {
  const cells = split(`${text} padded\n`, delimiter);
  expect(cells.ordinary).toBeUndefined();
  return cells;
}

function boundsOf({ line, firstCell, start, end, form }: RowSplitter, rows: number) {
  const byRow = [line, firstCell].map((array) => [...array.subarray(0, rows + 1)]);
  return [...byRow, ...[start, end, form].map((array) => [...array.subarray(0, firstCell[rows])])];
}

const textOf = (characters: string, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength, size: "max" });

/** Each row has its own line end, and cells are long enough to fall anywhere among 64 bytes. */
const tableOf = (cell: fc.Arbitrary<string>, delimiter: string) =>
  fc
    .array(fc.tuple(fc.array(cell, { maxLength: 8 }), fc.constantFrom("\n", "\n", "\n", "\r\n", "\r")), {
      minLength: 1,
      maxLength: 20,
    })
    .map((rows) => rows.map(([cells, end]) => cells.join(delimiter) + end).join(""));

const bare = textOf("ab1é-", 20);
const ordinary = fc.oneof(
  { arbitrary: bare, weight: 10 },
  fc.constantFrom("a b", "a!b"),
  textOf("a,;\t !", 70).map((text) => `"${text}"`),
);

it.each([",", ";", "\t"])("splits ordinary lines at %j as the plain loop does", (delimiter) => {
  fc.assert(
    fc.property(tableOf(ordinary, delimiter), (text) => {
      const [fast, plain] = [split(text, delimiter), splitPlainly(text, delimiter)];
      expect([fast.ordinary?.rows, fast.count]).toEqual([plain.count - 1, plain.count - 1]);
      expect(boundsOf(fast, fast.count)).toEqual(boundsOf(plain, fast.count));
    }),
    { numRuns: 150 },
  );
});

it.each([" a", "a ", "a  b", "a\0", '"a" ', ' "a"', '"a""b"', 'a"b', '"a"b', '"a\nb"', '"a\rb"', '"open'])(
  "leaves the cell %j to the plain loop, wherever it stands",
  (cell) => {
    for (let before = 55; before < 70; before++)
      expect(split(`${"x".repeat(before)},${cell},y\n`, ",").ordinary).toBeUndefined();
  },
);

function scanned(cells: RowSplitter, column: number, rows: number) {
  const { values, marks } = new NumberScanner().scan(cells, column);
  return [[...values.subarray(0, rows)], [...marks.subarray(0, rows)]];
}

it("reads numbers and their marks as the plain loop does", () => {
  const digits = (most: number) => textOf("0123456789", most);
  const number = fc
    .tuple(
      fc.constantFrom("", "-", "+"),
      digits(4),
      fc.constantFrom("", ".", ","),
      fc.oneof(digits(4), digits(19)),
    )
    .map((parts) => parts.join(""));
  const cell = fc.oneof(
    { arbitrary: number, weight: 5 },
    textOf("10.,-e", 5),
    fc.constantFrom('"1.5"', "NA"),
  );
  fc.assert(
    fc.property(tableOf(cell, ";"), fc.nat(3), (text, column) => {
      const plain = splitPlainly(text, ";");
      const fast = split(text, ";");
      const room = [new Float64Array(fast.count), new Uint8Array(fast.count)] as const;
      expect(fast.ordinary!.scanNumbers(column, ...room)).toBeDefined();
      expect(scanned(fast, column, fast.count)).toEqual(scanned(plain, column, fast.count));
    }),
    { numRuns: 500 },
  );
});

it("reads the right numbers after something else has used the workspace", () => {
  const cells = split("1.5\n-2\n", ",");
  workspaceFor(1000)!.take(Uint8Array, 1000).fill(0x37);
  expect(scanned(cells, 0, 2)[0]).toEqual([1.5, -2]);
});
