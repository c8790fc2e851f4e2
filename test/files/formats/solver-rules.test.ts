import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { readCsv, scratch } from "../../support/files.js";
import { beefHerd, exportTo, linesOf, numbersOf } from "./support.js";

test("BLUPF90 is told to converge further than its default", async () => {
  const { config, weights } = beefHerd();
  const { path, readme } = await exportTo("blupf90", config, weights);
  expect(readFileSync(path("blupf90.par"), "utf8")).toContain("\nOPTION conv_crit 1e-18\n");
  expect(readme).toContain("Current releases take a weight for each trait");
});

describe("ASReml's genetic groups", () => {
  async function exported(geneticGroups: string[], edit = (pedigree: string) => pedigree) {
    const { config, weights } = beefHerd({ groups: true });
    writeFileSync(config.pedigree, edit(readFileSync(config.pedigree, "utf8")));
    const { path, lines, readme } = await exportTo("asreml", { ...config, geneticGroups }, weights);
    const count = Number(/!GROUPS (\d+)/.exec(lines.join("\n"))?.[1] ?? 0);
    const rows = numbersOf(path("pedigree.dat"));
    const key = new Map(readCsv(path("animals.csv")).map(({ code, animal }) => [Number(code), animal]));
    const [groups, animals] = [rows.slice(0, count), rows.slice(count)];
    if (count > 0) {
      const parents = new Set(animals.flatMap(([, ...pair]) => pair));
      expect(parents).not.toContain(0);
      for (const [code, ...pair] of groups) expect([parents.has(code), pair]).toEqual([true, [0, 0]]);
    }
    expect([...key.keys()].sort()).toEqual(rows.map(([code]) => code).sort());
    expect(key.size).toBe(rows.length);
    return { names: groups.map(([code]) => key.get(code)), readme };
  }

  test("leave out a group without members", async () => {
    const { names, readme } = await exported(["G1", "unused", "G2"]);
    expect(names).toEqual(["G1", "G2"]);
    expect(readme).toContain("without members are left out");
  });

  test("gain one for the unknown parents that have none", async () => {
    const { names, readme } = await exported(["G1", "G2"], (text) => text.replaceAll('"G2"', ""));
    expect(names).toEqual(["G1", ""]);
    expect(readme).toContain("share a further group");
  });

  test("are not declared if all are empty", async () => {
    expect((await exported(["G1", "G2"], (text) => text.replace(/"G\d"/g, ""))).names).toEqual([]);
  });
});

describe("WOMBAT", () => {
  test.each([false, true])("has each recorded animal's dam in the pedigree (groups: %s)", async (groups) => {
    const { config, weights } = beefHerd({ groups });
    const { path, warnings } = await exportTo("wombat", config, weights);
    const pedigree = numbersOf(path("pedigree.dat"));
    expect(pedigree.map(([code]) => code)).toEqual(pedigree.map((_, row) => row + 1));
    for (const [animal, ...parents] of pedigree) expect(Math.max(...parents)).toBeLessThan(animal);
    for (const [, animal, dam] of numbersOf(path("records.dat"))) {
      expect(dam).toBeGreaterThan(0);
      expect(pedigree[animal - 1][2]).toBe(dam);
    }
    // The herd's animals 11, 22, 33 and 44 have no dam.
    const madeUp = readCsv(path("animals.csv")).filter(({ animal }) => animal === "");
    expect(madeUp.map(({ code }) => pedigree.filter(([, , dam]) => dam === Number(code)).length)).toEqual([
      1, 1, 1, 1,
    ]);
    expect(warnings).toContainEqual(expect.stringContaining("4 animals without a known dam"));
  });

  test.each([
    ["single records", "1,5,6,1\n2,5,6,2", [], false],
    ["a covariate of 0", "1,5,6,0\n2,5,6,2", ["COVZER x FIT"], false],
    ["a 0 and a repeat in a record without traits", "1,5,6,1\n1,,,0", [], false],
    ["the first trait repeated", "1,5,6,1\n1,5,,2", ["RPTCOV TSELECT record"], false],
    ["only the second trait repeated", "1,5,6,1\n1,,6,2", ["RPTCOV TSELECT record"], true],
  ])("gets the SPECIAL lines for %s", async (_, rows, special, isMisordered) => {
    const records = scratch({ "r.csv": `animal,a,b,x\n${rows}\n` })("r.csv");
    const config = { records, traits: { a: { covariates: ["x"] }, b: {} } };
    const ones = [1, 1];
    const { lines, warnings } = await exportTo(
      "wombat",
      config,
      [ones, ones],
      [
        [1, 0],
        [0, 1],
      ],
      true,
    );
    expect(lines.map((line) => line.trim())).toEqual(["SPECIAL", "WEIGHT relvar RESID", ...special, "END"]);
    expect(warnings).toEqual(isMisordered ? [expect.stringContaining("must be numbered first")] : []);
  });
});

test("WOMBAT's data columns have fixed widths", async () => {
  const { config, weights } = beefHerd();
  const { path } = await exportTo("wombat", config, weights);
  const ends = linesOf(path("records.dat")).map((line) =>
    [...line.matchAll(/\S(?= |$)/g)].map(({ index }) => index).join(),
  );
  expect(ends.length).toBeGreaterThan(80);
  expect(new Set(ends).size).toBe(1);
});

test("DMU gets every covariance under $PRIOR, with the residual after the last factor", async () => {
  const { config, weights } = beefHerd();
  const { lines } = await exportTo("dmu", config, weights);
  const prior = lines.slice(lines.indexOf("$PRIOR") + 1, lines.indexOf("$RESIDUALS ASCII"));
  expect(prior).toHaveLength(10 + 1 + 6);
  expect(prior).toEqual(expect.arrayContaining(["1 1 1 4", "1 4 2 -25", "2 1 1 60", "3 3 2 280"]));
});

test("no field is named after a word of MiXBLUP's", async () => {
  const words = ["method", "Alpha", "threshold", "dominance", "DYD", "ta", "restart"];
  const records = scratch({ "r.csv": `animal,center,${words}\n1,5,${words.map(() => "x")}\n` })("r.csv");
  const { lines } = await exportTo(
    "mixblup",
    { records, traits: { center: { fixed: words } } },
    [[1]],
    [[1]],
    true,
  );
  expect(lines).toContain(
    "  center_2 !WEIGHT w1 ~ method_2 alpha_2 thresh_2 domina_2 dyd_2 ta_2 restar_2 !RANDOM G(animal)",
  );
});
