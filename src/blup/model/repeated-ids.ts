import { formatDate } from "../../base/columns/iso-date.js";
import { MISSING } from "../../base/columns/labels.js";
import type { Records } from "../../base/columns/records.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { counted, quoted } from "../../base/messages/phrases.js";
import type { AnimalModel, RandomEffect } from "./model.js";

/**
 * Warns of IDs that may stand for two animals: those with two birth dates and, in a model without a permanent
 * environment, those with records in two herds or with one trait recorded twice.
 */
export function checkRepeatedIds(
  { pedigree, genetic, random, traits }: AnimalModel,
  { count, herd, date, line }: Records,
  {
    file,
    hasBirthDates,
    hasPedigree,
  }: Readonly<{ file: string; hasBirthDates: boolean; hasPedigree: boolean }>,
  feedback: Feedback,
): void {
  const { animal } = genetic;
  const has = (row: number, trait: number): boolean => !Number.isNaN(traits[trait].phenotype[row]);
  const differInDate = (a: number, b: number): boolean => Math.abs(date.days[a] - date.days[b]) > 0;
  const differInHerd = (a: number, b: number): boolean =>
    herd.codes[a] !== herd.codes[b] && herd.codes[a] !== MISSING && herd.codes[b] !== MISSING;
  // Without a pedigree, the direct effect holds the permanent environment.
  const expectsRepeats = !hasPedigree || random.some((effect) => isWithinAnimal(effect, animal));
  const looksLikeTwo = (a: number, b: number): boolean =>
    (hasBirthDates && differInDate(a, b)) ||
    (!expectsRepeats &&
      (differInHerd(a, b) || (differInDate(a, b) && traits.some((_, j) => has(a, j) && has(b, j)))));

  const lastRow = new Int32Array(pedigree.animals).fill(MISSING);
  const found = new Map<number, readonly [number, number]>();
  for (let row = 0; row < count; row++) {
    const id = animal[row];
    if (id === MISSING) continue;
    const before = lastRow[id];
    if (before !== MISSING && !traits.some((_, j) => has(row, j))) continue;
    if (
      before !== MISSING &&
      !found.has(id) &&
      traits.some((_, j) => has(before, j)) &&
      looksLikeTwo(before, row)
    )
      found.set(id, [before, row]);
    lastRow[id] = row;
  }
  if (found.size === 0) return;

  const [[id, rows]] = found;
  const places = rows.map((row) => {
    const facts = [
      differInHerd(...rows) ? `herd ${quoted(herd.labels.text(herd.codes[row]))}` : "",
      formatDate(date.days[row], date.kind),
    ];
    return `line ${line[row]} (${facts.filter((fact) => fact !== "").join(", ")})`;
  });
  const repeats = " If these are repeated records, name the animal column under the trait's `random`.";
  feedback.warn({
    code: "repeated-ids",
    message: `${file}: ${counted(found.size, "ID has", "IDs have")} records with different ${expectsRepeats ? "" : "herds or "}${hasBirthDates ? "birth " : ""}dates, such as ${quoted(pedigree.ids.text(id))} on ${places.join(" and ")}. Each ID is solved as one animal${expectsRepeats ? "" : ", and the model has no permanent environment"}.`,
    remedy: `If they are different animals, give each its own ID in the records and the pedigree, for instance by putting the herd before the tag.${expectsRepeats ? "" : repeats}`,
  });
}

/** Whether each level belongs to one animal, as those of a permanent environment do. */
function isWithinAnimal({ codes, levels }: RandomEffect, animal: Int32Array): boolean {
  const owner = new Int32Array(levels.size).fill(MISSING);
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] === MISSING) continue;
    if (owner[codes[row]] !== MISSING && owner[codes[row]] !== animal[row]) return false;
    owner[codes[row]] = animal[row];
  }
  return levels.size > 0;
}
