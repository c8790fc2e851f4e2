import { MISSING } from "../../base/columns/labels.js";
import { byteScratch, integerScratch } from "../../base/columns/scratch.js";
import type { GrossError } from "./series.js";
import type { GroupColumn } from "./source.js";

/**
 * The contemporary groups of one series at a time. An evaluation that fits a group's effect makes the group's
 * residuals sum to zero, so the tests and fits need to know each record's group and its size.
 * The public arrays have an element for each record of the series, and are described in `Series`.
 */
export class SeriesGroups {
  group: Int32Array = new Int32Array(0);
  groupSize: Int32Array = new Int32Array(0);
  informative: Uint8Array = new Uint8Array(0);
  /** How many groups the series has. */
  count = 0;
  /** By a group's number: its records with a residual, in whatever herd, less this series' gross errors. */
  private sizes: Int32Array = new Int32Array(0);
  private readonly space = {
    group: integerScratch(),
    groupSize: integerScratch(),
    informative: byteScratch(),
    sizes: integerScratch(),
  };

  /** Numbers the groups of `rows` from 0, as they first appear. Without a column, no record has a group. */
  load(rows: Int32Array, column: GroupColumn | undefined): void {
    const { space } = this;
    const group = (this.group = space.group.take(rows.length).fill(MISSING));
    this.groupSize = space.groupSize.take(rows.length).fill(0);
    this.informative = space.informative.take(rows.length).fill(1);
    this.count = 0;
    if (column === undefined) return;
    const sizes = (this.sizes = space.sizes.take(rows.length));
    const { codes } = column;
    const numbers = new Map<number, number>();
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]];
      if (code === MISSING) continue;
      // Group-mates are mostly neighbours, which spares the look-up.
      let number = i > 0 && code === codes[rows[i - 1]] ? group[i - 1] : numbers.get(code);
      if (number === undefined) {
        numbers.set(code, (number = this.count++));
        sizes[number] = column.sizes[code];
      }
      group[i] = number;
    }
    this.setSizes();
  }

  /** Takes the records at these places out of their groups, as telling nothing of variance. */
  exclude(places: readonly number[]): void {
    for (const place of places) {
      this.group[place] = MISSING;
      this.groupSize[place] = this.informative[place] = 0;
    }
  }

  /**
   * Takes gross errors out of their groups, and undoes what they did to their group-mates' `values`.
   *
   * An error E in a group of n raises the group's estimated effect by E/n, and so lowers every other residual by E/n.
   * The sign of this is that the group-mates' sum S about cancels the error's residual R, taken as |S + R| < |S|/2.
   * Their mean is then subtracted. An error that was made after the evaluation leaves no such sign, and needs no cure.
   */
  leaveOut(grossErrors: readonly GrossError[], values: Float64Array): void {
    const { group, sizes } = this;
    const errorSums = new Map<number, number>();
    for (const { place } of grossErrors) {
      if (group[place] !== MISSING) {
        errorSums.set(group[place], (errorSums.get(group[place]) ?? 0) + values[place]);
        sizes[group[place]]--;
      }
    }
    this.exclude(grossErrors.map(({ place }) => place));
    if (errorSums.size === 0) return;
    this.setSizes();

    const mateSums = new Float64Array(this.count);
    for (let i = 0; i < group.length; i++) if (group[i] !== MISSING) mateSums[group[i]] += values[i];
    const shifts = mateSums.map((sum, g) => {
      const cancelsError = Math.abs(sum + (errorSums.get(g) ?? 0)) < Math.abs(sum) / 2;
      return cancelsError ? sum / sizes[g] : 0;
    });
    for (let i = 0; i < group.length; i++) if (group[i] !== MISSING) values[i] -= shifts[group[i]];
  }

  /** A record alone in its group has the residual 0 whatever its error, so it tells nothing of variance. */
  private setSizes(): void {
    const { group, groupSize, informative, sizes } = this;
    for (let i = 0; i < group.length; i++) {
      if (group[i] === MISSING) continue;
      groupSize[i] = sizes[group[i]];
      informative[i] = groupSize[i] > 1 ? 1 : 0;
    }
  }
}
