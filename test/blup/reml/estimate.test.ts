import { eigs, inv } from "mathjs";
import { describe, expect, it } from "vitest";
import { buildDesign } from "../../../src/blup/reml/design.js";
import { frontTree } from "../../../src/base/algebra/fronts.js";
import { Likelihood } from "../../../src/blup/reml/likelihood.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { dot } from "../equations/least-squares.js";
import { randomDesign } from "../equations/random-design.js";
import { modelOf } from "../equations/support.js";
import { denseReml, expectNear, flock, only, randomWeights, reml } from "./support.js";

describe("against the likelihood of the dense V", () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "the sparse likelihood changes as that one does, in odd model %i",
    (seed) => {
      const { design, weights } = randomDesign(seed);
      const { model } = modelOf(design);
      const traits = [...model.traits.keys()];
      const records = Int32Array.from(design.rows.keys()).filter((row) =>
        model.traits.some(({ phenotype }) => !Number.isNaN(phenotype[row])),
      );
      const equations = buildDesign(model, { traits, records });
      const likelihood = new Likelihood(
        equations,
        frontTree(equations.pattern, Infinity),
        model.traits.map(({ phenotype }, j) => ({ deviations: phenotype, weights: weights[j] })),
        Uint8Array.from(equations.equations, (at) => +(at < 0 || model.dependent.includes(at))),
      );
      const keys = ["residual", ...equations.structures.map(({ key }) => key)];
      const other = Object.fromEntries(
        keys.map((key, m) => [
          key,
          design.covariances[key].map((row, j) => row.map((value, k) => value * (j === k ? 2 + m : 0.5))),
        ]),
      );
      const [sparse, dense] = [
        (matrices) => likelihood.at(keys.map((key) => matrices[key])).logLikelihood,
        (matrices) => denseReml(design, matrices, weights).logLikelihood(),
      ].map((at) => at(other) - at(design.covariances));
      expect(sparse).toBeCloseTo(dense, 5);
    },
  );

  it("the estimates are its maximum and the standard errors its information, with gaps, groups and weights", () => {
    const design = flock(5, { groups: true, dams: 12 });
    const weights = randomWeights(design, 1);
    const { covariances, errors, ratios, said } = reml(design, { weights });
    expect(said).toBe("");
    const { elements, gradient, information } = denseReml(design, covariances, weights).derivatives();
    const sampling = inv(information);
    expect(
      Math.sqrt(
        dot(
          gradient,
          sampling.map((row) => dot(row, gradient)),
        ),
      ),
    ).toBeLessThan(0.005);
    expectNear(
      elements.map(({ key, j, k }) => errors[key][j][k]),
      sampling.map((row, e) => Math.sqrt(row[e])),
      0.005,
    );

    // The direct heritability of a, whose maternal effect is the third row of the genetic matrix.
    const heritability = ({ residual, genetic, litter }) =>
      genetic[0][0] / (residual[0][0] + genetic[0][0] + genetic[0][2] + genetic[2][2] + litter[0][0]);
    const slopes = elements.map(({ key, j, k }) => {
      const nudged = structuredClone(covariances);
      nudged[key][j][k] += 1e-6;
      return (heritability(nudged) - heritability(covariances)) / 1e-6;
    });
    const found = ratios.find(({ trait, effect }) => trait === 0 && effect === "genetic");
    expect(found.ratio).toBeCloseTo(heritability(covariances), 10);
    expectNear(
      [found.standardError],
      [
        Math.sqrt(
          dot(
            slopes,
            sampling.map((row) => dot(row, slopes)),
          ),
        ),
      ],
      0.005,
    );
  });

  it.each([1, 2])(
    "at the limit, no direction that keeps the matrices positive definite leads higher (%i)",
    (seed) => {
      const design = flock(seed, { dams: 7, scales: { maternal: 0, litter: 0 } });
      const { covariances, said } = reml(design);
      expect(said).toMatch(/ended at (its limit|zero)/);
      const { elements, gradient } = denseReml(design, covariances).derivatives();
      for (const [key, matrix] of Object.entries<number[][]>(covariances)) {
        const slope = matrix.map((row) => row.map(() => 0));
        elements.forEach((one, e) => {
          if (one.key === key)
            slope[one.j][one.k] = slope[one.k][one.j] = gradient[e] / (one.j === one.k ? 1 : 2);
        });
        // The conditions of Karush, Kuhn and Tucker: nothing is gained by adding to the matrix, or by scaling it.
        expect(Math.min(...eigs(matrix).values)).toBeGreaterThan(0);
        expect(Math.max(...eigs(slope).values)).toBeLessThan(0.02);
        expect(Math.abs(dot(slope.flat(), matrix.flat()))).toBeLessThan(0.02);
      }
    },
  );
});

describe("REML", () => {
  const design = flock(3, { herds: 4, dams: 20 });

  it("gives the same answer in any units, of the traits and of the weights", () => {
    const plain = reml(design);
    const rows = design.rows.map((row) => ({ ...row, a: 1e7 * row.a + 1e12, b: row.b && 1e-6 * row.b }));
    const weights = [1e3, 1e-3].map((weight) => new Float64Array(rows.length).fill(weight));
    const { covariances } = reml({ ...design, rows }, { weights });
    const scaled = (matrix, units) =>
      matrix.map((row, j) => row.map((value, k) => value * units[j] * units[k]));
    expectNear(covariances.genetic, scaled(plain.covariances.genetic, [1e7, 1e-6, 1e7]), 1e-4);
    expectNear(
      covariances.residual,
      scaled(plain.covariances.residual, [1e7 * 1e3 ** 0.5, 1e-6 * 1e-3 ** 0.5]),
      1e-4,
    );
  });

  it("with all covariances held at zero gives each trait's own estimates", () => {
    const isHeldAtZero = () => true;
    const both = reml(design, { isHeldAtZero });
    const alone = reml(only(design, "b"), { isHeldAtZero });
    expectNear([both.covariances.genetic[1][1]], alone.covariances.genetic, 0.002);
    expect(both.covariances.genetic[0]).toEqual([expect.any(Number), 0, 0]);
    expect(both.errors.genetic[0][1]).toBeNaN();
  });

  it("says that a variance ended at zero", () => {
    // Twins differ by more than chance would have it, so the litter variance would be negative.
    const rows = design.rows.map((row, i) => ({ ...row, a: row.a + (i % 2 ? 3 : -3) * Math.sin(i >> 1) }));
    const { said, covariances } = reml(only({ ...design, rows }, "a"));
    expect(said).toMatch(/ended at zero: .*the litter variance of a/);
    expect(covariances.litter[0][0]).toBeGreaterThan(0);
  });

  it("says which variances cannot be told apart, and still estimates the others", () => {
    const without = reml(only(design, "b"));
    const { said, errors, covariances, ratios } = reml(only(design, "b", { random: ["litter", "animal"] }));
    expect(said).toMatch(/cannot be told apart.*: the residual variance of b, the animal variance of b\./);
    expect([errors.residual, errors.animal].flat(2)).toEqual([NaN, NaN]);
    expectNear([covariances.residual[0][0] + covariances.animal[0][0]], without.covariances.residual, 0.002);
    expectNear(errors.genetic, without.errors.genetic, 0.01);
    expectNear([ratios[1].standardError], [without.ratios[1].standardError], 0.01);
  });

  it("says that a random effect is lost in the fixed ones", () => {
    expect(reml(only(design, "b", { random: ["herd"] })).said).toMatch(
      /fixed effects: the herd variance of b\./,
    );
  });

  it("copes with traits that are never recorded together", () => {
    const rows = design.rows.map((row) => ({ ...row, [row.sex === "M" ? "a" : "b"]: null }));
    const { said, covariances } = reml({ ...design, rows });
    expect(said).toContain("do not determine the residual covariance of a and b");
    expect(covariances.residual[0][1]).toBeCloseTo(0, 3);
  });

  it("fails when it has not converged, and refuses a trait without variance", () => {
    expect(() => reml(design, { mostRounds: 2 })).toThrow(/did not converge in 2 rounds.*No estimates/);
    const rows = design.rows.map((row) => ({ ...row, b: 0.1 * row.cg.length + Number(row.cg.at(-1)) }));
    expect(() => reml({ ...design, rows })).toThrow(/"b" does not vary/);
  });
});

describe("a model with too many parameters", () => {
  it("goes by pairs with many traits, and is bent to positive definite", () => {
    const { rows, pedigree } = flock(6, { dams: 15 });
    const random = seededRandom(6);
    const names = [..."cdefghijk"];
    const many = {
      pedigree,
      rows: rows.map((row) => ({
        ...row,
        ...Object.fromEntries(names.map((name) => [name, row.a + random.normal()])),
      })),
      traits: Object.fromEntries(
        names.map((name) => [name, { fixed: ["cg"], genetic: ["direct"], random: [] }]),
      ),
    };
    const { covariances, pairs, said } = reml(many);
    expect(pairs).toHaveLength(36);
    expect(said).toMatch(/36 pairs of traits[^]*genetic matrix was bent/);
    for (const matrix of Object.values(covariances))
      expect(Math.min(...eigs(matrix).values)).toBeGreaterThan(0);
    expectNear([covariances.genetic[3][3]], reml(only(many, "f")).covariances.genetic, 1e-9);
    const correlation = (matrix, j, k) => matrix[j][k] / Math.sqrt(matrix[j][j] * matrix[k][k]);
    const pair = reml({ ...many, traits: { d: many.traits.d, h: many.traits.h } });
    expect(correlation(covariances.residual, 1, 5)).toBeCloseTo(
      correlation(pair.covariances.residual, 0, 1),
      2,
    );
  });
});
