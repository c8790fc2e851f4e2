import { createHash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { read, refusal, trait } from "./support.js";
import { xlsx } from "./xlsx.js";

const HEADER = ["animal", "herd", "birth_date", "e"];
const ROWS = [
  ["68E1234", "Peña", "2002-01-28", 0.5],
  ["02003", "Peña", "2011-04-03", -1234.25],
  ["4/06", "Cœur", "2005-08-05", NaN],
  ["982000123456789", "02003", "2020-07-29", 0.015],
];
const CELLS = ROWS.map((row) => row.map((cell) => (Number.isNaN(cell) ? "NA" : String(cell))));
const join = (rows: string[][], delimiter = ",") => rows.map((row) => row.join(delimiter) + "\n").join("");
const TABLE = [HEADER, ...CELLS];
const CLEAN = join(TABLE);
const BODY = join(CELLS);
const eachCell = (change: (cell: string) => string) => TABLE.map((row) => row.map(change));
const withColumn = (index: number, cells: string[]) => [
  HEADER,
  ...CELLS.map((row, i) => row.with(index, cells[i])),
];
const BY_NUMBER = { columns: { animal: "1", herd: "2", date: "3" }, traits: [trait("4")] };
const SHEET = [
  HEADER,
  ["68E1234", "Peña", { serial: 37284 }, 0.5],
  ["02003", "Peña", { serial: 40636.75 }, -1234.25],
  ["4/06", "Cœur", "2005-08-05", undefined],
  [982000123456789, "02003", { serial: 44041 }, 0.015],
];

describe("the same as the clean file, without a warning", () => {
  test.each<[string, string | Uint8Array, object?]>([
    ["clean", CLEAN],
    ["semicolons", join(TABLE, ";")],
    ["semicolons and decimal commas", join(TABLE, ";").replaceAll(".", ",")],
    ["quoted decimal commas", join(withColumn(3, ['"0,5"', '"-1234,25"', "", '"0,015"']))],
    ["tabs", join(TABLE, "\t")],
    ["bars", join(TABLE, "|")],
    [
      "runs of spaces",
      join(
        eachCell((cell) => cell.padStart(17)),
        "",
      ),
    ],
    ["spaces and tabs mixed", TABLE.map(([a, b, c, d]) => `${a} ${b}\t${c}  ${d} \n`).join("")],
    ["spaces and decimal commas", join(TABLE, " ").replaceAll(".", ",")],
    ["a # before a header of blanks", "# " + join(TABLE, " ")],
    ["a delimiter that is given", join(TABLE, "~"), { delimiter: "~" }],
    ["a delimiter that is meant for another file", CLEAN, { delimiter: "tab" }],
    ["padded cells", join(eachCell((cell) => `  ${cell} `))],
    ["no-break spaces and NULs", join(eachCell((cell) => `\u00a0${cell}\0`))],
    ["every cell quoted", join(eachCell((cell) => `"${cell}"`))],
    ["padding inside and outside quotes", join(eachCell((cell) => ` " ${cell} " `))],
    [
      'IDs as ="02003"',
      join(
        withColumn(
          0,
          CELLS.map(([id]) => `="${id}"`),
        ),
      ),
    ],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["mixed line ends", CLEAN.replace("\n", "\r\n")],
    ["no last line end", CLEAN.trimEnd()],
    ["a DOS end of file", CLEAN + "\x1a"],
    ["a byte-order mark", "\ufeff" + CLEAN],
    ["UTF-16", iconv.encode("\ufeff" + join(TABLE, "\t"), "utf-16le")],
    ["UTF-16, big end first", iconv.encode("\ufeff" + CLEAN, "utf-16be")],
    ["UTF-16 without a mark", iconv.encode(CLEAN, "utf-16le")],
    ["UTF-32", iconv.encode("\ufeff" + CLEAN, "utf-32le")],
    ["Windows-1252", iconv.encode(CLEAN, "windows-1252")],
    ["a code page that is given", iconv.encode(CLEAN, "macintosh"), { encoding: "macintosh" }],
    ["a mark that overrules the option", "\ufeff" + CLEAN, { encoding: "windows-1252" }],
    ["accents as separate characters", CLEAN.replace("ñ", "n\u0303")],
    ["gzip", gzipSync(CLEAN)],
    ["gzip in two members", Buffer.concat([gzipSync(join([HEADER])), gzipSync(BODY)])],
    ["xlsx", xlsx({ Records: SHEET })],
    [
      "xlsx with a title and notes",
      xlsx({ Notes: [["Read me"]], Empty: [], Data: [["Weights"], [], ...SHEET] }),
    ],
    ["a sep= line", "sep=;\n" + join(TABLE, ";")],
    ["a sep= line and no header", "sep=;\n" + join(CELLS, ";"), BY_NUMBER],
    ["no header", BODY, BY_NUMBER],
    ["no header, by blanks", join(CELLS, " "), BY_NUMBER],
    ["no header, with decimal commas", join(CELLS, ";").replaceAll(".", ","), BY_NUMBER],
    ["no header, and a title", "Weights for 2020\n\n" + BODY, BY_NUMBER],
    ["no header, by blanks, and a title", "Weights of the herd\n" + join(CELLS, " "), BY_NUMBER],
    ["a header, and columns by number", CLEAN, BY_NUMBER],
    ["a header of unknown names, and columns by number", "a,b,c,d\n" + BODY, BY_NUMBER],
    ["a title", "Herd report, by animal\n\n" + CLEAN],
    ["a title padded by a spreadsheet", "Herd,,,\n,,,\n" + CLEAN],
    ["details of an export", "Herd:,Smith\nDate:,2024-01-31\nRows:,4\n\n" + CLEAN],
    ["a title as wide as a table of blanks", "Animal weights by herd\n" + join(TABLE, " ")],
    ["group names above the header", "Identity,,Birth,Residual\n" + CLEAN],
    ["a rule under the header", join([HEADER], " | ") + "---+---+---+---\n" + join(CELLS, " | ")],
    ["empty rows", "\n\n" + CLEAN.replaceAll("\n", "\n\n , ,,\n  \n")],
    ["comments", "# made on Monday, by hand\n" + CLEAN + "# the end, at last\n"],
    ["two files joined", join(TABLE.slice(0, 3)) + "\ufeff" + join([HEADER, ...CELLS.slice(2)])],
    ["trailing empty columns", CLEAN.replaceAll("\n", ",,\n")],
    ["trailing delimiters on records alone", join([HEADER]) + BODY.replaceAll("\n", ",\n")],
    ["R's write.csv", join(TABLE.map((row, i) => [`"${i || ""}"`, ...row]))],
    [
      "R's write.table",
      join([HEADER.map((name) => `"${name}"`), ...CELLS.map((row, i) => [`"${i + 1}"`, ...row])], " "),
    ],
    ["R's write.table, unquoted", join([HEADER, ...CELLS.map((row, i) => [`${i + 1}`, ...row])], "\t")],
    ["columns reversed", join(TABLE.map((row) => row.toReversed()))],
    ["notes with quotes and line breaks", join(TABLE.map((row) => ['"a ""b""\nc"', '5" tag', ...row]))],
    ["capitals and spaces", " ANIMAL ID , Herd-Code ,Date of Birth (ISO), E \n" + BODY],
    ["Spanish", "caravana,rodeo,fecha_nac,e\n" + BODY],
    ["Portuguese", "Código do animal,Rebanho,Data de nascimento,e\n" + BODY],
    ["French", "N° animal,Troupeau,Date de naissance,e\n" + BODY],
    ["German", "Tier-Nr.,Herde,Geburtsdatum,e\n" + BODY],
    ["short names", "id,flock,dob,e\n" + BODY],
    ["the Unicode minus and Fortran's D", join(withColumn(3, ["+.5", "−1234.25", "", "1.5D-02"]))],
    ["thousands by commas", join(withColumn(3, ["0.5", '"-1,234.25"', "", "1.5e-2"]))],
    ["thousands by points", join(withColumn(3, ["0,5", "-1.234,25", "", "0,015"]), ";")],
    ["thousands by spaces", join(withColumn(3, ["0,5", "-1\u202f234,25", "", "0,015"]), ";")],
    ["thousands by apostrophes", join(withColumn(3, ["0.5", "-1'234.25", "", "0.015"]), ";")],
    ...['""', "", "NaN", "nan", ".", "?", "*", "NULL", "#N/A"].map((code): [string, string] => [
      `missing as ${code}`,
      CLEAN.replace("NA", code),
    ]),
    ["missing as -999.0", CLEAN.replace("NA", "-999.0"), { missing: ["-999"] }],
    ["missing as a word", CLEAN.replace("NA", "dead"), { missing: ["dead"] }],
    ...[
      ["2002-01-28 00:00:00", "2011-04-03T23:59:59Z", "2005-08-05T00:30:00+12:00", "2020-07-29 7:05 PM"],
      ["28-Jan-02", "03-Apr-11", "05-Aug-05", "29-Jul-20"],
      ["28 de enero de 2002", "3 avril 2011", "5. August 2005", "29JUL2020"],
      ["Jan 28, 2002", "April 3rd, 2011", "2005-ago-05", "29 juil. 2020"],
      ["20020128", "20110403", "20050805", "20200729"],
      ["28012002", "3042011", "5082005", "29072020"],
      ["28.01.2002", "03.04.2011", "05.08.2005", "29.07.2020"],
      ["28/1/2002", "3/4/2011", "5/8/2005", "29/7/2020"],
      ["1/28/2002", "4/3/2011", "8/5/2005", "7/29/2020"],
      ["1/28/02", "4/3/11", "8/5/05", "7/29/20"],
      ["2002/01/28", "2011/4/3", "2005.08.05", "20200729"],
      ["37284", "40636.75", "38569", "44041"],
    ].map((dates): [string, string] => [`dates like ${dates[0]}`, join(withColumn(2, dates), ";")]),
  ])("%s", async (_, content, settings = {}) => {
    const { rows, warnings, source } = await read(content, settings);
    expect(rows).toEqual(ROWS);
    expect(warnings).toBe("");
    expect(source.sha256).toBe(createHash("sha256").update(content).digest("hex"));
  });
});

test("the notices say what was taken", async () => {
  const text = "Pesos\n" + join(withColumn(2, ["28/1/2002", "3/4/2011", "", ""]), ";").replaceAll(".", ",");
  const { notices, path } = await read(iconv.encode(text, "windows-1252"));
  expect(notices.replaceAll(path, "F").split("\n")).toEqual([
    "F: animal from column animal, herd from column herd, date from column birth_date.",
    'F: Windows-1252 assumed (it gives "Peña"; see --encoding), semicolon-separated, 1 title line skipped, ' +
      "decimal comma, dates as day-month-year (2002-01-28 to 2011-04-03).",
  ]);
});

test("lines are those of the file, or the rows of the sheet", async () => {
  const text = 'Title\r\n\r\nid,date,e,note\r\nA,1,1,"x\r\ny"\r\n\r\nB,2,2,z\r\n';
  expect([...(await read(text)).records.line]).toEqual([4, 7]);
  expect([...(await read(xlsx({ S: [["Title"], [], ...SHEET] }))).records.line]).toEqual([4, 5, 6, 7]);
});

describe("read, with a warning", () => {
  test.each([
    ["a short row", CLEAN.replace(",NA", ""), /1 row has fewer than 4 cells, first on line 4/],
    ["an error cell", CLEAN.replace("NA", "#DIV/0!"), /1 spreadsheet error taken as missing.*line 4/],
  ])("%s", async (_, content, warning) => {
    const { rows, warnings } = await read(content);
    expect(rows).toEqual(ROWS);
    expect(warnings).toMatch(warning);
  });

  test("ditto marks that swallow a row", async () => {
    const { warnings } = await read('id,date,e,note\nA,1,0.1,"\nB,2,0.2,"\nC,3,0.3,x\n');
    expect(warnings).toMatch(/runs over lines that look like records, first from line 2/);
  });

  test("IDs that a spreadsheet rounded", async () => {
    expect((await read(CLEAN.replace("982000123456789", "9.82E+14"))).warnings).toMatch(
      /"9.82E\+14".*lost digits/,
    );
  });
});

describe("refused, with the cause", () => {
  const far = '<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>';
  // Its one part claims to unpack to 500 MB.
  const oversized = Buffer.from(zipSync({ "xl/workbook.xml": [new Uint8Array(600_000), { level: 0 }] }));
  oversized.writeUInt32LE(500 * 2 ** 20, oversized.lastIndexOf("PK\x01\x02") + 24);
  test.each<[string, string | Uint8Array, RegExp, object?]>([
    ["an empty file", "", /is empty/],
    ["a header alone", join([HEADER]), /no records/],
    ["no header and no numbers", BODY, /no header.*\n.*--residuals a column's number/],
    ["a misspelt column", CLEAN, /Did you mean "herd"\? Check --herd/, { columns: { herd: "hred" } }],
    ["two candidates", "id,animal,date,e\n1,2,3,4\n", /"id", "animal".\n.*--animal/],
    ["one name twice", "id,date,e,e\n1,2,3,4\n", /Columns 3, 4 are all called "e"/],
    ["unquoted decimal commas", "id,date,e\n1,5,0,5\n2,6,1,5\n", /line 2: The row has 4 cells/],
    [
      "the same after quoted IDs",
      'id,herd,date,e\n"A","H",5,0,5\n"B","H",6,1,5\n',
      /line 2: The row has 5 cells/,
    ],
    ["a short row among blanks", join(TABLE, " ").replace(" Cœur", ""), /line 4: The row has 3 cells/],
    ["an open quote", CLEAN.replace("4/06", '"4/06'), /line 4: A quotation mark/],
    [
      "an open quote among others",
      join(eachCell((cell) => `"${cell}"`)).replace('"NA"', '"NA'),
      /line 4: A quot/,
    ],
    [
      "an over-long quoted cell",
      gzipSync(`${CLEAN}"${`${"x".repeat(999)}\n`.repeat(18_000)}",H,,1\n`),
      /line 6: A cell in quotation marks.*limit of 16 MB/,
    ],
    ["a totals row", CLEAN + "Total,,,-1233.735\n", /line 6: .*summary/],
    [
      "a row of units",
      join([HEADER, ["", "", "", "kg"], ...CELLS]),
      /line 2, column e: "kg" is not a number/,
    ],
    ["records above the header", join([CELLS[0], ...TABLE]), /line 1: This looks like a record/],
    [
      "no animal",
      CLEAN.replace("02003", "NA").replace("68E1234", ""),
      /line 2, column animal.*\n.*line 3.*\n.*--bad-records skip/,
    ],
    ["infinity", CLEAN.replace("NA", "Inf"), /line 4, column e: "Inf" is not a number/],
    ["a dash, which may be zero", CLEAN.replace("NA", "-"), /"-" is not a number.\n.*--missing/],
    ["Cyrillic", iconv.encode("id,herd,date,e\n1,Заря,5,1\n", "cp1251"), /line 2: .*\n.*--encoding/],
    [
      "two encodings",
      Buffer.concat([Buffer.from(CLEAN), Buffer.from("x,Pe\xf1a,,1\n", "latin1")]),
      /line 6: .*UTF-8/,
    ],
    ["not the encoding given", iconv.encode(CLEAN, "cp1252"), /line 2: .*UTF-8/, { encoding: "utf8" }],
    ["gzip cut short", gzipSync(CLEAN).subarray(0, -9), /gzip file is damaged/],
    ["xls", Buffer.from("d0cf11e0a1b11ae1", "hex"), /old Excel workbook/],
    ["xlsx cut short", xlsx({ S: SHEET }).subarray(0, 500), /workbook is damaged/],
    ["two like sheets", xlsx({ 2019: SHEET, 2020: SHEET }), /More than one sheet.*"2019", "2020"/],
    ["a cell in the far corner", xlsx({ S: far }), /50 million cells/],
    ["a workbook too large unpacked", oversized, /limit of 400 MB/],
    ["an endless line", gzipSync("x".repeat(17 * 2 ** 20)), /line 1: .*limit of 16 MB/],
    ["too many columns", "id,e," + "x,".repeat(100_000) + "x\n", /limit is 100,000/],
    [
      "too many traits",
      CLEAN,
      /limit is 30/,
      { traits: Array.from({ length: 31 }, (_, j) => trait(`t${j}`)) },
    ],
    ["an unknown encoding", CLEAN, /--encoding is "klingon"/, { encoding: "klingon" }],
    ["an unknown date format", CLEAN, /--date-format is "DD\/MM"/, { dateFormat: "DD/MM" }],
    ["a long delimiter", CLEAN, /--delimiter is ";;"/, { delimiter: ";;" }],
    ["an unknown decimal mark", CLEAN, /--decimal is ";"/, { decimal: ";" }],
    ["a file that is not there", CLEAN, /no such file/, { records: "not-there.csv" }],
    ["a folder", CLEAN, /is a folder/, { records: "." }],
  ])("%s", async (_, content, message, settings = {}) => {
    expect(await refusal(read(content, settings))).toMatch(message);
  });

  test("faults are gathered in the order of their lines", async () => {
    const rows = Array.from({ length: 30 }, (_, i) => (i % 2 ? `A${i},5,x\n` : `A${i},Abort,1\n`));
    const message = await refusal(read("id,date,e\n" + rows.join("")));
    expect(message.match(/line \d+/g)).toEqual(
      [2, 3, 4, 5, 6, 7, 8, 9, 10, 11].map((line) => `line ${line}`),
    );
    expect(message).toContain("30 faults in all");
  });
});
