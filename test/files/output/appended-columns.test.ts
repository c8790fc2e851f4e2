import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import type { RecordsFile } from "../../../src/files/input/records/records.js";
import { exportColumns } from "../../../src/files/output/appended-columns.js";
import { writeResults } from "../../../src/files/output/folder/results-folder.js";
import { read, refusal, trait } from "../input/support.js";
import { xlsx } from "../input/xlsx.js";
import { scratch } from "../../support/files.js";

async function exported(file: RecordsFile, weights = [Float64Array.of(0.5, NaN)]) {
  const path = scratch();
  let numbers: number[] = [];
  const [name] = await writeResults({ folder: path(), command: "run", inputs: [] }, async (folder) => {
    numbers = await exportColumns(folder, file, weights);
  });
  return { name, numbers, bytes: readFileSync(path(name)) };
}

// What the export must add stands between « and ».
const before = (marked: string) => marked.replace(/«[^»]*»/g, "");
const after = (marked: string) => marked.replace(/[«»]/g, "");
const BY_NUMBER = { columns: { animal: "1", date: "2" }, traits: [trait("3")] };

test.each<[string, string, number, object?]>([
  ["a plain file", "id,day,e«,e_weight»\n007,1,1.50«,0.5»\nB,2,NA«,1»\n", 4],
  ["decimal commas", "sep=;\r\nid;day;e«;e_weight»\r\nA;1;1,5«;0,5»\r\nB;2;«;1»", 4],
  ["decimal commas in another column", "id;day;e;kg«;e_weight»\nA;1;1;2,5«;0,5»\nB;2;3;4«;1»\n", 5],
  ["quoted decimal commas", 'id,day,e«,e_weight»\nA,1,"1,5"«,"0,5"»\nB,2,«,1»\n', 4],
  [
    "a title, blank rows and comments",
    "\ufeffCalves\r\rid\tday\te«\te_weight»\r\t\t\rA\t1\t1«\t0.5»\r# x\rB\t2\t2«\t1»\r\r",
    4,
  ],
  ["no header", "  1  1  1.5 « 0.5»\n  2  2  0.5« 1»\n", 4, BY_NUMBER],
  ["cells of several lines", 'id,day,e,"a\nb"«,e_weight»\nA,1,1,"x\r\n\n""y"""«,0.5»\nB,2,2,5"«,1»\n', 5],
  ["short and long rows", "id,day,e,note«,,e_weight»\nA,1,1«,,,0.5»\nB,2,2,x,«,1»\n", 6],
  ["R's row names", '"id" "day" "e"« e_weight»\n"1" "A" 1 1« 0.5»\n"2" "B" 2 2« 1»\n', 5],
  ["R's row names among tabs", "id\tday\te«\te_weight»\n1\tA\t1\t1«\t0.5»\n2\tB\t2\t2«\t1»\n", 5],
  ["two files joined", "id,day,e«,e_weight»\nA,1,1«,0.5»\nid,day,e«,e_weight»\nB,2,2«,1»\n", 4],
  [
    "an awkward name",
    'id day e« "\'=a b_weight"»\nA 1 1« 0.5»\nB 2 2« 1»\n',
    4,
    { traits: [trait("=a b", { residual: "e" })] },
  ],
])("%s", async (_, marked, column, settings = {}) => {
  const { name, numbers, bytes } = await exported((await read(before(marked), settings)).file);
  expect([name, numbers, bytes.toString()]).toEqual(["columns/records.csv", [column], after(marked)]);
});

test.each(["windows-1252", "utf-16le", "utf-16be", "utf-32be"])(
  "keeps %s, and unpacks gzip",
  async (encoding) => {
    // Both bytes of U+0D0A look like line ends.
    const id = encoding.startsWith("utf") ? "\u0d0a" : "€";
    const marked = `id,day,año,f«,año_weight,f_weight»\r\n${id},1,1,1«,0.5,2»\r\nB,2,2,2«,1,0.333333333»`;
    const encode = (text: string) => iconv.encode(text, encoding, { addBOM: true });
    const { file } = await read(
      gzipSync(encode(before(marked))),
      { traits: [trait("año"), trait("f")] },
      {},
      "a.txt.gz",
    );
    const result = await exported(file, [Float64Array.of(0.5, NaN), Float64Array.of(2, 1 / 3)]);
    expect(result).toEqual({ name: "columns/a.txt", numbers: [5, 6], bytes: encode(after(marked)) });
  },
);

test("keeps its place across blocks", async () => {
  const rows = Array.from(
    { length: 40_000 },
    (_, i) => `Animal ${i},2020-01-0${1 + (i % 9)},1«,${i + 1}»\r\n`,
  );
  const marked = `id,day,e«,e_weight»\r\n${rows.join("")}`;
  const { bytes } = await exported((await read(before(marked))).file, [
    Float64Array.from(rows, (_, i) => i + 1),
  ]);
  expect(bytes.toString() === after(marked)).toBe(true);
});

test("a workbook gives its sheet as CSV", async () => {
  const sheet = [
    ["id", "born", "e"],
    ["007", { serial: 37284 }, 1.5],
    ["B, 2", { serial: 37285 }],
  ];
  const { name, bytes } = await exported((await read(xlsx({ sheet }), {}, {}, "calves.xlsx")).file);
  expect(name).toBe("columns/calves.csv");
  expect(bytes.toString()).toBe('id,born,e,e_weight\n007,2002-01-28,1.5,0.5\n"B, 2",2002-01-29,,1\n');
});

test("refuses a name that is taken, and a file that changed", async () => {
  const taken = await read("id,day,e,E Weight\nA,1,1,1\nB,2,2,1\n");
  expect(await refusal(exported(taken.file))).toMatch(/column E Weight: .*second column/);
  const { file, path } = await read("id,day,e\nA,1,1\nB,2,2\n");
  writeFileSync(path, "id,day,e\nB,2,2\nA,1,1\n");
  expect(await refusal(exported(file))).toContain("changed after it was read");
});
