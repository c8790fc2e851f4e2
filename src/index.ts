// The public library. Every name here is a promise to users, so add few.
export { InputError } from "./base/messages/input-error.js";
export type { HerdData } from "./library/herd-data.js";
export { screenRecords, weighRecords } from "./library/weigh-records.js";
export type { HerdFit, HerdTest, WeighedRecords, WeighOptions } from "./library/weigh-records.js";
export { fitVolatility, type VolatilityFit } from "./volatility/fit-volatility.js";
export type { VolatilityModel, VolatilityOptions } from "./volatility/options.js";
export { simulateVolatility, type SimulatedVolatility } from "./volatility/simulate-volatility.js";
