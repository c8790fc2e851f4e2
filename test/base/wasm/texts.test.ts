import fc from "fast-check";
import { expect, it } from "vitest";
import { labelText } from "../../../src/base/columns/labels.js";
import { RowSplitter } from "../../../src/files/input/rows/row-splitter.js";
import { workspaceFor } from "../../../src/base/wasm/workspace.js";
import { open, texts } from "../../files/input/support.js";

function blockOf(rows: string[][]) {
  const cells = new RowSplitter("", ",");
  cells.split(Buffer.from(rows.map((row) => `${row.join()}\n`).join("")));
  return cells.ordinary!;
}

/** Codes in order of first appearance, with -1 for an empty text. */
function coded(column: string[]) {
  const labels = [...new Set(column)].filter((text) => text !== "");
  const codeOf = new Map(labels.map((text, code) => [text, code]));
  return { codes: column.map((text) => codeOf.get(text) ?? -1), labels };
}

it("codes the texts of a block as a Map would, wherever in a long text they differ", () => {
  const same = fc.nat(18).map((length) => "x".repeat(length));
  const cell = fc
    .tuple(same, fc.constantFrom("", "a", "é"), fc.constantFrom("", "x"))
    .map((parts) => parts.join(""));
  const rows = fc.array(fc.array(cell, { maxLength: 3 }), { minLength: 1, maxLength: 70, size: "max" });
  fc.assert(
    fc.property(rows, (table) => {
      const block = blockOf(table);
      for (const column of [0, 1, 2]) {
        const { codes, labels } = block.codeTexts(column)!;
        expect({
          codes: [...codes],
          labels: Array.from({ length: labels.size }, (_, code) => labelText(labels, code)),
        }).toEqual(coded(table.map((row) => row[column] ?? "")));
      }
    }),
    { numRuns: 100 },
  );
});

it("codes nothing after something else has used the workspace", () => {
  const block = blockOf([["a"], ["b"]]);
  workspaceFor(1000);
  expect(block.codeTexts(0)).toBeUndefined();
});

it("gives a long column of IDs the same codes, whichever way each of its blocks is read", async () => {
  const ids = Array.from({ length: 40_000 }, (_, i) => (i % 97 === 0 ? "" : `FR${i % 9 === 0 ? i >> 1 : i}`));
  const lines = ids.map((id) => `${id},1\n`);
  // Far enough apart that blocks of plain IDs lie between them.
  const odd = { 30_000: ["NA", ""], 32_000: ['="007"', "007"], 34_000: [" FR5", "FR5"], 36_000: ["é", "é"] };
  for (const [row, [written, meant]] of Object.entries(odd))
    [lines[row], ids[row]] = [`${written},1\n`, meant];
  lines[38_000] += "id,x\n# note\n";
  const table = await open(`id,x\n${lines.join("")}`);
  Object.assign(table.file, { chunkBytes: 4096 });
  const read = (await table.read({ text: [0] })).text(0);
  expect(texts(read).join()).toBe(ids.join());
  expect(read.codes.join()).toBe(coded(ids).codes.join());
  expect(read.labels.size).toBe(coded(ids).labels.length);
});
