import { Labels, MISSING, type Factor } from "../base/columns/labels.js";
import { countCodes } from "../base/columns/recode.js";
import { givenWeights, type Records } from "../base/columns/records.js";
import type { Method, TraitSettings } from "../base/settings/settings.js";
import { eliminationOrder } from "../blup/model/fixed-blocks.js";
import { componentOf } from "../blup/model/incidence.js";
import type { AnimalModel } from "../blup/model/model.js";
import { siresOf, type Pedigree } from "../blup/pedigree/pedigree.js";

export interface NamedFactor extends Factor {
  readonly name: string;
}

/** One trait's records, and the classes that they fall in. Columns have an element for every record of the file. */
export interface Layout {
  readonly name: string;
  readonly pedigree: Pedigree;
  /** NaN where there is none. */
  readonly residual: Float64Array;
  /** The given weights, or 1. */
  readonly weight: Float64Array;
  readonly days: Float64Array;
  /** Coded as in the pedigree. */
  readonly animal: Factor;
  readonly herd: Factor;
  /** The fixed class with the most levels. */
  readonly group: Factor;
  /** What else variance may follow: the other fixed classes, tenths of each covariate, and the configured causes. */
  readonly causes: readonly Factor[];
  /** The finest random effect within the animal, such as the lactation, or else the animal. */
  readonly cell: Factor;
  /** What orders the records of a cell: the date or, if that is the same for them all, a covariate such as age. */
  readonly position?: Float64Array;
  /** The residual variance over the sum of the random effects' variances. */
  readonly varianceRatio: number;
  /** The uncorrelated random effects on ln(variance). */
  readonly random: readonly NamedFactor[];
}

const COVARIATE_CLASSES = 10;

export function layoutOf(
  records: Records,
  model: AnimalModel,
  trait: number,
  causes: readonly Partial<Pick<Method | TraitSettings, "varianceBy" | "varianceCovariates">>[],
): Layout {
  const { name, residual } = records.traits[trait];
  const { pedigree } = model;
  const has = (row: number): boolean => !Number.isNaN(residual[row]);
  const inUse = (codes: Int32Array): Factor =>
    factorByKey(codes.length, (row) => (has(row) ? codes[row] : MISSING));
  // Records without a level share one.
  const filled = ({ codes }: Factor): Factor => inUse(codes.map((code) => code + 1));

  const animal = {
    labels: pedigree.ids,
    codes: model.genetic.animal.map((code, row) => (has(row) ? code : MISSING)),
  };
  const herd = filled(records.herd);
  const [group, ...others] = eliminationOrder(model.fixed, trait);
  const own = model.random.filter(({ traits }) => traits.includes(trait));
  const random = own.map(({ name, codes }) => ({ name, ...inUse(codes) }));
  const add = (name: string, effect: Factor): unknown =>
    random.some((one) => one.name === name) ? add(`${name}_`, effect) : random.push({ name, ...effect });

  // Without a permanent effect, all that sets one animal's variance apart would pass for genetic.
  const animals = inUse(animal.codes);
  const nested = random.filter((effect) => isWithin(effect, animal));
  if (!nested.some(({ labels }) => labels.size === animals.labels.size)) add("permanent", animals);
  const cell = nested.reduce(
    (finest: Factor, one) => (one.labels.size > finest.labels.size ? one : finest),
    animals,
  );
  if (herd.labels.size > 1) {
    const sires = siresOf(pedigree, animal.codes).codes;
    const pairs = factorByKey(records.count, (row) =>
      sires[row] === MISSING ? MISSING : sires[row] * herd.labels.size + herd.codes[row],
    );
    if (pairs.labels.size > 0) add("sire_by_herd", pairs);
  }

  const classes = causes.flatMap(({ varianceBy = [] }) => varianceBy.map((key) => records.classes.get(key)!));
  const covariates = new Set([
    ...others.flatMap(({ values }) => (values ? [values] : [])),
    ...causes.flatMap(({ varianceCovariates = [] }) =>
      varianceCovariates.map((key) => records.covariates.get(key)!),
    ),
  ]);
  return {
    name,
    pedigree,
    residual,
    weight: givenWeights(records, trait),
    days: records.date.days,
    animal,
    herd,
    group: inUse(group.codes),
    causes: [
      ...others.filter(({ values }) => !values).map(({ codes }) => inUse(codes)),
      ...classes.map(filled),
      ...[...covariates].map((values) => tenthsOf(values, has)),
    ],
    cell,
    position: [records.date.days, ...covariates].find((values) => variesWithin(cell, values)),
    varianceRatio: varianceRatioOf(model, trait),
    random,
  };
}

function varianceRatioOf(model: AnimalModel, trait: number): number {
  const { genetic, random, residual } = model;
  let sum = 0;
  for (const kind of ["direct", "maternal"] as const) {
    const c = componentOf(model, trait, kind);
    if (c >= 0) sum += genetic.covariance[c][c];
  }
  for (const { traits, covariance } of random) {
    const k = traits.indexOf(trait);
    if (k >= 0) sum += covariance[k][k];
  }
  return residual[trait][trait] / sum;
}

/** A level for each key that occurs, in ascending order. A negative key is MISSING. */
export function factorByKey(count: number, keyOf: (row: number) => number): Factor {
  const keys = new Float64Array(count).map((_, row) => keyOf(row));
  const distinct = Float64Array.from(new Set(keys)).sort();
  const labels = new Labels();
  const levels = new Map<number, number>();
  for (const key of distinct) if (key >= 0) levels.set(key, labels.add(String(key)));
  return { labels, codes: new Int32Array(count).map((_, row) => levels.get(keys[row]) ?? MISSING) };
}

/** Whether every record of an animal has a level of `effect`, and no two animals share one. */
function isWithin(effect: Factor, animal: Factor): boolean {
  const owner = new Int32Array(effect.labels.size);
  effect.codes.forEach((level, row) => (owner[level] = animal.codes[row]));
  return animal.codes.every((code, row) => code === MISSING || owner[effect.codes[row]] === code);
}

function variesWithin({ codes, labels }: Factor, values: Float64Array): boolean {
  const last = new Float64Array(labels.size).fill(NaN);
  return codes.some((level, row) => {
    if (level === MISSING) return false;
    const differs = Math.abs(values[row] - last[level]) > 0;
    last[level] = values[row];
    return differs;
  });
}

/** Classes of about equal size. Equal values share one, and so do missing values. */
function tenthsOf(values: Float64Array, has: (row: number) => boolean): Factor {
  const sorted = values.filter((value, row) => has(row) && !Number.isNaN(value)).sort();
  const limits = Array.from(
    { length: COVARIATE_CLASSES },
    (_, k) => sorted[Math.floor((k * sorted.length) / COVARIATE_CLASSES)],
  );
  return factorByKey(values.length, (row) =>
    has(row) ? limits.findLastIndex((limit) => values[row] >= limit) + 1 : MISSING,
  );
}

/** By level, the sum of the `values` that are not NaN. */
export function sumsBy({ codes, labels }: Factor, values: Float64Array): Float64Array {
  const sums = new Float64Array(labels.size);
  for (let row = 0; row < codes.length; row++)
    if (codes[row] !== MISSING && !Number.isNaN(values[row])) sums[codes[row]] += values[row];
  return sums;
}

/** By level, how many of the `values` are not NaN. */
export function countsBy({ codes, labels }: Factor, values: Float64Array): Int32Array {
  return countCodes(
    codes.map((code, row) => (Number.isNaN(values[row]) ? MISSING : code)),
    labels.size,
  );
}
