import { runDiongueStudy } from "./diongue.js";
import { runDoornikOomsStudy } from "./doornik-ooms.js";
import { runGonzagaStudy } from "./gonzaga.js";

/** Repeats the simulations of the papers behind the variance models. Replicates take consecutive seeds from `seed`. */
export function runVolatilityStudy(seed = 1000): void {
  runDiongueStudy(seed);
  runGonzagaStudy(seed);
  runDoornikOomsStudy(seed);
}
