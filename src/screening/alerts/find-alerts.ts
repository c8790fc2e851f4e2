import { labelText } from "../../base/columns/labels.js";
import { gather } from "../../base/columns/recode.js";
import { normalUpperTail } from "../../base/statistics/probability.js";
import { findMisfit } from "../herds/suitability.js";
import type { SeriesSource } from "../series/source.js";
import { type Alert, datesOf } from "./alert.js";
import { batchesOf } from "./batches.js";
import { EQUAL_SHARE, TraitTests, type Test } from "./kinds.js";
import { Sums, sumsByBatch, type AlertColumns } from "./sums.js";

/** The chance of a false alert from one test in one herd, shared among its batches. */
const LEVEL = 0.002;
/** The same for noise in some of a herd's batches, where a false alert does little harm. No batch gets more than `LEVEL`. */
const LEVEL_OF_NOISE = 0.1;
/** A batch that is this much likelier to be sound, as a log-likelihood ratio, is no part of a run around it. */
const PLAINLY_SOUND = -4;
/** As a share of a herd's batches. */
const SHORT_SPELL = 0.1;

interface Finding {
  readonly test: Test;
  readonly p: number;
  readonly isOfHerd: boolean;
}

/** One trait's alerts, by herd in natural order and then in order of time. The herds must be sorted. */
export function findAlerts(source: SeriesSource, columns: AlertColumns): Alert[] {
  const { trait } = columns;
  const batches = batchesOf(source, trait);
  const { groupStarts, batchStarts, herdStarts } = batches;
  const { sums, observed, predicted } = sumsByBatch(batches, source.traits[trait].residual, columns);
  const herds = herdStarts.slice(1).map((end, place) => sums.slice(herdStarts[place], end));
  const tests = new TraitTests(herds);
  const { group } = source.traits[trait];

  const alerts = herds.flatMap((own, place) => {
    const findings = findingsOf(own, tests.of(place));
    return runsOf(findings).map((run): Alert => {
      const { test, p } = run.map((k) => findings[k] as Finding).reduce((a, b) => (b.p < a.p ? b : a));
      const groups = run.flatMap((k) => between(batchStarts, herdStarts[place] + k));
      const places = Int32Array.from(groups.flatMap((k) => between(groupStarts, k)));
      const rows = places.map((place) => batches.rows[place]);
      const codes = new Set(group && groups.map((k) => group.codes[batches.rows[groupStarts[k]]]));
      const together = Sums.of(run.map((k) => own[k]));
      return {
        herd: source.order.herds[place],
        trait,
        kind: test.kind,
        rows,
        ...datesOf(rows, source),
        value: test.valueOf(together),
        usual: test.usual,
        against: test.against,
        p,
        groups: group ? [...codes].map((code) => labelText(group.labels, code)) : [],
        following:
          test.kind === "uniform" || test.kind === "unrelated" ? tests.following(together, run.length) : 1,
        ...(test.kind === "uniform" &&
          together.ties > EQUAL_SHARE * together.df && { tied: together.ties / together.df }),
        ...(test.kind === "unrelated" && {
          observed: observed && gather(observed, places),
          predicted: predicted && gather(predicted, places),
        }),
        alsoIn: [],
        isNew: true,
      };
    });
  });
  return isHeapedAnyway(alerts, columns) ? alerts.filter(({ kind }) => kind !== "uniform") : alerts;
}

/** In a yes-or-no trait, or one with many zeros, a group without cases is uniform by nature. */
function isHeapedAnyway(alerts: readonly Alert[], { records, trait }: AlertColumns): boolean {
  const uniform = alerts.filter(({ kind }) => kind === "uniform");
  if (uniform.length === 0) return false;
  const doubtful = new Uint8Array(records.count);
  for (const { rows } of uniform) for (const row of rows) doubtful[row] = 1;
  const misfit = findMisfit(records.traits[trait], doubtful);
  return misfit !== undefined && !misfit.onlyTails;
}

const between = (starts: readonly number[], k: number): number[] =>
  Array.from({ length: starts[k + 1] - starts[k] }, (_, i) => starts[k] + i);

/** Neighbouring batches with one kind of finding. A finding about the whole herd stays one across short sound spells. */
function runsOf(findings: readonly (Finding | undefined)[]): number[][] {
  const ofWholeHerd = new Set(findings.map((one) => one?.isOfHerd && one.test.kind));
  const runs: number[][] = [];
  const latest = new Map<Test["kind"], number[]>();
  findings.forEach((finding, k) => {
    if (finding === undefined) return;
    const { kind } = finding.test;
    const gap = ofWholeHerd.has(kind) ? Math.ceil(SHORT_SPELL * findings.length) : 0;
    const run = latest.get(kind);
    if (run && k - run[run.length - 1] <= 1 + gap) run.push(k);
    else latest.set(kind, runs[runs.push([k]) - 1]);
  });
  return runs;
}

/** For each batch of a herd, the first test that it fails: alone, in a run of batches, or with the whole herd. */
function findingsOf(batches: readonly Sums[], tests: readonly Test[]): (Finding | undefined)[] {
  const findings = batches.map((): Finding | undefined => undefined);
  for (const test of tests) {
    // A batch that has a finding already is no evidence about its neighbours.
    const supports = batches.map((sums, k) =>
      findings[k] && findings[k].test.kind !== test.kind ? -Infinity : test.support(sums) || 0,
    );
    const judge = (places: readonly number[], z: NonNullable<Test["z"]>, limit: number): void => {
      const p = normalUpperTail(z(Sums.of(places.map((k) => batches[k])), places.length));
      if (p < limit)
        for (const k of places) {
          const isOfHerd = z === test.zOfHerd || !!findings[k]?.isOfHerd;
          if (!(findings[k] && findings[k].p <= p)) findings[k] = { test, p, isOfHerd };
        }
    };
    if (!supports.some((support) => support > 0)) continue;
    if (test.zOfHerd)
      judge(
        [...supports.keys()].filter((k) => supports[k] > PLAINLY_SOUND),
        test.zOfHerd,
        LEVEL,
      );
    if (!test.z) continue;
    for (const places of candidates(supports))
      judge(
        places,
        test.z,
        test.kind === "noisy"
          ? Math.min(LEVEL, LEVEL_OF_NOISE / batches.length)
          : (LEVEL * places.length) / batches.length,
      );
  }
  return findings;
}

/** Each batch with support, and each run whose sum of support no longer or shorter one beside it exceeds (Kadane's scan). */
function* candidates(supports: readonly number[]): Generator<number[]> {
  for (let k = 0; k < supports.length; k++) if (supports[k] > 0) yield [k];
  for (let start = 0; start < supports.length; start++) {
    if (!(supports[start] > 0)) continue;
    let [last, best] = [start, 0];
    for (let k = start, sum = 0; supports[k] > PLAINLY_SOUND && (sum += supports[k]) > 0; k++)
      if (sum > best) [last, best] = [k, sum];
    if (last > start) yield Array.from({ length: last - start + 1 }, (_, k) => start + k);
    start = last;
  }
}
