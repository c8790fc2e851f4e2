import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { solveModel } from "../../src/equations/solve.js";
import { seededRandom } from "../../src/numeric/random.js";
import { exportMatrixMarket } from "../../src/output/matrix-market.js";
import { TextWriter } from "../../src/output/text-writer.js";
import { randomTriples, shuffled } from "../pedigree/support.js";
import { denseSolver, dot, generalisedLeastSquares } from "./least-squares.js";
import { byKey, modelOf } from "./support.js";

/** Has gaps, repeated records, unknown dams, nested classes, and traits in units a million times apart. */
function randomDesign(seed) {
  const random = seededRandom(seed);
  const some = (items, chance = 0.5) => items.filter(() => random.uniform() < chance);
  const geneticGroups = random.uniform() < 0.4 ? ["G1", "G2"] : [];
  const pedigree = randomTriples(
    random,
    6 + random.integer(14),
    [...geneticGroups, ...some(["0"])].concat(geneticGroups.length ? [] : ["0"]),
  );
  const names = ["t1", "t2", "t3"].slice(0, 1 + random.integer(3));
  const unit = Object.fromEntries(names.map((name) => [name, 10 ** (random.integer(7) - 3)]));
  const traits = Object.fromEntries(
    names.map((name) => [
      name,
      {
        fixed: some(["herd", "sex", "cg"]),
        covariates: some(["age", "herdSize"], 0.3),
        genetic: [...some(["direct"], name === "t1" ? 1 : 0.8), ...some(["maternal"])],
        random: some(["dam", "animal", "litter"], 0.3),
      },
    ]),
  );
  const rows = Array.from({ length: 12 + random.integer(20) }, (_, record) => {
    const herd = random.integer(3);
    return {
      animal: pedigree[random.integer(pedigree.length)][0],
      herd: `h${herd}`,
      cg: `h${herd}-${random.integer(2)}`,
      sex: "MF"[random.integer(2)],
      litter: `l${random.integer(5)}`,
      age: 200 + 10 * random.normal(),
      herdSize: 50 * herd ** 2 + 7,
      ...Object.fromEntries(
        names.map((name) => [
          name,
          record > 0 && random.uniform() < 0.25 ? null : unit[name] * (30 + 3 * random.normal()),
        ]),
      ),
    };
  });
  const covariance = (having) => {
    const roots = having.map((name) => [0, ...having].map(() => unit[name] * random.normal()));
    return roots.map((one, j) => roots.map((other, k) => dot(one, other) * (j === k ? 1.02 : 1)));
  };
  const having = (key, effect) => names.filter((name) => traits[name][key].includes(effect));
  const covariances = {
    residual: covariance(names),
    genetic: covariance([...having("genetic", "direct"), ...having("genetic", "maternal")]),
    ...Object.fromEntries(
      ["dam", "animal", "litter"].map((effect) => [effect, covariance(having("random", effect))]),
    ),
  };
  // A weight without a phenotype, as a trait with only a residual has, must be passed over.
  const weights = names.map(() => Float64Array.from(rows, () => 10 ** (2 * random.uniform() - 1)));
  return { design: { pedigree, rows, traits, covariances, geneticGroups }, weights, unit, random };
}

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

test("the solver, the exported equations and generalised least squares agree", async () => {
  await fc.assert(
    fc.asyncProperty(fc.noShrink(fc.nat()), async (seed) => {
      const { design, weights, unit } = randomDesign(seed);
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
      const residualErrors = gls.observations.map(
        ({ record, j, name }, i) => (solution.residuals[j][record] - gls.residuals[i]) / unit[name],
      );
      expect(largest(residualErrors)).toBeLessThan(1e-5);

      const mme = await exported({ records, weights, r0: model.residual, model, feedback });
      const kept = mme.key("equations").filter(({ dependent }) => dependent === "false");
      const pick = (items) => kept.map(({ equation }) => items[equation - 1]);
      const direct = denseSolver(pick(mme.matrix("lhs")).map(pick))(pick(mme.matrix("rhs").flat()));
      const exportErrors = kept.map(
        ({ effect, trait, level }, i) =>
          (found[`${effect} ${trait} ${level}`] - direct[i]) / Math.max(unit[trait], Math.abs(direct[i])),
      );
      expect(largest(exportErrors)).toBeLessThan(1e-5);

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
      const { design, weights, unit, random } = randomDesign(seed);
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
