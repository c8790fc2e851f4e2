import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { forEachAInverseElement } from "../../../src/blup/pedigree/a-inverse.js";
import { messageOf, pedigreeOf, randomTriples, rows, shown, shuffled, tabularA } from "./support.js";

describe("relationships", () => {
  test("inbreeding and A-inverse agree with the tabular method, in any order of rows", () => {
    fc.assert(
      fc.property(
        fc.nat(),
        fc.integer({ min: 1, max: 150 }),
        fc.constantFrom(0, 0, 0, 1, 2),
        (seed, size, blank) => {
          const random = seededRandom(seed);
          // `blank` is a column that the file does not have.
          const triples = randomTriples(random, size).map((row) => (blank ? row.with(blank, "") : row));
          const a = tabularA(triples);
          const pedigree = pedigreeOf(shuffled(random, triples));
          expect(shown(pedigree)).toEqual(shown(pedigreeOf(triples)));

          const errors = a.map((row, i) => row.map((_, j) => -Number(i === j)));
          forEachAInverseElement(pedigree, (i, j, value) => {
            for (let k = 0; k < size; k++) {
              errors[i][k] += value * a[j][k];
              if (i !== j) errors[j][k] += value * a[i][k];
            }
          });
          errors.push(a.map((row, i) => row[i] - 1 - pedigree.inbreeding[i]));
          expect(errors.flat().reduce((most, error) => Math.max(most, Math.abs(error)))).toBeLessThan(1e-11);
        },
      ),
    );
  });

  test("a closed herd with many sires to a generation", () => {
    const random = seededRandom(1);
    const triples = Array.from({ length: 800 }, (_, i) => {
      const parent = (sex) =>
        i < 100 ? 0 : 100 * (Math.floor(i / 100) - 1) + 2 * random.integer(50) + sex + 1;
      return [i + 1, parent(0), parent(1)];
    });
    const expected = tabularA(triples).map((row, i) => row[i] - 1);
    expect([...pedigreeOf(triples).inbreeding]).toEqual(expected);
    expect(Math.max(...expected)).toBeGreaterThan(0.1);
  });

  test("full-sib mating follows Wright's recurrence", () => {
    const triples = Array.from({ length: 40 }, (_, i) => [i + 3, i + 1 - (i % 2), i + 2 - (i % 2)]);
    const expected = [0, 0];
    while (expected.length < 21) expected.push((1 + 2 * expected.at(-1) + expected.at(-2)) / 4);
    expect([...pedigreeOf(triples).inbreeding.filter((_, code) => code % 2 === 0)]).toEqual(expected);
  });

  test("50,000 generations, youngest first, overflow nothing, nor does a loop through them all", () => {
    const triples = Array.from({ length: 50_000 }, (_, i) => [`s${i}`, `s${i + 1}`, `d${i}`]);
    const { ids, sire, inbreeding } = pedigreeOf(triples);
    expect(ids.text(sire[ids.find("s0")])).toBe("s1");
    expect(inbreeding.some((value) => value !== 0)).toBe(false);
    expect(messageOf([...triples, ["s50000", "s0", ""]])).toContain("and 49,971 more");
  });
});

describe("ordinary forms", () => {
  test("IDs stay text, in natural order with parents first, and parents need no row", () => {
    expect(shown(pedigreeOf(rows("10 68E1 02", "2 10 02", "9 0 0")))).toEqual([
      "02 - -",
      "68E1 - -",
      "10 68E1 02",
      "2 10 02",
      "9 - -",
    ]);
  });

  test("codes for an unknown parent", () => {
    const pedigree = pedigreeOf(rows("a 0 NOTAG", "b NOTAG 0000", "c 0.0 -"), { unknownParents: ["NOTAG"] });
    expect(shown(pedigree)).toEqual(["a - -", "b - -", "c - -"]);
    expect(pedigree.warnings).toEqual([]);
  });

  test("genetic groups come last, serve as both parents, and make nobody inbred", () => {
    const pedigree = pedigreeOf(rows("G1 0 0", "a G1 G1", "b G1 G2", "c a b"), {
      geneticGroups: ["G2", "G1", "G3"],
    });
    expect(shown(pedigree)).toEqual(["a G1 G1", "b G1 G2", "c a b"]);
    expect([3, 4, 5].map((code) => pedigree.ids.text(code))).toEqual(["G2", "G1", "G3"]);
    expect([...pedigree.inbreeding]).toEqual([0, 0, 0]);
    expect([...pedigree.mendelianVariance]).toEqual([1, 1, 0.5]);
    expect(pedigree.warnings).toMatchObject([{ message: expect.stringContaining('genetic group "G3"') }]);
  });

  test("exact duplicates pass silently, and a row that only knows less with a warning", () => {
    expect(pedigreeOf(rows("a s d", "a s d", "s 0 0", "s - -")).warnings).toEqual([]);
    const pedigree = pedigreeOf(rows("a 0 d", "a s d"));
    expect(shown(pedigree)).toContain("a s d");
    expect(pedigree.warnings[0].message).toContain('"a" on lines 2, 3');
  });

  test("rows without an ID are left out and counted", () => {
    const pedigree = pedigreeOf(rows("- x y", "a 0 0", "0 x z"));
    expect(shown(pedigree)).toEqual(["a - -"]);
    expect(pedigree.warnings[0].message).toMatch(/2 rows with no animal ID.*2, 4/);
  });

  test("recorded animals that it lacks are founders, counted once each", () => {
    const pedigree = pedigreeOf(rows("007 0 0"), { recorded: ["007", "7", "x", "x"] });
    expect(shown(pedigree)).toEqual(["007 - -", "7 - -", "x - -"]);
    expect(pedigree.warnings[0].message).toMatch(
      /^2 recorded animals are not in the pedigree.*"7" \(line 3\)/,
    );
    expect(pedigree.warnings[0].remedy).toContain('where the pedigree has "007"');
  });
});

describe("faults", () => {
  const faulty = rows(
    "self self d",
    "x y d",
    "y z d",
    "z x d",
    "p both d",
    "q s both",
    "twice s d",
    "twice s e",
    "fine s d",
  );

  test("are listed together, with IDs, lines and the loop", () => {
    const message = messageOf(faulty);
    expect(message).toContain('InputError: pedigree.csv, line 2: "self" is its own sire.');
    expect(message).toContain(
      '"x" has sire "y" (line 3), "y" has sire "z" (line 4), "z" has sire "x" (line 5).',
    );
    expect(message).toContain('"both" is both a sire on 1 row (line 6) and a dam on 1 row (line 7).');
    expect(message).toContain(
      '"twice" has 2 rows with different parents: 2 dams ("d" on line 8, "e" on line 9).',
    );
    expect(message.match(/--bad-links unknown/g)).toHaveLength(1);
  });

  test("of one kind cannot crowd out another", () => {
    const many = Array.from({ length: 500 }, (_, i) => [`o${i}`, `o${i}`, ""]);
    expect(messageOf([...many, ...faulty])).toMatch(/"twice" has 2 rows[^]*504 faults in all/);
  });

  test("--bad-links unknown drops those links alone, whatever the order of rows", () => {
    for (const triples of [faulty, faulty.toReversed()]) {
      const pedigree = pedigreeOf(triples, { badLinks: "unknown" });
      expect(shown(pedigree).filter((row) => !row.endsWith("- -"))).toEqual([
        "fine s d",
        "p - d",
        "q s -",
        "self - d",
        "twice s -",
        "x - d",
        "y - d",
        "z - d",
      ]);
      expect(pedigree.warnings).toHaveLength(4);
    }
  });

  test("--bad-links unknown makes a sound pedigree of any rows at all", () => {
    const id = fc.constantFrom(..."0abcdefghijkl");
    fc.assert(
      fc.property(fc.array(fc.tuple(id, id, id), { maxLength: 10 }), (triples) => {
        const pedigree = pedigreeOf(triples, { badLinks: "unknown" });
        const { sire, dam } = pedigree;
        expect(sire.every((parent, code) => parent < code && dam[code] < code)).toBe(true);
        expect(sire.some((parent) => parent >= 0 && dam.includes(parent))).toBe(false);
        expect(shown(pedigreeOf(triples.toReversed(), { badLinks: "unknown" }))).toEqual(shown(pedigree));
      }),
      { numRuns: 300 },
    );
  });

  test("IDs in another letter case stop the work in the records, and warn among the parents", () => {
    expect(messageOf(rows("AB1 0 0", "AB2 0 0"), { recorded: ["ab1", "ab2"] })).toMatch(
      /letter case keeps 2 recorded animals .* "ab1" \(line 2\) where the pedigree has "AB1"/,
    );
    expect(pedigreeOf(rows("Bull 0 0", "calf BULL 0")).warnings[0].message).toMatch(
      /"BULL".*"Bull".*letter case/,
    );
  });

  test("a genetic group has no parents", () => {
    expect(messageOf(rows("G1 s d"), { geneticGroups: ["G1"] })).toContain('line 2: "G1" is a genetic group');
  });
});
