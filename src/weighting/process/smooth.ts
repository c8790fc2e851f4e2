import { floatScratch } from "../../base/columns/scratch.js";
import { KernelFitter } from "./smoother/kernel-fit.js";
import { copyOf, ObservationBuilder } from "./smoother/observations.js";
import type { VarianceModel } from "./variance-model.js";

/** A moving average of squared residuals on both sides of each record, in every herd, flagged or not. */
export const SMOOTH: VarianceModel = {
  label: "Smooth",
  pattern: "is smoothed over time within each herd",
  compared: true,
  describe: () => "In every herd, a record's weight comes from the residuals of the records dated around it.",
  prepare(trait) {
    const { pooled } = trait;
    const builder = new ObservationBuilder(pooled);
    const fitter = new KernelFitter();
    const common = fitter.common(trait.sample().map((series) => copyOf(builder.build(series))));
    const space = { byObservation: floatScratch(), byRecord: floatScratch() };
    return (herd) => {
      const observations = builder.build(herd.series());
      const { days, ofRecord } = observations;
      const relative = space.byObservation.take(days.length);
      fitter.smoothHerd(observations, common, relative);
      const variances = space.byRecord.take(ofRecord.length);
      for (let i = 0; i < ofRecord.length; i++) variances[i] = relative[ofRecord[i]] * pooled;
      return variances;
    };
  },
};
