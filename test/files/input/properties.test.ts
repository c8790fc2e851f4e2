import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { InputError } from "../../../src/base/messages/input-error.js";
import { readPedigreeRows } from "../../../src/files/input/pedigree/rows.js";
import { readRecords } from "../../../src/files/input/records/records.js";
import { RowSplitter } from "../../../src/files/input/rows/row-splitter.js";
import { readLines, readText } from "../../../src/files/input/text-file.js";
import { csvRow } from "../../../src/files/output/csv.js";
import { scratch } from "../../support/files.js";
import { open, read, refusal, settingsFor, texts, trait } from "./support.js";
import { xlsx } from "./xlsx.js";

const textOf = (characters: string | string[], maxLength: number, minLength = 0) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength, maxLength, size: "max" });

/** Splits `text`, handed over a line at a time if `byLine`. */
function split(text: string, delimiter: string, byLine: boolean) {
  const splitter = new RowSplitter("file", delimiter);
  const rows: string[][] = [];
  for (const block of byLine ? text.split(/(?<=\n)/) : [text]) {
    splitter.split(Buffer.from(block));
    for (let row = 0; row < splitter.count; row++) rows.push(splitter.texts(row));
  }
  splitter.finish();
  return rows;
}

const LIKE_HERDVAR = { record_delimiter: ["\r\n", "\n", "\r"], relax_column_count: true };

test("the splitter gives csv-parse's cells for valid CSV, with padding and in any blocks", () => {
  const quotedCell = textOf('aé1 ,;\t"\r\n', 5).map((text) => `"${text.replaceAll('"', '""')}"`);
  const cell = fc.tuple(textOf(" ", 1), fc.oneof(textOf("aé1 ", 5), quotedCell), textOf(" ", 1));
  const row = fc.tuple(fc.array(cell, { minLength: 1, maxLength: 4 }), fc.constantFrom("\n", "\r\n", "\r"));
  fc.assert(
    fc.property(
      fc.array(row, { minLength: 1 }),
      fc.constantFrom(",", ";"),
      fc.boolean(),
      (rows, delimiter, byLine) => {
        const text = rows
          .map(([cells, end]) => cells.map((parts) => parts.join("")).join(delimiter) + end)
          .join("");
        expect(split(text, delimiter, byLine)).toEqual(
          parse(text, { ...LIKE_HERDVAR, delimiter, trim: true }),
        );
      },
    ),
    { numRuns: 400 },
  );
});

test("the splitter gives csv-parse's cells where none is quoted, with or without a rare odd byte", () => {
  const cell = fc.oneof(
    { arbitrary: textOf("aé1#¬+-", 9), weight: 40 },
    { arbitrary: textOf("a !", 4), weight: 1 },
  );
  const row = fc.tuple(fc.array(cell, { minLength: 1, maxLength: 6 }), fc.constantFrom("\n", "\r\n", "\r"));
  fc.assert(
    fc.property(fc.array(row, { minLength: 1 }), fc.constantFrom(",", "\t", "|"), (rows, delimiter) => {
      const text = rows.map(([cells, end]) => cells.join(delimiter) + end).join("");
      const expected = parse(text, { ...LIKE_HERDVAR, delimiter }).map((cells) => cells.map((c) => c.trim()));
      expect(split(text, delimiter, false)).toEqual(expected);
    }),
    { numRuns: 400 },
  );
});

test("the splitter gives csv-parse's cells for stray quotes too, or refuses where strict CSV does", () => {
  fc.assert(
    fc.property(textOf('aab,,""\n', 14, 1), fc.boolean(), (text, byLine) => {
      let rows;
      try {
        rows = split(text, ",", byLine);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        expect(() => parse(text, LIKE_HERDVAR)).toThrow();
        return;
      }
      expect(rows).toEqual(parse(text, { ...LIKE_HERDVAR, relax_quotes: true }));
    }),
    { numRuns: 800 },
  );
});

test("no mixture of quotes and padding gets past the splitter as another kind of error", () => {
  fc.assert(
    fc.property(textOf('a"""\0\x1a \t,\r', 8, 1), fc.constantFrom(",", " ", "\t"), (text, delimiter) => {
      try {
        split(text, delimiter, false);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 3000, examples: [['""\0"', ","]] },
  );
});

test("random tables in random dialects are read back", async () => {
  const name = fc
    .tuple(textOf("ABñ0", 2, 1), textOf('x19 ,;|#"/-', 4), textOf("zé07", 1, 1))
    .map((parts) => parts.join(""));
  const day = fc
    .integer({ min: 3000, max: 20_000 })
    .map((days) => new Date(days * 864e5).toISOString().slice(0, 10));
  const value = fc.option(
    fc.integer({ min: -5e6, max: 5e6 }).map((count) => count / 1e4),
    { nil: NaN },
  );
  const dialect = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "|", " ", "   ", ", "),
    decimal: fc.constantFrom(".", ","),
    date: fc.constantFrom("$1-$2-$3", "$3/$2/$1", "$2/$3/$1", "$1$2$3", "$3.$2.$1", "$1-$2-$3 00:00:00"),
    missing: fc.constantFrom("", "NA", ".", "?", "*", "NaN"),
    quoteAll: fc.boolean(),
    header: fc.boolean(),
    title: fc.constantFrom("", "", "Spring calves\n\n", "# note\n"),
    end: fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
    encoding: fc.constantFrom("utf-8", "windows-1252", "utf-16le", "utf-16be"),
    gzip: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(name, name, day, value), { minLength: 2 }),
      dialect,
      async (some, form) => {
        // One row that settles the date order and the decimal mark.
        const rows = [...some, ["Z1", "Z2", "2001-03-25", 0.5] as const];
        const cell = (text: string) =>
          form.quoteAll ||
          text.includes(form.delimiter[0]) ||
          text.includes('"') ||
          (text === "" && form.delimiter[0] === " ")
            ? `"${text.replaceAll('"', '""')}"`
            : text;
        const cells = rows.map(([animal, herd, date, e]) => [
          animal,
          herd,
          date.replace(/(.+)-(.+)-(.+)/, form.date),
          Number.isNaN(e) ? form.missing : String(e).replace(".", form.decimal),
        ]);
        if (form.header) cells.unshift(["Animal", "Herd", "Born", "e"]);
        const text = form.title + cells.map((row) => row.map(cell).join(form.delimiter) + form.end).join("");
        const bytes = iconv.encode(text, form.encoding, { addBOM: form.encoding.startsWith("utf-16") });
        const byNumber = { columns: { animal: "1", herd: "2", date: "3" }, traits: [trait("4")] };
        expect((await read(form.gzip ? gzipSync(bytes) : bytes, form.header ? {} : byNumber)).rows).toEqual(
          rows,
        );
      },
    ),
    { numRuns: 150 },
  );
});

test("herdvar's own tables are read back exactly, whatever they hold", async () => {
  const text = textOf([..."a1 ,;|#\"'=+-@\t\r\né.", "NA", "sep=", "Total", "```"], 3);
  const table = fc
    .integer({ min: 1, max: 3 })
    .chain((width) => fc.array(fc.array(text, { minLength: width, maxLength: width }), { minLength: 1 }));
  await fc.assert(
    fc.asyncProperty(table, async ([names, ...rows]) => {
      const header = names.with(0, names[0].trim() || "1");
      const reading = { missing: ["a", "-1"], delimiter: ";", encoding: "windows-1252" };
      const opened = await open([header, ...rows].map(csvRow).join(""), reading, {
        ownHeader: header.slice(0, 1),
      });
      const columns = await opened.read({ text: [...header.keys()] });
      expect(opened.header).toEqual(header);
      header.forEach((_, i) => expect(texts(columns.text(i))).toEqual(rows.map((row) => row[i])));
    }),
    { numRuns: 150 },
  );
});

test("a damaged file gives a result or an InputError", async () => {
  const clean =
    'Title\nid;herd;dob;e;sire;dam\nA1;"Pe;ña";28/01/2002;0,5;S1;D1\nA2;H;5 Aug 05;-1.234,5;0;A1\n';
  const originals = [
    Buffer.from(clean),
    Buffer.from("1 2 3 0.5\n4 5 6 1.5D-02\n"),
    iconv.encode("\ufeff" + clean, "utf-16le"),
    gzipSync(clean),
    xlsx({
      S: [
        ["id", "dob", "e", "sire"],
        ["A", { serial: 40_000 }, 0.5, "S"],
      ],
    }),
  ];
  const insert = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    textOf('",;\n\r\0 #-9e\t', 4).map((text) => Buffer.from(text)),
  );
  const damage = fc.array(fc.tuple(fc.nat(2000), fc.constantFrom(0, 1, 2, 9, 9999), insert), {
    minLength: 1,
    maxLength: 4,
  });
  const path = scratch()("damaged");
  const settings = settingsFor(path, { pedigree: path });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...originals), damage, async (original, edits) => {
      let bytes: Buffer = original;
      for (const [place, cut, added] of edits) {
        const at = place % (bytes.length + 1);
        bytes = Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + cut)]);
      }
      writeFileSync(path, bytes);
      const outcomes = await Promise.allSettled([
        readRecords(settings, { dates: true, residuals: true, model: false }, recordFeedback()),
        readPedigreeRows({ ...settings, records: "other" }, recordFeedback()),
        readText(path),
      ]);
      for (const outcome of outcomes) {
        if (outcome.status === "rejected" && !(outcome.reason instanceof InputError)) throw outcome.reason;
      }
    }),
    { numRuns: 250 },
  );
});

test("a file of many blocks is read whole, with an accent or a fault only near its end", async () => {
  const count = 30_000;
  const lines = Array.from({ length: count }, (_, i) => `A${i},"H\r\n${i % 7}",${i},${i / 8}\r\n`);
  const text = `id,herd,day,e\r\n${lines.join("")}Z,Peña,1,2`;
  for (const bytes of [iconv.encode(text, "windows-1252"), gzipSync(iconv.encode(text, "utf-16le"))]) {
    const { rows, records } = await read(bytes);
    expect(rows.pop()).toEqual(["Z", "Peña", "1", 2]);
    expect(rows.join()).toBe(lines.map((_, i) => [`A${i}`, `H\r\n${i % 7}`, i, i / 8]).join());
    expect(records.line[count]).toBe(2 * count + 2);
  }
  const mixed = Buffer.concat([
    Buffer.from(text.replace("A0", "é")),
    Buffer.from("\nY,Pe\xf1a,1,2", "latin1"),
  ]);
  expect(await refusal(read(mixed))).toContain(`line ${2 * count + 3}:`);
});

test("a column of mostly new texts is coded as a Map would code it, and can be searched", async () => {
  const ids = Array.from({ length: 120_000 }, (_, i) =>
    i % 11 === 0 ? "" : `${i % 13 === 0 ? "é" : "FR"}${i % 5 === 0 ? i >> 2 : i}`,
  );
  const table = await open("id,x\n" + ids.map((id) => `${id},1\n`).join(""));
  const { codes, labels } = (await table.read({ text: [0] })).text(0);
  const expected = new Map([...new Set(ids.filter((id) => id !== ""))].map((id, code) => [id, code]));
  expect(labels.size).toBe(expected.size);
  expect(ids.findIndex((id, row) => codes[row] !== (expected.get(id) ?? -1))).toBe(-1);
  expect(ids.findIndex((id, row) => labels.text(codes[row]) !== id || labels.find(id) !== codes[row])).toBe(
    -1,
  );
  expect(labels.add("new")).toBe(expected.size);
});

test("readLines and readText decode, and count blank lines", async () => {
  const path = scratch({ text: gzipSync(iconv.encode("\ufeffñ\r\n\rb\nc", "utf-16le")) })("text");
  const seen: unknown[] = [];
  await readLines(path, {}, (text, line) => seen.push([line, text]));
  expect(seen).toEqual([
    [1, "ñ"],
    [2, ""],
    [3, "b"],
    [4, "c"],
  ]);
  expect((await readText(path)).text).toBe("ñ\n\nb\nc\n");
});
