import { join, resolve } from "node:path";
import type { Feedback } from "../base/messages/feedback.js";
import { FaultList, InputError } from "../base/messages/input-error.js";
import { listed, quoted } from "../base/messages/phrases.js";
import {
  DEFAULT_METHOD,
  methodOf,
  type Covariances,
  type Matrix,
  type Method,
  type Settings,
  type TraitSettings,
} from "../base/settings/settings.js";
import { resolveSettings } from "../files/configuration/resolve.js";
import {
  earlierFile,
  readEarlierWeights,
  type EarlierWeights,
  readKeptEstimates,
} from "../files/stored/earlier-results.js";
import { readRunJson, readStoredRun, type StoredRun } from "../files/stored/run-json.js";
import { putBackInterrupted } from "../files/output/folder/results-folder.js";
import type { Source } from "../files/input/table/table.js";
import { readCheckedExplainFile } from "../files/stored/checked-explain-file.js";
import type { EarlierWarning } from "../changes/new-warnings.js";
import { EXPLAIN_FILE, type ExplainData } from "../files/stored/explain-file.js";
import type { KeptEstimates } from "../weighting/round/plan.js";

/** What `--previous` takes from an earlier run. All is read beforehand, so the results may go to the same folder. */
export interface Earlier {
  /** The present settings, under the earlier method and covariances. */
  readonly settings: Settings;
  readonly folder: string;
  /** Of its `run.json`. */
  readonly sha256: string;
  readonly kept: readonly KeptEstimates[];
  readonly r0: Matrix;
  /** Absent when a run is repeated after the folder that it carried on from has been replaced. */
  readonly history?: EarlierHistory;
}

/** The earlier results themselves, which the present ones are compared with. */
export interface EarlierHistory {
  readonly run: StoredRun;
  readonly weights: EarlierWeights;
  readonly explained?: ExplainData;
  /** As a fresh run would have given them. */
  readonly warnings: readonly EarlierWarning[];
}

const FRESH_RUN = "Run without --previous, so that everything is estimated afresh.";

/**
 * `repeated` is the `run.json` of a run that is being repeated. It holds what that run kept, so the repeat gives the same
 * weights even if the earlier folder has since been used again.
 */
export async function readEarlier(
  settings: Settings,
  folder: string,
  repeated: string | undefined,
  feedback: Feedback,
): Promise<Earlier> {
  putBackInterrupted(folder);
  const path =
    repeated !== undefined && readRunJson(repeated)?.contents.previous
      ? repeated
      : earlierFile(folder, "run.json");
  const stored = readStoredRun(path, { mayBeEdited: path === repeated });
  const { settings: earlier } = await resolveSettings(undefined, { config: path });
  checkSameModel(settings, earlier, stored, path);
  const repeats = path === repeated ? stored.previous : undefined;
  const own = join(folder, "run.json");
  const isGone = repeats !== undefined && readRunJson(own)?.sha256 !== repeats.sha256;
  if (isGone) {
    feedback.notice(
      `${folder} no longer holds the results that this run carried on from. Their estimates are in ${repeated} and are used again, but there is no changes.csv.`,
    );
  }
  const history = isGone
    ? undefined
    : await readHistory(folder, repeats ? readStoredRun(own) : stored, feedback);
  return {
    settings: {
      ...withEarlierMethod(settings, earlier, feedback),
      covariances: keptCovariances(settings, earlier, feedback),
    },
    folder: resolve(folder),
    sha256: (repeats ?? stored).sha256,
    kept: repeats?.kept ?? (await readKeptEstimates(folder, stored, earlier, history?.explained)),
    r0: stored.residualMatrix.rows,
    history,
  };
}

async function readHistory(folder: string, run: StoredRun, feedback: Feedback): Promise<EarlierHistory> {
  const explained = readCheckedExplainFile(folder, run);
  const weights = await readEarlierWeights(folder, run, explained);
  if (explained === undefined && run.checksums !== undefined) {
    feedback.warn({
      code: "no-history",
      message: `${folder} has lost its ${EXPLAIN_FILE}, so corrected records cannot be told from the others, and a fresh run may fall due unnoticed.`,
      remedy: "Keep that file with each month's results.",
    });
  }
  return { run, weights, explained, warnings: run.previous?.allWarnings ?? run.warnings };
}

const MODEL_KEYS = ["phenotype", "weight", "group", "fixed", "covariates", "genetic", "random"] as const;

function checkSameModel(now: Settings, earlier: Settings, stored: StoredRun, file: string): void {
  const namesOf = ({ traits }: { traits: readonly { name: string }[] }): string =>
    traits.map(({ name }) => quoted(name)).join(", ");
  if (namesOf(now) !== namesOf(earlier) || namesOf(now) !== namesOf(stored)) {
    throw new InputError({
      file,
      problem: `These results are for the traits ${namesOf(earlier)}, but this run has ${namesOf(now)}.`,
      remedy: `Give the same traits in the same order, or leave out --previous.`,
    });
  }
  const faults = new FaultList();
  const remedy = `The estimates of one model do not suit another. ${FRESH_RUN}`;
  const differ = (what: string, was: string, is: string): void => {
    if (was !== is)
      faults.add({
        file,
        problem: `These results are for another model: ${what} was ${was}, and is now ${is}.`,
        remedy,
      });
  };
  const inWords = (trait: TraitSettings, key: (typeof MODEL_KEYS)[number]): string => {
    const columns = [trait[key] ?? (key === "phenotype" ? trait.name : [])].flat();
    return columns.toSorted().map(quoted).join(", ") || "empty";
  };
  now.traits.forEach((trait, j) => {
    for (const key of MODEL_KEYS)
      differ(`traits.${trait.name}.${key}`, inWords(earlier.traits[j], key), inWords(trait, key));
  });
  differ("groupWithinHerd", String(earlier.groupWithinHerd), String(now.groupWithinHerd));
  for (const name of Object.keys({ ...earlier.derived, ...now.derived })) {
    const [was, is] = [earlier, now].map(
      ({ derived }) => derived?.[name]?.map(quoted).join(", ") ?? "not given",
    );
    differ(`derived.${name}`, was, is);
  }
  faults.throwIfAny();

  const solvedAgain = stored.traits.some(({ method }) => method !== undefined && method.rounds > 1);
  const solvesForResiduals = now.residualFile === undefined && now.traits.every(({ residual }) => !residual);
  if (
    solvedAgain &&
    now.solvedWith === undefined &&
    now.pedigree === undefined &&
    !solvesForResiduals &&
    now.solverCommand === undefined
  ) {
    throw new InputError({
      file,
      problem:
        "These estimates come from solving the model again under the weights, and this run has no way to solve it.",
      remedy:
        "Give the pedigree or the --solver-command that the earlier run had, or name the weights of your evaluation with --solved-with, or leave out --previous.",
    });
  }
}

const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** A setting that was left at its default asks for nothing, so only the others are warned of. */
function withEarlierMethod(now: Settings, earlier: Settings, feedback: Feedback): Settings {
  const overruled = (Object.keys(DEFAULT_METHOD) as (keyof Method)[])
    .filter((key) => !isSame(now[key], earlier[key]) && !isSame(now[key], DEFAULT_METHOD[key]))
    .map((key): string => (key === "automatic" || key === "useGroups" ? "preset" : key));
  const traits = now.traits.map((trait, j) => {
    for (const key of ["varianceBy", "varianceCovariates"] as const)
      if (trait[key]?.length && !isSame(trait[key], earlier.traits[j][key]))
        overruled.push(`traits.${trait.name}.${key}`);
    const { varianceBy, varianceCovariates, choice } = earlier.traits[j];
    return { ...trait, varianceBy, varianceCovariates, choice };
  });
  if (overruled.length > 0) {
    feedback.warn({
      code: "settings-overruled",
      message: `--previous keeps the earlier run's method, so these settings are not used: ${listed([...new Set(overruled)])}.`,
      remedy: `To change the method, run without --previous.`,
    });
  }
  return { ...now, ...methodOf(earlier), traits };
}

function keptCovariances(
  { covariances: now }: Settings,
  { covariances: earlier }: Settings,
  feedback: Feedback,
): Covariances {
  const matrices = ({ residual, genetic, random }: Covariances): [string, Matrix | undefined][] =>
    Object.entries({ residual, genetic, ...random });
  const before = new Map(matrices(earlier));
  const overruled = matrices(now).filter(
    ([key, matrix]) => matrix && before.get(key) && !isSame(matrix, before.get(key)),
  );
  if (overruled.length > 0) {
    feedback.warn({
      code: "settings-overruled",
      message: `--previous keeps the earlier run's covariances, so the new values of ${listed(overruled.map(([key]) => `covariances.${key}`))} are not used.`,
      remedy: `To use them, run without --previous.`,
    });
  }
  const residual = earlier.residual ?? now.residual;
  // Built anew, so that no request to estimate them is passed on.
  if (earlier.genetic) return { residual, genetic: earlier.genetic, random: earlier.random };
  return { ...now, residual };
}

/** Says so if a run that is repeated from its `run.json` has read other bytes than it did at first. */
export function checkRepeatedInputs(repeated: string, sources: readonly Source[], feedback: Feedback): void {
  const inputs = readRunJson(repeated)?.contents.inputs;
  for (const { role, path, sha256 } of sources) {
    const was = Array.isArray(inputs) ? inputs.find((input) => input.role === role) : undefined;
    if (was === undefined || was.sha256 === sha256) continue;
    if (was.path !== resolve(path)) {
      feedback.notice(
        `${path} differs from the ${role} file that ${repeated} was made from, so this is no exact repeat.`,
      );
      continue;
    }
    feedback.warn({
      code: "inputs-changed",
      message: `${path} has changed since ${repeated} was written, so this is no exact repeat.`,
      remedy:
        "To repeat that run, restore the file. To carry on from it with new records, give its folder to --previous.",
    });
  }
}
