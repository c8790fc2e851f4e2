import { breedingValues, type Solution } from "../src/blup/equations/solve.js";
import type { Evaluation } from "./evaluation.js";
import { correlation, meanOf } from "./tables.js";

const SELECTED = 0.05;

/** Of direct breeding values among recorded animals, averaged over traits. */
export interface Merit {
  /** The correlation of estimated with true breeding values. */
  readonly accuracy: number;
  /** The mean true breeding value of those ranked best, above that of all, in genetic standard deviations. */
  readonly top: number;
  /** The share of the truly best that are ranked among the best. */
  readonly found: number;
}

export function meritOf(
  { model, records, pedigree, truth, covariances }: Evaluation,
  solution: Solution,
): Merit {
  const rows = [...new Map(Array.from(records.animal.codes, (code, row) => [code, row])).values()];
  const byTrait = truth.map(({ direct }, j): Merit => {
    const solved = breedingValues(model, solution, j) as Float64Array;
    const estimated = rows.map((row) => solved[model.genetic.animal[row]]);
    const actual = rows.map(
      (row) => direct[pedigree.animal.labels.findFrom(records.animal.labels, records.animal.codes[row])],
    );
    const [chosen, best] = [estimated, actual].map(
      (values) =>
        new Set(
          [...values.keys()]
            .sort((a, b) => values[b] - values[a])
            .slice(0, Math.round(SELECTED * rows.length)),
        ),
    );
    return {
      accuracy: correlation(estimated, actual),
      top:
        (meanOf([...chosen].map((i) => actual[i])).value - meanOf(actual).value) /
        Math.sqrt(covariances.genetic[j][j]),
      found: [...best].filter((i) => chosen.has(i)).length / best.size,
    };
  });
  const mean = (key: keyof Merit): number => meanOf(byTrait.map((merit) => merit[key])).value;
  return { accuracy: mean("accuracy"), top: mean("top"), found: mean("found") };
}
