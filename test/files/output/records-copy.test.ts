import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, it } from "vitest";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { resolveSettings } from "../../../src/files/configuration/resolve.js";
import { readRecords } from "../../../src/files/input/records/records.js";
import { herdvar } from "../../support/cli.js";
import { scratch } from "../../support/files.js";
import { asCsv, daughters } from "../../pipeline/solver-command/support.js";
import { copyRecords } from "../../../src/files/output/records-copy.js";

/** Holds the second record out, with the placeholder 7.5 and the weight 0.25. The phenotype is in `column`, from 1. */
async function copyOf(content: string | Uint8Array, column = 2) {
  const path = scratch({
    "records.txt": content,
    "h.yaml": `records: records.txt\ncolumns: {animal: 1}\ntraits:\n  y: {phenotype: ${column}}\n`,
  });
  const { settings } = await resolveSettings(undefined, { config: path("h.yaml") });
  const file = await readRecords(settings, { dates: false, residuals: false, model: true }, recordFeedback());
  const byRow = (second: number, other: number) =>
    new Float64Array(file.records.count).fill(other).fill(second, 1, 2);
  const changes = {
    replaced: [{ column: column - 1, values: byRow(7.5, NaN) }],
    added: [{ name: "y_weight", values: byRow(0.25, 1) }],
    isHeldOut: Uint8Array.from(byRow(1, 0)),
  };
  const pieces: Uint8Array[] = [];
  await copyRecords(file, changes, (bytes) => void pieces.push(bytes));
  return Buffer.concat(pieces);
}

const [ONE, QUARTER] = ["1", "0.25"].map((weight) => weight.padStart(16));

it.each([
  [
    "commas, quotes and CRLF",
    'animal,y,note\r\nA,1.50,"x\ny"\r\nB, "22" ,\r\n\r\nC,3\r\n',
    'animal,y,note,y_weight\r\nA,1.50,"x\ny",1\r\nB,7.5,,0.25\r\n\r\nC,3,,1\r\n',
  ],
  ["decimal commas", "animal;y\nA;1,5\nB;2,25\nC;3", "animal;y;y_weight\nA;1,5;1\nB;7,5;0,25\nC;3;1\n"],
  ["tabs", "animal\ty\tz\nA\t1\t\nB\t2\tq\n", "animal\ty\tz\ty_weight\nA\t1\t\t1\nB\t7.5\tq\t0.25\n"],
  ["single blanks and no header", "1 1.25 4\n2 22.5 4\n3 3.25 4\n", "1 1.25 4 1\n2 7.5 4 0.25\n3 3.25 4 1\n"],
  [
    "columns lined up on the right",
    " 1   1.25  4\n 2 122.50  4\n 3  13.25 14\n",
    ` 1   1.25  4${ONE}\n 2    7.5  4${QUARTER}\n 3  13.25 14${ONE}\n`,
  ],
  [
    "columns lined up on the left",
    "1 1.25    4\n2 122.5   4\n3 13.25   5\n",
    `1 1.25    4${ONE}\n2 7.5     4${QUARTER}\n3 13.25   5${ONE}\n`,
  ],
])("keeps a layout of %s", async (_, given, expected) => {
  expect((await copyOf(given)).toString()).toBe(expected);
});

it("keeps the encoding, and unpacks", async () => {
  const [given, expected] = ["animal,y\nPeña,1\nB,2\n", "animal,y,y_weight\nPeña,1,1\nB,7.5,0.25\n"];
  expect(await copyOf(Buffer.from(given, "latin1"))).toEqual(Buffer.from(expected, "latin1"));
  expect(await copyOf(Buffer.from(`\ufeff${given}`, "utf16le"))).toEqual(
    Buffer.from(`\ufeff${expected}`, "utf16le"),
  );
  expect((await copyOf(gzipSync(given))).toString()).toBe(expected);
});

it("copies a file of several blocks whole", async () => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `A${i},${i},"two\nlines of a long note"`);
  const expected = rows.map((row, i) => (i === 1 ? `${row.replace(",1,", ",7.5,")},0.25\n` : `${row},1\n`));
  const copy = (await copyOf(`animal,y,note\n${rows.join("\n")}\n`)).toString();
  expect(copy === `animal,y,note,y_weight\n${expected.join("")}`).toBe(true);
});

it("shows nothing of a held-out phenotype, not even its length", async () => {
  const value = fc.integer({ min: -900, max: 9000 }).map((whole) => String(whole / 10));
  const pad = fc.constantFrom(
    (text) => text,
    (text) => text.padStart(8),
    (text) => text.padEnd(8),
    (text) => `"${text}"`,
  );
  await fc.assert(
    fc.asyncProperty(
      value,
      value,
      pad,
      fc.constantFrom(" ", ",", "\t"),
      fc.constantFrom(2, 3),
      async (a, b, padded, between, column) => {
        const fileWith = (held: string) =>
          ["10.5", held, "11.5", "12.5"]
            .map((y, i) => `${[i + 1, 4].toSpliced(column - 1, 0, padded(y)).join(between)}\n`)
            .join("");
        expect((await copyOf(fileWith(a), column)).toString()).toBe(
          (await copyOf(fileWith(b), column)).toString(),
        );
      },
    ),
    { seed: 1, numRuns: 25 },
  );
});

it.skipIf(process.platform === "win32")("holds variances for WOMBAT", async () => {
  const path = scratch({
    "records.csv": asCsv(daughters(40).map((row) => ({ ...row, n: 4 }))),
    "h.yaml": "records: records.csv\ntraits:\n  y: {weight: n}\n",
  });
  const command = `cp "$HERDVAR_RECORDS" "${path("copy.csv")}"`;
  await herdvar(
    "run",
    "--config",
    path("h.yaml"),
    "--solver-command",
    command,
    "--residual-file",
    "Residuals.dat",
    "--from",
    "wombat",
    "--out",
    path("out"),
  );
  expect(readFileSync(path("copy.csv"), "utf8").split("\n")[1]).toMatch(/,4,0\.25$/);
});
