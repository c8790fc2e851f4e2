import { frontTree, type FrontTree } from "../../base/algebra/fronts.js";
import { MISSING, type Factor } from "../../base/columns/labels.js";
import { everyCode, rowsWhere } from "../../base/columns/recode.js";
import { Failure } from "../../base/messages/input-error.js";
import { counted } from "../../base/messages/phrases.js";
import { seededRandom } from "../../base/statistics/random.js";
import { eliminationOrder } from "../model/fixed-blocks.js";
import type { AnimalModel } from "../model/model.js";
import { buildDesign, type Design } from "./design.js";

/** Which records a fit used, when it could not use them all. */
export interface Sample {
  /** What was drawn whole, in the singular: "herd". */
  readonly unit: string;
  readonly units: number;
  readonly allUnits: number;
  readonly records: number;
  readonly allRecords: number;
  /** The most records that were to be drawn. */
  readonly size: number;
}

export interface SampleRequest {
  readonly traits: readonly number[];
  readonly herd: Factor;
  readonly seed: number;
  /** Multiplications in a round. */
  readonly mostWork: number;
  /** The fits before this one, under the same allowance. */
  readonly earlier?: readonly { readonly traits: readonly number[]; readonly sample?: Sample }[];
}

export interface Chosen {
  readonly design: Design;
  readonly tree: FrontTree;
  readonly sample?: Sample;
}

/** A smaller sample would be too uncertain to pass on. */
const FEWEST_RECORDS = 200;
/** The ordering is carried on up to this many times the work allowed, since its work shows how far to cut the sample. */
const LOOK_AHEAD = 4;

/** The equations of all the records of these traits, if a round on them takes no more than the work allowed. */
export function wholeDesign(model: AnimalModel, { traits, mostWork }: SampleRequest): Chosen | undefined {
  const records = recordsOf(model, traits);
  if (records.length * workPerRecord(model, traits) > mostWork) return undefined;
  const tried = attempt(model, traits, records, mostWork);
  return tried && tried.work <= mostWork ? tried : undefined;
}

/**
 * The same, or else of a random sample of whole herds that is small enough. Where single herds are too large, whole
 * contemporary groups are drawn, or failing those, animals.
 */
export function affordableDesign(model: AnimalModel, request: SampleRequest): Chosen {
  const { traits, mostWork } = request;
  const all = recordsOf(model, traits);
  const perRecord = workPerRecord(model, traits);
  // Each attempt costs an ordering, so traits with a like model and like records start from the size found before.
  const like = request.earlier?.findLast(
    ({ traits: others, sample }) =>
      sample &&
      Math.abs(sample.allRecords / all.length - 1) < 0.1 &&
      workPerRecord(model, others) === perRecord,
  );
  let size = Math.min(all.length, like?.sample?.size ?? mostWork / perRecord);
  do {
    const { records, sample } = size < all.length ? draw(model, request, all, size) : { records: all };
    const tried = attempt(model, traits, records, LOOK_AHEAD * mostWork);
    if (tried && tried.work <= mostWork) return { ...tried, sample };
    // The work grows with about the square of the records.
    size = records.length * Math.min(0.9, Math.sqrt(tried ? mostWork / tried.work : 1 / (2 * LOOK_AHEAD)));
  } while (size >= FEWEST_RECORDS);
  throw new Failure(
    `The equations are too large for herdvar's REML, even for a sample of ${counted(FEWEST_RECORDS, "record")} and their ancestors.\n  Estimate the covariances with your own REML program, and put them in the configuration.`,
  );
}

function attempt(
  model: AnimalModel,
  traits: readonly number[],
  records: Int32Array,
  mostWork: number,
): (Chosen & { work: number }) | undefined {
  const design = buildDesign(model, { traits, records });
  const tree = frontTree(design.pattern, mostWork);
  return tree && { design, tree, work: tree.work + records.length * workPerRecord(model, traits) };
}

/**
 * A record meets each pair of its effects, and each of them meets each parameter. The constants are measured against
 * the multiplications of the factor, and allow for the record's share of the ordering and of the memory.
 */
function workPerRecord({ fixed, genetic, random }: AnimalModel, traits: readonly number[]): number {
  const used = (having: readonly number[]): number => having.filter((trait) => traits.includes(trait)).length;
  const sizes = [genetic.components.map(({ trait }) => trait), ...random.map((effect) => effect.traits)].map(
    used,
  );
  const effects = used(fixed.map(({ trait }) => trait)) + sizes.reduce((sum, size) => sum + size, 0);
  const parameters = [traits.length, ...sizes].reduce((sum, size) => sum + (size * (size + 1)) / 2, 0);
  return 6000 + 10 * (effects + parameters) ** 2;
}

function recordsOf(model: AnimalModel, traits: readonly number[]): Int32Array {
  return rowsWhere(everyCode(model.count), (row) =>
    traits.some((trait) => !Number.isNaN(model.traits[trait].phenotype[row])),
  );
}

function draw(
  model: AnimalModel,
  request: SampleRequest,
  all: Int32Array,
  size: number,
): { records: Int32Array; sample?: Sample } {
  const largestClass = eliminationOrder(model.fixed, request.traits[0])[0];
  const units: [string, Int32Array][] = [
    ["herd", request.herd.codes],
    [`level of ${largestClass.name}`, largestClass.codes],
    ["animal", model.genetic.animal],
  ];
  for (const [unit, codes] of units) {
    const { taken, allUnits } = drawUnits(model, request, all, codes, size);
    const records = all.filter((row) => taken.has(codes[row]));
    if (records.length >= size / 2)
      return {
        records,
        sample: { unit, units: taken.size, allUnits, records: records.length, allRecords: all.length, size },
      };
  }
  throw new Failure(
    "Single animals have too many records for herdvar's REML.\n  Estimate the covariances with your own REML program, and put them in the configuration.",
  );
}

/** Takes units in random order while they fit. Those with all the traits come first, since only they show covariances. */
function drawUnits(
  model: AnimalModel,
  { traits, seed }: SampleRequest,
  all: Int32Array,
  codes: Int32Array,
  size: number,
): { taken: Set<number>; allUnits: number } {
  const random = seededRandom(seed);
  const units = new Map<number, { records: number; traits: Set<number>; turn: number }>();
  for (const row of all) {
    if (!units.has(codes[row]))
      units.set(codes[row], { records: 0, traits: new Set(), turn: random.uniform() });
    const unit = units.get(codes[row])!;
    unit.records++;
    for (const trait of traits) if (!Number.isNaN(model.traits[trait].phenotype[row])) unit.traits.add(trait);
  }
  const taken = new Set<number>();
  let left = size;
  for (const [code, { records }] of [...units].sort(
    ([, a], [, b]) => b.traits.size - a.traits.size || a.turn - b.turn,
  )) {
    if (records > left) continue;
    taken.add(code);
    left -= records;
  }
  return { taken, allUnits: units.size };
}

/** The model as if only these records had phenotypes, for finding which of its fixed effects then depend on others. */
export function withOnlyRecords(model: AnimalModel, records: Int32Array): AnimalModel {
  const isKept = new Uint8Array(model.count);
  for (const row of records) isKept[row] = 1;
  return {
    ...model,
    traits: model.traits.map(({ name, phenotype }) => {
      const kept = phenotype.map((value, row) => (isKept[row] ? value : NaN));
      return { name, phenotype: kept };
    }),
    fixed: model.fixed.map((effect) => ({
      ...effect,
      codes: effect.codes.map((code, row) => (isKept[row] ? code : MISSING)),
    })),
  };
}
