import { expect } from "vitest";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { estimateCovariances } from "../../../src/blup/reml/estimate.js";
import { reportFindings } from "../../../src/blup/reml/findings.js";
import { recordFeedback } from "../../../src/base/messages/feedback.js";
import { denseSolver, dot, generalisedLeastSquares } from "../equations/least-squares.js";
import { modelOf } from "../equations/support.js";

const identity = (size) =>
  Array.from({ length: size }, (_, j) => Array.from({ length: size }, (_, k) => +(j === k)));

export const only = (design, name, changes = {}) => ({
  ...design,
  traits: { [name]: { ...design.traits[name], ...changes } },
});
export const randomWeights = (design, seed) => {
  const random = seededRandom(seed);
  return Object.keys(design.traits).map(() =>
    Float64Array.from(design.rows, () => 3 * 4 ** random.uniform()),
  );
};
export const expectNear = (found, expected, share) =>
  expected
    .flat()
    .forEach((value, at) =>
      expect(Math.abs(found.flat()[at] - value)).toBeLessThanOrEqual(share * Math.abs(value)),
    );

/** By Gaussian elimination. */
function logDeterminant([first, ...rest]) {
  if (!first) return 0;
  const reduced = rest.map((row) => row.map((value, k) => value - (row[0] * first[k]) / first[0]).slice(1));
  return Math.log(first[0]) + logDeterminant(reduced);
}

/**
 * Three generations in each herd, with twins, sires shared between herds, and two traits. Variances: direct 1, maternal
 * 0.5, litter 0.5 and residual 1, but for `scales`, which multiply the effects. `b` has no maternal effect, and gaps.
 */
export function flock(seed, { herds = 2, dams = 10, groups = false, scales = {} } = {}) {
  const random = seededRandom(seed);
  const { direct = 1, maternal = 1, litter = 1 } = scales;
  const geneticGroups = groups ? ["G1", "G2"] : [];
  const [pedigree, rows, genes] = [[], [], new Map()];
  const born = (sire, dam) => {
    const id = `a${pedigree.length}`;
    const known = genes.has(sire);
    const [one, other] = [sire, dam].map((parent) => genes.get(parent) ?? [0, 0, 0]);
    const shared = random.normal();
    const own = [0.6 * shared + 0.8 * random.normal(), 0.6 * shared + 0.8 * random.normal(), random.normal()];
    genes.set(
      id,
      own.map((value, c) => (one[c] + other[c]) / 2 + value * (known ? Math.SQRT1_2 : 1)),
    );
    pedigree.push([id, sire, dam]);
    return id;
  };
  const founder = () => born(...[0, 0].map(() => geneticGroups[random.integer(2)] ?? "0"));
  const sires = Array.from({ length: 2 + 2 * herds }, founder);
  for (let herd = 0; herd < herds; herd++) {
    let ewes = Array.from({ length: dams }, founder);
    for (let year = 0; year < 3; year++) {
      ewes = ewes.map((dam) => {
        const sire = sires[random.integer(sires.length)];
        const shared = [random.normal(), random.normal()].map((value) => Math.SQRT1_2 * litter * value);
        const twins = [0, 1].map(() => born(sire, dam));
        for (const animal of twins) {
          const [a, b] = genes.get(animal);
          const [age, error] = [50 + 5 * random.normal(), random.normal()];
          const ofDam = Math.SQRT1_2 * maternal * genes.get(dam)[2];
          rows.push({
            animal,
            herd: `h${herd}`,
            cg: `h${herd}-${year}`,
            sex: "MF"[random.integer(2)],
            litter: `${dam}-${year}`,
            age,
            a: 20 + herd + 0.1 * age + direct * a + ofDam + shared[0] + error,
            b:
              random.uniform() < 0.2
                ? null
                : year + direct * b + shared[1] + 0.4 * error + 0.9 * random.normal(),
          });
        }
        return random.uniform() < 0.5 ? dam : twins[0];
      });
    }
  }
  const traits = {
    a: { fixed: ["cg", "sex"], covariates: ["age"], genetic: ["direct", "maternal"], random: ["litter"] },
    b: { fixed: ["cg"], covariates: [], genetic: ["direct"], random: ["litter"] },
  };
  return { pedigree, rows, traits, geneticGroups };
}

/** REML for a design without covariances. The findings come as one text. */
export function reml(design, options = {}) {
  const having = (key, effect) =>
    Object.values<object>(design.traits).filter((trait) => trait[key].includes(effect)).length;
  const effects = Object.values<object>(design.traits).flatMap(({ random }) => random);
  const covariances = {
    residual: identity(Object.keys(design.traits).length),
    genetic: identity(having("genetic", "direct") + having("genetic", "maternal")),
    ...Object.fromEntries(effects.map((effect) => [effect, identity(having("random", effect))])),
  };
  const { model } = modelOf({ ...design, covariances });
  const estimates = estimateCovariances(model, options);
  const feedback = recordFeedback();
  reportFindings(estimates, Object.keys(design.traits), feedback);
  const byKey = (part) => Object.fromEntries(estimates.matrices.map((one) => [one.key, one[part]]));
  const said = [...feedback.warnings.map(({ message }) => message), ...feedback.notices].join("\n");
  return { ...estimates, covariances: byKey("matrix"), errors: byKey("errors"), said };
}

/**
 * The restricted likelihood from V itself, with none of the code under test: its value, and for each element of the
 * matrices the derivative −½ (tr(P V̇) − y'P V̇ P y) and the average information ½ y'P V̇ P V̇ P y.
 */
export function denseReml(design, covariances, weights = undefined) {
  const ones = Object.keys(design.traits).map(() => design.rows.map(() => 1));
  const at = (matrices) => generalisedLeastSquares({ ...design, covariances: matrices }, weights ?? ones);
  const { v, x, y } = at(covariances);
  const solveV = denseSolver(v);
  const vx = x.map(solveV);
  const xvx = x.map((one) => vx.map((other) => dot(one, other)));
  const solveX = denseSolver(xvx);
  const project = (vector) => {
    const b = solveX(vx.map((column) => dot(column, vector)));
    return solveV(vector).map(
      (value, i) =>
        value -
        dot(
          b,
          vx.map((column) => column[i]),
        ),
    );
  };
  const py = project(y);
  const logLikelihood = () => -(logDeterminant(v) + logDeterminant(xvx) + dot(y, py)) / 2;

  const derivatives = () => {
    const p = identity(y.length).flatMap(project);
    const elements = Object.entries<number[][]>(covariances).flatMap(([key, matrix]) =>
      matrix.flatMap((row, j) => row.map((_, k) => ({ key, j, k })).slice(j)),
    );
    // V is linear in the matrices, so a difference is its derivative exactly.
    const slopes = elements.map(({ key, j, k }) => {
      const step = 1e-4 * Math.sqrt(covariances[key][j][j] * covariances[key][k][k]);
      const matrix = covariances[key].map((row) => [...row]);
      matrix[k][j] = matrix[j][k] += step;
      return at({ ...covariances, [key]: matrix }).v.map((row, i) =>
        row.map((value, m) => (value - v[i][m]) / step),
      );
    });
    const variates = slopes.map((slope) => slope.map((row) => dot(row, py)));
    const projected = variates.map(project);
    return {
      elements,
      gradient: slopes.map((slope, e) => (dot(py, variates[e]) - dot(p, slope.flat())) / 2),
      information: variates.map((one) => projected.map((other) => dot(one, other) / 2)),
    };
  };
  return { logLikelihood, derivatives };
}
