import { power } from "../../base/algebra/power.js";
import { total } from "../../base/algebra/dense.js";
import { floatScratch } from "../../base/columns/scratch.js";
import { evidenceShare, heterogeneity } from "../../base/statistics/shrinkage.js";
import { shrunkenVariance } from "./herd-level.js";
import { KernelFitter } from "./smoother/kernel-fit.js";
import { copyOf, ObservationBuilder } from "./smoother/observations.js";
import { emptyKernelFit, Smoother, type Kernel, type Observations } from "./smoother/smoother.js";
import type { HerdVariances, Smoothing, TraitEvidence, VarianceModel } from "./variance-model.js";

/** With so large a k, every record gets its herd's level. */
const NO_MOVEMENT: Kernel = [0, 0, 30];
/** Of the kernel's three parameters, the two decays do much the same. */
const KERNEL_DF = 2;

/** A moving average of squared residuals on both sides of each record, in every herd, flagged or not. */
export const SMOOTH: VarianceModel = {
  label: "Smooth",
  pattern: "is smoothed over time within each herd",
  compared: true,
  describe: () => "In every herd, a record's weight comes from the residuals of the records dated around it.",
  prepare: (trait) => smoothed(trait, () => ({ movement: 1, levels: 1 })),
};

/** What `--preset auto` uses: the same, with movement and herd levels each shrunk as far as the evidence is weak (6). */
export const SHRUNKEN_SMOOTH: VarianceModel = {
  ...SMOOTH,
  prepare: (trait) => smoothed(trait, sharesByEvidence),
};

function smoothed(
  { pooled, sample, undated, kept }: TraitEvidence,
  shares: (all: readonly Observations[], kernel: Kernel) => Omit<Smoothing, "kernel">,
): HerdVariances {
  const builder = new ObservationBuilder(pooled);
  const fitter = new KernelFitter();
  const estimate = (): Smoothing => {
    const all = sample().map((series) => copyOf(builder.build(series)));
    const kernel = undated ? NO_MOVEMENT : fitter.common(all);
    return { kernel, ...shares(all, kernel) };
  };
  const smoothing = kept ?? estimate();
  const { kernel, movement, levels } = smoothing;
  const space = { byObservation: floatScratch(), byRecord: floatScratch() };
  const variancesOf: HerdVariances = (herd) => {
    const observations = builder.build(herd.series());
    const { days, ofRecord, counts, squares } = observations;
    const relative = space.byObservation.take(days.length).fill(1);
    if (movement > 0) herd.kernel = fitter.smoothHerd(observations, kernel, relative, herd.kernel);
    if (movement < 1) {
      const level = power(shrunkenVariance(total(counts), total(squares), 1), levels - movement);
      for (let i = 0; i < days.length; i++) relative[i] = level * power(relative[i], movement);
    }
    const variances = space.byRecord.take(ofRecord.length);
    for (let i = 0; i < ofRecord.length; i++) variances[i] = relative[ofRecord[i]] * pooled;
    return variances;
  };
  return Object.assign(variancesOf, { smoothing });
}

/** Both tests allow for squares that scatter more than those of normal errors do. */
function sharesByEvidence(all: readonly Observations[], kernel: Kernel): Omit<Smoothing, "kernel"> {
  const smoother = new Smoother();
  const [moving, level] = [emptyKernelFit(), emptyKernelFit()];
  let [scatter, count] = [0, 0];
  for (const series of all) {
    const { counts, squares } = series;
    const variance = new Float64Array(counts.length);
    smoother.smooth(series, NO_MOVEMENT, level);
    smoother.smooth(series, kernel, moving, variance);
    counts.forEach((own, i) => (scatter += (squares[i] / variance[i] - own) ** 2));
    count += total(counts);
  }
  const varianceOfSquares = scatter / count;
  const movement = evidenceShare((4 * (moving.loglik - level.loglik)) / varianceOfSquares, KERNEL_DF);
  const { q, df } = heterogeneity({
    values: Float64Array.from(all, ({ counts, squares }) => total(squares) / total(counts)),
    precisions: Float64Array.from(all, ({ counts }) => total(counts) / varianceOfSquares),
  });
  return { movement, levels: Math.max(movement, evidenceShare(q, df)) };
}
