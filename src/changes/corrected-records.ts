import { MISSING, type PlainFactor } from "../base/columns/labels.js";
import { recode } from "../base/columns/recode.js";
import type { Records } from "../base/columns/records.js";
import { median } from "../base/statistics/median.js";
import { codesAmong, inPresentOrder } from "./match-records.js";

/** A column that variance was found to depend on, as an earlier run stored it: a class, or else a covariate. */
export interface CauseColumn {
  readonly name: string;
  readonly factor?: PlainFactor;
  readonly values?: Float32Array;
}

/** What an earlier run stored of one trait, by its own records. */
export interface EarlierTrait {
  readonly phenotype?: Float64Array;
  readonly residual: Float32Array;
  readonly causeNames: readonly string[];
}

export interface Corrections {
  /** By present record: 1 if it is old, and has another value or another level of a cause now. */
  readonly corrected: Uint8Array;
  /** The classes in which a code has passed to other records, so that its kept effect goes to the wrong ones. */
  readonly recoded: string[];
}

/** A smaller level may well have had most of its records corrected one by one. */
const FEWEST_IN_LEVEL = 10;

/**
 * `matches` has each present record's earlier row. Residuals move a little with every evaluation, so a trait without
 * phenotypes counts only those that moved by more than their median size.
 */
export function correctionsOf(
  records: Records,
  trait: number,
  then: EarlierTrait,
  causes: readonly CauseColumn[],
  matches: Int32Array,
): Corrections {
  const { phenotype, residual } = records.traits[trait];
  const [now, was, margin] =
    phenotype && then.phenotype
      ? [phenotype, then.phenotype, 0]
      : [
          residual,
          then.residual,
          median(new Float64Array(then.residual).map(Math.abs).filter((size) => size > 0)),
        ];
  const before = inPresentOrder(was, matches);
  const corrected = new Uint8Array(records.count).map((_, row) =>
    Number(Math.abs(now[row] - before[row]) > margin),
  );
  const oldRows = matches.map((_, row) => row).filter((row) => !Number.isNaN(now[row] + before[row]));

  const recoded: string[] = [];
  for (const { name, factor, values } of causes.filter((cause) => then.causeNames.includes(cause.name))) {
    const [present, covariate] = [records.classes.get(name), records.covariates.get(name)];
    if (values && covariate)
      for (const row of oldRows)
        if (!Object.is(Math.fround(covariate[row]), values[matches[row]])) corrected[row] = 1;
    if (!factor || !present) continue;
    // A label that has gone gets a code of its own, which matches nothing.
    const levels = recode(factor.codes, codesAmong(present.labels, factor.labels, present.labels.size));
    const [sizes, left] = [0, 0].map(() => new Int32Array(factor.labels.size));
    for (const row of oldRows) {
      const level = factor.codes[matches[row]];
      const hasLeft = levels[matches[row]] !== present.codes[row];
      if (hasLeft) corrected[row] = 1;
      if (level === MISSING) continue;
      sizes[level]++;
      left[level] += Number(hasLeft);
    }
    if (sizes.some((size, level) => size >= FEWEST_IN_LEVEL && 2 * left[level] > size)) recoded.push(name);
  }
  return { corrected, recoded };
}
