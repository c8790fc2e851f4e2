import { strToU8, zipSync } from "fflate";

type Cell = string | number | { serial: number } | undefined;

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

function cellXml(cell: Cell, address: string) {
  if (cell === undefined) return "";
  if (typeof cell === "string") return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  if (typeof cell === "number") return `<c r="${address}"><v>${cell.toExponential().toUpperCase()}</v></c>`;
  return `<c r="${address}" s="1"><v>${cell.serial}</v></c>`;
}

/** The least workbook that ECMA-376 allows. A sheet is its rows, or the XML of them. Style 1 is a date. */
export function xlsx(sheets: Record<string, Cell[][] | string>) {
  const names = Object.keys(sheets);
  const parts: Record<string, string> = {
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets>${names
      .map((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`)
      .join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${names
      .map((_, i) => `<Relationship Id="s${i}" Type="${RELATIONS}/worksheet" Target="worksheets/${i}.xml"/>`)
      .join("")}<Relationship Id="f" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
  };
  Object.values(sheets).forEach((rows, i) => {
    const rowXml = (row: Cell[], r: number) =>
      `<row r="${r + 1}">${row.map((cell, c) => cellXml(cell, "ABCDEFGH"[c] + (r + 1))).join("")}</row>`;
    const data = typeof rows === "string" ? rows : rows.map(rowXml).join("");
    parts[`xl/worksheets/${i}.xml`] = `<worksheet ${MAIN}><sheetData>${data}</sheetData></worksheet>`;
  });
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]))),
  );
}
