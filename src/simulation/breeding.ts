import type { Random } from "../base/statistics/random.js";
import { calfCount, type HerdDesign } from "./design.js";
import type { Stock } from "./stock.js";

const LAST_YEAR = 2020;
const MS_PER_DAY = 86_400_000;
const SEASON_DAYS = 75;
/** A herd with fewer calves a year than this over all the years joins later instead. */
const SMALL_CROP = 40;
const BREEDING_AGE = 2;
const OLDEST_COW = 11;
const CULLED = 0.18;
const HOME_BRED_SHARE = 0.5;
const CALVES_PER_BULL = 25;
const SELECTION_ACCURACY = 0.6;

/** One herd's calves in order of birth, which is also the order of their IDs. */
export class Calves {
  count = 0;
  /** An index into the stock. */
  readonly animal: Int32Array;
  /** Days since 1970-01-01. */
  readonly day: Int32Array;
  readonly male: Uint8Array;
  /** The contemporary group, numbered from 1 within the herd. */
  readonly group: Int32Array;

  constructor(capacity: number) {
    this.animal = new Int32Array(capacity);
    this.day = new Int32Array(capacity);
    this.male = new Uint8Array(capacity);
    this.group = new Int32Array(capacity);
  }
}

/** A new team of AI bulls starts every year and serves for two, so none meets his own daughters. */
export function aiBullCount(design: HerdDesign): number {
  const team = Math.max(2, Math.round(Math.sqrt(calfCount(design) / design.years) / 3));
  return team * (design.years + 1);
}

/** Breeds herds with overlapping generations and one calving season a year. */
export class Breeder {
  constructor(
    private readonly design: HerdDesign,
    private readonly stock: Stock,
    private readonly calves: Calves,
    private readonly random: Random,
  ) {}

  /** Replaces the stock's herd and the calves with a new herd's. */
  breedHerd(size: number): void {
    const { stock, calves, random } = this;
    stock.startHerd();
    calves.count = 0;
    const years = Math.min(this.design.years, Math.ceil(size / SMALL_CROP));
    const seasonOpens = 200 + random.integer(60);
    const cropStarts: number[] = [];
    let cows: number[] = [];

    for (let season = 0; season < years; season++) {
      const year = LAST_YEAR - (years - 1 - season);
      const crop = Math.round((size * (season + 1)) / years) - calves.count;
      cropStarts.push(calves.count);
      const [heifers, youngBulls] =
        season < BREEDING_AGE
          ? [[], []]
          : this.bySex(cropStarts[season - BREEDING_AGE], cropStarts[season - BREEDING_AGE + 1]);
      cows = this.renewCows(cows, heifers, crop, year);
      const bullsNeeded = Math.ceil((HOME_BRED_SHARE * crop) / CALVES_PER_BULL) + 1;
      this.calve(cows, youngBulls.slice(0, bullsNeeded), this.chooseAiBulls(bullsNeeded, year), year);
      this.dateCalves(cropStarts[season], Date.UTC(year, 0, seasonOpens) / MS_PER_DAY);
      this.groupCalves(cropStarts[season]);
    }
  }

  private bySex(from: number, to: number): [heifers: number[], bulls: number[]] {
    const sexes: [number[], number[]] = [[], []];
    for (let i = from; i < to; i++) sexes[this.calves.male[i]].push(this.calves.animal[i]);
    return [this.inOrderOfChoice(sexes[0]), this.inOrderOfChoice(sexes[1])];
  }

  /** Under selection, the best first, as judged by a breeder who sees the first trait's breeding value with an error. */
  private inOrderOfChoice(animals: number[]): number[] {
    if (!this.design.selection) return this.shuffled(animals);
    const { stock, random } = this;
    const errorSd = stock.geneticSd * Math.sqrt(1 / SELECTION_ACCURACY ** 2 - 1);
    return animals
      .map((animal) => ({ animal, merit: stock.breedingValues[0][animal] + errorSd * random.normal() }))
      .sort((a, b) => b.merit - a.merit)
      .map(({ animal }) => animal);
  }

  /** Culled cows give way to the herd's own heifers or, failing those, to bought cows of unknown parents. */
  private renewCows(
    cows: readonly number[],
    heifers: readonly number[],
    needed: number,
    year: number,
  ): number[] {
    const { stock, random } = this;
    const kept = cows.filter(
      (cow) => year - stock.birthYear[cow] <= OLDEST_COW && random.uniform() >= CULLED,
    );
    const herd = kept.concat(heifers).slice(0, needed);
    while (herd.length < needed) herd.push(stock.addFounder(year - BREEDING_AGE - random.integer(7)));
    return this.shuffled(herd);
  }

  private chooseAiBulls(count: number, year: number): number[] {
    const { years } = this.design;
    const team = this.stock.aiBulls / (years + 1);
    const first = team * (years - 1 - (LAST_YEAR - year));
    return Array.from({ length: count }, () => first + this.random.integer(2 * team));
  }

  private calve(
    cows: readonly number[],
    homeBulls: readonly number[],
    aiBulls: readonly number[],
    year: number,
  ): void {
    const { stock, calves, random } = this;
    for (const cow of cows) {
      const homeBred = homeBulls.length > 0 && random.uniform() < HOME_BRED_SHARE;
      let sire = this.anyOf(homeBred ? homeBulls : aiBulls);
      if (homeBred && stock.areKin(sire, cow)) sire = this.anyOf(aiBulls);
      calves.animal[calves.count] = stock.addCalf(sire, cow, year);
      calves.male[calves.count++] = random.uniform() < 0.5 ? 1 : 0;
    }
  }

  /** Births peak a third of the way through the season, as when most cows conceive early. */
  private dateCalves(from: number, firstDay: number): void {
    const { calves, random } = this;
    for (let i = from; i < calves.count; i++) {
      calves.day[i] =
        firstDay + Math.floor((SEASON_DAYS * (random.uniform() + 2 * random.uniform() ** 2)) / 3);
    }
    calves.day.subarray(from, calves.count).sort();
  }

  /** Groups take calves in turn. Only the last of a season can fall short of the least size. */
  private groupCalves(from: number): void {
    const { calves, random } = this;
    const [least, most] = this.design.groupSize;
    let group = from === 0 ? 0 : calves.group[from - 1];
    for (let start = from; start < calves.count;) {
      const left = calves.count - start;
      let size = least + random.integer(most - least + 1);
      if (left - size < least) size = left <= most ? left : Math.max(least, left - least);
      calves.group.fill(++group, start, start + size);
      start += size;
    }
  }

  private anyOf(animals: readonly number[]): number {
    return animals[Math.floor(animals.length * this.random.uniform())];
  }

  private shuffled(animals: number[]): number[] {
    for (let i = animals.length - 1; i > 0; i--) {
      const j = Math.floor((i + 1) * this.random.uniform());
      [animals[i], animals[j]] = [animals[j], animals[i]];
    }
    return animals;
  }
}
