import { Labels, MISSING, type Factor } from "../../../base/columns/labels.js";
import type { Records } from "../../../base/columns/records.js";
import { unknownParentCodes, type ParentCodes } from "../../../blup/pedigree/coded-rows.js";
import { plainId } from "../../../blup/pedigree/id-spelling.js";
import { isWholeDate } from "../dates/text.js";
import { plainLetters } from "../usual-names.js";

/** A column is judged by this many of its values, spread evenly. */
const SAMPLE = 200;

const spread = (size: number): number[] =>
  Array.from({ length: Math.min(size, SAMPLE) }, (_, k) => Math.floor((k * size) / Math.min(size, SAMPLE)));

export const sampleOf = (labels: Labels): string[] => spread(labels.size).map((code) => labels.text(code));

const mostly = (texts: readonly string[], test: (text: string) => boolean): boolean =>
  texts.filter(test).length > 0.8 * texts.length;

/** The share of `ids` that are in `column`. Letter case and leading zeros are overlooked here, and reported later. */
export function shareFound(ids: readonly string[], { labels }: Factor): number {
  const wanted = new Labels();
  for (const id of ids) wanted.add(id);
  let exact = 0;
  for (let code = 0; code < labels.size; code++) if (wanted.findFrom(labels, code) !== MISSING) exact++;
  if (2 * exact >= ids.length) return exact / Math.max(1, ids.length);
  const absent = new Set(ids.map(plainId));
  for (let code = 0; code < labels.size; code++) absent.delete(plainId(labels.text(code)));
  return ids.filter((id) => !absent.has(plainId(id))).length / ids.length;
}

/** Why a column may hold something other than parents. */
export interface Objection {
  /** What it holds instead, to follow "holds". */
  readonly holds: string;
  readonly isSure: boolean;
}

const SEXES =
  /^([mfhw]|(fe)?male|macho|hembra|femea|femelle|mannlich|weiblich|bull|cow|heifer|steer|ram|ewe|boar|sow|gilt)$/;

/** What the values of a column say of its being a parent's. */
export class ParentColumn {
  /** A sample of its distinct values, without those for an unknown parent or a genetic group. */
  readonly ids: readonly string[];
  readonly distinct: number;
  /** A pedigree has founders, so a column of parents that have rows also has gaps. */
  private readonly hasGaps: boolean;

  constructor(
    private readonly column: Factor,
    private readonly animals: Factor,
    { unknownParents, geneticGroups }: ParentCodes,
  ) {
    const { codes, labels } = column;
    const unknown = unknownParentCodes(labels, [...unknownParents, ...geneticGroups]);
    this.ids = spread(labels.size).flatMap((code) => (unknown.has(code) ? [] : [labels.text(code)]));
    this.distinct = labels.size - unknown.size;
    this.hasGaps = unknown.size > 0 || codes.includes(MISSING);
  }

  /** Whether a good part of its IDs have rows of their own, which is the best sign of parents. */
  isLinked(animals = this.animals): boolean {
    return this.hasGaps && shareFound(this.ids, animals) >= 0.25;
  }

  objection(records: Records | undefined): Objection | undefined {
    const objection = this.ids.length > 0 ? this.otherContent(records) : undefined;
    return objection && !this.isLinked() ? objection : undefined;
  }

  private otherContent(records: Records | undefined): Objection | undefined {
    const { ids, distinct, hasGaps } = this;
    const rows = this.column.codes.length;
    const animals = sampleOf(this.animals.labels);
    const animalsAre = (pattern: RegExp): boolean => mostly(animals, (id) => pattern.test(id));
    const unlikeAnimals = (test: (text: string) => boolean): boolean =>
      mostly(ids, test) && !animals.some(test);
    const sure = (holds: string): Objection => ({ holds, isSure: true });

    if (unlikeAnimals((id) => isWholeDate(id) && !/^\d+$/.test(id))) return sure("dates");
    if (unlikeAnimals((id) => /^-?\d+[.,]\d*[1-9]\d*$/.test(id))) return sure("measurements");
    if (animalsAre(/\d/) && ids.every((id) => SEXES.test(plainLetters(id))) && distinct > 1 && !hasGaps)
      return sure("sexes");
    if (records && this.repeats(records)) return sure("the herd or group that the records give the animal");
    if (mostly(ids, (id) => /^(19[4-9]|20[0-4])\d$/.test(id)) && !animalsAre(/^(19|20)\d\d$/))
      return { holds: "years", isSure: !animalsAre(/^\d+$/) };
    if (unlikeAnimals(isWholeDate)) return { holds: "dates", isSure: false };
    if (!hasGaps && rows >= 10 && distinct <= 12 && animalsAre(/\d/) && !ids.some((id) => /\d/.test(id)))
      return { holds: "a few words, like breeds or herds", isSure: false };
    if (!hasGaps && rows >= 10 && ids.every((id) => /^[12]$/.test(id)))
      return { holds: "only 1 or 2, like sexes", isSure: false };
    return undefined;
  }

  /** Whether the column says of most recorded animals just what their herd or contemporary group does. */
  private repeats({ animal, herd, traits }: Records): boolean {
    const classes = [herd, ...traits.flatMap(({ group }) => group ?? [])];
    const { codes, labels } = this.column;
    return classes.some((other) => {
      if (!mostly(this.ids, (id) => other.labels.find(id) !== MISSING)) return false;
      let [same, compared] = [0, 0];
      for (const row of spread(codes.length)) {
        const code = animal.labels.find(this.animals.labels.text(this.animals.codes[row]));
        if (code === MISSING) continue;
        compared++;
        if (other.labels.text(other.codes[animal.codes.indexOf(code)]) === labels.text(codes[row])) same++;
      }
      return compared >= 5 && same > 0.8 * compared;
    });
  }
}
