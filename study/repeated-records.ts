import { factorOf } from "../src/base/columns/labels.js";
import { withResiduals, type Records } from "../src/base/columns/records.js";
import { solveModel } from "../src/blup/equations/solve.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { buildModel } from "../src/blup/model/build-model.js";
import { seededRandom, type Random } from "../src/base/statistics/random.js";
import { buildPedigree } from "../src/blup/pedigree/pedigree.js";
import { simulateHerds } from "../src/simulation/herds.js";

/** Herds of constant variance whose animals have repeated records. */
export interface RepeatedHerds {
  /** With birth dates. */
  readonly records: Records;
  readonly recordingDays: Float64Array;
}

export interface DrawnDesign {
  readonly herds: number;
  /** The fewest and the most records of an animal. */
  readonly repeats: readonly [least: number, most: number];
  /** The variance of the permanent environment, over the residual variance. */
  readonly permanent?: number;
  /** The residuals of an animal with k records lose k/(k + lambda) of their mean. With 0 they sum to zero. */
  readonly lambda?: number;
  /** The records of a herd's month of recording lose their mean too. */
  readonly groups?: boolean;
  readonly draw?: (random: Random) => number;
}

const ANIMALS = 100;
const DAYS_BETWEEN_BIRTHS = 7;
const DAYS_BETWEEN_RECORDS = 30;

/** Errors drawn directly, for herds of 100 animals that are born a week apart and recorded monthly. */
export function drawRepeatedHerds(design: DrawnDesign, seed: number): RepeatedHerds {
  const { herds, repeats, permanent = 0, lambda = Infinity, draw = (random) => random.normal() } = design;
  const random = seededRandom(seed);
  const rows: { animal: string; herd: number; born: number; month: number; e: number }[] = [];
  for (let herd = 0; herd < herds; herd++) {
    for (let i = 0; i < ANIMALS; i++) {
      const k = repeats[0] + random.integer(repeats[1] - repeats[0] + 1);
      const effect = Math.sqrt(permanent) * draw(random);
      const errors = Array.from({ length: k }, () => effect + draw(random));
      const fitted = errors.reduce((sum, e) => sum + e) / (k + lambda);
      const born = i * DAYS_BETWEEN_BIRTHS;
      const first = Math.ceil(born / DAYS_BETWEEN_RECORDS);
      errors.forEach((e, j) =>
        rows.push({ animal: `${seed}-${herd}-${i}`, herd, born, month: first + j, e: e - fitted }),
      );
    }
  }
  const column = (of: (row: (typeof rows)[number]) => number): Float64Array => Float64Array.from(rows, of);
  const residual = column(({ e }) => e);
  const group = design.groups ? factorOf(rows.map(({ herd, month }) => `${herd}/${month}`)) : undefined;
  if (group) {
    const [sums, counts] = [0, 0].map(() => new Float64Array(group.labels.size));
    group.codes.forEach((code, row) => {
      sums[code] += residual[row];
      counts[code]++;
    });
    group.codes.forEach((code, row) => (residual[row] -= sums[code] / counts[code]));
  }
  const records: Records = {
    count: rows.length,
    line: new Uint32Array(rows.length),
    animal: factorOf(rows.map(({ animal }) => animal)),
    herd: factorOf(column(({ herd }) => herd)),
    date: { kind: "day-number", days: column(({ born }) => born) },
    traits: [{ name: "weight", residual, group }],
    classes: new Map(),
    covariates: new Map(),
  };
  return { records, recordingDays: column(({ month }) => month * DAYS_BETWEEN_RECORDS) };
}

export interface SolvedDesign {
  readonly groupSize: readonly [least: number, most: number];
  /** Whether the animals have a permanent environment, with half the residual variance, and whether the model does. */
  readonly permanent: "none" | "fitted" | "unfitted";
}

const MOST_WEIGHINGS = 8;

/** Residuals of an animal model, for 30 herds of 150 calves that are each weighed 1 to 8 times. */
export function solveRepeatedHerds({ groupSize, permanent }: SolvedDesign, seed: number): RepeatedHerds {
  const herds = simulateHerds({
    seed,
    traits: ["ww"],
    maternal: false,
    records: 4500,
    sizeSpread: 0,
    years: 5,
    groupSize,
    process: "constant",
    varianceSpread: 0,
    repeats: MOST_WEIGHINGS,
    permanentEnvironment: permanent === "none" ? 0 : 0.5,
  });
  const random = seededRandom(seed);
  const [trait] = herds.records.traits;
  const phenotype = trait.phenotype!.slice();
  for (let first = 0; first < phenotype.length; first += MOST_WEIGHINGS)
    phenotype.fill(NaN, first + 1 + random.integer(MOST_WEIGHINGS), first + MOST_WEIGHINGS);
  const records = { ...herds.records, traits: [{ ...trait, phenotype }] };
  const traits = herds.traits.map((one) => (permanent === "fitted" ? one : { ...one, random: [] }));
  const feedback = recordFeedback();
  const settings = { unknownParents: [], geneticGroups: [], badLinks: "error" } as const;
  const pedigree = buildPedigree(herds.pedigree, records, settings, feedback);
  const model = buildModel(records, pedigree, { traits, covariances: herds.covariances }, feedback);
  return {
    records: withResiduals(records, solveModel(model, undefined, feedback).residuals),
    recordingDays: records.date.days.map((born, row) => born + DAYS_BETWEEN_RECORDS * (row % MOST_WEIGHINGS)),
  };
}

export function byDateOfRecording({ records, recordingDays }: RepeatedHerds): Records {
  return { ...records, date: { ...records.date, days: recordingDays } };
}
