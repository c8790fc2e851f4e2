import { FaultList } from "../base/messages/input-error.js";
import { formatCount, quoted } from "../base/messages/phrases.js";

export const BEEF_TRAITS = ["bw", "ww", "fw"] as const;
export type BeefTrait = (typeof BEEF_TRAITS)[number];

export const PROCESSES = ["constant", "garch", "drift", "herd-year", "proportional"] as const;
export type VarianceProcess = (typeof PROCESSES)[number];

export interface HerdDesign {
  readonly seed: number;
  readonly herds: number;
  /** Recorded animals in all, or a count for each herd. */
  readonly records: number | readonly number[];
  /** Standard deviation of the log of herd size; 0 makes the herds equal. */
  readonly sizeSpread: number;
  /** Calving seasons. A small herd has only the last few. */
  readonly years: number;
  /** The fewest and the most animals in a contemporary group. */
  readonly groupSize: readonly [least: number, most: number];
  /** A lone trait has no gaps. */
  readonly traits: readonly BeefTrait[];
  /** Whether `ww` has a maternal effect and a dam's permanent environment. Without, every heritability is 0.25. */
  readonly maternal: boolean;
  /** How residual variance moves within a herd. `proportional` is `herd-year` with genetic variance in step. */
  readonly process: VarianceProcess;
  /** Standard deviation of the log of a herd's level of residual variance; 0 gives all herds one level. */
  readonly varianceSpread: number;
  /** The residual variance of males over that of females. */
  readonly sexVariance: number;
  /** The power of the residual standard deviation that genetic and other random effects are scaled by. */
  readonly geneticScale: number;
  /** The degrees of freedom of t errors; Infinity for normal ones. */
  readonly tailDf: number;
  /** The share of errors that have `GROSS_ERROR_VARIANCE` times their variance. */
  readonly grossErrors: number;
  /** How many times each animal is weighed for each of its traits. */
  readonly repeats: number;
  /** The variance of an effect that all of an animal's records share, over the residual variance. */
  readonly permanentEnvironment: number;
  /** The genetic standard deviation of the log of an animal's residual variance, for each trait independently. */
  readonly uniformitySd: number;
  /** Whether the best young bulls and heifers become parents, and not a random sample. */
  readonly selection: boolean;
}

export const GROSS_ERROR_VARIANCE = 50;

/** The parts of a design that are off unless they are asked for. */
export const NO_EXTRAS = {
  sexVariance: 1,
  geneticScale: 0,
  tailDf: Infinity,
  grossErrors: 0,
  repeats: 1,
  permanentEnvironment: 0,
  uniformitySd: 0,
  selection: false,
} satisfies Partial<HerdDesign>;

export const DEFAULT_DESIGN: HerdDesign = {
  seed: 1,
  herds: 30,
  records: 21_000,
  sizeSpread: 0.6,
  years: 15,
  groupSize: [10, 40],
  traits: BEEF_TRAITS,
  maternal: true,
  process: "garch",
  varianceSpread: 0.5,
  ...NO_EXTRAS,
};

const MOST_RECORDS = 100_000_000;

/** Fills in the defaults and checks the whole. Faults are named by the command's options. */
export function completeDesign(given: Partial<HerdDesign>): HerdDesign {
  const chosen = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const herds = typeof given.records === "object" ? given.records.length : DEFAULT_DESIGN.herds;
  const design: HerdDesign = { ...DEFAULT_DESIGN, herds, ...chosen };

  const faults = new FaultList();
  checkRanges(design, faults);
  checkNames("--traits", design.traits, BEEF_TRAITS, faults);
  checkNames("--process", [design.process], PROCESSES, faults);
  if (faults.total === 0) checkAgreement(design, faults);
  faults.throwIfAny();
  return { ...design, traits: BEEF_TRAITS.filter((trait) => design.traits.includes(trait)) };
}

export function calfCount({ records }: HerdDesign): number {
  return [records].flat().reduce((sum, size) => sum + size, 0);
}

export function recordCount(design: HerdDesign): number {
  return calfCount(design) * design.repeats;
}

function checkRanges(design: HerdDesign, faults: FaultList): void {
  const ranges = [
    ["--seed", [design.seed], 0, 2 ** 32 - 1, "whole number"],
    ["--herds", [design.herds], 1, 1_000_000, "whole number"],
    ["--records", [design.records].flat(), 1, MOST_RECORDS, "whole number"],
    ["--size-spread", [design.sizeSpread], 0, 3, "number"],
    ["--years", [design.years], 1, 60, "whole number"],
    ["--group-size", design.groupSize, 1, MOST_RECORDS, "whole number"],
    ["--variance-spread", [design.varianceSpread], 0, 2, "number"],
    ["--sex-variance", [design.sexVariance], 0.01, 100, "number"],
    ["--genetic-scale", [design.geneticScale], 0, 1, "number"],
    ["--tail-df", design.tailDf === Infinity ? [] : [design.tailDf], 2.5, 1000, "number"],
    ["--gross-errors", [design.grossErrors], 0, 1, "number"],
    ["--repeats", [design.repeats], 1, 100, "whole number"],
    ["--permanent-environment", [design.permanentEnvironment], 0, 10, "number"],
    ["--uniformity-sd", [design.uniformitySd], 0, 2, "number"],
  ] as const;
  for (const [option, values, least, most, kind] of ranges) {
    for (const value of new Set(values)) {
      if (value >= least && value <= most && (kind === "number" || Number.isInteger(value))) continue;
      faults.add({
        problem: `${option} cannot be ${value}.`,
        remedy: `Give a ${kind} from ${least} to ${formatCount(most)}.`,
      });
    }
  }
}

function checkNames(
  option: string,
  names: readonly string[],
  known: readonly string[],
  faults: FaultList,
): void {
  const remedy = `Choose from ${known.join(", ")}.`;
  if (names.length === 0) faults.add({ problem: `${option} is empty.`, remedy });
  for (const name of names) {
    if (!known.includes(name)) faults.add({ problem: `${option} cannot be ${quoted(name)}.`, remedy });
  }
}

function checkAgreement(design: HerdDesign, faults: FaultList): void {
  const { records, herds, groupSize } = design;
  if (typeof records === "object" && records.length !== herds) {
    faults.add({
      problem: `--records lists ${records.length} herd sizes, but --herds is ${herds}.`,
      remedy: "Leave out --herds, or give --records one number without thousands separators.",
    });
  } else if (calfCount(design) < herds) {
    faults.add({
      problem: `--records ${calfCount(design)} is too few for ${formatCount(herds)} herds.`,
      remedy: "Raise --records or lower --herds: each herd needs a record.",
    });
  } else if (recordCount(design) > MOST_RECORDS) {
    faults.add({
      problem: `--records adds up to ${formatCount(recordCount(design))}.`,
      remedy: `Ask for at most ${formatCount(MOST_RECORDS)}.`,
    });
  }
  if (design.process === "proportional" && design.geneticScale !== 0 && design.geneticScale !== 1) {
    faults.add({
      problem: `--process proportional has a genetic scale of 1, not ${design.geneticScale}.`,
      remedy: "Use --process herd-year with --genetic-scale.",
    });
  }
  if (groupSize[0] > groupSize[1]) {
    faults.add({
      problem: `--group-size cannot be ${groupSize.join(",")}.`,
      remedy: "Give the smaller size first.",
    });
  }
}
