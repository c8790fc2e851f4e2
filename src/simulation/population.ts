import { seededRandom, type Random } from "../base/statistics/random.js";
import { beefModel, type BeefModel } from "./beef-traits.js";
import { aiBullCount, Breeder, Calves } from "./breeding.js";
import type { HerdDesign } from "./design.js";
import { Stock } from "./stock.js";
import { Weighings } from "./weighings.js";

export const SEX_CODES = ["F", "M"] as const;
const DAYS_BETWEEN_WEIGHINGS = 30;

/** Simulates herd after herd. `stock`, `calves` and `weighings` hold the herd that `herds` yielded last. */
export class Population {
  readonly model: BeefModel;
  readonly stock: Stock;
  readonly calves: Calves;
  readonly weighings: Weighings;
  private readonly sizes: readonly number[];
  private readonly breeder: Breeder;

  constructor(readonly design: HerdDesign) {
    const random = seededRandom(design.seed);
    this.model = beefModel(design);
    this.sizes = herdSizes(design, random);
    const largest = this.sizes.reduce((most, size) => Math.max(most, size));
    this.stock = new Stock(aiBullCount(design), largest, this.model, random, design);
    this.calves = new Calves(largest);
    this.weighings = new Weighings(design, this.model, largest, random);
    this.breeder = new Breeder(design, this.stock, this.calves, random);
  }

  /** `firstNew` is the first animal of the stock that no earlier herd has shown: the AI bulls come with the first. */
  *herds(): Generator<{ name: string; firstNew: number }> {
    for (const [herd, size] of this.sizes.entries()) {
      this.breeder.breedHerd(size);
      this.weighings.weighHerd(herd, this.stock, this.calves);
      yield { name: herdName(herd, this.sizes.length), firstNew: herd === 0 ? 0 : this.stock.aiBulls };
    }
  }

  animalId(herd: string, animal: number): string {
    const { aiBulls } = this.stock;
    return animal < aiBulls ? `AI-${animal + 1}` : `${herd}-${animal - aiBulls + 1}`;
  }

  /** Calves that are weighed several times form a new group at each weighing, counted from 0. */
  groupId(herd: string, calf: number, weighing: number): string {
    return `${herd}-g${this.calves.group[calf]}${this.design.repeats > 1 ? `-${weighing + 1}` : ""}`;
  }

  weighingDay(calf: number, weighing: number): number {
    return this.calves.day[calf] + this.weighings.weaningAge[calf] + DAYS_BETWEEN_WEIGHINGS * weighing;
  }
}

/** Letters, as in the paper, while they last. */
function herdName(herd: number, herds: number): string {
  if (herds <= 26) return String.fromCharCode("A".charCodeAt(0) + herd);
  return `H${String(herd + 1).padStart(String(herds).length, "0")}`;
}

/** One record for each herd, and the rest in log-normal shares. Rounding the running total keeps the sum exact. */
function herdSizes({ records, herds, sizeSpread }: HerdDesign, random: Random): readonly number[] {
  if (typeof records === "object") return records;
  let total = 0;
  const running = Array.from({ length: herds }, () => (total += Math.exp(sizeSpread * random.normal())));
  const ends = running.map((share) => Math.round(((records - herds) * share) / total));
  return ends.map((end, herd) => 1 + end - (ends[herd - 1] ?? 0));
}
