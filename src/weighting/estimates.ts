import type { KeptFlags } from "./monthly/kept-herds.js";
import type { Smoothing } from "./process/variance-model.js";
import type { Tails } from "./tails/error-distribution.js";

/** The effects of one cause: a class's by label, and a covariate's at some of its values. */
export interface StoredEffects {
  readonly name: string;
  readonly kind: "class" | "covariate";
  readonly levels: readonly (string | number)[];
  readonly ratios: readonly number[];
  /** Whether these are ratios of residual variance, as in variance-effects.csv, and not of the errors that the loop fits. */
  readonly ofResiduals?: boolean;
}

/** What `run.json` stores of one trait, for `--previous` to keep. What is absent is estimated afresh. */
export interface Estimates {
  readonly causes?: readonly StoredEffects[];
  readonly smoothing?: Smoothing;
  /** For a variance model that follows the flagged herds' fits. They are read from fits.csv. */
  readonly flags?: KeptFlags;
  readonly tails?: Tails & { readonly strength: number };
  readonly inherited?: number;
  readonly geneticScale?: { readonly exponent: number; readonly byLevel: readonly StoredEffects[] };
}
