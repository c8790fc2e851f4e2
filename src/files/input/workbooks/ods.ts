import { LIMITS } from "../table/limits.js";
import type { Archive, Attribute, XmlReader } from "./archive.js";
import { dateText, numberText, SheetText, type Sheet } from "./sheet-text.js";

export const ODS_PART = "content.xml";

/** The sheets of an OpenDocument spreadsheet, as LibreOffice saves it. They are all in one part. */
export async function odsSheets(archive: Archive): Promise<Sheet[]> {
  const reader = new ContentReader(archive.path);
  await archive.read(ODS_PART, reader, LIMITS.sheetBytes);
  return reader.sheets;
}

/** Comments and drawings have paragraphs and tables too, which are no part of the cell that they are in. */
const ASIDES = ["annotation", "frame", "custom-shape", "shapes"];
const CELLS = ["table-cell", "covered-table-cell"];

class ContentReader implements XmlReader {
  readonly sheets: Sheet[] = [];
  private sheet: SheetText;
  private asideDepth = 0;
  private isInParagraph = false;
  private cells: (string | undefined)[] = [];
  /** Rows and columns so far, and how often the present row and cell are repeated. */
  private row = 0;
  private column = 0;
  private rowRepeats = 1;
  private cellRepeats = 1;
  /** The value of the present cell, unless it is text. */
  private stored: string | undefined;
  private shown = "";

  constructor(private readonly path: string) {
    this.sheet = new SheetText(path);
  }

  open(name: string, attribute: Attribute): void {
    if (this.asideDepth > 0 || ASIDES.includes(name)) this.asideDepth++;
    else if (CELLS.includes(name)) {
      this.cellRepeats = repeats(attribute("table:number-columns-repeated"));
      this.stored = storedValue(attribute);
      this.shown = "";
    } else if (name === "p") {
      this.isInParagraph = true;
      if (this.shown !== "") this.shown += " ";
    } else if (name === "table-row") {
      this.rowRepeats = repeats(attribute("table:number-rows-repeated"));
      this.column = 0;
      this.cells = [];
    } else if (name === "s") this.text(" ".repeat(Math.min(repeats(attribute("text:c")), 1000)));
    else if (name === "tab" || name === "line-break") this.text(" ");
    else if (name === "table") {
      const sheet = (this.sheet = new SheetText(this.path));
      this.row = 0;
      this.sheets.push({
        name: attribute("table:name") ?? "",
        top: sheet.top,
        csv: () => Promise.resolve(sheet.csv()),
      });
    }
  }

  text(text: string): void {
    if (this.isInParagraph && this.asideDepth === 0) this.shown += text;
  }

  /** Empty cells and rows are repeated to the very edge of the sheet, and so are only counted. */
  close(name: string): void {
    if (this.asideDepth > 0) this.asideDepth--;
    else if (name === "p") this.isInParagraph = false;
    else if (CELLS.includes(name)) {
      const [first, text] = [this.column, this.stored ?? this.shown];
      this.column += this.cellRepeats;
      if (text === "") return;
      this.sheet.checkSpan(this.row + this.rowRepeats, this.column);
      for (let column = first; column < this.column; column++) this.cells[column] = text;
    } else if (name === "table-row") {
      for (let k = 1; k <= this.rowRepeats && this.cells.length > 0; k++)
        this.sheet.add(this.row + k, this.cells);
      this.row += this.rowRepeats;
    }
  }
}

function repeats(count = "1"): number {
  if (!/^[1-9]\d*$/.test(count)) throw new Error(`something is repeated ${count} times`);
  return Number(count);
}

function storedValue(attribute: Attribute): string | undefined {
  if (attribute("calcext:value-type") === "error") return "";
  const type = attribute("office:value-type");
  if (type === undefined || type === "string") return undefined;
  if (type === "boolean") return attribute("office:boolean-value")?.toUpperCase();
  const value = attribute(type === "date" ? "office:date-value" : "office:value");
  return value && (type === "date" ? dateText(value) : numberText(value));
}
