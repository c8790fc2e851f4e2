import { InputError } from "../../base/messages/input-error.js";
import { listed, nearestName, quoted } from "../../base/messages/phrases.js";
import { checkCovariances } from "../../base/settings/covariances.js";
import {
  asCovariances,
  describeRow,
  matrixOf,
  matrixRows,
  partOfMatrix,
} from "../../base/settings/matrix-rows.js";
import type { GivenMatrix, Matrix, Settings } from "../../base/settings/settings.js";
import { isUsualName, nameKey } from "../input/usual-names.js";

type Model = Pick<Settings, "traits" | "covariances">;

/** Refuses a name in `--traits` that is not one of `known`. */
export function checkTraitNames(names: readonly string[], known: readonly string[], file?: string): void {
  const faults = names
    .filter((name) => !known.includes(name))
    .map((name) => {
      const nearest = nearestName(name, known);
      return {
        file,
        problem: `--traits names ${quoted(name)}, which is not a trait.`,
        remedy: `${nearest === undefined ? "" : `Did you mean ${nearest}? `}The traits are ${listed(known, 30)}.`,
      };
    });
  if (faults.length > 0) throw new InputError(faults);
}

/** Only the named traits, in their configured order, with their part of each matrix. */
export function withOnlyTraits(
  { traits, covariances }: Model,
  names: readonly string[],
  file?: string,
): Model {
  const parts = [...matrixRows(traits)].map(([key, rows]): [string, GivenMatrix | undefined] => {
    const matrix = matrixOf(covariances, key);
    const isKept = (row: number): boolean => names.includes(traits[rows[row].trait].name);
    if (matrix === undefined || !rows.some((_, row) => isKept(row))) return [key, undefined];
    // In a matrix of another size, nobody can tell which rows belong to the chosen traits.
    const labels = rows.map((row) => describeRow(traits, row));
    if (!hasSize(matrix, rows.length)) checkCovariances(matrix, key, labels, file);
    return [key, partOfMatrix(matrix, isKept)];
  });
  return {
    traits: traits.filter(({ name }) => names.includes(name)),
    covariances: { ...covariances, ...asCovariances(parts) },
  };
}

/** An effect whose variance and covariances are all 0 is no effect, so it is taken out of its trait's model. */
export function withoutZeroVariances({ traits, covariances }: Model): Model {
  const kept = [...traits];
  const leftOut: string[] = [];
  const parts = [...matrixRows(traits)].map(([key, rows]): [string, GivenMatrix | undefined] => {
    const matrix = matrixOf(covariances, key);
    if (key === "residual" || matrix === undefined || !hasSize(matrix, rows.length)) return [key, matrix];
    const isZero = matrix.map((row, i) => row.every((value, j) => value === 0 && matrix[j][i] === 0));
    // An animal model needs some genetic variance; the check of the matrix says so.
    if (key === "genetic" && isZero.every(Boolean)) return [key, matrix];
    for (const { trait, kind } of rows.filter((_, row) => isZero[row])) {
      const { name, genetic, random } = kept[trait];
      kept[trait] = {
        ...kept[trait],
        genetic: genetic.filter((other) => other !== kind),
        random: random.filter((other) => other !== key),
      };
      const effect = kind === undefined ? `random effect ${quoted(key)}` : `${kind} genetic effect`;
      leftOut.push(`${name}: the ${effect} has a variance of 0, so it is left out of the model.`);
    }
    return [key, partOfMatrix(matrix, (row) => !isZero[row])];
  });
  if (leftOut.length === 0) return { traits, covariances };
  return { traits: kept, covariances: { ...covariances, ...asCovariances(parts), leftOut } };
}

/**
 * Without a pedigree, an animal's permanent environment and its direct effect are one and the same. So unless both
 * have their matrices, the model keeps the direct effect alone, with whichever matrix there is.
 */
export function withOneEffectOfAnimals({ traits, covariances }: Model, animal: string | undefined): Model {
  const name = traits
    .flatMap(({ random }) => random)
    .find((name) =>
      animal === undefined ? isUsualName(name, ["animal"]) : nameKey(name) === nameKey(animal),
    );
  if (name === undefined) return { traits, covariances };
  const { [name]: own, ...random } = covariances.random;
  if (own && covariances.genetic) return { traits, covariances };
  return {
    traits: traits.map((trait) => ({
      ...trait,
      genetic: own && !trait.random.includes(name) ? [] : trait.genetic,
      random: trait.random.filter((other) => other !== name),
    })),
    covariances: {
      ...covariances,
      ...asCovariances(
        Object.entries({ residual: covariances.residual, genetic: covariances.genetic ?? own, ...random }),
      ),
    },
  };
}

function hasSize(matrix: Matrix, size: number): boolean {
  return matrix.length === size && matrix.every((row) => row.length === size);
}
