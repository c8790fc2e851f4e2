import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MISSING } from "../../src/base/columns/labels.js";
import { compareLabels } from "../../src/base/columns/natural-order.js";
import { PROCESSES } from "../../src/simulation/design.js";
import { simulateHerds, type SimulatedHerds } from "../../src/simulation/herds.js";

const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const mean = (x: number[]) => x.reduce((sum, value) => sum + value, 0) / x.length;
const covariance = (x: number[], y: number[]) => mean(x.map((v, i) => v * y[i])) - mean(x) * mean(y);
const correlation = (x: number[], y: number[]) =>
  covariance(x, y) / Math.sqrt(covariance(x, x) * covariance(y, y));
const groupBy = (rows: number[], key: (row: number) => unknown) => {
  const groups = new Map<unknown, number[]>();
  for (const row of rows)
    groups
      .set(key(row), groups.get(key(row)) ?? [])
      .get(key(row))!
      .push(row);
  return [...groups.values()];
};

/** Pedigree rows of each animal's parents, and of each record's animal. */
function links({ pedigree, records }: SimulatedHerds) {
  const rowsOf = ({ codes, labels }: typeof pedigree.sire) =>
    Array.from(codes, (code) => (code === MISSING ? MISSING : pedigree.animal.labels.findFrom(labels, code)));
  return { sire: rowsOf(pedigree.sire), dam: rowsOf(pedigree.dam), animal: rowsOf(records.animal) };
}

/** Within four standard errors of the covariance of normal variables (Anderson 2003, section 3.4). */
function expectCovariances(columns: number[][], expected: readonly (readonly number[])[], share = 1) {
  for (const [i, x] of columns.entries()) {
    for (const [j, y] of columns.entries()) {
      const error = share * Math.sqrt((expected[i][i] * expected[j][j] + expected[i][j] ** 2) / x.length);
      expect(Math.abs(covariance(x, y) - share * expected[i][j])).toBeLessThan(4 * error);
    }
  }
}

describe("the default herds", () => {
  const herds = simulateHerds();
  const { records, truth, covariances } = herds;
  const { sire, dam, animal } = links(herds);
  const rows = range(records.count);

  it("have founders with the genetic covariances, and Mendelian sampling with half of them", () => {
    const effects = [...truth.map(({ direct }) => direct), truth[1].maternal!];
    const founders = range(sire.length).filter((a) => sire[a] === MISSING);
    expectCovariances(
      effects.map((u) => founders.map((a) => u[a])),
      covariances.genetic,
    );
    const sampling = effects.map((u) => animal.map((a) => u[a] - (u[sire[a]] + u[dam[a]]) / 2));
    expectCovariances(sampling, covariances.genetic, 0.5);
  });

  it("have residuals with the stated variances and the correlations of R0", () => {
    const whole = rows.filter((row) => truth.every(({ residual }) => !Number.isNaN(residual[row])));
    const onR0 = truth.map(({ residual, variance }, j) =>
      whole.map((row) => residual[row] * Math.sqrt(covariances.residual[j][j] / variance[row])),
    );
    expectCovariances(onR0, covariances.residual);
  });

  it("have phenotypes that the stated model explains wholly", () => {
    // Without the other random effects, bw is the same for all calves of one group and sex.
    const rest = (row: number) =>
      records.traits[0].phenotype![row] - truth[0].direct[animal[row]] - truth[0].residual[row];
    const cell = (row: number) =>
      `${records.traits[0].group!.codes[row]} ${records.classes.get("sex")!.codes[row]}`;
    const cells = groupBy(
      rows.filter((row) => !Number.isNaN(rest(row))),
      cell,
    );
    expect(Math.max(...cells.flatMap((c) => c.map((row) => Math.abs(rest(row) - rest(c[0])))))).toBeLessThan(
      1e-10,
    );

    // What is left of ww between two such calves of mature dams, less age, is two dams' environments.
    const { direct, maternal, residual } = truth[1];
    const left = (row: number) =>
      records.traits[1].phenotype![row] -
      direct[animal[row]] -
      maternal![dam[animal[row]]] -
      residual[row] -
      0.8 * records.covariates.get("age")![row];
    const pairs = groupBy(
      rows.filter((row) => !Number.isNaN(left(row))),
      (row) => `${cell(row)} ${records.classes.get("dam_age")!.codes[row]}`,
    ).filter((c) => c.length > 1);
    const ratio = mean(pairs.map(([a, b]) => (left(a) - left(b)) ** 2)) / (2 * covariances.random.dam[0][0]);
    expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  });

  it("follow the paper's Table 5 in the order of a series", () => {
    const table5 = [
      [0.0975, 0.8948],
      [0.0133, 0.9498],
      [0.0106, 0],
      [0.1818, 0.7088],
      [0, 0],
    ];
    const { residual, variance } = truth[1];
    groupBy(rows, (row) => records.herd.codes[row]).forEach((herd, k) => {
      const { days } = records.date;
      const series = herd
        .filter((row) => !Number.isNaN(residual[row]))
        .sort(
          (a, b) =>
            days[a] - days[b] ||
            compareLabels(records.animal.labels, records.animal.codes[a], records.animal.codes[b]),
        );
      const [alpha, beta] = table5[k % 5];
      const omega = (1 - alpha - beta) * variance[series[0]];
      const errors = series
        .slice(1)
        .map(
          (row, t) =>
            variance[row] / (omega + alpha * residual[series[t]] ** 2 + beta * variance[series[t]]) - 1,
        );
      expect(Math.max(...errors.map(Math.abs))).toBeLessThan(1e-12);
    });
  });

  it("are hardly inbred", () => {
    // Coancestry by its recursive definition (Falconer and Mackay, chapter 5); parents come first.
    const coancestry = (a: number, b: number): number => {
      if (a === MISSING || b === MISSING) return 0;
      if (a === b) return (1 + coancestry(sire[a], dam[a])) / 2;
      return a < b ? coancestry(b, a) : (coancestry(sire[a], b) + coancestry(dam[a], b)) / 2;
    };
    const inbreeding = animal.map((a) => coancestry(sire[a], dam[a]));
    expect(mean(inbreeding)).toBeLessThan(0.001);
  });

  it("have no mates that meet within their grandparents", () => {
    const parents = (a: number) => [sire[a], dam[a]].filter((parent) => parent !== MISSING);
    const family = (a: number) => [a, ...parents(a), ...parents(a).flatMap(parents)];
    expect(animal.filter((a) => family(sire[a]).some((kin) => family(dam[a]).includes(kin)))).toEqual([]);
  });

  it("have shared sires, overlapping generations, same-day births, gaps and uneven sizes", () => {
    const herdsOfSire = groupBy(rows, (row) => sire[animal[row]]).map(
      (calves) => new Set(calves.map((row) => records.herd.codes[row])).size,
    );
    expect(herdsOfSire.filter((count) => count > 1).length).toBeGreaterThan(100);
    const recorded = new Set(animal);
    expect(mean(animal.map((a) => Number(recorded.has(dam[a]))))).toBeGreaterThan(0.4);
    expect(mean(animal.map((a) => Number(recorded.has(sire[a]))))).toBeGreaterThan(0.2);
    const sameDay = groupBy(rows, (row) => `${records.herd.codes[row]} ${records.date.days[row]}`).filter(
      (day) => day.length > 1,
    );
    expect(sameDay.flat().length / records.count).toBeGreaterThan(0.5);
    const shares = truth.map(({ residual }) => mean(rows.map((row) => Number(!Number.isNaN(residual[row])))));
    [0.8, 0.95, 0.55].forEach((share, j) => expect(Math.abs(shares[j] - share)).toBeLessThan(0.02));
    const sizes = groupBy(rows, (row) => records.herd.codes[row]).map((herd) => herd.length);
    expect(Math.max(...sizes) / Math.min(...sizes)).toBeGreaterThan(4);
  });
});

describe("the processes", () => {
  const design = {
    traits: ["ww"],
    maternal: false,
    herds: 40,
    records: 24_000,
    sizeSpread: 0,
    varianceSpread: 0,
  } as const;
  const rows = range(design.records);
  const year = ({ records }: SimulatedHerds, row: number) =>
    new Date(records.date.days[row] * 86_400_000).getUTCFullYear();
  const herdYears = (herds: SimulatedHerds) =>
    groupBy(rows, (row) => `${herds.records.herd.codes[row]} ${year(herds, row)}`);
  const stepping = simulateHerds({ ...design, process: "herd-year" });

  it("constant: one variance, heritability 0.25 and no gaps", () => {
    const { truth, covariances, traits } = simulateHerds({ ...design, records: 2000, process: "constant" });
    expect(new Set(truth[0].variance)).toEqual(new Set([450]));
    expect(covariances).toEqual({ residual: [[450]], genetic: [[150]], random: {} });
    expect(traits[0]).toMatchObject({ genetic: ["direct"], random: [] });
  });

  it("herds differ in level by the spread asked for", () => {
    const { truth } = simulateHerds({
      ...design,
      herds: 2000,
      records: 2000,
      process: "constant",
      varianceSpread: 0.5,
    });
    const levels = Array.from(truth[0].variance, (variance) => variance / 450);
    expectCovariances([levels.map(Math.log)], [[0.25]]);
    expect(mean(levels)).toBeCloseTo(1, 1);
  });

  it("herd-year: one variance for each herd and year", () => {
    const variances = herdYears(stepping).map((cell) => [
      ...new Set(cell.map((row) => stepping.truth[0].variance[row])),
    ]);
    expect(variances.flat()).toHaveLength(40 * 15);
    expectCovariances([variances.flat().map(Math.log)], [[0.36]]);
  });

  it("drift: a year apart, log variances correlate as exp(-365/730)", () => {
    const herds = simulateHerds({ ...design, process: "drift" });
    const logs = herdYears(herds).map((cell) => Math.log(herds.truth[0].variance[cell[0]]));
    const later = range(logs.length).filter((k) => k % 15 > 0);
    const found = correlation(
      later.map((k) => logs[k]),
      later.map((k) => logs[k - 1]),
    );
    expect(Math.abs(found - Math.exp(-0.5))).toBeLessThan(0.1);
  });

  it("proportional: the animals of herd-year, with their genes on the scale of their residual", () => {
    const { records, truth } = simulateHerds({ ...design, process: "proportional" });
    const { animal } = links(stepping);
    const errors = rows.map((row) => {
      const extra = records.traits[0].phenotype![row] - stepping.records.traits[0].phenotype![row];
      return Math.abs(extra - (Math.sqrt(truth[0].variance[row] / 450) - 1) * truth[0].direct[animal[row]]);
    });
    expect(Math.max(...errors)).toBeLessThan(1e-10);
  });
});

it("gives any design its records, herds, group sizes and a sound pedigree", () => {
  const designs = fc.record({
    seed: fc.nat(),
    herds: fc.integer({ min: 1, max: 30 }),
    records: fc.integer({ min: 30, max: 900 }),
    sizeSpread: fc.constantFrom(0, 0.6, 3),
    years: fc.integer({ min: 1, max: 20 }),
    groupSize: fc.constantFrom<[number, number][]>([1, 1], [1, 8], [10, 40], [7, 7]),
    traits: fc.subarray(["bw", "ww", "fw"] as const as ("bw" | "ww" | "fw")[], { minLength: 1 }),
    maternal: fc.boolean(),
    process: fc.constantFrom(...PROCESSES),
  });
  fc.assert(
    fc.property(designs, (design) => {
      const herds = simulateHerds(design);
      const { records, pedigree } = herds;
      const { sire, dam, animal } = links(herds);
      const rows = range(records.count);
      expect([records.animal.labels.size, records.herd.labels.size]).toEqual([design.records, design.herds]);
      expect(pedigree.animal.labels.size).toBe(pedigree.count);
      expect(animal.every((a) => sire[a] >= 0 && sire[a] < a && dam[a] >= 0 && dam[a] < a)).toBe(true);
      expect(sire.filter((s) => s !== MISSING && dam.includes(s))).toEqual([]);
      expect(
        rows.every((row) => records.traits.some(({ phenotype }) => Number.isFinite(phenotype![row]))),
      ).toBe(true);
      const sizes = groupBy(rows, (row) => records.traits[0].group!.codes[row]).map((group) => group.length);
      expect(Math.max(...sizes)).toBeLessThanOrEqual(design.groupSize[1]);
    }),
  );
});
