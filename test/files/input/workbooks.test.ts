import { gzipSync } from "node:zlib";
import { strToU8, unzipSync, zipSync, strFromU8 } from "fflate";
import { describe, expect, test } from "vitest";
import { read, refusal } from "./support.js";
import { xlsx } from "./xlsx.js";

const HEADER = ["animal", "herd", "dob", "e"];
const zip = (parts: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])));

/** A workbook with some of its parts changed or added. */
function edited(workbook: Uint8Array, changes: Record<string, (xml: string) => string>) {
  const parts = Object.fromEntries(
    Object.entries(unzipSync(workbook)).map(([name, part]) => [name, strFromU8(part)]),
  );
  for (const [name, change] of Object.entries(changes)) parts[name] = change(parts[name]);
  return zip(parts);
}

describe("xlsx", () => {
  const plain = xlsx({ Data: [HEADER, ["A", "H", { serial: 37284 }, 0.5]] });
  const ROW = ["A", "H", "2002-01-28", 0.5];

  test("a chart on a sheet of its own is passed over", async () => {
    const workbook = edited(plain, {
      "xl/workbook.xml": (xml) => xml.replace("<sheets>", '<sheets><sheet name="Chart" r:id="c"/>'),
      "xl/_rels/workbook.xml.rels": (xml) =>
        xml.replace(
          "<Relationships>",
          '$&<Relationship Id="c" Type="x/chartsheet" Target="/xl/chartsheets/1.xml"/>',
        ),
      "xl/chartsheets/1.xml": () => "<chartsheet><drawing/></chartsheet>",
    });
    expect((await read(workbook)).rows).toEqual([ROW]);
  });

  test("dates may count from 1904", async () => {
    const workbook = edited(plain, {
      "xl/workbook.xml": (xml) => xml.replace("<sheets>", '<workbookPr date1904="1"/>$&'),
    });
    expect((await read(workbook)).rows[0][2]).toBe("2006-01-29");
  });

  test.each([
    ["[$-409]d\\-mmm\\-yy;@", "2002-01-28"],
    ["yyyy-mm-dd hh:mm:ss.000", "2002-01-28"],
    ["0 &quot;days&quot;", "37284"],
    ["[Red]General", "37284"],
  ])("the format %s gives %s", async (code, expected) => {
    const styles = `<styleSheet><numFmt numFmtId="164" formatCode="${code}"/><cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>`;
    const workbook = edited(plain, { "xl/styles.xml": () => styles });
    expect((await read(workbook, { columns: { herd: "dob" } }, { dates: false })).rows[0][1]).toBe(expected);
  });

  test("shared and rich text, formulas, errors, prefixes and cells without an address", async () => {
    const text = (value: string) => `<x:c t="str"><x:f>X1</x:f><x:v>${value}</x:v></x:c>`;
    const workbook = edited(
      xlsx({
        Data:
          `<x:row>${HEADER.map(text).join("")}</x:row>` +
          `<row r="4"><c t="s"><v>1</v></c><c t="s"><v>2</v></c><c t="d"><v>2002-01-28T00:00:00Z</v></c><c><f>1/2</f><v>0.5</v></c></row>` +
          `<row><c><v>1.0E3</v></c><c r="C5" s="1"><v>37284.9999999</v></c><c t="e"><v>#DIV/0!</v></c></row>`,
      }),
      {
        "xl/sharedStrings.xml": () =>
          "<sst><si><t/></si><si><r><t>A,</t></r> <r><t>&quot;1_x000D_2</t></r></si><si><t>&#134071;田</t><rPh><t>ヨシダ</t></rPh></si></sst>",
      },
    );
    const { rows, records, warnings } = await read(workbook);
    expect(rows).toEqual([
      ['A,"1 2', "𠮷田", "2002-01-28", 0.5],
      ["1000", "", "2002-01-29", NaN],
    ]);
    expect([[...records.line], warnings]).toEqual([[4, 5], ""]);
  });

  test("a sheet of many blocks is read whole", async () => {
    const cells = Array.from({ length: 10_000 }, (_, i) => [`ñ${i}`, "H", i, i % 3 ? i / 8 : undefined]);
    const { rows } = await read(xlsx({ Data: [HEADER, ...cells] }));
    expect(rows).toEqual(cells.map(([id, herd, day, e]) => [id, herd, String(day), e ?? NaN]));
  });

  test("a sheet that is cut short is refused", async () => {
    const workbook = edited(plain, { "xl/worksheets/0.xml": (xml) => xml.slice(0, xml.lastIndexOf("<row")) });
    expect(await refusal(read(workbook))).toContain("damaged");
  });
});

test("an ods workbook is read, with its repeated cells and without its comments", async () => {
  const cell = (attributes: string, shown = "") =>
    `<table:table-cell ${attributes}>${shown}</table:table-cell>`;
  const text = (value: string) => cell('office:value-type="string"', `<text:p>${value}</text:p>`);
  const row = (cells: string, times = 1) =>
    `<table:table-row table:number-rows-repeated="${times}">${cells}${cell('table:number-columns-repeated="16000"')}</table:table-row>`;
  const date = cell('office:value-type="date" office:date-value="2002-01-28"', "<text:p>01/28/02</text:p>");
  const comment = "<office:annotation><text:p>Check</text:p></office:annotation>";
  const data = [
    row(HEADER.map(text).join("")),
    row("", 2),
    row(
      cell("", `${comment}<text:p>007</text:p>`) +
        text("Oak<text:s/><text:span>Hill</text:span>") +
        date +
        cell('office:value-type="float" office:value="0.125"', "<text:p>0,13</text:p>"),
    ),
    row(cell('table:number-columns-repeated="2" office:value-type="float" office:value="5"') + date, 2),
    row("", 1_048_000),
  ];
  const content = `<office:document-content><table:table table:name="Notes">${row(text("Hello"))}</table:table><table:table table:name="Data">${data.join("")}</table:table></office:document-content>`;
  const { rows, records, notices } = await read(zip({ "content.xml": content }));
  expect(rows).toEqual([
    ["007", "Oak Hill", "2002-01-28", 0.125],
    ...Array(2).fill(["5", "5", "2002-01-28", NaN]),
  ]);
  expect([...records.line]).toEqual([4, 5, 6]);
  expect(notices).toContain('sheet "Data" of 2 sheets');
});

const latin = (text: string) => Buffer.from(text, "latin1");
test.each<[string, Uint8Array, RegExp]>([
  ["a.xls", latin("\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), /old Excel.*\n.*save it as xlsx/],
  ["b.xls", latin("<html><table><tr><td>1"), /web page/],
  ["a.xlsb", zip({ "xl/workbook.bin": "" }), /binary Excel/],
  ["a.zip", zip({ "records.csv": "" }), /zip archive.*\n.*Unpack/],
  ["a.rds", gzipSync(latin("X\n\0\0\0\x03")), /R's own.*\n.*readRDS/],
  ["a.RData", gzipSync(latin("RDX3\nX\n")), /R's own.*\n.*load\(/],
  ["a.rda", latin("\xfd7zXZ\0"), /R's own.*\n.*load\(/],
  ["a.sas7bdat", latin(`${"\0".repeat(12)}\xc2\xea\x81\x60`), /SAS.*\n.*read_sas/],
  ["a.xpt", latin("HEADER RECORD*******LIBRARY HEADER RECORD"), /SAS.*\n.*read_xpt/],
  ["a.sav", latin("$FL2@(#) SPSS DATA FILE"), /SPSS.*\n.*read_sav/],
  ["a.dta", latin("<stata_dta><header>"), /Stata.*\n.*read_dta/],
  ["old.dta", latin("r\x02\x01\0\x04\0"), /Stata/],
])("%s is named for what it is", async (name, content, message) => {
  expect(await refusal(read(content, {}, {}, name))).toMatch(message);
});
