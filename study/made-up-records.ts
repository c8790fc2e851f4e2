import type { Factor } from "../src/base/columns/labels.js";
import type { Records } from "../src/base/columns/records.js";
import { onSharedMemory } from "../src/base/columns/shared.js";
import type { Random } from "../src/base/statistics/random.js";
import { meanOf } from "./tables.js";

/** One contemporary group's phenotypes, and what is known of it. */
export interface Group {
  readonly y: readonly number[];
  /** Each animal's record in an earlier group, or NaN. */
  readonly previous: readonly number[];
  readonly residuals: readonly number[];
  /** The trait's standard deviation within groups, and its mean. */
  readonly sd: number;
  readonly mean: number;
}

/** What a herd writes down for a group in place of what it should have measured. NaN is a record that is not sent in. */
export type Fault = (group: Group, random: Random) => readonly number[];

export const FAULTS = {
  constant: ({ y, mean }) => y.map(() => mean),
  guessed: ({ y, mean, sd }, random) => y.map(() => mean + 0.5 * sd * random.normal()),
  "guessed closely": ({ y, sd }, random) => y.map(() => meanOf(y).value + 0.4 * sd * random.normal()),
  "partly constant": ({ y, mean }, random) => y.map((own) => (random.uniform() < 0.5 ? mean : own)),
  filled: ({ y }) => y.map(() => meanOf(y).value),
  "best only": ({ y }) =>
    y.map((own) => (y.filter((other) => other > own).length < 0.3 * y.length ? own : NaN)),
  shuffled: ({ y }, random) =>
    y
      .map((own) => [random.uniform(), own])
      .sort(([a], [b]) => a - b)
      .map(([, own]) => own),
  copied: ({ y, previous }) => y.map((own, i) => (Number.isNaN(previous[i]) ? own : previous[i])),
  /** Four times the residual variance. */
  noisy: ({ y, residuals }, random) => {
    const sd = Math.sqrt(meanOf(residuals.map((e) => e * e)).value);
    return y.map((own) => own + Math.sqrt(3) * sd * random.normal());
  },
} satisfies Record<string, Fault>;

/** The rows of each group that have the first trait, in order of time. */
export function groupsOf({ traits: [{ group, phenotype }], date: { days } }: Records): number[][] {
  const groups = Array.from({ length: (group as Factor).labels.size }, (): number[] => []);
  (phenotype as Float64Array).forEach(
    (y, row) => Number.isNaN(y) || groups[(group as Factor).codes[row]].push(row),
  );
  return groups.filter(({ length }) => length > 0).sort(([a], [b]) => days[a] - days[b]);
}

/** The same records with faults in the first trait. `faultOf` is asked about each group, in order of time. */
export function withFaults(
  records: Records,
  faultOf: (rows: readonly number[]) => Fault | undefined,
  random: Random,
): Records {
  const [trait] = records.traits;
  const phenotype = (trait.phenotype as Float64Array).slice();
  const groups = groupsOf(records);
  const valuesOf = (rows: readonly number[]): number[] => rows.map((row) => phenotype[row]);
  const sds = groups
    .filter(({ length }) => length > 1)
    .map((rows) => meanOf(valuesOf(rows)).standardError * Math.sqrt(rows.length));
  const whole = { sd: meanOf(sds).value, mean: meanOf(valuesOf(groups.flat())).value };
  const latest = new Float64Array(records.animal.labels.size).fill(NaN);
  for (const rows of groups) {
    const previous = rows.map((row) => latest[records.animal.codes[row]]);
    const residuals = rows.map((row) => trait.residual[row]);
    faultOf(rows)?.({ y: valuesOf(rows), previous, residuals, ...whole }, random).forEach(
      (y, i) => (phenotype[rows[i]] = y),
    );
    for (const row of rows) latest[records.animal.codes[row]] = phenotype[row];
  }
  return { ...records, traits: [{ ...trait, phenotype: onSharedMemory(phenotype) }] };
}
