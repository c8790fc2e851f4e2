import { parseArgs } from "node:util";

/** Each part prints Markdown tables. Replicates take consecutive seeds from `seed`. */
const PARTS: Record<string, (seed: number) => Promise<void>> = {
  screening: async (seed) => (await import("./screening.js")).runScreeningStudy(seed),
  accuracy: async (seed) => (await import("./accuracy.js")).runAccuracyStudy(seed),
  volatility: async () => (await import("./volatility/main.js")).runVolatilityStudy(),
};

const { values, positionals } = parseArgs({
  options: { seed: { type: "string", default: "2007" } },
  allowPositionals: true,
});
if (!positionals.every((name) => Object.hasOwn(PARTS, name)) || !/^\d{1,9}$/.test(values.seed)) {
  console.error(`Usage: npm run study -- [${Object.keys(PARTS).join("] [")}] [--seed N]`);
  process.exit(2);
}
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS))
  await PARTS[name](Number(values.seed));
