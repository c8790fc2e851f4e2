import { submatrix } from "../base/algebra/dense.js";
import type { Covariances, Matrix, TraitSettings } from "../base/settings/settings.js";
import { BEEF_TRAITS, type BeefTrait, type HerdDesign } from "./design.js";

/** What a trait's phenotype is made of besides its random effects, in kg. */
export interface TraitEffects {
  readonly name: BeefTrait;
  readonly mean: number;
  readonly groupSd: number;
  readonly male: number;
  /** For each year that the dam is short of maturity. */
  readonly youngDam: number;
  /** For each day of age at weaning. */
  readonly dailyGain: number;
  /** The share of animals that have the trait, when there are several traits. */
  readonly recorded: number;
}

const EFFECTS: Record<BeefTrait, Omit<TraitEffects, "name">> = {
  bw: { mean: 35, groupSd: 2, male: 2.5, youngDam: 0, dailyGain: 0, recorded: 0.8 },
  ww: { mean: 215, groupSd: 18, male: 16, youngDam: -7, dailyGain: 0.8, recorded: 0.95 },
  fw: { mean: 380, groupSd: 28, male: 55, youngDam: 0, dailyGain: 0, recorded: 0.55 },
};

const RESIDUAL = [
  [12, 18, 20],
  [18, 450, 280],
  [20, 280, 900],
];

/** Direct effects on bw, ww and fw, then the maternal effect on ww. */
const GENETIC = [
  [4, 12, 15, 0],
  [12, 150, 150, -25],
  [15, 150, 300, 0],
  [0, -25, 0, 80],
];
const MATERNAL = 3;
const DAM_ENVIRONMENT = 60;

/** The columns of the simulated records that the model names. */
export const COLUMNS = {
  group: "cg",
  sex: "sex",
  damAge: "dam_age",
  dam: "dam",
  age: "age",
  animal: "animal",
} as const;

/** The model that the records are drawn from, which is also the one to solve them with. */
export interface BeefModel {
  readonly effects: readonly TraitEffects[];
  readonly traits: readonly TraitSettings[];
  readonly covariances: Covariances & { readonly residual: Matrix; readonly genetic: Matrix };
  /** The index of the trait with a maternal effect, or -1. */
  readonly maternalTrait: number;
  readonly damEnvironmentSd: number;
}

export function beefModel({ traits, maternal, permanentEnvironment }: HerdDesign): BeefModel {
  const chosen = traits.map((name) => BEEF_TRAITS.indexOf(name));
  const maternalTrait = maternal ? traits.indexOf("ww") : -1;
  const residual = submatrix(RESIDUAL, chosen);
  const permanent =
    permanentEnvironment > 0 && residual.map((row) => row.map((value) => value * permanentEnvironment));
  return {
    effects: traits.map((name) => ({ name, ...EFFECTS[name] })),
    traits: traits.map((name, j) => ({
      name,
      group: COLUMNS.group,
      fixed: name === "ww" ? [COLUMNS.sex, COLUMNS.damAge] : [COLUMNS.sex],
      covariates: name === "ww" ? [COLUMNS.age] : [],
      genetic: j === maternalTrait ? ["direct", "maternal"] : ["direct"],
      random: [...(j === maternalTrait ? [COLUMNS.dam] : []), ...(permanent ? [COLUMNS.animal] : [])],
    })),
    covariances: {
      residual,
      genetic: submatrix(GENETIC, maternalTrait < 0 ? chosen : [...chosen, MATERNAL]),
      random: {
        ...(maternalTrait >= 0 && { [COLUMNS.dam]: [[DAM_ENVIRONMENT]] }),
        ...(permanent && { [COLUMNS.animal]: permanent }),
      },
    },
    maternalTrait,
    damEnvironmentSd: Math.sqrt(DAM_ENVIRONMENT),
  };
}
