import { MOST_PERSISTENCE } from "../garch11/search/bounds.js";
import { fixedAt, type Region, sumsToOne } from "./region.js";

/**
 * Coefficients that are not negative and sum to less than 1, or to 1 if `integrated`. Each takes a share of what
 * the others left. `last` is served last, and should be the least likely to be 0: shares of nothing are not identified.
 */
export function shares(names: readonly string[], last: number, integrated = false): Region {
  const turns = [...names.keys()].filter((i) => i !== last);
  if (!integrated && names.length > 0) turns.push(last);
  const whole = integrated ? 1 : MOST_PERSISTENCE;
  const atUpper = integrated ? { ...fixedAt(names[last], 0), parameters: names } : sumsToOne(names);
  return {
    coordinates: turns.map((i) => ({ lower: 0, upper: 1, atLower: fixedAt(names[i], 0), atUpper })),
    toParameters(x) {
      const coefficients = names.map(() => 0);
      let left = whole;
      turns.forEach((i, turn) => (left -= coefficients[i] = x[turn] * left));
      if (integrated) coefficients[last] = left;
      return coefficients;
    },
    toCoordinates(coefficients) {
      let left = whole;
      return turns.map((i) => {
        const share = left > 1e-14 ? coefficients[i] / left : Number(i === last);
        left -= coefficients[i];
        return share > 1 - 1e-14 ? 1 : share;
      });
    },
  };
}
