import { InputError } from "../../../base/messages/input-error.js";

interface Format {
  /** Matches the file's first bytes, seen as Latin-1. */
  readonly start: RegExp;
  /** Where the first bytes do not tell by themselves. */
  readonly name?: RegExp;
  readonly kind: string;
  readonly remedy: string;
}

const AS_TEXT = "Save it as plain text, such as CSV.";
const RESAVE = "Open it in Excel or LibreOffice, and save it as xlsx or CSV without a password.";
const inR = (read: string): string =>
  `Convert it in R: write.csv(${read}, "table.csv", row.names = FALSE), with the file's name for FILE.`;
const R_OBJECT = { kind: "saved in R's own format (.rds)", remedy: inR('readRDS("FILE")') };
const R_WORKSPACE = { kind: "saved in R's own format (.RData)", remedy: inR('get(load("FILE")[1])') };
const STATA = { kind: "a Stata data set (.dta)", remedy: inR('haven::read_dta("FILE")') };

/* eslint-disable no-control-regex -- These are the signatures of binary files. */
const PACKED = /^(BZh.1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a)/s;
const FORMATS: readonly Format[] = [
  {
    start: /^\xd0\xcf\x11\xe0/,
    kind: "an old Excel workbook (.xls), or one with a password",
    remedy: RESAVE,
  },
  { start: /^PK\x03\x04/, kind: "a zip archive or a workbook", remedy: AS_TEXT },
  {
    start: /^(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html|table)\b/i,
    kind: "XML or a web page, as some programs save under the name .xls",
    remedy: RESAVE,
  },
  { start: /^(X\n\0\0|A\r?\n[23]\r?\n\d{6}\r?\n)/, ...R_OBJECT },
  { start: /^RD[XA][23]\r?\n/, ...R_WORKSPACE },
  { start: PACKED, name: /\.rds$/i, ...R_OBJECT },
  { start: PACKED, name: /\.(rda|rdata)$/i, ...R_WORKSPACE },
  { start: PACKED, kind: "packed in a way other than gzip", remedy: "Unpack it first." },
  {
    start: /^\0{12}\xc2\xea\x81/,
    kind: "a SAS data set (.sas7bdat)",
    remedy: inR('haven::read_sas("FILE")'),
  },
  {
    start: /^HEADER RECORD\*{7}LIB/,
    kind: "a SAS transport file (.xpt)",
    remedy: inR('haven::read_xpt("FILE")'),
  },
  { start: /^\$FL[23]/, kind: "an SPSS data set (.sav)", remedy: inR('haven::read_sav("FILE")') },
  {
    start: /^.{0,200}SPSS PORT FILE/s,
    kind: "an SPSS portable file (.por)",
    remedy: inR('haven::read_por("FILE")'),
  },
  { start: /^(<stata_dta>|[f-s][\x01\x02]\x01)/, ...STATA },
  { start: /^PAR1[\0-\x1f]/, kind: "a Parquet file", remedy: inR('arrow::read_parquet("FILE")') },
  { start: /^(ARROW1|FEA1)\0/, kind: "a Feather file", remedy: inR('arrow::read_feather("FILE")') },
  {
    start: /^.{8,32}\0/s,
    name: /\.dbf$/i,
    kind: "a dBase table (.dbf)",
    remedy: inR('foreign::read.dbf("FILE")'),
  },
  {
    start: /^(SQLite format 3\0|\0\x01\0\0Standard (Jet|ACE) DB)/,
    kind: "a database of SQLite or Access",
    remedy: "Export the table from it as CSV.",
  },
  { start: /^%PDF-/, kind: "a PDF document", remedy: AS_TEXT },
];
/* eslint-enable no-control-regex */

/** Names a file of another program for what it is, with the way to convert it. */
export function refuseOtherFormats(file: string, head: Buffer): void {
  const text = head.toString("latin1", 0, 256);
  const format = FORMATS.find(({ start, name }) => start.test(text) && (name?.test(file) ?? true));
  if (format) throw new InputError({ file, problem: `The file is ${format.kind}.`, remedy: format.remedy });
}

/** For a file in an encoding of single bytes. */
export function refuseBinary(file: string, head: Buffer): void {
  const start = head.subarray(0, 1024);
  // NUL pads fixed-width fields, so it counts only when there is little else.
  const controls = start.filter((byte) => byte > 0 && byte < 0x20 && (byte < 9 || byte > 13)).length;
  const zeros = start.filter((byte) => byte === 0).length;
  if (controls > 4 + start.length / 20 || zeros > 0.9 * start.length)
    throw new InputError({ file, problem: "The file is not text.", remedy: AS_TEXT });
}
