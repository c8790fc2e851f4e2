import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom, type Random } from "../src/base/statistics/random.js";

/** Each has a mean of 0 and a variance of 1. */
export const ERROR_LAWS = {
  normal: (random: Random): number => random.normal(),
  "t(4)": (random: Random): number => random.normal() / Math.sqrt(random.gamma(2)),
  /** Gamma, with a skewness of 1.4. */
  skewed: (random: Random): number => (random.gamma(2) - 2) / Math.SQRT2,
};

/** Half-sib families spread over herds. The trait has the variances 0.5 (genetic), 0.3 (cow) and 1 (residual). */
export interface CowDesign {
  readonly seed: number;
  readonly cows: number;
  readonly records?: number;
  /** The genetic SD of ln(variance). */
  readonly sd?: number;
  /** The contemporary groups into which each herd's test day is split. */
  readonly groups?: number;
  readonly errors?: keyof typeof ERROR_LAWS;
  /** The rise in ln(variance) for a unit of the cow's breeding value and permanent effect. */
  readonly followsLevel?: number;
  /** The SD of ln(variance) between pens, which each hold five half-sibs of one herd. */
  readonly pens?: number;
  /** The genetic SD of a cow's own straight line through the lactation, as its root mean square. */
  readonly curves?: number;
  /** The effect of a rare dominant gene on the trait's level. */
  readonly majorGene?: number;
}

const DAUGHTERS = 20;
const HERD_SIZE = 100;
const PEN_SIZE = 5;
const CARRIER_SIRES = 0.1;
const SD = { genetic: Math.sqrt(0.5), cow: Math.sqrt(0.3), herdLevel: 0.4, cowVariance: 0.2 };

const CONFIGURATION = `records: records.csv
pedigree: pedigree.csv
columns: { animal: cow, herd: herd, date: test_date }
traits:
  milk: { group: htd, random: [cow] }
covariances: { residual: 1, genetic: 0.5, cow: 0.3 }
`;

/**
 * Writes records.csv, pedigree.csv and herdvar.yaml, and returns the sires' true values for ln(variance). Unlike
 * `herdvar simulate`, it can draw what only looks like inherited uniformity. Herds and cows differ in variance anyway.
 */
export function writeCows(folder: string, design: CowDesign): Map<string, number> {
  const {
    cows,
    records = 10,
    sd = 0,
    groups = 1,
    followsLevel = 0,
    pens = 0,
    curves = 0,
    majorGene = 0,
  } = design;
  const random = seededRandom(design.seed);
  const normals = (length: number): number[] => Array.from({ length }, () => random.normal());
  const herds = Array.from({ length: Math.ceil(cows / HERD_SIZE) }, () => ({
    level: SD.herdLevel * random.normal(),
    days: normals(records),
  }));
  const lines = { records: ["cow,herd,test_date,htd,milk"], pedigree: ["animal,sire,dam"] };
  const truth = new Map<string, number>();

  for (let sire = 0, cow = 0; cow < cows; sire++) {
    const genes = normals(3);
    const isCarrier = random.uniform() < CARRIER_SIRES;
    truth.set(`S${sire}`, sd * genes[1]);
    let [herd, pen] = [0, 0];
    for (let k = 0; k < DAUGHTERS; k++, cow++) {
      if (k % (pens > 0 ? PEN_SIZE : 1) === 0)
        [herd, pen] = [random.integer(herds.length), pens * random.normal()];
      const [merit, steadiness, curve] = genes.map((own) => own / 2 + Math.sqrt(0.75) * random.normal());
      const level = SD.genetic * merit + SD.cow * random.normal();
      const gene = isCarrier && random.uniform() < 0.5 ? majorGene : 0;
      const logVariance =
        herds[herd].level + pen + sd * steadiness + followsLevel * level + SD.cowVariance * random.normal();
      lines.pedigree.push(`C${cow},S${sire},0`);
      herds[herd].days.forEach((ofDay, day) => {
        const stage = records > 1 ? (day - (records - 1) / 2) / Math.sqrt((records ** 2 - 1) / 12) : 0;
        const error = Math.exp(logVariance / 2) * ERROR_LAWS[design.errors ?? "normal"](random);
        const milk = 25 + ofDay + level + gene + curves * curve * stage + error;
        const date = new Date(Date.UTC(2020, day, 1)).toISOString().slice(0, 10);
        lines.records.push(`C${cow},H${herd},${date},H${herd}-${day}-${cow % groups},${milk.toFixed(3)}`);
      });
    }
  }
  mkdirSync(folder, { recursive: true });
  for (const [name, rows] of Object.entries(lines))
    writeFileSync(join(folder, `${name}.csv`), `${rows.join("\n")}\n`);
  writeFileSync(join(folder, "herdvar.yaml"), CONFIGURATION);
  return truth;
}
