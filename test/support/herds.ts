import { factorOf } from "../../src/base/columns/labels.js";
import type { Records } from "../../src/base/columns/records.js";
import { sharedArray } from "../../src/base/columns/shared.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { seededRandom } from "../../src/base/statistics/random.js";
import { DEFAULT_METHOD, type Method } from "../../src/base/settings/settings.js";
import { evaluate } from "../../src/weighting/built-in.js";
import { type JobContext, INLINE } from "../../src/base/columns/workers.js";
import { readCsv, referenceFile } from "./files.js";

export interface Row {
  animal: string;
  herd: string;
  day: number;
  e: number[];
  group?: string;
  phenotype?: number;
}

function column(values: number[]) {
  const array = sharedArray(Float64Array, values.length);
  array.set(values);
  return array;
}

export function recordsOf(rows: Row[]): Records {
  const group = rows.some((row) => row.group) ? factorOf(rows.map((row) => row.group)) : undefined;
  const phenotype = rows.some((row) => row.phenotype)
    ? column(rows.map((row) => row.phenotype ?? NaN))
    : undefined;
  return {
    count: rows.length,
    line: Uint32Array.from(rows, (_, i) => i + 2),
    animal: factorOf(rows.map((row) => row.animal)),
    herd: factorOf(rows.map((row) => row.herd)),
    date: { kind: "day-number", days: column(rows.map((row) => row.day)) },
    traits: (rows[0]?.e ?? [0]).map((_, j) => ({
      name: `t${j + 1}`,
      residual: column(rows.map((row) => row.e[j])),
      group,
      phenotype,
    })),
    classes: new Map(),
    covariates: new Map(),
  };
}

export const weighHerds = (records: Records, method: Method, context: JobContext) =>
  evaluate({ records, method }, context).weighting;

export function analyse(rows: Row[], method: Partial<Method> = {}) {
  const feedback = recordFeedback();
  const analysis = weighHerds(
    recordsOf(rows),
    { ...DEFAULT_METHOD, ...method },
    {
      workers: INLINE,
      feedback,
      plotted: true,
    },
  );
  return {
    ...analysis,
    warnings: feedback.warnings.map(({ message }) => message),
    notices: feedback.notices,
  };
}

interface HerdDesign {
  sd?: number;
  alpha?: number;
  beta?: number;
  /** The standard deviation swings by this factor, up and down, every 300 records. */
  swing?: number;
  /** Groups of 1 up to this size are born in turn, and their residuals sum to zero. */
  largestGroup?: number;
  traits?: number;
  /** In place of normal shocks. */
  draw?: () => number;
}

/** About three births a day. */
export function herdOf(herd: string, count: number, seed: number, design: HerdDesign = {}): Row[] {
  const { sd = 1, alpha = 0, beta = 0, swing = 1, largestGroup, traits = 1 } = design;
  const random = seededRandom(seed);
  let day = 100;
  const rows: Row[] = Array.from({ length: count }, (_, i) => {
    if (random.uniform() < 0.3) day += 1 + random.integer(6);
    return { animal: `${herd}-${i}`, herd, day, e: [] };
  });
  for (let j = 0; j < traits; j++) {
    let h = 1;
    rows.forEach((row, i) => {
      const e = Math.sqrt(h) * (design.draw ?? random.normal)();
      h = 1 - alpha - beta + alpha * e * e + beta * h;
      row.e.push(e * sd * swing ** Math.sin((2 * Math.PI * i) / 300));
    });
  }
  for (let start = 0; largestGroup && start < count;) {
    const members = rows.slice(start, start + 1 + random.integer(largestGroup));
    for (const row of members) row.group = `${herd}/${start}`;
    centre(members);
    start += members.length;
  }
  return rows;
}

/** What fitting a group's effect does to its residuals. */
export function centre(members: Row[]) {
  members[0].e.forEach((_, j) => {
    const groupMean = mean(members.map((row) => row.e[j]));
    for (const row of members) row.e[j] -= groupMean;
  });
}

export function shuffled<T>(items: T[], seed: number): T[] {
  const random = seededRandom(seed);
  const keyed = items.map((item) => ({ item, key: random.uniform() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

export const sum = (values: Iterable<number>) => [...values].reduce((a, b) => a + b, 0);
export const mean = (values: Iterable<number>) => sum(values) / [...values].length;

/** The largest relative difference; Infinity if the two are not missing in the same places. */
export function worstRatio(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  if (actual.length !== expected.length) return Infinity;
  return Array.from(actual).reduce((worst, value, i) => {
    if (Object.is(value, expected[i])) return worst;
    const difference = Math.abs(value / expected[i] - 1);
    return Math.max(worst, Number.isNaN(difference) ? Infinity : difference);
  }, 0);
}

export const dairyRows = (): Row[] =>
  readCsv(referenceFile("dairy/records.csv")).map((row) => ({
    animal: row.anim_id,
    herd: row.herd_id,
    day: Date.parse(row.birth_date) / 86_400_000,
    e: [row.e_milk, row.e_fat, row.e_prot].map((text) => parseFloat(text)),
    group: row.cg,
  }));
