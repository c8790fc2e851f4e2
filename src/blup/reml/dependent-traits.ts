import { cholesky, dot, solveFactored, submatrix } from "../../base/algebra/dense.js";
import { everyCode, rowsWhere } from "../../base/columns/recode.js";
import type { ModelTrait } from "../model/model.js";

/** On the records that have them all, `trait` is a constant plus each of the `terms`' traits times its factor. */
export interface DependentTrait {
  readonly trait: number;
  readonly terms: readonly { readonly trait: number; readonly factor: number }[];
}

/** Rounding in the file may leave this share of a computed trait's variance. */
const LEFT_BY_ROUNDING = 1e-3;
/** With fewer records than this beyond the number of traits, a perfect fit could be chance. */
const SPARE_RECORDS = 10;
/** The sets of traits that are looked at: those most often recorded together. */
const MOST_PATTERNS = 10;
/** As many show a dependence as well as all would. */
const MOST_RECORDS = 20_000;

/** The traits that are a multiple or a sum of earlier ones, as a gain is of two weights. */
export function findDependentTraits(traits: readonly ModelTrait[]): DependentTrait[] {
  if (traits.length < 2) return [];
  const patterns = new Int32Array(traits[0].phenotype.length);
  traits.forEach(({ phenotype }, j) =>
    phenotype.forEach((y, row) => (patterns[row] |= Number.isNaN(y) ? 0 : 1 << j)),
  );
  const counts = new Map<number, number>();
  for (const pattern of patterns) counts.set(pattern, (counts.get(pattern) ?? 0) + 1);

  const found = new Map<number, DependentTrait>();
  for (const [pattern] of [...counts].sort(([p, m], [q, n]) => n - m || p - q).slice(0, MOST_PATTERNS)) {
    const together = [...traits.keys()].filter((j) => pattern & (1 << j));
    const all = rowsWhere(everyCode(patterns.length), (row) => (patterns[row] & pattern) === pattern);
    if (together.length < 2 || all.length < together.length + SPARE_RECORDS) continue;
    const step = Math.ceil(all.length / MOST_RECORDS);
    const rows = all.filter((_, k) => k % step === 0);
    const columns = together.map((j) => {
      const values = Float64Array.from(rows, (row) => traits[j].phenotype[row]);
      const mean = values.reduce((sum, y) => sum + y, 0) / values.length;
      return values.map((y) => y - mean);
    });
    for (const { trait, terms } of dependentColumns(columns)) {
      const own = terms.map((term) => ({ ...term, trait: together[term.trait] }));
      if (!found.has(together[trait])) found.set(together[trait], { trait: together[trait], terms: own });
    }
  }
  return [...found.values()];
}

/** Regresses each centred column on the independent ones before it, and names just those that it needs. */
function dependentColumns(columns: readonly Float64Array[]): DependentTrait[] {
  const products = columns.map((one) => columns.map((other) => dot(one, other)));
  const factorsOf = (trait: number, on: readonly number[]): number[] | undefined => {
    const right = on.map((other) => products[trait][other]);
    const factors = solveFactored(cholesky(submatrix(products, on))!, right);
    return dot(factors, right) > (1 - LEFT_BY_ROUNDING) * products[trait][trait] ? factors : undefined;
  };
  const independent: number[] = [];
  const dependent: DependentTrait[] = [];
  columns.forEach((_, trait) => {
    if (products[trait][trait] === 0) return;
    if (!factorsOf(trait, independent)) return void independent.push(trait);
    const needed = independent.reduce((kept, other) => {
      const fewer = kept.filter((one) => one !== other);
      return factorsOf(trait, fewer) ? fewer : kept;
    }, independent);
    const factors = factorsOf(trait, needed)!;
    dependent.push({ trait, terms: needed.map((other, k) => ({ trait: other, factor: factors[k] })) });
  });
  return dependent;
}
