import { describe, expect, test } from "vitest";
import { messageOf, pedigreeOf, rows, shown, warningsOf } from "./support.js";

const many = (count, make) => Array.from({ length: count }, (_, k) => make(k));
/** Ten sires of twelve calves, and dams of two. */
const herd = many(120, (k) => [`c${k}`, `s${k % 10}`, `d${k >> 1}`]);

describe("a parent spelled like an unknown one", () => {
  test.each([
    ...[
      "UUUUUUUUUUUUUUUUUUU",
      "HOLUSAM000000000000",
      "HOL840MUUUUUUUUUUUU",
      "FR0000000000",
      "99999",
      "-1",
      "???",
    ],
    ...[
      "Unknown sire",
      "MULTIPLE SIRES",
      "not recorded",
      "N.N.",
      "XXX",
      "N/D",
      "S/I",
      "sin dato",
      "Desconocido",
    ],
    ...[
      "RM",
      "não informado",
      "sem registro",
      "père inconnu",
      "non renseigné",
      "Unbekannt",
      "k.A.",
      "ohne Vater",
    ],
  ])("%s is named, with or without a row, until it is declared", (code) => {
    const triples = [...herd, ["k1", code, "d1"], ["k2", code, "d2"]];
    for (const own of [[], [[code, "0", "0"]]])
      expect(warningsOf([...triples, ...own])).toContain(
        `"${code}" (2 offspring). If an ID stands for an unknown parent, list it under unknownParents`,
      );
    expect(warningsOf(triples, { unknownParents: [code] })).toBe("");
  });

  test("ordinary IDs are not", () => {
    const sires = ["GOLDWYN", "Nonpareil", "HOLUSAM000000000120", "UNK17", "NO123", "A1000", "9998", "9999"];
    expect(
      warningsOf([...herd, ...sires.flatMap((sire, k) => many(2, (j) => [`k${k}_${j}`, sire, "d1"]))]),
    ).toBe("");
    expect(warningsOf(rows("A X U", "B X U", "C A B"))).toBe("");
  });
});

describe("a prolific parent", () => {
  test("a dam of 60 among dams of 2 is named, with or without a row, but not among sows or in plants", () => {
    const young = many(60, (k) => [`k${k}`, `s${k % 10}`, "d777"]);
    for (const own of [[], rows("d777 0 0")])
      expect(warningsOf([...herd, ...young, ...own])).toMatch(/1 dam has far more .*"d777" \(60 offspring\)/);
    expect(warningsOf([...many(600, (k) => [`p${k}`, `s${k % 10}`, `d${k % 20}`]), ...young])).toBe("");
    expect(warningsOf([...herd, ...young], { monoecious: true })).toBe("");
  });

  test("a sire of half the herd is named, unless he has a pedigree", () => {
    const young = many(120, (k) => [`k${k}`, "s777", `d${k >> 1}`]);
    expect(warningsOf([...herd, ...young])).toContain('"s777" (120 offspring)');
    expect(warningsOf([...herd, ...young, ...rows("s777 s1 d1")])).toBe("");
  });

  test("a popular bull is not, unless his calves span decades", () => {
    const others = many(600, (k) => [`c${k}`, `s${k % 50}`, `d${k >> 1}`, "2010"]);
    const over = (years) => many(150, (k) => [`k${k}`, "s777", `d${k}`, 2000 + (k % years)]);
    expect(warningsOf([...others, ...over(4)])).toBe("");
    expect(warningsOf([...others, ...over(20)])).toContain('"s777" (150 offspring)');
  });
});

describe("parents' ages", () => {
  const dated = rows(
    "s - - 2010-03-01",
    "d - - 2011-04-01",
    "a s d 2014-05-01",
    "b s d 2015-05-01",
    "c s d 2016-05-01",
  );

  test("that are ordinary pass, as does an old sire's", () => {
    expect(warningsOf([...dated, ...rows("old - - 1965-01-01", "e old d 2017-01-01")])).toBe("");
  });

  test.each([
    ["e s c 2015-06-01", '"c" (2016-05-01) is the dam of "e" (2015-06-01)'],
    ["e a d 2014-08-01", '"a" (2014-05-01) is the sire of "e" (2014-08-01)'],
    ["e s d 2051-01-01", 'too long before her offspring. "d" (2011-04-01)'],
    [
      "a s d 2019-05-01",
      'different birth dates, such as "a" (2014-05-01 on line 4 and 2019-05-01 on line 7)',
    ],
  ])("%s is reported", (row, text) => expect(warningsOf([...dated, ...rows(row)])).toContain(text));

  test("the same year is too soon in cattle, but not in poultry", () => {
    const line = (gap) =>
      many(30, (k) => [`a${k}`, k > 0 ? `a${k - 1}` : "", "", 1900 + Math.floor(k * gap)]);
    expect(warningsOf([...line(3), ["e", "a1", "", 1903]])).toContain(
      '"a1" (1903) is the sire of "e" (1903)',
    );
    expect(warningsOf(line(0.5))).toBe("");
  });
});

describe("--bad-links unknown", () => {
  const lost = (triples) => {
    const kept = shown(pedigreeOf(triples, { badLinks: "unknown" }));
    return triples
      .map((row) =>
        row
          .slice(0, 3)
          .map((id) => id || "-")
          .join(" "),
      )
      .filter((row) => !kept.includes(row));
  };

  test("takes a slip from its own row alone, and the error says so", () => {
    for (const slip of ["k s1 s2", "k s1 s1"]) expect(lost([...herd, ...rows(slip)])).toEqual([slip]);
    expect(shown(pedigreeOf([...herd, ...rows("k s1 s2")], { badLinks: "unknown" }))).toContain("k s1 -");
    expect(messageOf([...herd, ...rows("k s1 s2")])).toContain("without 1 of the 242 links");
  });

  test("keeps the links of a loop that a slip made", () => {
    expect(lost([...herd, ...rows("top - s1", "s1 top -")])).toEqual(["top - s1"]);
  });

  test("breaks a loop at the link that the birth dates rule out", () => {
    expect(lost(rows("a c - 2001", "b a - 2004", "c b - 2007"))).toEqual(["a c -"]);
  });

  test("keeps the parent that nearly all of an animal's rows give", () => {
    expect(lost(rows("a s d", "a s d", "a t d", "a s d"))).toEqual(["a t d"]);
  });

  test("takes a likely code out of both roles", () => {
    const young = many(100, (k) => [`k${k}`, "x5", k < 20 ? "x5" : ""]);
    expect(lost(young)).toHaveLength(100);
    expect(messageOf(young)).toContain("unknownParents");
  });
});

describe("--id-case ignore", () => {
  const triples = rows("Bull1 notag g1", "calf1 BULL1 Cow1", "calf2 bull1 COW1");
  const options = { recorded: ["CALF1", "calf2"], unknownParents: ["NOTAG"], geneticGroups: ["G1"] };

  test("is the only advice for IDs that differ in case", () => {
    expect(messageOf(triples, options)).toContain("--id-case ignore");
    expect(messageOf(triples, options)).not.toContain("--bad-links");
  });

  test("matches records, parents, groups and unknown parents", () => {
    const pedigree = pedigreeOf(triples, { ...options, idCase: "ignore" });
    expect(shown(pedigree)).toEqual(["Bull1 - G1", "Cow1 - -", "calf1 Bull1 Cow1", "calf2 Bull1 Cow1"]);
    expect(pedigree.warnings).toEqual([]);
  });
});

test("repeated selfing halves the heterozygosity each time, with --monoecious", () => {
  const line = many(5, (k) => [`S${k + 1}`, `S${k}`, `S${k}`]);
  expect([...pedigreeOf(line, { monoecious: true }).inbreeding]).toEqual(many(6, (k) => 1 - 0.5 ** k));
  expect(messageOf(line)).toContain("--monoecious");
});
