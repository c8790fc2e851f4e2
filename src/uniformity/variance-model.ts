import { MISSING, type Factor } from "../base/columns/labels.js";
import { recode } from "../base/columns/recode.js";
import { recordFeedback } from "../base/messages/feedback.js";
import { normalUpperTail } from "../base/statistics/probability.js";
import { findDependent } from "../blup/model/dependencies.js";
import type { AnimalModel, FixedEffect } from "../blup/model/model.js";
import { estimateCovariances, type EstimateOptions } from "../blup/reml/estimate.js";
import { factorByKey, type Layout } from "./layout.js";
import type { Response } from "./response.js";

/** One variance of the model for ln(variance). */
export interface Component {
  /** `genetic`, a random effect's name, or `residual`. */
  readonly effect: string;
  /** 0 if REML ended at its lower limit. */
  readonly variance: number;
  /** NaN if the records do not determine the variance. */
  readonly varianceError: number;
  /** One-sided, by Wald's test. */
  readonly p: number;
}

/** The variances by effect. */
export type Variances = ReadonlyMap<string, number>;

export interface VarianceFit {
  /** The genetic one first, and the residual last. */
  readonly components: readonly Component[];
  /** As the equations take them: never quite 0. */
  readonly variances: Variances;
  /** With those variances. */
  readonly model: AnimalModel;
}

/** Usual values, from which REML starts. */
const START = { residual: 1.2, other: 0.02 };

/** z = herd + covariate + animal (A) + the layout's random effects + residual, for the records that have a z. */
export function varianceModel(
  { name, pedigree, animal, herd, random }: Layout,
  response: Float64Array,
  variances?: Variances,
  covariate?: Float64Array,
): AnimalModel {
  const count = response.length;
  let size = 0;
  const take = (equations: number): number => (size += equations) - equations;
  const effectOf = (codeOf: (row: number) => number): Pick<FixedEffect, "levels" | "codes" | "first"> => {
    const { labels, codes } = factorByKey(count, (row) =>
      Number.isNaN(response[row]) ? MISSING : codeOf(row),
    );
    return { levels: labels, codes, first: take(labels.size) };
  };
  const classOf = ({ codes }: Factor): ReturnType<typeof effectOf> => effectOf((row) => codes[row]);
  const matrixOf = (effect: string): number[][] => [
    [variances?.get(effect) ?? (effect === "residual" ? START.residual : START.other)],
  ];

  const fixed: FixedEffect[] = [{ kind: "class", name: "herd", trait: 0, ...classOf(herd) }];
  if (covariate)
    fixed.push({ kind: "covariate", name: "level", trait: 0, values: covariate, ...effectOf(() => 0) });
  const model = {
    count,
    traits: [{ name: `the uniformity of ${name}`, phenotype: response }],
    pedigree,
    residual: matrixOf("residual"),
    fixed,
    genetic: {
      components: [{ kind: "direct", trait: 0 } as const],
      covariance: matrixOf("genetic"),
      animal: animal.codes,
      dam: recode(animal.codes, pedigree.dam),
      first: take(pedigree.ids.size),
    },
    random: random.map((effect) => ({
      name: effect.name,
      traits: [0],
      covariance: matrixOf(effect.name),
      ...classOf(effect),
    })),
    size,
  };
  return { ...model, dependent: findDependent(model, recordFeedback()) };
}

export interface FitOptions extends Pick<EstimateOptions, "seed" | "mostRounds" | "workers" | "onProgress"> {
  readonly covariate?: Float64Array;
  readonly start?: Variances;
}

/** Estimates every variance by REML. The residual is one of them, so the law of the errors need not be known. */
export function fitVariances(
  layout: Layout,
  { value, weight }: Response,
  { covariate, start, ...options }: FitOptions,
): VarianceFit {
  const model = varianceModel(layout, value, start, covariate);
  const { matrices } = estimateCovariances(model, { weights: [weight], startsFromModel: true, ...options });
  const [residual, genetic, ...random] = matrices;
  return {
    components: [genetic, ...random, residual].map(({ key, matrix, errors, isZero }) =>
      testedComponent(key, isZero[0] ? 0 : matrix[0][0], errors[0][0]),
    ),
    variances: new Map(matrices.map(({ key, matrix }) => [key, matrix[0][0]])),
    model: {
      ...model,
      residual: residual.matrix,
      genetic: { ...model.genetic, covariance: genetic.matrix },
      random: model.random.map((effect, k) => ({ ...effect, covariance: random[k].matrix })),
    },
  };
}

export function testedComponent(effect: string, variance: number, varianceError: number): Component {
  const p = effect === "residual" ? NaN : normalUpperTail(variance / varianceError);
  return { effect, variance, varianceError, p };
}

/** The SD, unless the records leave it open, and its standard error by the delta method, which has none at 0. */
export function sdOf({ variance, varianceError }: Component): { sd: number; se: number } {
  const sd = Number.isNaN(varianceError) ? NaN : Math.sqrt(variance);
  return { sd, se: sd > 0 ? varianceError / (2 * sd) : NaN };
}
