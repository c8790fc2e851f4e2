import { tabularA } from "../pedigree/support.js";

export const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Returns a solver for a positive definite matrix, by Cholesky's method. */
export function denseSolver(matrix) {
  const lower = [];
  const forward = (right, size) => {
    const x = [];
    for (let i = 0; i < size; i++) x.push((right[i] - dot(x, lower[i])) / lower[i][i]);
    return x;
  };
  matrix.forEach((row, i) => {
    const part = forward(row, i);
    const pivot = row[i] - dot(part, part);
    if (!(pivot > 1e-12 * row[i])) throw new Error(`Row ${i} is dependent.`);
    lower.push([...part, Math.sqrt(pivot)]);
  });
  return (right) => {
    const x = forward(right, right.length);
    for (let i = x.length - 1; i >= 0; i--) {
      x[i] /= lower[i][i];
      for (let k = 0; k < i; k++) x[k] -= lower[i][k] * x[i];
    }
    return x;
  };
}

/** An orthonormal basis of the columns, by Gram-Schmidt done twice. */
function basisOf(columns) {
  const basis = [];
  for (const column of columns) {
    let rest = column;
    for (const unit of [...basis, ...basis]) {
      const along = dot(rest, unit);
      rest = rest.map((value, i) => value - along * unit[i]);
    }
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-9 * Math.sqrt(dot(column, column))) basis.push(rest.map((value) => value / length));
  }
  return basis;
}

/**
 * BLUP the slow way, from V = ZGZ' + R and none of the code under test. Genetic groups are fixed regressions on
 * their shares of each animal's genes, so `deviation` is a breeding value less its groups' part.
 */
export function generalisedLeastSquares({ pedigree, rows, traits, covariances, geneticGroups }, weights) {
  const names = Object.keys(traits);
  const a = tabularA(pedigree);
  const index = new Map(pedigree.map(([animal], i) => [animal, i]));
  const parentsOf = (id) => pedigree[index.get(id)]?.slice(1) ?? [];
  const share = (id, group) =>
    id === group ? 1 : parentsOf(id).reduce((sum, parent) => sum + share(parent, group) / 2, 0);
  const components = ["direct", "maternal"].flatMap((kind) =>
    names.filter((name) => traits[name].genetic.includes(kind)).map((name) => ({ kind, name })),
  );
  const observations = rows.flatMap((row, record) =>
    names.flatMap((name, j) => {
      if (row[name] === null) return [];
      const dam = parentsOf(row.animal)[1];
      const genes = components.flatMap(({ kind, name: own }, c) =>
        own === name ? [{ c, id: kind === "direct" ? row.animal : dam }] : [],
      );
      const levels = { ...row, dam: index.has(dam) ? dam : NaN };
      return [{ row, record, name, j, genes, levels }];
    }),
  );

  const withGene = ({ genes }, c, id) =>
    genes.reduce(
      (sum, own) => sum + covariances.genetic[c][own.c] * (a[index.get(id)]?.[index.get(own.id)] ?? 0),
      0,
    );
  const r = observations.map((x) =>
    observations.map((y) =>
      x.record === y.record
        ? covariances.residual[x.j][y.j] / Math.sqrt(weights[x.j][x.record] * weights[y.j][y.record])
        : 0,
    ),
  );
  const v = observations.map((x, i) =>
    observations.map((y, k) => {
      let sum = r[i][k];
      for (const { c, id } of x.genes) sum += withGene(y, c, id);
      for (const effect of traits[x.name].random) {
        const having = names.filter((name) => traits[name].random.includes(effect));
        if (having.includes(y.name) && x.levels[effect] === y.levels[effect])
          sum += covariances[effect][having.indexOf(x.name)][having.indexOf(y.name)];
      }
      return sum;
    }),
  );

  const columns = names.flatMap((name) => {
    const { fixed, covariates } = traits[name];
    const column = (value) => observations.map((x) => (x.name === name ? Number(value(x)) : 0));
    const levelsOf = (effect) => [
      ...new Set(rows.filter((row) => row[name] !== null).map((row) => row[effect])),
    ];
    return [
      ...(fixed.length === 0 ? [column(() => 1)] : []),
      ...fixed.flatMap((effect) =>
        levelsOf(effect).map((level) => column(({ row }) => row[effect] === level)),
      ),
      ...covariates.map((effect) => column(({ row }) => row[effect])),
      ...traits[name].genetic.flatMap((_, k) =>
        geneticGroups.map((group) => column(({ genes }) => share(genes[k].id, group))),
      ),
    ];
  });
  const x = basisOf(columns);
  const solveV = denseSolver(v);
  const y = observations.map(({ row, name }) => row[name]);
  const weighted = x.map(solveV);
  const b = denseSolver(x.map((one) => weighted.map((other) => dot(one, other))))(
    weighted.map((one) => dot(one, y)),
  );
  const adjusted = solveV(
    y.map(
      (value, i) =>
        value -
        dot(
          b,
          x.map((column) => column[i]),
        ),
    ),
  );
  return {
    components,
    observations,
    r,
    v,
    x,
    y,
    share,
    dependencies: columns.length - x.length,
    residuals: r.map((row) => dot(row, adjusted)),
    deviation: (c, id) =>
      dot(
        adjusted,
        observations.map((observation) => withGene(observation, c, id)),
      ),
  };
}
