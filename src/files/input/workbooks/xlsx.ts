import { posix } from "node:path";
import { LIMITS } from "../table/limits.js";
import type { Archive, Attribute, XmlReader } from "./archive.js";
import { dateText, numberText, SheetText, TOP_ROWS, type Sheet } from "./sheet-text.js";

export const XLSX_PART = "xl/workbook.xml";

/** What the cells of every sheet refer to (ECMA-376, part 1, section 18). */
interface Shared {
  readonly strings: readonly string[];
  /** By the index of a cell's style. */
  readonly isDate: readonly boolean[];
  /** The serial number of 1970-01-01. */
  readonly epoch: number;
}

/** The sheets of cells in an xlsx workbook. Charts and macros on sheets of their own are passed over. */
export async function xlsxSheets(archive: Archive): Promise<Sheet[]> {
  const listed: { name: string; id: string | undefined }[] = [];
  let epoch = 25_569;
  await archive.read(XLSX_PART, {
    open(name, attribute) {
      if (name === "sheet") listed.push({ name: attribute("name") ?? "", id: attribute("*:id") });
      if (name === "workbookPr" && /^(1|true)$/.test(attribute("date1904") ?? "")) epoch = 24_107;
    },
  });
  const parts = await readRelationships(archive);
  const partOf = (kind: string): string | undefined =>
    parts.find((part) => part.kind === kind && archive.has(part.path))?.path;
  const shared = {
    epoch,
    strings: await readStrings(archive, partOf("sharedStrings") ?? "xl/sharedStrings.xml"),
    isDate: await readDateStyles(archive, partOf("styles") ?? "xl/styles.xml"),
  };

  const sheets: Sheet[] = [];
  for (const { name, id } of listed) {
    const part = parts.find((other) => other.id === id);
    if (!part) throw new Error(`the sheet ${name} is missing`);
    if (part.kind !== "worksheet") continue;
    const read = async (topOnly: boolean): Promise<SheetText> => {
      const text = new SheetText(archive.path);
      await archive.read(part.path, new CellReader(text, shared, topOnly), LIMITS.sheetBytes);
      return text;
    };
    sheets.push({ name, top: (await read(true)).top, csv: async () => (await read(false)).csv() });
  }
  return sheets;
}

async function readRelationships(archive: Archive): Promise<{ id?: string; kind: string; path: string }[]> {
  const parts: { id?: string; kind: string; path: string }[] = [];
  await archive.read("xl/_rels/workbook.xml.rels", {
    open(name, attribute) {
      if (name !== "Relationship") return;
      const path = posix.resolve("/xl", attribute("Target") ?? "").slice(1);
      parts.push({ id: attribute("Id"), kind: posix.basename(attribute("Type") ?? ""), path });
    },
  });
  return parts;
}

/** Gathers the text of a string or a value, which may come in several runs. */
class TextReader {
  private value = "";
  private isInText = false;
  /** Japanese text may carry its pronunciation, which is no part of it. */
  private isPhonetic = false;

  open(name: string): void {
    if (name === "rPh") this.isPhonetic = true;
    this.isInText = name === "v" || (name === "t" && !this.isPhonetic);
  }

  close(name: string): void {
    if (name === "rPh") this.isPhonetic = false;
    this.isInText = false;
  }

  text(text: string): void {
    if (this.isInText) this.value += text;
  }

  /** What has been gathered since the last call. Characters that XML cannot hold are stored as _x000D_. */
  take(): string {
    const { value } = this;
    this.value = "";
    if (!value.includes("_x")) return value;
    return value.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

async function readStrings(archive: Archive, part: string): Promise<string[]> {
  const strings: string[] = [];
  const reader = new (class extends TextReader {
    override close(name: string): void {
      super.close(name);
      if (name === "si") strings.push(this.take());
    }
  })();
  if (archive.has(part)) await archive.read(part, reader);
  return strings;
}

/** The ranges of the built-in formats that show a date or a time, East Asian and Thai ones included. */
// prettier-ignore
const DATE_FORMAT_IDS = [[14, 22], [27, 36], [45, 47], [50, 58], [71, 81]];

/** A date is stored as a number, and known only by the format that shows it. */
async function readDateStyles(archive: Archive, part: string): Promise<boolean[]> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  let isInCellStyles = false;
  if (!archive.has(part)) return [];
  await archive.read(part, {
    open(name, attribute) {
      const id = Number(attribute("numFmtId"));
      if (name === "numFmt" && !codes.has(id)) codes.set(id, attribute("formatCode") ?? "");
      if (name === "cellXfs") isInCellStyles = true;
      if (name === "xf" && isInCellStyles) ids.push(id);
    },
    close(name) {
      if (name === "cellXfs") isInCellStyles = false;
    },
  });
  return ids.map((id) => {
    // Without literal text such as "days", and without colours and locales in brackets.
    const code = codes.get(id)?.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, "");
    if (code === undefined) return DATE_FORMAT_IDS.some(([first, last]) => id >= first && id <= last);
    return /[ymd]/i.test(code) && !/[#?]|(?<![s.0])0|general|standard/i.test(code);
  });
}

class CellReader implements XmlReader {
  private readonly value = new TextReader();
  private row = 0;
  private column = 0;
  private cells: (string | undefined)[] = [];
  private type: string | undefined;
  private style = 0;
  /** By serial number, since a date is slow to write and most days come many times. */
  private readonly dayTexts = new Map<number, string>();

  constructor(
    private readonly sheet: SheetText,
    private readonly shared: Shared,
    private readonly topOnly: boolean,
  ) {}

  text(text: string): void {
    this.value.text(text);
  }

  isDone(): boolean {
    return this.topOnly && this.sheet.top.length >= TOP_ROWS;
  }

  /** A row or a cell without an address follows the one before it. */
  open(name: string, attribute: Attribute): void {
    if (name === "c") {
      const address = attribute("r");
      this.column = address === undefined ? this.column + 1 : columnOf(address);
      this.type = attribute("t");
      this.style = Number(attribute("s") ?? 0);
    } else if (name === "row") {
      this.row = Number(attribute("r") ?? this.row + 1);
      this.column = 0;
      this.cells = [];
    } else this.value.open(name);
  }

  close(name: string): void {
    this.value.close(name);
    if (name === "row") this.sheet.add(this.row, this.cells);
    if (name !== "c") return;
    const text = this.cellText(this.value.take());
    if (text === "") return;
    this.sheet.checkSpan(this.row, this.column);
    this.cells[this.column - 1] = text;
  }

  private cellText(value: string): string {
    const { type, shared } = this;
    if (value === "" || type === "e") return "";
    if (type === "inlineStr" || type === "str") return value;
    if (type === "b") return value === "0" ? "FALSE" : "TRUE";
    if (type === "d") return dateText(value);
    if (type === "s") {
      const text = shared.strings[Number(value)] as string | undefined;
      if (text === undefined) throw new Error(`the text of a cell in row ${this.row} is missing`);
      return text;
    }
    if (!shared.isDate[this.style]) return numberText(value);
    const serial = Number(value);
    // Under a day is a time alone: of the clock, or of a race.
    if (serial > 0 && serial < 1)
      return new Date(Math.round(serial * 86_400_000)).toISOString().slice(11, 23).replace(".000", "");
    let text = this.dayTexts.get(serial);
    if (text === undefined) {
      // Half a second makes up for a midnight that was stored a hair too early.
      const date = new Date((serial - shared.epoch) * 86_400_000 + 500);
      text = Number.isNaN(date.getTime()) ? "#NUM!" : dateText(date.toISOString());
      if (Number.isInteger(serial)) this.dayTexts.set(serial, text);
    }
    return text;
  }
}

/** 28 for "AB7". */
function columnOf(address: string): number {
  let column = 0;
  for (let i = 0; address.charCodeAt(i) >= 65; i++) column = 26 * column + (address.charCodeAt(i) & 31);
  if (column === 0) throw new Error(`a cell has the address ${address}`);
  return column;
}
