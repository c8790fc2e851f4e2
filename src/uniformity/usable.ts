import { total } from "../base/algebra/dense.js";
import { indexByKey } from "../base/algebra/sparse-rows.js";
import { MISSING } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import type { Feedback } from "../base/messages/feedback.js";
import { counted, listed, quoted } from "../base/messages/phrases.js";
import type { Method } from "../base/settings/settings.js";
import { MAD_TO_SD, median } from "../base/statistics/median.js";
import { countsBy, type Layout } from "./layout.js";
import { residualSizes, type Sizes } from "./response.js";

/** In records an animal. With fewer, a residual shows the animal's level for the trait as much as its variance. */
const FEWEST_RECORDS = 2.5;
const FEW_RECORDS = 4.5;
const FEWEST_ANIMALS = 30;
/** A gross error spoils the other residuals of its animal or group if it moves them by this many SDs. */
const MOST_PULL = 2;

export interface Exclusions {
  /** The rows of the records under an alert. */
  readonly alerted: readonly Int32Array[];
  readonly outlierSd: Method["outlierSd"];
}

/** The sizes of the residuals that can show an animal's variance. */
export function usableSizes(
  layout: Layout,
  { line }: Pick<Records, "line">,
  { alerted, outlierSd }: Exclusions,
  feedback: Feedback,
): Sizes {
  const sizes = residualSizes(layout);
  const { size } = sizes;
  const leaveOut = (isOut: (row: number) => boolean, which: string): void => {
    let count = 0;
    for (let row = 0; row < size.length; row++) {
      if (Number.isNaN(size[row]) || !isOut(row)) continue;
      size[row] = NaN;
      count++;
    }
    if (count > 0) feedback.notice(`${layout.name}: left out ${counted(count, "record")} ${which}.`);
  };

  const slips = outlierSd === "off" ? undefined : findSlips(layout, sizes, outlierSd);
  const isAlerted = new Uint8Array(size.length);
  for (const rows of alerted) for (const row of rows) isAlerted[row] = 1;
  leaveOut((row) => isAlerted[row] === 1, "under an alert, which `herdvar screen --alerts` lists");
  if (slips) {
    const lines = slips.rows.map((row) => String(line[row]));
    leaveOut(
      slips.spoils,
      `whose residuals are spoilt by a gross error of the same animal or group (worst first: ${lines.length > 1 ? "lines" : "line"} ${listed(lines)})`,
    );
  }
  const records = countsBy(layout.animal, size);
  leaveOut((row) => records[layout.animal.codes[row]] === 1, "of animals that have no other");
  return sizes;
}

/** The cap limits a gross error's own say, but not that of the residuals which it has dragged along. */
function findSlips(
  { herd, animal, group }: Layout,
  { size, ofGroup, ofCell }: Sizes,
  outlierSd: number,
): { rows: number[]; spoils: (row: number) => boolean } {
  const { starts, items } = indexByKey(herd.codes, herd.labels.size);
  const robustSd = new Float64Array(herd.labels.size).map((_, level) => {
    const own = Float64Array.from(items.subarray(starts[level], starts[level + 1]), (row) => size[row]);
    return MAD_TO_SD * median(own.filter((q) => q > 0));
  });
  const distance = size.map((q, row) => q / robustSd[herd.codes[row]]);
  const rows = new Set<number>();
  const spoilt = [
    { codes: animal.codes, shares: ofCell },
    { codes: group.codes, shares: ofGroup },
  ].map(({ codes, shares }) => {
    const levels = new Set<number>();
    shares.forEach((share, row) => {
      if (!(distance[row] > outlierSd && (distance[row] * share) / Math.sqrt(1 - share) > MOST_PULL)) return;
      levels.add(codes[row]);
      rows.add(row);
    });
    return (row: number) => levels.has(codes[row]);
  });
  return {
    rows: [...rows].sort((a, b) => distance[b] - distance[a]),
    spoils: (row) => spoilt.some((isIn) => isIn(row)),
  };
}

/** Why these records cannot show whether uniformity is inherited, if they cannot. `records` are by animal. */
export function obstacleIn(
  { name, pedigree }: Layout,
  records: Int32Array,
  phenotype: Float64Array | undefined,
): string | undefined {
  const animals = records.filter((count) => count > 0).length;
  if (!(total(records) / animals >= FEWEST_RECORDS)) {
    const found =
      animals === 0
        ? "no animal has more than one usable record"
        : `even the animals with repeated records have only ${(total(records) / animals).toFixed(1)} each`;
    return `Uniformity needs about 3 records an animal or more, and for ${quoted(name)} ${found}. A lone residual cannot tell a variable animal from one that is far from the mean, so a major gene would pass for uniformity.`;
  }
  if (animals < FEWEST_ANIMALS)
    return `Only ${counted(animals, "animal has", "animals have")} repeated records of ${quoted(name)}. A genetic variance of uniformity takes hundreds at least.`;
  if (phenotype && hasTwoValuesAtMost(phenotype))
    return `${quoted(name)} has only two values. The variance of such a trait follows from its mean, so it has no uniformity of its own.`;
  if (!hasRelatives(pedigree, records))
    return `The pedigree relates no two animals with repeated records of ${quoted(name)}, so their genes cannot be told from their permanent environment.`;
  return undefined;
}

function hasTwoValuesAtMost(phenotype: Float64Array): boolean {
  const values = new Set<number>();
  return phenotype.every((value) => Number.isNaN(value) || values.add(value).size <= 2);
}

/** Passes each recorded animal up to its ancestors, until two meet. Offspring come after their parents. */
function hasRelatives({ animals, sire, dam }: Layout["pedigree"], records: Int32Array): boolean {
  const descendant = records.map((count, animal) => (count > 0 ? animal : MISSING));
  for (let animal = animals - 1; animal >= 0; animal--) {
    if (descendant[animal] === MISSING) continue;
    for (const parent of [sire[animal], dam[animal]]) {
      if (parent === MISSING || parent >= animals) continue;
      if (descendant[parent] !== MISSING && descendant[parent] !== descendant[animal]) return true;
      descendant[parent] = descendant[animal];
    }
  }
  return false;
}

export function warnOfWeakDesign({ name, herd }: Layout, records: Int32Array, feedback: Feedback): void {
  const each = total(records) / records.filter((count) => count > 0).length;
  if (each < FEW_RECORDS) {
    feedback.warn({
      code: "few-records-an-animal",
      message: `${name}: animals have only ${each.toFixed(1)} records each. With under 5, a major gene for the trait can pass in part for uniformity.`,
      remedy: "Add more records of the same animals, or treat the values as provisional.",
    });
  }
  if (herd.labels.size === 1) {
    feedback.warn({
      code: "uniformity-in-one-herd",
      message: `${name}: all records are from one herd, so a noisy pen that half-sibs share would pass for their sire's genes.`,
      remedy:
        "Name the herds with --herd, or add the pen to the trait's random effects if families were housed together.",
    });
  }
}
