import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import * as z from "zod";
import type { Warning } from "../../base/messages/feedback.js";
import { InputError } from "../../base/messages/input-error.js";
import type { KeptEstimates } from "../../weighting/round/plan.js";
import type { RunResults } from "../output/run-results.js";
import { FORMAT_VERSION } from "../../base/settings/settings.js";
import { describeMethod } from "../../weighting/results/describe-method.js";
import { movedShare } from "../../changes/moved-weights.js";
import { recommendedModel } from "../../screening/variances/verdict.js";
import { resolve } from "node:path";

/** The contents of `run.json`. Keys may be added, but none renamed or removed. `files` are the other files' checksums. */
export function runJson(results: RunResults, files: ReadonlyMap<string, string>): string {
  const { records, weighting, tallies, rerankings, previous } = results;
  const total = (count: (tally: (typeof tallies)[number]) => number): number =>
    tallies.reduce((sum, tally) => sum + count(tally), 0);
  const run = {
    formatVersion: FORMAT_VERSION,
    version: results.version,
    settings: results.configuration,
    inputs: results.sources.map(({ role, path, sha256 }) => ({ role, path: resolve(path), sha256 })),
    counts: {
      records: records.count,
      animals: records.animal.labels.size,
      herds: records.herd.labels.size,
      withoutDateOrHerd: records.count - weighting.order.rows.length,
      series: weighting.series.length,
      tested: total(({ tested }) => tested),
      flagged: total(({ flagged }) => flagged.length),
      failed: total(({ failed }) => failed),
      outliers: weighting.outliers.length,
      held: total(({ held }) => held),
      lowWeights: results.lowWeights.length,
      alerts: weighting.alerts.length,
    },
    residualsFrom: results.residualsFrom,
    residualMatrix: { estimated: results.r0Estimated, rows: results.r0 },
    traits: records.traits.map(({ name }, j) => {
      const { weighted, tested, flagged, failed, outliers } = tallies[j];
      const { heldLow, heldHigh, comparison, choice, tails, geneticScale } = weighting.traits[j];
      const { inheritance, scaleFactor, misfit, log, estimates } = weighting.traits[j];
      const reranking = rerankings?.find(({ trait }) => trait === name);
      const trend = results.trends?.find(({ trait }) => trait === name);
      return {
        name,
        counts: { records: weighted, tested, flagged: flagged.length, failed, outliers, heldLow, heldHigh },
        comparison: comparison.map(({ model, gain, standardError, records }) => ({
          model,
          gain,
          standardError,
          records,
        })),
        recommended: recommendedModel(comparison) ?? null,
        reranking: reranking && {
          rankCorrelation: reranking.rankCorrelation,
          top: reranking.top,
          herds: reranking.herds,
          movers: reranking.movers,
          better: reranking.better,
          recorded: { ...reranking.recorded, members: undefined },
          sires: reranking.sires,
        },
        trend: trend && { by: trend.by, slope: trend.slope, unweightedSlope: trend.unweightedSlope },
        method: { ...choice, description: describeMethod(weighting.traits[j]) },
        tails: tails && { degreesOfFreedom: tails.degreesOfFreedom, grossErrorShare: tails.grossErrorShare },
        geneticScale,
        inheritance: inheritance && { ...inheritance, farOut: inheritance.farOut.length },
        scaleFactor,
        unsuited: misfit?.finding,
        rounds: log,
        estimates,
      };
    }),
    previous: previous && {
      folder: previous.folder,
      sha256: previous.sha256,
      freshRunDue: previous.changes?.some(({ refit }) => refit.length > 0),
      traits: previous.changes?.map((changes, j) => ({
        name: records.traits[j].name,
        records: changes.records,
        newRecords: changes.newRecords,
        droppedRecords: changes.droppedRecords,
        correctedRecords: changes.correctedRecords,
        movedShare: movedShare(changes),
        refit: changes.refit,
        recoded: changes.recoded,
        covarianceRatio: changes.covarianceRatio,
      })),
      kept: previous.kept,
      allWarnings: previous.allWarnings.map(withoutRows),
    },
    warnings: results.warnings.map(withoutRows),
    notices: results.notices,
  };
  const checksums = { files: Object.fromEntries(files) };
  const whole = { ...run, checksums: { ...checksums, ...ownChecksums({ ...run, checksums }) } };
  return `${JSON.stringify(whole, null, 2)}\n`;
}

const withoutRows = (warning: Warning): Warning => ({ ...warning, rows: undefined });

const sha256 = (bytes: string | Buffer): string => createHash("sha256").update(bytes).digest("hex");

/**
 * Of the values that later commands read from this file, whatever its layout. Paths are left out, so that a folder may be
 * moved. The settings have their own, because a user may edit them to repeat a run with a change.
 */
function ownChecksums(run: Readonly<Record<string, unknown>>): { settings: string; results: string } {
  const { settings, counts, residualMatrix, traits, previous, warnings, checksums } = run;
  const withoutPaths = (section: unknown): unknown =>
    Object.entries(section ?? {}).filter(([key, value]) => value !== undefined && !PATHS.includes(key));
  const { files } = checksums as { files: unknown };
  return {
    settings: sha256(JSON.stringify(withoutPaths(settings))),
    results: sha256(
      JSON.stringify([counts, residualMatrix, traits, withoutPaths(previous), warnings, files]),
    ),
  };
}

const PATHS = ["records", "pedigree", "residualFile", "solvedWith", "previous", "folder"];

const positive = z.number().positive();
const share = z.number().min(0).max(1);
const names = z.array(z.string());
const kernel = z.tuple([z.number(), z.number(), z.number()]);
const shape = { degreesOfFreedom: positive, grossErrorShare: share };

const effects = z.array(
  z
    .looseObject({
      name: z.string(),
      kind: z.enum(["class", "covariate"]),
      levels: z.array(z.union([z.string(), z.number()])),
      ratios: z.array(positive),
    })
    .refine(({ levels, ratios }) => levels.length === ratios.length),
);

/** Loose, so that a key which a later release adds is passed on. */
const estimates: z.ZodType<KeptEstimates> = z.looseObject({
  causes: effects.optional(),
  smoothing: z
    .looseObject({
      kernel,
      movement: share,
      levels: share,
      herds: z.array(z.object({ herd: z.string(), kernel })).optional(),
    })
    .optional(),
  tails: z.looseObject({ ...shape, strength: share }).optional(),
  flags: z.object({ flagged: names, unflagged: names }).optional(),
  inherited: share.optional(),
  alerts: z
    .array(
      z.looseObject({
        herd: z.string(),
        kind: z.string(),
        from: z.number().optional(),
        to: z.number().optional(),
        groups: names.optional(),
      }),
    )
    .optional(),
  geneticScale: z.looseObject({ exponent: share, byLevel: effects }).optional(),
});

/** Earlier releases gave no codes, so none of their warnings is recognised again. */
const warnings = z.array(z.object({ code: z.string().optional(), message: z.string(), remedy: z.string() }));

/** What is read of `run.json` besides its settings. Earlier releases lack whatever is optional. */
const storedRun = z.object({
  inputs: z.array(z.object({ role: z.string(), path: z.string(), sha256: z.string() })),
  counts: z.object({ records: z.int() }),
  residualMatrix: z.object({ rows: z.array(z.array(z.number())) }),
  traits: z.array(
    z.object({
      name: z.string(),
      counts: z.object({ tested: z.int(), flagged: z.int(), outliers: z.int() }),
      method: z.object({ rounds: z.number(), varianceBy: names, varianceCovariates: names }).optional(),
      tails: z.object(shape).optional(),
      geneticScale: z.object({ exponent: share, byLevel: names }).optional(),
      estimates: estimates.optional(),
    }),
  ),
  previous: z
    .object({
      sha256: z.string(),
      traits: z
        .array(z.object({ recoded: names.optional(), covarianceRatio: z.number().nullish() }))
        .optional(),
      kept: z.array(estimates),
      allWarnings: warnings.optional(),
    })
    .optional(),
  warnings,
  checksums: z
    .object({ files: z.record(z.string(), z.string()), settings: z.string(), results: z.string() })
    .optional(),
});

export type StoredRun = z.output<typeof storedRun> & { readonly sha256: string };

/** Undefined if the file cannot be opened, or is no `run.json` at all. */
export function readRunJson(
  path: string,
): { readonly contents: Partial<StoredRun>; readonly sha256: string } | undefined {
  try {
    const bytes = readFileSync(path);
    const contents = JSON.parse(bytes.toString().replace(/^\ufeff/, "")) as { formatVersion?: unknown };
    if (contents.formatVersion === undefined) return undefined;
    return { contents: contents as Partial<StoredRun>, sha256: sha256(bytes) };
  } catch {
    return undefined;
  }
}

export const RESTORE =
  "Restore the results as herdvar wrote them, or make them afresh with `herdvar run` and no --previous.";

/** Refuses a file that is not whole, since a damaged estimate would give wrong weights. Only its settings `mayBeEdited`. */
export function readStoredRun(path: string, { mayBeEdited = false } = {}): StoredRun {
  const refusal = (problem: string): InputError => new InputError({ file: path, problem, remedy: RESTORE });
  const file = readRunJson(path);
  if (file === undefined)
    throw refusal("This is not a whole run.json as herdvar wrote it, so it may be damaged.");
  const { data: run, error } = storedRun.safeParse(file.contents);
  if (run === undefined)
    throw refusal(`The entry ${error.issues[0].path.join(".")} is not as herdvar wrote it.`);
  const { traits, residualMatrix, previous, checksums } = run;
  const byTrait = [residualMatrix.rows, ...residualMatrix.rows, previous?.kept, previous?.traits];
  const found = checksums && ownChecksums(file.contents);
  if (found?.results !== checksums?.results || byTrait.some((list) => list && list.length !== traits.length))
    throw refusal("Its results are not as herdvar wrote them: the file is damaged, or has been edited.");
  if (found?.settings !== checksums?.settings && !mayBeEdited)
    throw refusal("Its settings are not as herdvar wrote them: the file is damaged, or has been edited.");
  return { ...run, sha256: file.sha256 };
}
