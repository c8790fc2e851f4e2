import { MISSING, type LabelBytes, type PlainFactor } from "../base/columns/labels.js";
import { givenWeights } from "../base/columns/records.js";
import { changeBySource, geneticState, SOURCES } from "../blup/equations/value-changes.js";
import type { AnimalModel } from "../blup/model/model.js";
import type {
  ExplainData,
  ExplainedTrait,
  ExplainedValues,
  HerdVariances,
} from "../files/stored/explain-file.js";
import type { RunResults } from "../files/output/run-results.js";
import type { Evaluation } from "../weighting/built-in.js";
import { codesAmong } from "../changes/match-records.js";
import { rankAmong } from "../changes/ranks.js";
import { shownAlerts } from "../report/alerts.js";
import { herdsSetAside } from "../screening/herds/screener.js";
import { pooledVariance } from "../screening/variances/herd-level.js";
import { solverInput } from "../weighting/round/weights.js";

interface Extras {
  readonly model?: AnimalModel;
  readonly evaluation: Evaluation;

  /** The same file of the run that this one carries on from. */
  readonly earlier?: ExplainData;
}

/** Gathers what `herdvar explain` will need of a run. */
export function explainData(results: RunResults, { model, evaluation, earlier }: Extras): ExplainData {
  const { records, weighting, parts, previous, settings } = results;
  const traits = records.traits.map(
    ({ name, phenotype, residual, group, weight: given }, j): ExplainedTrait => {
      const { weight, effects, tailFactors, alertFactors } = weighting.traits[j];
      const tested = weighting.series.filter(({ trait, p }) => trait === j && p >= 0);
      const changes = previous?.changes?.[j];
      return {
        name,
        phenotype,
        residual: new Float32Array(residual),
        group: group?.codes,
        weight,
        given,
        causes: effects.length > 0 ? parts?.[j].causes : undefined,
        tail: tailFactors,
        alert: alertFactors,
        causeNames: effects.map((effect) => effect.name),
        outliers: Int32Array.from(
          weighting.outliers.filter(({ trait }) => trait === j),
          ({ row }) => row,
        ),
        tested: Int32Array.from(tested, ({ herd }) => herd),
        flagged: Int32Array.from(
          tested.filter(({ flagged }) => flagged),
          ({ herd }) => herd,
        ),
        better: settings.traits[j].better,
        herdVariances: herdVariances(results, j),
        previousWeight: changes?.previousWeight,
        unseen: changes?.unseen,
      };
    },
  );
  const trimmed = ({ codes, labels }: PlainFactor): PlainFactor => ({
    codes,
    labels: withoutSpareRoom(labels),
  });
  return {
    version: results.version,
    line: records.line,
    animal: trimmed(records.animal),
    herd: trimmed(records.herd),
    date: { kind: records.date.kind, days: records.date.days },
    traits,
    causeColumns: [...new Set(traits.flatMap(({ causeNames }) => causeNames))].map((name) => {
      const [factor, values] = [records.classes.get(name), records.covariates.get(name)];
      return { name, factor: factor && trimmed(factor), values: values && new Float32Array(values) };
    }),
    alerts: shownAlerts(results),
    pedigree: model && {
      ids: withoutSpareRoom(model.pedigree.ids),
      animals: model.pedigree.animals,
      sire: model.pedigree.sire,
      dam: model.pedigree.dam,
      ofRecord: model.genetic.animal,
    },
    genetic: model && explainedValues(model, evaluation, traits, earlier),
  };
}

function herdVariances({ records, weighting }: RunResults, trait: number): HerdVariances {
  const own = weighting.series.filter((series) => series.trait === trait);
  const variance = new Float64Array(records.herd.labels.size).fill(NaN);
  const used = new Int32Array(variance.length);
  for (const series of own) [variance[series.herd], used[series.herd]] = [series.variance, series.used];
  // JSON has no NaN.
  return { variance, used, pooled: pooledVariance(own) || 0, setAside: Int32Array.from(herdsSetAside(own)) };
}

function withoutSpareRoom({ bytes, offsets, size }: LabelBytes): LabelBytes {
  return { bytes: bytes.subarray(0, offsets[size]), offsets: offsets.subarray(0, size + 1), size };
}

function explainedValues(
  model: AnimalModel,
  { records, weighting, unweighted, weighted, reliabilities = {} }: Evaluation,
  traits: readonly ExplainedTrait[],
  earlier?: ExplainData,
): ExplainedValues | undefined {
  if (unweighted === undefined || weighted === undefined) return undefined;
  const after = { solution: weighted, weights: solverInput(records, weighting.traits).weights };
  const weights = records.traits.map((_, j) => givenWeights(records, j));
  const before = geneticState(model, { solution: unweighted, weights });
  const { values, pulls } = geneticState(model, after);
  const last = earlier && earlierState(model, earlier, traits);
  const { first } = model.genetic;
  const [reliableBefore, reliableAfter] = [reliabilities.unweighted, reliabilities.weighted].map((found) =>
    found?.values.subarray(first, first + values.length),
  );
  return {
    components: model.genetic.components,
    values,
    pulls: new Float32Array(pulls),
    unweighted: { values: before.values, parts: changeBySource(model, after, before) },
    reliabilities: reliableBefore && reliableAfter && { unweighted: reliableBefore, weighted: reliableAfter },
    previous: last && {
      values: last.values,
      parts: changeBySource(model, after, last),
      ranks: last.ranks,
      animals: last.animals,
    },
  };
}

/** The earlier run's solution in the order of the present pedigree, NaN for new animals. */
function earlierState(
  model: AnimalModel,
  { pedigree, genetic }: ExplainData,
  traits: readonly ExplainedTrait[],
): (Record<"values" | "pulls" | "ranks", Float64Array> & { animals: number }) | undefined {
  if (pedigree === undefined || genetic === undefined) return undefined;
  const width = genetic.components.length;
  const codes = codesAmong(model.pedigree.ids, pedigree.ids).subarray(0, pedigree.animals);
  const reordered = (column: Float64Array | Float32Array, stride: number): Float64Array => {
    const present = new Float64Array(model.pedigree.animals * stride).fill(NaN);
    codes.forEach((code, was) => {
      if (code === MISSING || code >= model.pedigree.animals) return;
      for (let k = 0; k < stride; k++) present[code * stride + k] = column[was * stride + k];
    });
    return present;
  };
  const values = reordered(genetic.values, width);
  const rankOf = genetic.components.map(({ trait }, k) =>
    rankAmong(genetic.values, width, k, traits[trait].better),
  );
  return {
    values,
    pulls: reordered(genetic.pulls, SOURCES.length * width),
    ranks: values.map((value, at) => rankOf[at % width](value)),
    animals: pedigree.animals,
  };
}
