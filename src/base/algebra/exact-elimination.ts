import { inverse, PRIME, reduce } from "./modular.js";

/** A linear combination, in pairs: an unknown, then its coefficient modulo PRIME. */
export type Terms = readonly number[];

/**
 * Gaussian elimination on sparse equations of the form Σ aᵢxᵢ = 0, which are given one at a time. Each unknown is
 * either free or equal to a combination of others. An equation that says something new ties one more unknown down.
 * Combinations are brought up to date only when they are next used, so that the work stays near the equations given.
 */
export class ExactElimination {
  /** Undefined for a free unknown. */
  private readonly definitions: (Terms | undefined)[];
  /** How often each unknown has entered a definition. */
  private readonly uses: Float64Array;
  private readonly sums: Int32Array;

  constructor(unknowns: number) {
    this.definitions = new Array<Terms | undefined>(unknowns).fill(undefined);
    this.uses = new Float64Array(unknowns);
    this.sums = new Int32Array(unknowns).fill(-1);
  }

  /** Makes an unknown that no equation has had yet stand for a combination of others. */
  define(unknown: number, terms: Terms): void {
    this.definitions[unknown] = terms;
  }

  /** Requires `terms` to sum to zero. Returns false if the earlier equations imply that already. */
  require(terms: Terms): boolean {
    for (let at = 0; at < terms.length; at += 2) this.update(terms[at]);
    const row = this.substitute(terms);
    if (row.length === 0) return false;

    // Eliminating the unknown that is least used lengthens the fewest definitions (Markowitz 1957).
    let pivot = 0;
    for (let at = 2; at < row.length; at += 2) if (this.uses[row[at]] < this.uses[row[pivot]]) pivot = at;
    const [unknown, coefficient] = row.splice(pivot, 2);
    const factor = PRIME - inverse(coefficient);
    for (let at = 0; at < row.length; at += 2) {
      row[at + 1] = reduce(row[at + 1] * factor);
      this.uses[row[at]] += 1 + this.uses[unknown];
    }
    this.definitions[unknown] = row;
    return true;
  }

  /** Rewrites a definition, and those that it rests on, in free unknowns alone. Chains may be too long for recursion. */
  private update(unknown: number): void {
    if (this.isUpToDate(unknown)) return;
    const waiting = [unknown];
    while (waiting.length > 0) {
      const top = waiting[waiting.length - 1];
      const terms = this.definitions[top]!;
      const before = waiting.length;
      for (let at = 0; at < terms.length; at += 2) if (!this.isUpToDate(terms[at])) waiting.push(terms[at]);
      if (waiting.length > before) continue;
      waiting.pop();
      if (!this.isUpToDate(top)) this.definitions[top] = this.substitute(terms);
    }
  }

  private isUpToDate(unknown: number): boolean {
    const { definitions } = this;
    const terms = definitions[unknown];
    if (terms === undefined) return true;
    for (let at = 0; at < terms.length; at += 2) if (definitions[terms[at]] !== undefined) return false;
    return true;
  }

  /** `terms` with each unknown replaced by its definition, and like terms gathered. */
  private substitute(terms: Terms): number[] {
    const { definitions, sums } = this;
    const met: number[] = [];
    for (let at = 0; at < terms.length; at += 2) {
      const inner = definitions[terms[at]] ?? [terms[at], 1];
      for (let k = 0; k < inner.length; k += 2) {
        const unknown = inner[k];
        if (sums[unknown] < 0) {
          sums[unknown] = 0;
          met.push(unknown);
        }
        sums[unknown] = reduce(sums[unknown] + terms[at + 1] * inner[k + 1]);
      }
    }
    const gathered: number[] = [];
    for (const unknown of met) {
      if (sums[unknown] !== 0) gathered.push(unknown, sums[unknown]);
      sums[unknown] = -1;
    }
    return gathered;
  }
}
