import { expect, test } from "vitest";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { readPedigreeRows } from "../../../src/files/input/pedigree/rows.js";
import { scratch } from "../../support/files.js";
import { refusal, said, settingsFor, texts, type Content } from "./support.js";
import { xlsx } from "./xlsx.js";

async function readPedigree(content: Content, more = {}, isRecords = false) {
  const pedigree = scratch({ pedigree: content })("pedigree");
  const feedback = recordFeedback();
  const settings = settingsFor(isRecords ? pedigree : "records.csv", { pedigree, ...more });
  const { rows } = await readPedigreeRows(settings, feedback);
  const [sires, dams] = [texts(rows.sire), texts(rows.dam)];
  return { rows: texts(rows.animal).map((id, row) => `${id}:${sires[row]}:${dams[row]}`), ...said(feedback) };
}

test.each<[Content, string[], object?]>([
  ["1 0 0\n2 0 0\n3 1 2\n", ["1:0:0", "2:0:0", "3:1:2"]],
  [" ID1      0      0\n ID2    ID1      0\n", ["ID1:0:0", "ID2:ID1:0"]],
  ["A1,,\nA2,,\nA3,A1,A2\nA4,A1,A2\n", ["A1::", "A2::", "A3:A1:A2", "A4:A1:A2"]],
  [
    "Bella,,\nMax,,\nDaisy,Max,Bella\nRosa,Max,Daisy\n",
    ["Bella::", "Max::", "Daisy:Max:Bella", "Rosa:Max:Daisy"],
  ],
  ["id,sire,dam\nDaisy,Max,Bella\n", ["Daisy:Max:Bella"]],
  ["Pedigree of 2020\nA3,A1,A2\nA4,A1,A2\n", ["A3:A1:A2", "A4:A1:A2"]],
  ["3 1 2 2001 cow\n4 1 2 2002 bull\n5 4 3 2003 calf\n", ["3:1:2", "4:1:2", "5:4:3"]],
  ["3 1\n4 1\n", ["3:1:", "4:1:"]],
  ["anim_id,birth_herd,dam_id,bull_id\n3,H,2,1\n", ["3:1:2"]],
  ["Tier;Mutter;Vater\n3;2;1\n", ["3:1:2"]],
  ["animal,père,mère\n3,1,2\n", ["3:1:2"]],
  ["animal,pai,mãe\n3,1,2\n", ["3:1:2"]],
  ["id,padre,madre\n3,1,2\n", ["3:1:2"]],
  ["calf,cow,bull\n3,2,1\n", ["3:1:2"]],
  ['"Id","SId","DId"\nNA,NA,"42-3765"\n"56-    ","1",NA\n', ["::42-3765", "56-:1:"]],
  ["id,dam\n3,2\n", ["3::2"]],
  ["2 1 3\n", ["3:1:2"], { pedigreeColumns: { animal: "3", sire: "2", dam: "1" } }],
  ["3 2 2001\n", ["3::2"], { pedigreeColumns: { animal: "1", dam: "2" } }],
  ["3 9999 99\n99 -999 0\n", ["3::99", "99::0"], { missing: ["99", "9999", "-999", "0"] }],
  ["id,sire,dam\n1,,\n3,1.0,2.0\n", ["1::", "3:1:2"]],
  ["id,sire,dam\n1.0,,\n3.0,1.0,2.0\n", ["1.0::", "3.0:1.0:2.0"]],
  [
    xlsx({
      Records: [
        ["id", "herd", "dob", "e"],
        [3, 1, 5, 0],
      ],
      Pedigree: [
        ["id", "sire", "dam"],
        [3, 1, 2],
      ],
    }),
    ["3:1:2"],
  ],
])("reads pedigree %#", async (content, expected, settings) => {
  const { rows, warnings } = await readPedigree(content, settings);
  expect(rows).toEqual(expected);
  expect(warnings).toBe("");
});

test("says which columns it took without a header", async () => {
  expect((await readPedigree("3 1 2\n")).notices).toContain(
    "animal from column 1, sire from column 2, dam from column 3",
  );
});

test("may be the records file", async () => {
  const { rows } = await readPedigree(
    "lot,herd,e,sire,dam\n3,H,0.5,1,2\n",
    { columns: { animal: "lot" } },
    true,
  );
  expect(rows).toEqual(["3:1:2"]);
  expect(await refusal(readPedigree("3 7 0.5\n", { columns: { animal: "1" } }, true))).toContain(
    "pedigreeColumns.sire",
  );
});

test("must hold an animal", async () => {
  expect(await refusal(readPedigree("id,sire,dam\n,1,2\n"))).toContain("has no animals");
});

test("never drops a parent's column unseen", async () => {
  expect((await readPedigree("id,far,dam\n3,1,2\n")).warnings).toMatch(
    /every sire is taken as unknown.*"far"/,
  );
  expect(await refusal(readPedigree("id,far,mor\n3,1,2\n"))).toContain("pedigreeColumns.sire");
  expect(await refusal(readPedigree("dyr,far,mor\n3,1,2\n"))).toContain("pedigreeColumns.animal");
});
