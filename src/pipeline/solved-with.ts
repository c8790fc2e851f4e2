import { dirname } from "node:path";
import { Labels, MISSING, type Factor, type PlainFactor } from "../base/columns/labels.js";
import { givenWeights, withResiduals, type Records } from "../base/columns/records.js";
import { recordFeedback, replay, type Feedback } from "../base/messages/feedback.js";
import { InputError } from "../base/messages/input-error.js";
import { counted, formatCount, listed, quoted } from "../base/messages/phrases.js";
import type { Settings } from "../base/settings/settings.js";
import type { AnimalModel } from "../blup/model/model.js";
import { inPresentOrder, matchRecords } from "../changes/match-records.js";
import { readResidualFile } from "../files/formats/residual-file.js";
import type { RecordsFile } from "../files/input/records/records.js";
import { readSolvedWithFile, type SolvedWithFile } from "../files/input/results/solved-with-file.js";
import type { Source } from "../files/input/table/table.js";
import { dateLabels } from "../files/output/date-labels.js";
import { putBackInterrupted } from "../files/output/folder/results-folder.js";
import { checkWeightsFile } from "../files/stored/checksums.js";
import { readExplainFile } from "../files/stored/explain-file.js";
import { BALANCED, imbalance, jointPulls, useOfWeights } from "../weighting/round/group-sums.js";
import { fixedClasses, withoutEarlierWeights, type WeightedTrait } from "../weighting/round/solved-with.js";
import { readChosenResiduals } from "./chosen-residuals.js";

// `--solved-with`: residuals from an evaluation under herdvar's earlier weights.

type Given = Omit<WeightedTrait, "residual">;

/** What the evaluation may have been given, by trait and in the order of the records. */
interface EarlierWeights {
  readonly original?: readonly Given[];
  readonly adjusted?: readonly Given[];
  readonly source: Source;
}

/** Reads the earlier weights and any residual file. The records come back with w ê, which shows their groups. */
export async function readWeightedEvaluation(
  settings: Settings,
  file: RecordsFile,
  feedback: Feedback,
): Promise<{ file: RecordsFile; sources: Source[]; weighted: WeightedTrait[] }> {
  const earlier = await readEarlierWeights(settings, file, feedback);
  const sources = [file.source, earlier.source];
  if (settings.residualFile !== undefined) {
    // Under --traits, the file is joined to the records of all the traits.
    const read = async (own: Settings, joined: RecordsFile, heard: Feedback): Promise<Source> => {
      const weights = joined === file ? earlier : await readEarlierWeights(own, joined, recordFeedback());
      return readWeightedResiduals(own, joined, weights, heard);
    };
    sources.push(await readChosenResiduals(settings, file, feedback, read));
    file.checkCodes();
  }
  const weighted = asEvaluated(file.records, earlier, settings, feedback);
  return {
    file: { ...file, records: withResiduals(file.records, weighted.map(pullsOf)) },
    sources,
    weighted,
  };
}

async function readEarlierWeights(
  settings: Settings,
  file: RecordsFile,
  feedback: Feedback,
): Promise<EarlierWeights> {
  const path = settings.solvedWith as string;
  const { records } = file;
  putBackInterrupted(dirname(path));
  const read = await readSolvedWithFile(path, file, settings);
  checkWeightsFile(path);
  const matches = matchByKeys(records, read);
  const found = matches.reduce((count, row) => count + Number(row !== MISSING), 0);
  if (found === 0)
    throw new InputError({
      file: path,
      problem: `No row has the animal, herd and date of a record in ${file.table.path}.`,
      remedy: "Give --solved-with the weights of this population, and write IDs and dates as they were then.",
    });
  const rest = found < records.count ? " The others are taken to have had their given weights." : "";
  feedback.notice(
    `${path} has the earlier weights of ${formatCount(found)} of ${counted(records.count, "record")}, which are taken out of the residuals.${rest}`,
  );

  const filled = (earlier: Float64Array, usual: Float64Array): Float64Array =>
    inPresentOrder(earlier, matches).map((value, row) =>
      Number.isNaN(value + usual[row]) ? usual[row] : value,
    );
  // Which records have the trait may be known only once the residuals are joined.
  const given = records.traits.map(({ weight }) => weight ?? new Float64Array(records.count).fill(1));
  const original = read.traits.every(({ weight }) => weight)
    ? read.traits.map(({ weight }, j) => ({ weight: filled(weight as Float64Array, given[j]) }))
    : undefined;
  const adjusted = read.traits.map(({ adjusted: own }, j): Given => {
    const { name, phenotype } = records.traits[j];
    if (own === undefined) return (original as Given[])[j];
    if (phenotype === undefined)
      throw new InputError({
        file: file.table.path,
        problem: `${path} holds adjusted phenotypes of ${quoted(name)}, and the records have no phenotypes to compare them with.`,
        remedy: `Name their column as traits.${name}.phenotype in the configuration.`,
      });
    return {
      weight: filled(own.weight, given[j]),
      phenotype: filled(own.phenotype, phenotype),
      scale: filled(own.scale, new Float64Array(records.count).fill(1)),
    };
  });
  const hasAdjusted = read.traits.some((one) => one.adjusted);
  return { original, adjusted: hasAdjusted ? adjusted : undefined, source: read.source };
}

function matchByKeys(
  records: Records,
  { animal, herd, date }: { animal: PlainFactor; herd?: PlainFactor } & Pick<SolvedWithFile, "date">,
): Int32Array {
  const none = (count: number): Factor => ({
    codes: new Int32Array(count).fill(MISSING),
    labels: new Labels(),
  });
  const [now, then] = [none(records.count), none(animal.codes.length)];
  return matchRecords(
    { animal: records.animal, herd: herd ? records.herd : now, date: date ? dateLabels(records.date) : now },
    { animal, herd: herd ?? then, date: date ? dateLabels(date) : then },
  );
}

/** `readResidualFile`, where fitted values and residuals may add up to the adjusted phenotypes. */
async function readWeightedResiduals(
  settings: Settings,
  file: RecordsFile,
  { original, adjusted }: EarlierWeights,
  feedback: Feedback,
): Promise<Source> {
  if (adjusted === undefined) return readResidualFile(settings, file, feedback);
  const { records } = file;
  const traits = records.traits.map((trait, j) => ({
    ...trait,
    phenotype: adjusted[j].phenotype ?? trait.phenotype,
  }));
  const heard = recordFeedback();
  try {
    const source = await readResidualFile(
      settings,
      { ...file, records: { ...records, traits } },
      heard,
      true,
    );
    // The join removes the solver's missing codes.
    traits.forEach(({ phenotype }, j) =>
      phenotype?.forEach((y, row) => Number.isNaN(y) && (records.traits[j].phenotype![row] = NaN)),
    );
    replay(heard, feedback);
    return source;
  } catch (error) {
    if (!(error instanceof InputError) || original === undefined) throw error;
    return readResidualFile(settings, file, feedback);
  }
}

/**
 * The evaluation behind the records' residuals. Of adjusted phenotypes, other solvers write the residuals as they are,
 * and `herdvar solve` multiplies them by g. The group sums tell those apart, and both from the original phenotypes'.
 */
function asEvaluated(
  records: Records,
  { original, adjusted, source }: EarlierWeights,
  settings: Settings,
  feedback: Feedback,
): WeightedTrait[] {
  const reading = (given: readonly Given[], wasMultiplied = false): WeightedTrait[] =>
    given.map((one, j) => {
      const residual = records.traits[j].residual.map((e, row) =>
        wasMultiplied ? e / (one.scale?.[row] ?? 1) : e,
      );
      return {
        ...one,
        residual,
        weight: one.weight.map((w, row) => (Number.isNaN(residual[row]) ? NaN : w)),
      };
    });
  const isOwnFormat = settings.from === undefined || settings.from === "csv";
  const readings = [
    ...(adjusted ? [reading(adjusted, isOwnFormat), reading(adjusted, !isOwnFormat)] : []),
    ...(original ? [reading(original)] : []),
  ].map((traits) => ({ traits, imbalances: imbalancesOf(records, traits, settings) }));
  const worst = ({ imbalances }: (typeof readings)[number]): number =>
    Math.max(...imbalances.map((one) => one || 0));
  // The likelier reading yields only to one that is clearly better.
  const { traits, imbalances } = readings.reduce((best, other) =>
    worst(other) < worst(best) / 2 ? other : best,
  );

  // A configuration with covariances describes the whole evaluation, so nothing else can unbalance its groups.
  const isWholeModel =
    settings.covariances.genetic !== undefined && settings.residualFileTraits === undefined;
  const wrong = records.traits.filter(({ group }, j) => {
    if (group === undefined || !(imbalances[j] > BALANCED)) return false;
    const use = useOfWeights(group, traits[j].residual, givenWeights(records, j), traits[j].weight);
    return isWholeModel || (use !== undefined && Math.abs(use.slope - 1) > 0.5 + 2 * use.standardError);
  });
  if (wrong.length > 0)
    feedback.warn({
      code: "not-solved-with",
      message: `The residuals of ${listed(wrong.map(({ name }) => quoted(name)))} do not come from an evaluation under the weights of ${source.path}: with those weights, they do not sum to zero in their contemporary groups.`,
      remedy:
        "Give --solved-with the very file that the evaluation used, which is adjusted.csv if it had adjusted phenotypes. Leave the option out if the evaluation had none of herdvar's weights.",
    });
  return traits;
}

/** By trait, whether the traits were evaluated singly or together. */
function imbalancesOf(records: Records, traits: readonly WeightedTrait[], settings: Settings): number[] {
  const r0 = settings.covariances.residual;
  const joint =
    r0 && traits.length > 1
      ? jointPulls(
          r0,
          traits.map(({ weight }) => weight),
          traits.map(({ residual }) => residual),
        )
      : undefined;
  return traits.map((trait, j) => {
    const classes = fixedClasses(records, settings, j);
    return Math.min(imbalance(classes, pullsOf(trait)), joint ? imbalance(classes, joint[j]) : Infinity);
  });
}

const pullsOf = ({ residual, weight }: WeightedTrait): Float64Array =>
  residual.map((e, row) => e * weight[row]);

/** `records` have been reconciled since `traits` were made, which may have removed residuals. */
export function takeOutWeights(
  records: Records,
  traits: readonly WeightedTrait[],
  settings: Settings,
  model: AnimalModel | undefined,
  feedback: Feedback,
): Records {
  const kept = traits.map((one, j) => {
    const keep = (value: number, row: number): number =>
      Number.isNaN(records.traits[j].residual[row]) ? NaN : value;
    return { ...one, residual: one.residual.map(keep), weight: one.weight.map(keep) };
  });
  return withoutEarlierWeights(records, kept, {
    ...settings,
    model,
    earlierResiduals(trait) {
      const earlier = settings.previous === undefined ? undefined : readExplainFile(settings.previous);
      const own = earlier?.traits.find(({ name }) => name === records.traits[trait].name);
      return own && inPresentOrder(own.residual, matchByKeys(records, earlier!));
    },
    onGuess: (trait) =>
      feedback.warn({
        code: "leverage-guessed",
        message: `Nothing shows how far a record of ${quoted(records.traits[trait].name)} pulls its own fitted value, so its weights are taken out as for a heritability of a quarter.`,
        remedy: "Add --previous, or configure the trait's phenotype or the covariances.",
      }),
  });
}
