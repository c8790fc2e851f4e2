import { truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test, vi } from "vitest";
import type { Workers } from "../../../src/base/columns/workers.js";
import { readColumns } from "../../../src/files/input/table/read-columns.js";
import { ReadAhead } from "../../../src/files/input/rows/read-ahead.js";
import type { Table } from "../../../src/files/input/table/table.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { InputError } from "../../../src/base/messages/input-error.js";
import { scratch } from "../../support/files.js";
import { open, texts } from "./support.js";

/** As threads do it: ranges are done ahead, in spaces that are used again, and results are sent as copies. */
function lending(spaceBytes: number): Workers {
  const spaces = [0, 1, 2].map(() => new Uint8Array(new SharedArrayBuffer(spaceBytes)));
  return {
    *share(task, data, cuts) {
      const done = [];
      for (let next = 0; next < cuts.length - 1; next++) {
        for (let k = done.length; k < Math.min(next + spaces.length, cuts.length - 1); k++)
          done.push(structuredClone(task(data, cuts[k], cuts[k + 1], spaces[k % spaces.length].fill(0x37))));
        yield done[next];
      }
    },
  };
}

/** All that a reading gives or says. */
async function outcome(table: Table, chunkBytes: number, workers?: Workers) {
  const feedback = recordFeedback();
  const request = { text: [0, 1], dates: [2], numbers: [3, 4], covariates: [4], workers };
  try {
    const columns = await readColumns({ ...table, file: { ...table.file, chunkBytes } }, request, feedback);
    return {
      line: [...columns.line],
      sha256: columns.sha256,
      decimal: columns.decimal,
      codes: request.text.map((index) => [...columns.text(index).codes]),
      texts: request.text.map((index) => texts(columns.text(index))),
      days: [...columns.dates(2).days],
      numbers: [columns.numbers(3), columns.numbers(4), columns.covariates(4)].map((values) => [...values]),
      said: [feedback.warnings, feedback.notices],
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { refusal: error.message, said: [feedback.warnings, feedback.notices] };
  }
}

const HEADER = ["animal", "herd", "date", "e", "f"];
const mostly = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>, odds: number) =>
  fc.oneof({ arbitrary: usual, weight: odds }, { arbitrary: rare, weight: 1 });
const name = mostly(
  fc.nat(30).map((n) => `A${n}`),
  fc.constantFrom(
    "",
    "NA",
    "Peña",
    " B ",
    '"B"',
    '"a""b"',
    '"two\nlines"',
    '"x\r\n1,2,3,4,5\n6\n"',
    '="007"',
  ),
  6,
);
const number = mostly(
  fc.integer({ min: -9999, max: 9999 }).map((n) => String(n / 100)),
  fc.constantFrom("", "NA", "-999", "0", '"1.5"', "1e-3", "#DIV/0!", "1.234", "−2"),
  4,
);
const date = fc.constantFrom("2002-01-28", "2003-11-02", "2004-05-06 07:05", "");
const sound = mostly<string[]>(
  fc.tuple(name, name, date, number, number),
  fc.constantFrom([""], ["# note"], HEADER, ["A1", "H", "2002-01-28"]),
  12,
);
const faulty = fc.constantFrom(
  ["A1", "H", "2002-01-28", "abc", "1"],
  ["A1", "H", "2002-02-30", "1", "1"],
  ["A1", "H", "2002-01-28", "1", "1", "1"],
  ['"A1', "H", "2002-01-28", "1", "1"],
  ["A\0", "H", "2002-01-28", "1", "1"],
  ["Total", "", "", "1", "1"],
);
const STORED = {
  utf8: (text: string) => Buffer.from(text),
  marked: (text: string) => Buffer.from(`\ufeff${text}`),
  western: (text: string) => iconv.encode(text.replaceAll("−", "-"), "windows-1252"),
  wide: (text: string) => iconv.encode(text, "utf-16le", { addBOM: true }),
  mixed: (text: string) => Buffer.concat([Buffer.from(text), Buffer.from("\nPe\xf1a\n", "latin1")]),
  gzip: (text: string) => gzipSync(text),
};

test("a shared reading gives the same columns, checksum and messages as a lone one, for any file", async () => {
  const preparedFor = vi.spyOn(ReadAhead.prototype, "preparedFor");
  const file = fc.record({
    rows: fc.oneof(
      ...[sound, sound, mostly<string[]>(sound, faulty, 20)].map((row) =>
        fc.array(row, { minLength: 10, maxLength: 60, size: "max" }),
      ),
    ),
    delimiter: fc.constantFrom(",", ",", ";", "\t", " "),
    lineEnds: fc.constantFrom(["\n"], ["\n"], ["\r\n"], ["\r"], ["\n", "\r", "\r\n"]),
    closed: fc.boolean(),
    store: mostly(fc.constant(STORED.utf8), fc.constantFrom(...Object.values(STORED)), 1),
    chunkBytes: fc.integer({ min: 20, max: 400 }),
    spareBytes: fc.constantFrom(0, 100, 10_000),
  });
  const seen = { read: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(file, async ({ rows, delimiter, lineEnds, closed, store, chunkBytes, spareBytes }) => {
      const text = [HEADER, ...rows]
        .map((row, k) => row.join(delimiter) + lineEnds[k % lineEnds.length])
        .join("");
      // The layout is taken from a sound start, as it would be in a long file with its faults further on.
      const start = [HEADER, ["A", "H", "2002-01-28", "1", "2"]].map((row) => row.join(delimiter)).join("\n");
      const { layout, ...rest } = await open(start, { missing: ["-999", "0"] });
      const content = store(closed ? text : text.trimEnd());
      const path = scratch({ table: content })("table");
      const table = { ...rest, layout, file: { path, size: content.length } };
      const alone = await outcome(table, chunkBytes);
      seen[alone.refusal === undefined ? "read" : "refused"]++;
      expect(await outcome(table, chunkBytes, lending(chunkBytes + spareBytes))).toEqual(alone);
    }),
    { numRuns: 200 },
  );
  expect(Math.min(seen.read, seen.refused)).toBeGreaterThan(30);
  expect(preparedFor.mock.results.filter(({ value }) => value !== undefined).length).toBeGreaterThan(200);
  preparedFor.mockRestore();
});

test("a file that is shorter or longer than when it was opened is read to its end", async () => {
  const table = await open(`${HEADER.join()}\n${"A1,H,2002-01-28,1.5,2\n".repeat(100)}`);
  truncateSync(table.path, table.file.size - 50 * 22);
  for (const size of [table.file.size, 300]) {
    const shared = await outcome({ ...table, file: { ...table.file, size } }, 128, lending(4096));
    expect(shared.line).toHaveLength(50);
    expect(shared).toEqual(await outcome(table, 128));
  }
});
