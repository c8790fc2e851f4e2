import { submatrix } from "../algebra/dense.js";
import type { ColumnName, Covariances, GivenMatrix, TraitSettings } from "./settings.js";

/** What a row of a covariance matrix stands for. `trait` indexes the traits. */
export interface MatrixRow {
  readonly trait: number;
  /** In the genetic matrix alone. */
  readonly kind?: "direct" | "maternal";
}

/** Each matrix of the model by its key under `covariances`, with its rows: residual, genetic, then the random effects. */
export function matrixRows(traits: readonly TraitSettings[]): Map<string, MatrixRow[]> {
  const random = [...traitsByRandomEffect(traits)].map(([name, having]): [string, MatrixRow[]] => [
    name,
    having.map((trait) => ({ trait })),
  ]);
  const residual = traits.map((_, trait) => ({ trait }));
  return new Map([["residual", residual], ["genetic", geneticComponents(traits)], ...random]);
}

/** Direct effects in the order of the traits, then maternal effects. */
export function geneticComponents(traits: readonly TraitSettings[]): Required<MatrixRow>[] {
  return (["direct", "maternal"] as const).flatMap((kind) =>
    traits.flatMap(({ genetic }, trait) => (genetic.includes(kind) ? [{ kind, trait }] : [])),
  );
}

/** The traits that have each random effect. */
export function traitsByRandomEffect(traits: readonly TraitSettings[]): Map<ColumnName, number[]> {
  const names = traits.flatMap(({ random }) => random);
  return new Map(
    names.map((name) => [name, traits.flatMap(({ random }, j) => (random.includes(name) ? [j] : []))]),
  );
}

/** "ww", or "ww maternal" in the genetic matrix. */
export function describeRow(
  traits: readonly { readonly name: string }[],
  { trait, kind }: MatrixRow,
): string {
  return kind === undefined ? traits[trait].name : `${traits[trait].name} ${kind}`;
}

export function matrixOf(covariances: Covariances, key: string): GivenMatrix | undefined {
  return key === "residual" || key === "genetic" ? covariances[key] : covariances.random[key];
}

/** From matrices by their keys under `covariances`. */
export function asCovariances(matrices: Iterable<readonly [string, GivenMatrix | undefined]>): Covariances {
  const { residual, genetic, ...random } = Object.fromEntries([...matrices].filter(([, matrix]) => matrix));
  // Without a prototype, an effect called "constructor" has no matrix until it is given one.
  return { residual, genetic, random: Object.assign(Object.create(null) as Covariances["random"], random) };
}

/** The part of a matrix for the rows that are kept, which remembers the matrix's place in its file. */
export function partOfMatrix(matrix: GivenMatrix, isKept: (row: number) => boolean): GivenMatrix | undefined {
  const kept = [...matrix.keys()].filter(isKept);
  if (kept.length === 0) return undefined;
  return Object.defineProperty(submatrix(matrix, kept), "place", { value: matrix.place });
}
