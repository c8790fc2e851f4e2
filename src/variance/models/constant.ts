import { floatScratch } from "../../numeric/scratch.js";
import type { VarianceModel } from "../variance-model.js";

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
