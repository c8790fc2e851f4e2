import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solveModel } from "../../src/equations/solve.js";
import { forEachAInverseElement } from "../../src/pedigree/a-inverse.js";
import { hasReferenceData, referenceFile } from "../support/files.js";
import { pedigreeOf } from "../pedigree/support.js";
import { byKey, modelOf } from "./support.js";

const read = (path) => readFileSync(referenceFile(path), "utf8");
const example = (name) => JSON.parse(read(`textbook/mrode_${name}.json`));
const triples = (pedigree) => pedigree.map(({ animal, sire, dam }) => [animal, sire, dam]);

describe.skipIf(!hasReferenceData)("Mrode's worked examples", () => {
  test("inbreeding and A-inverse", () => {
    const { pedigree, expected, tolerance } = example("2_ainverse_inbreeding");
    const built = pedigreeOf(triples(pedigree));
    expect([...built.inbreeding]).toEqual(Object.values(expected.inbreeding));
    const errors = expected.A_inverse.map((row) => [...row]);
    forEachAInverseElement(built, (i, j, value) => (errors[j][i] = errors[i][j] -= value));
    expect(Math.max(...errors.flat().map(Math.abs))).toBeLessThan(tolerance);
  });

  test.each(["3_1_animal_model", "3_4_groups", "5_1_multitrait", "5_2_multitrait_missing", "7_1_maternal"])(
    "%s",
    (name) => {
      const { traits, fixed, groups = [], pedigree, records, variances, expected, tolerance } = example(name);
      const maternal = "maternal_pe" in variances;
      const effects = maternal ? { fixed, genetic: ["direct", "maternal"], random: ["dam"] } : { fixed };
      const { model, feedback } = modelOf({
        pedigree: triples(pedigree),
        rows: records,
        traits: Object.fromEntries(traits.map((trait) => [trait, effects])),
        covariances: {
          residual: variances.R,
          genetic: variances.G,
          ...(maternal && { dam: [[variances.maternal_pe]] }),
        },
        geneticGroups: groups,
      });
      const found = byKey(model, solveModel(model, undefined, feedback).values);
      if (maternal) {
        // The book sets the first herd to zero, and herdvar the first pen.
        const base = found["herd BW 1"];
        for (const herd of [1, 2, 3]) found[`herd BW ${herd}`] -= base;
        for (const pen of [1, 2]) found[`pen BW ${pen}`] += base;
      }

      const effectOf = { animal: "direct", group: "direct", maternal: "maternal", maternal_pe: "dam" };
      const published = traits.flatMap((trait) =>
        [
          ...Object.entries(expected.fixed[trait]),
          ...Object.entries(effectOf).map(([key, effect]) => [effect, expected[key]?.[trait] ?? {}]),
        ].flatMap(([effect, levels]) =>
          Object.entries(levels).map(([level, value]) => [`${effect} ${trait} ${level}`, value]),
        ),
      );
      expect(published).toHaveLength(model.size);
      for (const [key, value] of published) expect(Math.abs(found[key] - value), key).toBeLessThan(tolerance);
    },
  );
});

describe.skipIf(!hasReferenceData)("INTERGEN 1.3", () => {
  test("gives the same solutions under a weight for each trait", () => {
    const table = (name) =>
      read(`solvers/weight-runs/intergen-per-trait-weights/${name}`)
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/).map(Number));
    const data = table("data.txt");
    const { model, feedback } = modelOf({
      pedigree: table("ped.txt"),
      rows: data.map(([y1, y2, herd, animal]) => ({ y1: y1 || null, y2: y2 || null, herd, animal })),
      traits: { y1: { fixed: ["herd"] }, y2: { fixed: ["herd"] } },
      covariances: {
        residual: [
          [40, 22],
          [22, 60],
        ],
        genetic: [
          [20, 9],
          [9, 40],
        ],
      },
    });
    const weights = [4, 5].map((column) => Float64Array.from(data, (row) => row[column]));
    const found = byKey(model, solveModel(model, weights, feedback).values);
    const solutions = table("solutions").slice(1);
    expect(solutions).toHaveLength(model.size);
    for (const [trait, effect, level, value] of solutions)
      expect(Math.abs(found[`${effect === 1 ? "herd" : "direct"} y${trait} ${level}`] - value)).toBeLessThan(
        1e-4,
      );
  });
});
