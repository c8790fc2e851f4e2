import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { reduceModel } from "../../../src/blup/equations/reduced-model.js";
import { reliabilities } from "../../../src/blup/reliability/reliabilities.js";
import { ModelSolver, solveModel } from "../../../src/blup/equations/solve.js";
import { exportMatrixMarket } from "../../../src/files/output/matrix-market.js";
import { TextWriter } from "../../../src/files/output/text-writer.js";
import { shuffled, tabularA } from "../pedigree/support.js";
import { denseSolver, dot, generalisedLeastSquares } from "./least-squares.js";
import { calfDesign, randomDesign } from "./random-design.js";
import { byKey, modelOf } from "./support.js";

async function exported(job) {
  const files = {};
  const write = async (name, fill) => {
    files[name] = "";
    const out = new TextWriter((bytes) => (files[name] += Buffer.from(bytes).toString()));
    await fill(out);
    out.flush();
  };
  await exportMatrixMarket({ write }, job);
  return {
    key: (name) => parse(files[`mme/${name}.csv`], { columns: true }),
    matrix(name) {
      const [banner, ...lines] = files[`mme/${name}.mtx`].trimEnd().split("\n");
      const [[height, width, count], ...elements] = lines.map((line) => line.split(" ").map(Number));
      expect(new Set(elements.map(([i, j]) => `${i} ${j}`)).size).toBe(count);
      expect(elements).toHaveLength(count);
      expect(elements.every(([i, j]) => j <= i)).toBe(true);
      const matrix = Array.from({ length: height }, () => new Array(width).fill(0));
      for (const [i, j, value] of elements) {
        matrix[i - 1][j - 1] = value;
        if (banner.endsWith("symmetric")) matrix[j - 1][i - 1] = value;
      }
      return matrix;
    },
  };
}

const largest = (errors) => errors.flat().reduce((most, error) => Math.max(most, Math.abs(error)), 0);

/** Half of the seeds give a model that is solved in its reduced form. */
const eitherDesign = (seed) => (seed % 2 === 0 ? randomDesign(seed) : calfDesign(seed));

test("calves with one record and no offspring lose their equations, and nobody else does", () => {
  for (let seed = 0; seed < 20; seed++) {
    const { design } = calfDesign(seed);
    const records = design.rows.filter((row) =>
      Object.keys(design.traits).some((name) => row[name] !== null),
    );
    const parents = new Set(design.pedigree.flatMap(([, sire, dam]) => [sire, dam]));
    const kept = design.pedigree
      .map(([id]) => id)
      .filter((id) => parents.has(id) || records.filter(({ animal }) => animal === id).length > 1);
    const { ids, animals } = reduceModel(modelOf(design).model).reduced.pedigree;
    expect(Array.from({ length: animals }, (_, code) => ids.text(code)).sort()).toEqual(kept.sort());
  }
});

test("a model with maternal effects alone agrees with generalised least squares", () => {
  const { design, weights, unit } = calfDesign(1, 1);
  design.traits.t1.genetic = ["maternal"];
  design.covariances.genetic = [[unit.t1 ** 2]];
  expect(largest(residualErrors(design, weights, unit))).toBeLessThan(1e-5);
});

function residualErrors(design, weights, unit) {
  const { model, feedback } = modelOf(design);
  const { residuals } = solveModel(model, weights, feedback);
  const gls = generalisedLeastSquares(design, weights);
  return gls.observations.map(
    ({ record, j, name }, i) => (residuals[j][record] - gls.residuals[i]) / unit[name],
  );
}

test("the solver, the reliabilities, the exported equations and generalised least squares agree", async () => {
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), async (seed) => {
      const { design, weights, unit } = eitherDesign(seed);
      const { model, records, feedback } = modelOf(design);
      const solution = solveModel(model, weights, feedback);
      const found = byKey(model, solution.values);
      const gls = generalisedLeastSquares(design, weights);

      expect(model.dependent).toHaveLength(gls.dependencies);
      const geneticErrors = gls.components.map(({ kind, name }, c) =>
        design.pedigree.map(([id]) => {
          const value = (level) => found[`${kind} ${name} ${level}`];
          const groups = design.geneticGroups.reduce(
            (sum, group) => sum + gls.share(id, group) * value(group),
            0,
          );
          return (value(id) - groups - gls.deviation(c, id)) / Math.sqrt(design.covariances.genetic[c][c]);
        }),
      );
      expect(largest(geneticErrors)).toBeLessThan(1e-5);
      const recordErrors = gls.observations.map(
        ({ record, j, name }, i) => (solution.residuals[j][record] - gls.residuals[i]) / unit[name],
      );
      expect(largest(recordErrors)).toBeLessThan(1e-5);

      const mme = await exported({ records, weights, r0: model.residual, model, feedback });
      const kept = mme.key("equations").filter(({ dependent }) => dependent === "false");
      const pick = (items) => kept.map(({ equation }) => items[equation - 1]);
      const solveExported = denseSolver(pick(mme.matrix("lhs")).map(pick));
      const direct = solveExported(pick(mme.matrix("rhs").flat()));
      const exportErrors = kept.map(
        ({ effect, trait, level }, i) =>
          (found[`${effect} ${trait} ${level}`] - direct[i]) / Math.max(unit[trait], Math.abs(direct[i])),
      );
      expect(largest(exportErrors)).toBeLessThan(1e-5);

      const reliability = byKey(model, reliabilities(model, weights).values);
      const a = tabularA(design.pedigree);
      kept.forEach(({ effect, trait, level }, i) => {
        const found = reliability[`${effect} ${trait} ${level}`];
        const c = gls.components.findIndex(({ kind, name }) => kind === effect && name === trait);
        const animal = design.pedigree.findIndex(([id]) => id === level);
        if (c < 0 || animal < 0) return expect(found).toBeNaN();
        const pev = solveExported(kept.map((_, k) => Number(k === i)))[i];
        const prior = a[animal][animal] * design.covariances.genetic[c][c];
        expect(found).toBeCloseTo(Math.max(0, 1 - pev / prior), 5);
      });

      expect(mme.key("observations").map(({ record, animal, trait }) => [record - 1, animal, trait])).toEqual(
        gls.observations.map(({ record, row, name }) => [record, row.animal, name]),
      );
      const units = gls.observations.map(({ name }) => unit[name]);
      const [r, inverse] = [mme.matrix("r"), mme.matrix("r-inverse")];
      expect(
        largest(r.map((row, i) => row.map((value, k) => (value - gls.r[i][k]) / units[i] / units[k]))),
      ).toBeLessThan(1e-12);
      expect(
        largest(
          r.map((row, i) =>
            inverse.map((column, k) => (dot(row, column) * units[k]) / units[i] - Number(i === k)),
          ),
        ),
      ).toBeLessThan(1e-9);
    }),
    { numRuns: 100 },
  );
});

test("neither the order of the rows nor a start changes the solutions, or their order", () => {
  fc.assert(
    fc.property(fc.noShrink(fc.nat()), (seed) => {
      const { design, weights, unit, random } = eitherDesign(seed);
      const { model, feedback } = modelOf(design);
      const start = solveModel(model, undefined, feedback);
      const first = byKey(model, solveModel(model, weights, feedback, { start }).values);

      const order = shuffled(random, [...design.rows.keys()]);
      const rows = order.map((record) => design.rows[record]);
      const other = modelOf({ ...design, rows, pedigree: shuffled(random, design.pedigree) }).model;
      const moved = weights.map((column) => Float64Array.from(order, (record) => column[record]));
      const second = byKey(other, solveModel(other, moved, feedback).values);
      expect(Object.keys(second)).toEqual(Object.keys(first));
      const errors = Object.entries(first).map(
        ([key, value]) => (second[key] - value) / Math.max(unit[key.split(" ")[1]], Math.abs(value)),
      );
      expect(largest(errors)).toBeLessThan(1e-5);
    }),
  );
});

test.each([
  [9, "parents", randomDesign],
  [30, "parents", randomDesign],
  [9, "calves", calfDesign],
  [30, "calves", calfDesign],
])("%i traits of %s, too many to unroll, agree with generalised least squares", (traits, _, draw) => {
  const { design, weights, unit } = draw(traits, traits);
  design.rows.length = 12;
  expect(largest(residualErrors(design, weights, unit))).toBeLessThan(1e-5);
});

test("a solver that is kept takes new phenotypes and tiny weights, and remembers nothing", () => {
  fc.assert(
    fc.property(fc.noShrink(fc.nat()), (seed) => {
      const { design, weights, unit, random } = eitherDesign(seed);
      const { model, feedback } = modelOf(design);
      const solver = new ModelSolver(model);
      const start = solver.solve(undefined, feedback);

      const tiny = weights.map((column) => column.map((weight) => (random.uniform() < 0.2 ? 1e-6 : weight)));
      const phenotypes = model.traits.map(({ name, phenotype }) =>
        phenotype.map((y) => y + unit[name] * random.normal()),
      );
      const { residuals } = solver.solve(tiny, feedback, { start, phenotypes });
      const rows = design.rows.map((row, record) => ({
        ...row,
        ...Object.fromEntries(model.traits.map(({ name }, j) => [name, phenotypes[j][record] || null])),
      }));
      const gls = generalisedLeastSquares({ ...design, rows }, tiny);
      // In units of each record's own residual standard deviation, roughly.
      const errors = gls.observations.map(
        ({ record, j, name }, i) =>
          ((residuals[j][record] - gls.residuals[i]) / unit[name]) * Math.sqrt(tiny[j][record]),
      );
      expect(largest(errors)).toBeLessThan(1e-5);
      expect(solver.solve(undefined, feedback)).toEqual(start);
    }),
    // In the examples, only a record with a tiny weight tells two effects apart.
    { numRuns: 50, seed: 1, examples: [[10], [31], [70], [135]] },
  );
});

test("a weight of next to nothing gives the solutions without that record", () => {
  const { design, weights, unit } = calfDesign(3, 1);
  design.traits.t1 = { fixed: ["sex"], covariates: [], genetic: ["direct"], random: [] };
  design.covariances.genetic = [[unit.t1 ** 2]];
  const { model, feedback } = modelOf(design);
  const silenced = solveModel(model, [weights[0].with(0, 1e-300)], feedback).values;
  const rows = design.rows.with(0, { ...design.rows[0], t1: null });
  const { values } = solveModel(modelOf({ ...design, rows }).model, weights, feedback);
  expect(largest([...values].map((value, k) => (value - silenced[k]) / unit.t1))).toBeLessThan(1e-5);
});
