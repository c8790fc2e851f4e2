import { parseArgs } from "node:util";

/** Each part prints Markdown tables. Without a seed it takes its own, which gives the figures in docs/. */
const PARTS: Record<string, (seed?: number) => Promise<void>> = {
  screening: async (seed) => (await import("./screening.js")).runScreeningStudy(seed),
  accuracy: async (seed) => (await import("./accuracy.js")).runAccuracyStudy(seed),
  harm: async (seed) => (await import("./harm.js")).runHarmStudy(seed),
  "test-days": async () => (await import("./test-days.js")).runTestDayStudy(),
  species: async (seed) => (await import("./species.js")).runSpeciesStudy(seed),
  "reliability-rise": async (seed) => (await import("./harm.js")).runReliabilityRiseStudy(seed),
  alerts: async (seed) => (await import("./alerts.js")).runAlertStudy(seed),
  uniformity: async (seed) => (await import("./uniformity.js")).runUniformityStudy(seed),
  reml: async (seed) => (await import("./reml.js")).runRemlStudy(seed),
  monthly: async () => (await import("./monthly.js")).runMonthlyStudy(),
  "known-causes": async (seed) => (await import("./known-causes.js")).runKnownCauseStudy(seed),
  "genetic-scale": async (seed) => (await import("./genetic-scale.js")).runGeneticScaleStudy(seed),
  reliabilities: async (seed) => (await import("./reliabilities.js")).runReliabilityStudy(seed),
  validation: async (seed) => (await import("./validation.js")).runValidationStudy(seed),
  volatility: async (seed) => (await import("./volatility/main.js")).runVolatilityStudy(seed),
};

const { values, positionals } = parseArgs({
  options: { seed: { type: "string" } },
  allowPositionals: true,
});
if (!positionals.every((name) => Object.hasOwn(PARTS, name)) || !/^\d{1,9}$/.test(values.seed ?? "0")) {
  console.error(`Usage: npm run study -- [${Object.keys(PARTS).join("] [")}] [--seed N]`);
  process.exit(2);
}
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
  await PARTS[name](values.seed === undefined ? undefined : Number(values.seed));
