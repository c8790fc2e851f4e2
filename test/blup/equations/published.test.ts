import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { solveModel } from "../../../src/blup/equations/solve.js";
import { hasReferenceData, referenceFile } from "../../support/files.js";
import { byKey, modelOf } from "./support.js";

const read = (path) => readFileSync(referenceFile(path), "utf8");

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
