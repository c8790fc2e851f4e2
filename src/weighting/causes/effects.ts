import { MISSING } from "../../base/columns/labels.js";
import { total } from "../../base/algebra/dense.js";
import type { Cause } from "./cause.js";
import { significant } from "../../base/messages/phrases.js";

/** In each round. The loop goes on from there until the weights settle. */
const SWEEPS = 2;
/** Stops a level of exact zeros from having a logarithm of minus infinity. */
const LEAST_RATIO = 1e-3;

/** The records that tell of one trait's variance, in series order. The arrays are in step. */
export interface Squares {
  readonly rows: Int32Array;
  /** The squared residual, made up for what its contemporary group's effect took. */
  readonly squares: Float64Array;
  /** The degrees of freedom that it stands for: 1 - 1/n in a group of n. */
  readonly df: Float64Array;
}

/** A cause's variance at each of its levels, relative to the mean of the trait's records. */
export interface CauseEffects {
  readonly cause: Cause;
  readonly ratios: Float64Array;
  readonly standardErrors: Float64Array;
}

/**
 * Fits E(e²) = `expected` × the product of the causes' effects (5), by backfitting from `start`. `expected` is what the
 * herd's process gives, in step with `observed`. What two nested classes share goes to the one fitted first, so the
 * coarser comes first. The effects in `kept` stay as they are, but for levels that are new.
 */
export function fitCauses(
  causes: readonly Cause[],
  observed: Squares,
  expected: Float64Array,
  start: readonly CauseEffects[] = [],
  kept: readonly StoredEffects[] = [],
): CauseEffects[] {
  const { rows } = observed;
  const ordered = causes.toSorted((a, b) => a.counts.length - b.counts.length);
  const effects = ordered.map((cause) => start.find((one) => one.cause === cause));
  const left = observed.squares.map((square, i) => square / expected[i] / factorOfCauses(start, rows[i]));
  const apply = (own: CauseEffects | undefined, power: 1 | -1): void => {
    if (own === undefined || own.ratios.every((ratio) => ratio === 1)) return;
    for (let i = 0; i < rows.length; i++) {
      const factor = own.cause.factorOf(rows[i], own.ratios);
      left[i] *= power > 0 ? factor : 1 / factor;
    }
  };
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    ordered.forEach((cause, k) => {
      // Measured while the cause is still taken out, or its own effect would pass for noise.
      const varianceOfSquares = relativeVarianceOfSquares(left);
      apply(effects[k], 1);
      const fresh = effectsOf(cause, { ...observed, squares: left }, varianceOfSquares);
      const stored = kept.find(({ name, kind }) => name === cause.name && kind === cause.kind);
      effects[k] = stored ? restoreEffects(cause, stored, fresh) : fresh;
      apply(effects[k], -1);
    });
  }
  return effects as CauseEffects[];
}

/** The product of a record's effects. */
export function factorOfCauses(effects: readonly CauseEffects[], row: number): number {
  let product = 1;
  for (const { cause, ratios } of effects) product *= cause.factorOf(row, ratios);
  return product;
}

/**
 * Var(e²) / E(e²)²: 2 for normal errors, and more for heavy tails, under which a level's mean square tells less. It is
 * never taken for less, or small levels that had been fitted too closely would be shrunk less in every round.
 */
function relativeVarianceOfSquares(squares: Float64Array): number {
  let [sum, sumOfSquares] = [0, 0];
  for (let i = 0; i < squares.length; i++) {
    sum += squares[i];
    sumOfSquares += squares[i] ** 2;
  }
  return Math.max(2, (squares.length * sumOfSquares) / sum ** 2 - 1 || 0);
}

/**
 * Without shrinkage, a level's ratio is its mean square, which is the maximum-likelihood estimate under normal errors.
 * Classes are shrunk as ratios, which suits levels of a few records. A curve is fitted to their logarithms.
 */
export function effectsOf(cause: Cause, observed: Squares, varianceOfSquares: number): CauseEffects {
  const [sums, df] = [new Float64Array(cause.counts.length), new Float64Array(cause.counts.length)];
  for (let i = 0; i < observed.rows.length; i++) {
    const level = cause.codes[observed.rows[i]];
    if (level === MISSING) continue;
    sums[level] += observed.df[i] * observed.squares[i];
    df[level] += observed.df[i];
  }
  const meanSquare = total(sums) / total(df);
  const inLogs = cause.kind === "covariate";
  const raw = sums.map((sum, level) => Math.max(LEAST_RATIO, sum / df[level] / meanSquare || 0));
  const precisions = df.map((count) => (meanSquare > 0 ? count / varianceOfSquares : 0));
  const shrunken = cause.shrink({ values: inLogs ? raw.map(Math.log) : raw, precisions });
  const effects = shrunken.values.map((value) =>
    inLogs ? Math.exp(value) : Math.max(LEAST_RATIO, 1 + value),
  );
  const mean = total(effects.map((effect, level) => effect * cause.counts[level])) / total(cause.counts);
  const ratios = effects.map((effect) => effect / mean);
  const relative = inLogs
    ? shrunken.standardErrors
    : againstMeanVariance(
        shrunken.standardErrors,
        precisions,
        ratios.map((r, k) => r * cause.counts[k]),
      );
  return { cause, ratios, standardErrors: ratios.map((ratio, level) => ratio * relative[level]) };
}

/**
 * `errors` s are those of the levels' deviations from a mean in which level k has the share b of the precision. A ratio is
 * over the mean variance, in which it has the share a of `variances`: a noisy level makes up most of its own yardstick.
 * With t² = s² / (1 - b) for the level alone, Var(ln ratio) = t² (1 - 2a) + Σ a² t².
 */
function againstMeanVariance(
  errors: Float64Array,
  precisions: Float64Array,
  variances: Float64Array,
): Float64Array {
  const [allPrecision, allVariance] = [total(precisions), total(variances)];
  const alone = errors.map((s, k) => s ** 2 / (1 - precisions[k] / allPrecision) || 0);
  const shares = variances.map((own) => own / allVariance);
  const ofMean = total(alone.map((t2, k) => shares[k] ** 2 * t2));
  return alone.map((t2, k) => Math.sqrt(Math.max(0, t2 * (1 - 2 * shares[k]) + ofMean)));
}

/** The effects of one cause: a class's by label, and a covariate's at some of its values. */
export interface StoredEffects {
  readonly name: string;
  readonly kind: "class" | "covariate";
  readonly levels: readonly (string | number)[];
  readonly ratios: readonly number[];
  /** Whether these are ratios of residual variance, as in variance-effects.csv, and not of the errors that the loop fits. */
  readonly ofResiduals?: boolean;
}

export function storeEffects({ cause, ratios }: CauseEffects): StoredEffects {
  const levels = cause.listLevels();
  return {
    name: cause.name,
    kind: cause.kind,
    levels: levels.map(({ label }) => label),
    ratios: levels.map(({ level }) => significant(ratios[level], 6)),
  };
}

/** A covariate's curve is read off at today's ranges. A class's new levels get their `fresh` estimates, or else 1. */
export function restoreEffects(cause: Cause, stored: StoredEffects, fresh?: CauseEffects): CauseEffects {
  const ratios = fresh?.ratios.slice() ?? new Float64Array(cause.counts.length).fill(1);
  const byLabel = new Map(stored.levels.map((label, k) => [label, stored.ratios[k]]));
  const onCurve = (value: number): number => {
    const at = stored.levels as readonly number[];
    const next = at.findIndex((x) => x > value);
    if (next <= 0) return stored.ratios.at(next) ?? 1;
    const [low, high] = [stored.ratios[next - 1], stored.ratios[next]];
    return low + ((value - at[next - 1]) / (at[next] - at[next - 1])) * (high - low);
  };
  for (const { level, label } of cause.listLevels())
    ratios[level] = typeof label === "number" ? onCurve(label) : (byLabel.get(label) ?? ratios[level]);
  return { cause, ratios, standardErrors: fresh?.standardErrors ?? ratios.map(() => 0) };
}
