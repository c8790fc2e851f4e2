import { correlations, crossProducts, total } from "../base/algebra/dense.js";
import { countCodes } from "../base/columns/recode.js";
import { MISSING } from "../base/columns/labels.js";
import { normalQuantile } from "../base/statistics/probability.js";
import type { Pedigree } from "../blup/pedigree/pedigree.js";

/** Arrays by the animal's code in the pedigree. */
export interface AnimalValues {
  /** The breeding value for ln(residual variance). */
  readonly solution: Float64Array;
  readonly reliability: Float64Array;
  /** The records that were used. */
  readonly records: Int32Array;
  /** The breeding value of the second fit. */
  readonly atSameLevel?: Float64Array;
  /** The breeding value for the trait itself. */
  readonly level?: Float64Array;
}

/** Breeding values here are deviations from the mean of the ranked sires. */
export interface RankedSire {
  readonly id: string;
  readonly progeny: number;
  readonly reliability: number;
  readonly value: number;
  /** Half the width of a 95% interval for the true value. */
  readonly margin: number;
  /** NaN without a second fit. */
  readonly atSameLevel: number;
  readonly level: number;
}

export interface SireRanking {
  /** Steadiest first. */
  readonly sires: readonly RankedSire[];
  /** What a sire needed to be ranked. */
  readonly fewestProgeny: number;
  /** The mean values of the steadiest tenth and of the least steady. */
  readonly tenths: readonly [number, number];
  /** Of their values with those for the trait itself. */
  readonly correlationWithLevel: number;
}

/** The first of these limits that leaves enough sires is used. */
const FEWEST_PROGENY = [10, 5, 1];
const FEWEST_SIRES = 10;

/** By parent, the offspring that have records. */
export function progenyCounts(parent: Int32Array, records: Int32Array): Int32Array {
  return countCodes(
    parent.map((code, animal) => (records[animal] > 0 ? code : MISSING)),
    records.length,
  );
}

/** A sire passes on half of his value, so his progeny's residual variance changes by this share. */
export function changeInProgeny(value: number): number {
  return Math.expm1(value / 2);
}

/** Undefined if there are not two sires to compare. */
export function rankSires(
  pedigree: Pedigree,
  { solution, reliability, records, atSameLevel, level }: AnimalValues,
  geneticVariance: number,
): SireRanking | undefined {
  const progeny = progenyCounts(pedigree.sire, records);
  const having = (fewest: number): number[] => [...solution.keys()].filter((code) => progeny[code] >= fewest);
  const fewestProgeny = FEWEST_PROGENY.find((fewest) => having(fewest).length >= FEWEST_SIRES) ?? 1;
  const codes = having(fewestProgeny).sort((a, b) => solution[a] - solution[b]);
  if (codes.length < 2) return undefined;

  const [values, others, levels] = [solution, atSameLevel, level].map((column) => {
    const own = Float64Array.from(codes, (code) => column?.[code] ?? NaN);
    const mean = total(own) / own.length;
    return own.map((value) => value - mean);
  });
  const tenth = Math.ceil(codes.length / 10);
  return {
    sires: codes.map((code, k) => ({
      id: pedigree.ids.text(code),
      progeny: progeny[code],
      reliability: reliability[code],
      value: values[k],
      margin:
        normalQuantile(0.975) *
        Math.sqrt((1 - reliability[code]) * (1 + pedigree.inbreeding[code]) * geneticVariance),
      atSameLevel: others[k],
      level: levels[k],
    })),
    fewestProgeny,
    tenths: [total(values.subarray(0, tenth)) / tenth, total(values.subarray(-tenth)) / tenth],
    correlationWithLevel: correlations(crossProducts([values, levels]))[0][1],
  };
}
