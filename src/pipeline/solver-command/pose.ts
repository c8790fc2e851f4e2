import { givenWeights, type Records } from "../../base/columns/records.js";
import { significant } from "../../base/messages/phrases.js";
import { median } from "../../base/statistics/median.js";
import { DIGITS } from "../../files/output/records-copy.js";
import { LEAST_WEIGHT } from "../../weighting/constants.js";
import type { Solve } from "../../weighting/round/solving.js";
import type { LeftOut } from "./read.js";
import type { Posed } from "./weight-checks.js";

const asWritten = (value: number): number => significant(value, DIGITS);

/**
 * A solve as the analyst's program is to get it. A record is held out by giving it a placeholder for its phenotype and a
 * tiny weight: it then has no say, and placeholder less residual is its fitted value. A record that is left out is
 * silenced in the same way, since some solvers refuse a weight of 0.
 */
export function pose(records: Records, leftOut: LeftOut, { phenotypes, weights, heldOut }: Solve): Posed {
  const own = records.traits.map(({ phenotype }) => phenotype as Float64Array);
  const isInFold = (row: number): boolean => heldOut !== undefined && heldOut.folds[row] === heldOut.fold;
  const isHeldOut = new Uint8Array(records.count).map((_, row) =>
    Number(own.some((y, j) => !Number.isNaN(y[row]) && (Number.isNaN(phenotypes[j][row]) || isInFold(row)))),
  );
  return {
    isHeldOut,
    phenotypes: phenotypes.map((column, j) => {
      const placeholder = placeholderAmong(column, isHeldOut);
      return own[j].map((y, row) => {
        if (Number.isNaN(y)) return NaN;
        return isHeldOut[row] ? placeholder : column[row] === y ? y : asWritten(column[row]);
      });
    }),
    // A trait that a record lacks gets 1, or the tiny weight too, for solvers that take one weight for the whole record.
    weights: weights.map((column, j) => {
      const given = givenWeights(records, j);
      const usual = median(given.filter((w) => w > 0));
      return column.map((w, row) =>
        isHeldOut[row] || leftOut[j][row] ? LEAST_WEIGHT * (given[row] || usual) : w || 1,
      );
    }),
  };
}

/** The middle one of the phenotypes that have a say. It fits the file's layout, and cannot be the solver's missing code. */
export function placeholderAmong(phenotypes: Float64Array, isHeldOut: Uint8Array): number {
  const kept = phenotypes.filter((y, row) => !isHeldOut[row] && !Number.isNaN(y)).sort();
  return asWritten(kept[kept.length >> 1] ?? 1);
}
