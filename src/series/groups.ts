import { MISSING } from "../columns/labels.js";
import { byteScratch, integerScratch } from "../numeric/scratch.js";
import type { GrossError } from "./series.js";
import type { GroupColumn } from "./source.js";

/** The contemporary groups of one series at a time. `Series` says what each array holds. */
export class SeriesGroups {
  group: Int32Array = new Int32Array(0);
  groupSize: Int32Array = new Int32Array(0);
  informative: Uint8Array = new Uint8Array(0);
  count = 0;
  private sizes: Int32Array = new Int32Array(0);
  private readonly space = {
    group: integerScratch(),
    groupSize: integerScratch(),
    informative: byteScratch(),
    sizes: integerScratch(),
  };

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
      let number = i > 0 && code === codes[rows[i - 1]] ? group[i - 1] : numbers.get(code);
      if (number === undefined) {
        numbers.set(code, (number = this.count++));
        sizes[number] = column.sizes[code];
      }
      group[i] = number;
    }
    this.setSizes();
  }

  /**
   * Takes gross errors out of their groups. An evaluation that estimated the group's effect has pushed the other
   * residuals the opposite way, until all sum to zero; where that shows, they are centred again.
   */
  leaveOut(grossErrors: readonly GrossError[], values: Float64Array): void {
    const { group, sizes } = this;
    const errorSums = new Map<number, number>();
    for (const { place } of grossErrors) {
      if (group[place] !== MISSING) {
        errorSums.set(group[place], (errorSums.get(group[place]) ?? 0) + values[place]);
        sizes[group[place]]--;
      }
      group[place] = MISSING;
      this.groupSize[place] = this.informative[place] = 0;
    }
    if (errorSums.size === 0) return;
    this.setSizes();

    const shifts = new Float64Array(this.count);
    for (let i = 0; i < group.length; i++) if (group[i] !== MISSING) shifts[group[i]] += values[i];
    shifts.forEach((sum, g) => {
      const pushed = Math.abs(sum + (errorSums.get(g) ?? 0)) < Math.abs(sum) / 2;
      shifts[g] = pushed ? sum / sizes[g] : 0;
    });
    for (let i = 0; i < group.length; i++) if (group[i] !== MISSING) values[i] -= shifts[group[i]];
  }

  private setSizes(): void {
    const { group, groupSize, informative, sizes } = this;
    for (let i = 0; i < group.length; i++) {
      if (group[i] === MISSING) continue;
      groupSize[i] = sizes[group[i]];
      informative[i] = groupSize[i] > 1 ? 1 : 0;
    }
  }
}
