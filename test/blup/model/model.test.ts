import { describe, expect, test } from "vitest";
import { breedingValues, solveModel } from "../../../src/blup/equations/solve.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { randomTriples } from "../pedigree/support.js";
import { byKey, modelOf } from "../equations/support.js";

const random = seededRandom(3);
const pedigree = randomTriples(random, 200);
const rows = pedigree.slice(20).map(([animal, , dam], k) => ({
  animal,
  mother: dam,
  herd: `h${k % 3}`,
  cg: `g${k % 12}`,
  sex: "FM"[random.integer(2)],
  age: random.integer(60),
  y: 30 + 3 * random.normal(),
}));

function build(effects, { covariances = {}, ...changes } = {}) {
  return modelOf({
    pedigree,
    rows,
    traits: { y: effects },
    covariances: { residual: [[6]], genetic: [[3]], ...covariances },
    ...changes,
  });
}

function solved(effects, changes = {}) {
  const { model, feedback } = build(effects, changes);
  const solution = solveModel(model, undefined, feedback);
  const direct = [...breedingValues(model, solution, 0)];
  return { ...solution, ...feedback, direct, found: byKey(model, solution.values) };
}

const changed = (change) => ({ rows: rows.map((row, k) => ({ ...row, ...change(row, k) })) });
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));

describe("fixed effects", () => {
  test("a trait without a class has a mean, and unrelated animals get h² of their deviation from it", () => {
    const { found } = solved(
      {},
      { pedigree: [], rows: [7, 10, 13].map((y, animal) => ({ animal: `a${animal}`, y })) },
    );
    expect(Object.keys(found)).toEqual(["mean y ", "direct y a0", "direct y a1", "direct y a2"]);
    expect(Object.values(found)).toEqual(near([10, -1, 0, 1]));
  });

  test("the class with most levels is kept whole, and the first level of another is zero", () => {
    const plain = solved({ fixed: ["sex", "cg"] });
    expect(
      Object.keys(plain.found).filter((key) => plain.found[key] === 0 && !key.startsWith("direct")),
    ).toEqual(["sex y F"]);
    expect(plain.notices).toEqual([]);

    const nested = solved({ fixed: ["herd", "sex", "cg"] });
    expect(nested.found).toMatchObject({ "herd y h0": 0, "herd y h1": 0, "herd y h2": 0 });
    expect(nested.direct).toEqual(near(plain.direct));
    expect(nested.notices).toEqual([expect.stringContaining('3 levels of "herd" are confounded')]);
  });

  test.each([
    [1e9, 1],
    [0, 1e-12],
    [-4e15, 1e12],
  ])("a covariate moved by %d and scaled by %d changes only its slope", (shift, scale) => {
    const effects = { fixed: ["cg"], covariates: ["age"] };
    const plain = solved(effects);
    const moved = solved(
      effects,
      changed(({ age }) => ({ age: shift + scale * age })),
    );
    expect(moved.direct).toEqual(near(plain.direct));
    expect(moved.found["age y "] * scale).toBeCloseTo(plain.found["age y "], 6);
    expect(moved.iterations).toBeLessThanOrEqual(plain.iterations + 2);
  });

  test("a constant covariate gets a slope of 0 and a warning", () => {
    const { found, warnings, direct } = solved(
      { fixed: ["cg"], covariates: ["age"] },
      changed(() => ({ age: 0.1 })),
    );
    expect(found["age y "]).toBe(0);
    expect(warnings[0].message).toContain('covariate "age"');
    expect(direct).toEqual(near(solved({ fixed: ["cg"] }).direct));
  });

  test("two crossed classes too large to factorise together still meet their normal equations", () => {
    const draw = seededRandom(4);
    const many = Array.from({ length: 20_000 }, (_, k) => ({
      animal: `a${k % 200}`,
      cg: draw.integer(3000),
      test: draw.integer(2800),
      y: draw.normal(),
    }));
    const { residuals, notices } = solved({ fixed: ["cg", "test"] }, { rows: many });
    expect(notices).toEqual([expect.stringContaining('"test" has too many levels')]);
    const sums = new Float64Array(6000);
    many.forEach(({ cg, test }, k) => {
      sums[cg] += residuals[0][k];
      sums[3000 + test] += residuals[0][k];
    });
    expect(Math.max(...sums.map(Math.abs))).toBeLessThan(1e-5);
  });
});

describe("stopping", () => {
  test.each([1e-9, 1e9])("does not depend on units of %d", (unit) => {
    const plain = solved({ fixed: ["cg"] });
    const covariances = { residual: [[6 * unit ** 2]], genetic: [[3 * unit ** 2]] };
    const scaled = solved({ fixed: ["cg"] }, { covariances, ...changed(({ y }) => ({ y: y * unit })) });
    expect(scaled.direct.map((value) => value / unit)).toEqual(near(plain.direct));
  });

  test("survives groups whose means are ten million standard deviations apart", () => {
    const apart = solved(
      { fixed: ["cg"] },
      changed(({ y }, k) => ({ y: y + 3e7 * (k % 12) })),
    );
    expect(apart.direct).toEqual(near(solved({ fixed: ["cg"] }).direct, 5));
  });

  test("comes at once when the phenotypes do not vary, or the start is the solution", () => {
    expect(
      solved(
        {},
        changed(() => ({ y: 5 })),
      ),
    ).toMatchObject({ iterations: 0, found: { "mean y ": 5 } });
    const { model, feedback } = build({ fixed: ["cg"], covariates: ["age"] });
    const start = solveModel(model, undefined, feedback);
    expect(solveModel(model, undefined, feedback, { start }).iterations).toBe(0);
  });

  test("too early is a failure", () => {
    const { model, feedback } = build({ fixed: ["cg"] });
    expect(() => solveModel(model, undefined, feedback, { maxIterations: 2 })).toThrow(
      /did not converge in 2 iterations[^]*--max-iterations/,
    );
  });
});

describe("the dam's random effect", () => {
  test("is the same from a column, where 0 is unknown, as from the pedigree", () => {
    const fromPedigree = solved({ random: ["dam"] }, { covariances: { dam: [[2]] } });
    const fromColumn = solved({ random: ["mother"] }, { covariances: { mother: [[2]] } });
    expect([...fromColumn.values]).toEqual(near([...fromPedigree.values]));
    const unknown = rows.filter(({ mother }) => mother === "0").length;
    expect(fromColumn.warnings[0].message).toContain(`${unknown} records of y have an unknown dam`);
    expect(fromPedigree.notices[0]).toContain("the pedigree's dam");
  });

  test("is the only one for which 0 is no level", () => {
    expect(solved({ random: ["age"] }, { covariances: { age: [[2]] } }).found).toHaveProperty(["age y 0"]);
  });
});

describe("refused", () => {
  test("a phenotype without its class or covariate, but not a record without the phenotype", () => {
    const gaps = changed(
      (_, k) => [{ sex: "" }, { age: null }, { sex: "" }, { sex: "", age: null, y: null }][k],
    );
    const attempt = () => build({ fixed: ["sex"], covariates: ["age"] }, gaps);
    expect(attempt).toThrow(
      "records.csv, line 2, column sex: 2 records of y have no level of this class (lines 2, 4).",
    );
    expect(attempt).toThrow("records.csv, line 3, column age: 1 record of y has no value of this covariate.");
  });

  test("a phenotype without its random level", () => {
    const gaps = changed((_, k) => (k === 5 ? { cg: "" } : {}));
    expect(() => build({ random: ["cg"] }, { covariances: { cg: [[1]] }, ...gaps })).toThrow(
      "line 7, column cg",
    );
  });

  test("a recorded animal that is nobody", () => {
    const nobody = changed((_, k) => [{ animal: "NOTAG" }, { animal: "G1" }][k]);
    expect(() => build({}, { ...nobody, unknownParents: ["NOTAG"], geneticGroups: ["G1"] })).toThrow(
      /2 records of y have the code of an unknown parent or a genetic group as animal ID \(lines 2, 3\)/,
    );
  });

  test("every wrong covariance matrix, with the order of rows expected", () => {
    const attempt = () =>
      build(
        {},
        {
          traits: { y: { genetic: ["direct", "maternal"] }, age: { random: ["dam"] } },
          covariances: {
            residual: [
              [1, 2],
              [2, 1],
            ],
          },
        },
      );
    expect(attempt).toThrow("3 × 3 matrix with its rows in this order: y direct, age direct, y maternal.");
    expect(attempt).toThrow("covariances.residual is not positive definite");
    expect(attempt).toThrow("covariances.dam is missing");
  });

  test("one column as two effects, a trait without phenotypes, and a weight of 0", () => {
    expect(() => build({ fixed: ["age"], covariates: ["age"] })).toThrow('two effects called "age"');
    expect(() =>
      build(
        {},
        changed(() => ({ y: null })),
      ),
    ).toThrow('"y" has no phenotypes');
    const { model, feedback } = build({});
    expect(() => solveModel(model, [new Float64Array(rows.length)], feedback)).toThrow("its weight is 0");
  });
});
