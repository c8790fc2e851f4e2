import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/base/messages/input-error.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { readResidualFile } from "../../../src/files/formats/residual-file.js";
import { scanDecimals } from "../../../src/files/formats/reading/scan-decimals.js";
import { scratch } from "../../support/files.js";
import { asLines, load, readResiduals } from "./support.js";

// No file of these programs was to be had: the layouts are those of their manuals.
const RECORDS = "animal,a,b\n12,10.5,200\n3,,210\n40,,\n7,12.5,\n5,9.5,190\n";
const RESIDUALS = [
  [1.25, NaN, NaN, -0.5, 0.75],
  [-3.5, 4.5, NaN, NaN, -1.5],
];
const FILES: Record<string, string> = {
  blupf90:
    "9.25 203.5 1.25 -3.5\n0.0 205.5 0.0 4.5\n0.0 0.0 0.0 0.0\n13.0 0.0 -0.5 0.0\n8.75 191.5 0.75 -1.5\n",
  dmu: `1 10.5 200 9.25 203.5 1.25 -3.5 .1 .1
2 -9999 210 0 205.5 0 4.5 0 .1
4 12.5 -9999 13 0 -0.5 0 .1 0
5 0.95D+01 190 8.75 191.5 0.75 -1.5 .1 .1
`,
  wombat:
    "Residual Predicted Observed\n1.25 9.25 10.5\n-3.5 203.5 200\n4.5 205.5 210\n-0.5 13 12.5\n0.75 8.75 9.5\n-1.5 191.5 190\n",
  asreml: `Record Yhat Residual Hat
1 9.25 1.25 2\n2 203.5 -3.5 2\n3 11.0 0.0 2\n4 205.5 4.5 2\n5 * * *\n6 * * *
7 13.0 -0.5 2\n8 199.0 0.0 2\n9 8.75 0.75 2\n10 191.5 -1.5 2
`,
  mixblup: "3 -8192.0 4.5\n5 0.75 -1.5\n7 -0.5 -8192.0\n12 1.25 -3.5\n",
  csv: '"","animal","a","b"\n"1","5",0.75,-1.5\n"2","12",1.25,-3.5\n"3","3",NA,4.5\n"4","7",-0.5,NA\n',
};

function read(from: string, text: string | Uint8Array, records = RECORDS, config = {}, beside = {}) {
  const path = scratch({ "records.csv": records, residuals: text, ...beside });
  return readResiduals(
    { records: path("records.csv"), traits: { a: {}, b: {} }, ...config },
    path("residuals"),
    from,
  );
}
const expectRight = async (from: string, text: string | Uint8Array) =>
  expect(await read(from, text)).toMatchObject({ residuals: RESIDUALS, warnings: [] });
const renumbered = (lines: string[]) =>
  lines.map((line, k) => `${line.replace(/^\d+/, String(k + 1))}\n`).join("");

describe.each(Object.keys(FILES))("a residual file from %s", (from) => {
  const clean = FILES[from];

  test.each([
    ["as written", clean],
    ["with CRLF, a byte-order mark and blank lines", `\ufeff${clean}\n`.replaceAll("\n", "\r\n")],
    ["in UTF-16", Buffer.from(`\ufeff${clean}`, "utf16le")],
    ["with tabs", clean.replaceAll(" ", "\t")],
  ])("is read %s", (_, text) => expectRight(from, text));

  test("is refused for other records or traits", async () => {
    const other = "animal,a,b\n13,11.5,201\n3,,217\n40,,\n7,14.5,\n5,8.5,190\n";
    await expect(read(from, clean, other)).rejects.toThrow(InputError);
    await expect(read(from, clean, RECORDS.replace(/5,9.5.*\n/, ""))).rejects.toThrow(InputError);
    await expect(
      read(from, clean, RECORDS, { traits: { a: {}, b: {}, c: { phenotype: "animal" } } }),
    ).rejects.toThrow(InputError);
  });

  test("is refused without the last record", async () => {
    const cut = clean.replace(from === "mixblup" || from === "csv" ? /^.*0\.75.*\n/m : /^.*0\.75[^]*/m, "");
    await expect(read(from, cut)).rejects.toThrow(/got no residual|rows/);
  });

  test("gives a result or a clean error when damaged, and no residual is misplaced", async () => {
    const path = scratch({ "records.csv": RECORDS });
    const { settings, file, feedback } = await load({
      records: path("records.csv"),
      traits: { a: {}, b: {} },
      residualFile: path("damaged"),
      from,
    });
    const junk = fc.oneof(
      fc.constantFrom("", "\n", " ", "-", "*", "NaN", "1e999", "9e99", '"', ",", "\0", "0"),
      fc.string({ unit: "binary" }),
    );
    const splices = fc.array(fc.tuple(fc.nat(clean.length), fc.nat(12), junk), {
      minLength: 1,
      maxLength: 3,
    });
    const spliced = splices.map((edits) =>
      edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), clean),
    );
    const shuffled = fc.shuffledSubarray(clean.split(/(?<=\n)/)).map((lines) => lines.join(""));
    const attempt = async (content: string | Uint8Array) => {
      writeFileSync(path("damaged"), content);
      for (const { residual } of file.records.traits) residual.fill(NaN);
      try {
        await readResidualFile(settings, file, feedback);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return [];
      }
      return file.records.traits.flatMap(({ residual }) => [...residual]);
    };
    await fc.assert(
      fc.asyncProperty(fc.oneof(spliced, spliced, fc.uint8Array()), async (content) => {
        for (const e of await attempt(content)) expect(Math.abs(e)).not.toBe(Infinity);
      }),
      { numRuns: 60 },
    );
    await fc.assert(
      fc.asyncProperty(shuffled, async (content) => {
        (await attempt(content)).forEach((e, k) => expect([NaN, RESIDUALS.flat()[k]]).toContainEqual(e));
      }),
    );
  });
});

describe("DMU", () => {
  const lines = FILES.dmu.trimEnd().split("\n");

  test("is joined on the row number, whatever the order and whether or not it counts empty rows", async () => {
    await expectRight("dmu", lines.toReversed().join("\n"));
    await expectRight("dmu", renumbered(lines));
    await expectRight("dmu", lines.map((line) => `${line} 1.5 2.5`).join("\n"));
  });

  test("may pass over a record, with a warning", async () => {
    const { residuals, warnings } = await read("dmu", lines.toSpliced(1, 1).join("\n"));
    expect(residuals[1]).toEqual([-3.5, NaN, NaN, NaN, -1.5]);
    expect(warnings).toEqual([
      expect.stringMatching(/1 of the 3 records of "b" got no residual, the first on line 3/),
    ]);
  });

  test("may not repeat a row number", async () => {
    await expect(read("dmu", FILES.dmu + lines[0])).rejects.toThrow(
      /line 5, column 1: Record number 1 is on line 1 too/,
    );
  });
});

describe("ASReml", () => {
  const lines = FILES.asreml.trimEnd().split("\n").slice(1);

  test("may leave out empty records or all missing values, repeat a record's number, or use commas", async () => {
    await expectRight("asreml", renumbered(lines.filter((line) => !line.includes("*"))));
    await expectRight("asreml", renumbered(lines.filter((line) => !/\*| 0\.0 /.test(line))));
    await expectRight("asreml", lines.filter((line) => !/\*| 0\.0 /.test(line)).join("\n"));
    await expectRight(
      "asreml",
      lines.map((line, k) => line.replace(/^\d+/, String(1 + (k >> 1)))).join("\n"),
    );
    await expectRight("asreml", FILES.asreml.replaceAll(" ", ","));
  });

  test("is proved to the digits that it prints, and no more loosely", async () => {
    const records = "animal,a\n1,18420.4\n2,0.52345\n";
    const text = "Record Yhat Residual Hat\n1 19761. -1341. 1.5\n2 0.41234 0.1111 1.5\n";
    const one = { traits: { a: {} } };
    expect((await read("asreml", text, records, one)).residuals).toEqual([[-1341, 0.1111]]);
    await expect(read("asreml", text, records.replace("18420.4", "18425"), one)).rejects.toThrow(/line 2/);
    await expect(read("asreml", text, records.replace("0.52345", "0.524"), one)).rejects.toThrow(/line 3/);
  });
});

describe("WOMBAT", () => {
  const SORTED = [
    [2, 3, 210, 4.5],
    [1, 5, 9.5, 0.75],
    [2, 5, 190, -1.5],
    [1, 7, 12.5, -0.5],
    [1, 12, 10.5, 1.25],
    [2, 12, 200, -3.5],
  ];
  const sorted = asLines(SORTED.map(([, , y, e]) => [e, y - e, y]));
  const long = asLines(SORTED.map((row) => row.slice(0, 3)));
  const byNumber = (traits: object, more = {}) => ({ columns: { animal: 2 }, traits, ...more });
  const both = { a: { phenotype: 3 }, b: { phenotype: 3 } };

  test("is read when its data were the records sorted by animal", () => expectRight("wombat", sorted));

  test("is read in the older layout, with observations less their trait's mean", async () => {
    const means = [32.5 / 3, 200];
    await expectRight(
      "wombat",
      asLines(SORTED.map(([trait, , y, e]) => [e, (y - means[trait - 1]).toFixed(5)])),
    );
  });

  test("takes its own data file as records, a row for each trait", async () => {
    const { residuals, warnings } = await read("wombat", sorted, long, byNumber(both));
    expect(residuals).toEqual(
      [1, 2].map((number) => SORTED.map(([trait, , , e]) => (trait === number ? e : NaN))),
    );
    expect(warnings).toEqual([expect.stringContaining("each row is taken as a record")]);
  });

  test("does not take such rows as one trait, nor for another solver", async () => {
    await expect(read("wombat", sorted, long, byNumber({ a: both.a }))).rejects.toThrow(
      /seems to number 2 traits/,
    );
    await expect(read("wombat", sorted, long, byNumber(both, { export: ["dmu"] }))).rejects.toThrow(
      /which values share a record/,
    );
  });
});

describe("MiXBLUP", () => {
  const REPEATED = "animal,a\nB,10\nA,11\nB,14\n";
  const one = { traits: { a: {} } };

  test("takes repeated records in order, with a warning, only if nothing was re-sorted", async () => {
    const { residuals, warnings } = await read("mixblup", "B -1.5\nA 0.5\nB 2.5\n", REPEATED, one);
    expect([residuals, warnings]).toEqual([
      [[-1.5, 0.5, 2.5]],
      [expect.stringContaining("could not be checked")],
    ]);
    await expect(read("mixblup", "A 0.5\nB -1.5\nB 2.5\n", REPEATED, one)).rejects.toThrow(
      /cannot be told apart[^]*!YHAT/,
    );
  });

  test("is proved by Yhat.txt", async () => {
    const withFitted = (ehat: string, yhat: string) =>
      read("mixblup", ehat, REPEATED, one, { "Yhat.txt": yhat });
    const fitted = "A 10.5\nB 11.5\nB 11.5\n";
    expect(await withFitted("A 0.5\nB -1.5\nB 2.5\n", fitted)).toMatchObject({
      residuals: [[-1.5, 0.5, 2.5]],
      warnings: [],
    });
    await expect(withFitted("A 0.5\nB 2.5\nB -1.5\n", fitted)).rejects.toThrow(/Fitted plus residual is 14/);
    await expect(withFitted("A 0.5\nB -1.5\nB 2.5\n", "A 10.5\n")).rejects.toThrow(/row for row/);
  });

  test("warns of residuals that are unrelated to the phenotypes", async () => {
    const random = seededRandom(3);
    const rows = Array.from({ length: 400 }, () => [random.normal(), random.normal(), random.normal()]);
    const records = `animal,a\n${rows.map(([u, e], k) => `${k + 1},${10 + u + e}\n`).join("")}`;
    const warningsOf = async (column: number) =>
      (await read("mixblup", asLines(rows.map((row, k) => [k + 1, row[column]])), records, one)).warnings;
    expect(await warningsOf(1)).toEqual([]);
    expect(await warningsOf(2)).toEqual([expect.stringContaining("do not rise with its phenotypes")]);
  });
});

describe("CSV", () => {
  const one = { traits: { a: {} } };
  const residualsOf = async (text: string, records: string, config = {}) =>
    (await read("csv", text, records, { ...one, ...config })).residuals[0];

  test("joins on the true ID, guarded or not, with no phenotype needed", async () => {
    const records = "animal\n=A\n'=A\n007\n7\n";
    expect(await residualsOf("animal,a\n7,4\n007,3\n''=A,2\n'=A,1\n", records)).toEqual([1, 2, 3, 4]);
    expect(await residualsOf('"animal","a"\n"7",4\n"007",3\n"\'=A",2\n"=A",1\n', records)).toEqual([
      1, 2, 3, 4,
    ]);
  });

  test("matches IDs in any letter case under --id-case ignore, and otherwise names that option", async () => {
    const [text, records] = ["animal,a\nB7,2\n'=c,3\nñ1,1\n", "animal\nÑ1\nb7\n=C\n"];
    expect(await residualsOf(text, records, { idCase: "ignore" })).toEqual([1, 2, 3]);
    await expect(residualsOf(text, records)).rejects.toThrow(
      /"B7" is not in .*, but "b7" is.\s+.*--id-case ignore/,
    );
  });

  test("prefers the exact spelling under --id-case ignore", async () => {
    expect(
      await residualsOf("animal,a\nX1,2\ny2,3\nx1,1\n", "animal\nx1\nX1\nY2\n", { idCase: "ignore" }),
    ).toEqual([1, 2, 3]);
  });

  test("takes an animal's rows in order, passing over records that R dropped", async () => {
    const records = "animal,a\nB,10\nA,11\nB,\nB,14\n";
    expect(await residualsOf("id,e\nA,0.5\nB,-1\nB,2\n", records)).toEqual([-1, 0.5, NaN, 2]);
    await expect(residualsOf("id,e\nA,0.5\nB,-1\n", records)).rejects.toThrow(
      /"B" has 1 row here and 3 records/,
    );
  });

  test("does not take the records' missing code or separator for its own", async () => {
    const config = { missing: ["0"], delimiter: ";", decimal: "," };
    expect(await residualsOf("animal,a\nA,0\nB,1.5\n", "animal;a\nA;1,5\nB;2,5\n", config)).toEqual([0, 1.5]);
  });

  test.each([
    ['"","a"\n"1",0.5\n"2",1\n', /row names will not do/],
    ["animal,x,z\n1,0.5,1\n2,1,1\n", /No column is named for "a"/],
    ["animal,a,e\n1,10,1\n2,11,1\n", /holds its phenotypes/],
    ["animal,a\n1,0.5\n2,1\n3,1\n", /line 4: The animal "3" is not in/],
  ])("refuses %j", async (text, cause) => {
    await expect(residualsOf(text, "animal,a\n1,10\n2,11\n")).rejects.toThrow(cause);
  });
});

test("MiXBLUP's IDs follow --id-case too", async () => {
  const [text, records] = [FILES.mixblup.replace(/^\d/gm, "x$&"), RECORDS.replace(/^\d/gm, "X$&")];
  expect((await read("mixblup", text, records, { idCase: "ignore" })).residuals).toEqual(RESIDUALS);
  await expect(read("mixblup", text, records)).rejects.toThrow(/--id-case ignore/);
});

test("the quick scan of a line gives what splitting and Number give, or nothing", () => {
  const field = fc.oneof(fc.stringMatching(/^-?\d{0,9}\.?\d{0,9}$/), fc.stringMatching(/^[-.\de*]{1,5}$/));
  let scanned = 0;
  fc.assert(
    fc.property(fc.array(field, { maxLength: 4 }), (fields) => {
      const [text, numbers] = [fields.join("  "), new Float64Array(3)];
      const count = scanDecimals(text, numbers);
      if (count < 0) return;
      scanned++;
      expect([...numbers.subarray(0, count)]).toEqual(fields.filter(Boolean).map(Number));
    }),
    { numRuns: 1000 },
  );
  expect(scanned).toBeGreaterThan(300);
});
