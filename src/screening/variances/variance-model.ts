import type { Kernel } from "./smoother/smoother.js";
import type { DatedResiduals } from "../series/series.js";
import type { FamilyName } from "../../volatility/variances/table.js";
import { floatScratch } from "../../base/columns/scratch.js";

/** What a model may learn from all the herds of one trait. */
export interface TraitEvidence {
  /** The variance of all herds together. */
  readonly pooled: number;
  /** Series of herds spread evenly through the list, with a bounded number of records. */
  readonly sample: () => readonly DatedResiduals[];
  /** Without dates, nothing can move within a herd. */
  readonly undated?: boolean;
  /** From an earlier run, to be used as it is. */
  readonly kept?: Smoothing;
}

/** What the smoother learns from all herds. */
export interface Smoothing {
  readonly kernel: Kernel;
  /** The powers of (6): the shares of the movement within herds, and of the differences between them, that are kept. */
  readonly movement: number;
  readonly levels: number;
  /** The kernels that herds have fitted for themselves. Their likelihood is flat, so one fitted again can lie far away. */
  readonly herds?: readonly { readonly herd: string; readonly kernel: Kernel }[];
}

/** What a model may learn from one herd. Each part is made only when it is asked for. */
export interface HerdEvidence {
  series(): DatedResiduals;
  /** Each record's variance under the fitted process, if the test flagged the herd and the fit succeeded. */
  processVariances(): Float64Array | undefined;
  /** The herd's own kernel. The smoother uses one that is given, and otherwise leaves here any that it fits. */
  kernel?: Kernel;
}

/**
 * Gives each record of a herd's series its variance, in the residuals' squared units; the array is good until the next
 * call. Undefined means that the herd has one variance, its own level drawn towards that of all herds.
 */
export interface HerdVariances {
  (herd: HerdEvidence): Float64Array | undefined;
  readonly smoothing?: Smoothing;
}

/** A model of how residual variance differs between herds and moves within them. `models.ts` lists them. */
export interface VarianceModel {
  /** For charts. */
  readonly label: string;
  /**
   * The process that is fitted to each series and that `--order` and `--dist` refine, if the variances come from one.
   * Under any other model, fits.csv describes each series by Gaussian GARCH(1,1).
   */
  readonly family?: FamilyName;
  /** Whether a run's comparison of models includes it. */
  readonly compared: boolean;
  /** Completes the sentence "Residual variance …", as in "differs between herds". Absent for one variance. */
  readonly pattern?: string;
  /** Where a record's weight comes from, as a sentence. */
  describe(order: readonly [p: number, q: number]): string;
  prepare(trait: TraitEvidence): HerdVariances;
}

/** What an unweighted evaluation assumes. */
export const ONE_VARIANCE: VarianceModel = {
  label: "One variance",
  compared: true,
  describe: () => "All herds and dates have one variance.",
  prepare({ pooled }) {
    const space = floatScratch();
    return (herd) => space.take(herd.series().days.length).fill(pooled);
  },
};

export const PER_HERD: VarianceModel = {
  label: "One per herd",
  pattern: "differs between herds",
  compared: true,
  describe: () => "Each herd has one variance, whatever the date.",
  prepare: () => () => undefined,
};

/** The method of Cantet et al. (2007), with any member of the GARCH family: flagged herds follow their fit. */
export function processModel(family: FamilyName): VarianceModel {
  const label = family.toUpperCase();
  return {
    label,
    family,
    pattern: `follows the ${label} fit of each flagged herd`,
    compared: family === "garch",
    describe: ([p, q]) =>
      `Records of a flagged herd are weighted by its ${label}(${family === "arch" ? q : `${p},${q}`}) fit; any other herd has a constant variance.`,
    prepare: () => (herd) => herd.processVariances(),
  };
}
