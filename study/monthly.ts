import { MS_PER_DAY } from "../src/base/columns/iso-date.js";
import { everyCode } from "../src/base/columns/recode.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { AUTO_METHOD } from "../src/base/settings/settings.js";
import { solveModel, type Solution } from "../src/blup/equations/solve.js";
import { buildModel } from "../src/blup/model/build-model.js";
import { reasonsToRefit } from "../src/changes/still-fit.js";
import type { WeighedTrait } from "../src/weighting/results/weighed-trait.js";
import { runJob } from "./methods.js";
import { correlation, meanOf, percent, printTable, ratioOf } from "./tables.js";
import {
  hasTestDays,
  loadTestDays,
  predictedAndTrue,
  rowsOf,
  SPLITS,
  TEST_DAY_TRAITS,
  type TestDaySplit,
} from "./test-day-truth.js";

const MONTHS = 12;
const FEWEST_COWS = 4;
/** Every second split, since each takes fourteen runs. */
const SPLIT_STEP = 2;

interface Year {
  readonly unweighted: Solution;
  readonly fresh: Solution;
  readonly carriedOn: Solution;
  /** By month: the shares of records that are new, and of old weights that moved by over a tenth. */
  readonly added: number[];
  readonly moved: number[];
  /** The months in which a fresh run was said to be due. */
  readonly due: number;
}

/** A fresh run of `--preset auto` a year before the data end, then twelve monthly runs that each keep the last one's estimates. */
function carryOnForAYear(split: TestDaySplit): Year {
  const { settings, records: all } = split;
  const { days } = all.date;
  const last = new Date(days.reduce((a, b) => Math.max(a, b)) * MS_PER_DAY);
  const endOf = (month: number): number =>
    Date.UTC(last.getUTCFullYear(), last.getUTCMonth() + 1 + month - MONTHS) / MS_PER_DAY;
  const runUpTo = (
    month: number,
    earlier?: WeighedTrait,
  ): ReturnType<typeof runJob> & { rows: Int32Array; unweighted: Solution } => {
    const rows = everyCode(all.count).filter((row) => days[row] < endOf(month));
    const records = rowsOf(all, [...rows]);
    const model = buildModel(records, split.model.pedigree, settings, recordFeedback());
    const unweighted = solveModel(model, undefined, recordFeedback());
    const traits = [{ ...settings.traits[0], choice: earlier?.choice, kept: earlier?.estimates }];
    return { ...runJob({ records, model, unweighted, traits }, AUTO_METHOD), rows, unweighted };
  };

  let run = runUpTo(0);
  const [added, moved]: number[][] = [[], []];
  let due = 0;
  for (let month = 1; month <= MONTHS; month++) {
    const { rows: oldRows, weighting } = run;
    run = runUpTo(month, weighting.traits[0]);
    const { rows } = run;
    const [weighed] = run.weighting.traits;
    const now = weighed.weight.filter((_, k) => days[rows[k]] < endOf(month - 1));
    added.push(1 - oldRows.length / rows.length);
    moved.push(
      now.filter((w, k) => Math.abs(w / weighting.traits[0].weight[k] - 1) > 0.1).length / now.length,
    );
    const unseen = Uint8Array.from(rows, (row) => Number(days[row] >= endOf(0)));
    const causes = { classes: [...weighed.choice.varianceBy, ...settings.traits[0].fixed], covariates: [] };
    due += Number(
      reasonsToRefit(run.records, 0, weighed, unseen, { hasEstimates: true, causes, tails: true }).length > 0,
    );
  }
  return {
    unweighted: run.unweighted,
    fresh: runUpTo(MONTHS).weighted,
    carriedOn: run.weighted,
    added,
    moved,
    due,
  };
}

/** What a year of `--previous` costs in the prediction of real cows' other records, and how steady the weights stay. */
export async function runMonthlyStudy(): Promise<void> {
  if (!hasTestDays)
    return console.log("### Monthly runs: skipped, because ../shared/data/test-days is absent\n");
  const ways = ["unweighted", "fresh", "carriedOn"] as const;
  const rows: string[][] = [];
  const everyYear: Year[] = [];
  // By way and herd, summed over traits that each count the same.
  const overall = ways.map((): number[] => []);
  for (const trait of TEST_DAY_TRAITS) {
    const splitAt = await loadTestDays(trait);
    // By way and herd: the correlation times the number of cows, summed over splits.
    const scores = ways.map((): number[] => []);
    const years: Year[] = [];
    for (let first = 0; first < SPLITS; first += SPLIT_STEP) {
      const split = splitAt(first);
      const year = carryOnForAYear(split);
      years.push(year);
      ways.forEach((way, k) => {
        predictedAndTrue(split, year[way]).forEach(({ predicted, actual }, herd) => {
          const score = actual.length < FEWEST_COWS ? 0 : actual.length * correlation(predicted, actual);
          scores[k][herd] = (scores[k][herd] ?? 0) + score;
        });
      });
    }
    const unit = meanOf(scores[0]).value;
    scores.forEach((byHerd, k) =>
      byHerd.forEach((score, herd) => (overall[k][herd] = (overall[k][herd] ?? 0) + score / unit)),
    );
    everyYear.push(...years);
    rows.push([trait, ...cellsOf(scores, years)]);
  }
  printTable(
    "Twelve monthly runs on the real test days: % gain over unweighted",
    [
      "Trait",
      "fresh run",
      "`--previous`",
      "difference",
      "% new a month",
      "% of old weights moved",
      "fresh run due",
    ],
    [...rows, ["mean", ...cellsOf(overall, everyYear)]],
  );
}

function cellsOf([base, fresh, carriedOn]: readonly number[][], years: readonly Year[]): string[] {
  const gain = (of: readonly number[], over: readonly number[]): string =>
    percent(
      ratioOf(
        of.map((score, herd) => score - over[herd]),
        base,
      ),
      2,
    );
  return [
    gain(fresh, base),
    gain(carriedOn, base),
    gain(carriedOn, fresh),
    ...(["added", "moved"] as const).map((key) =>
      (100 * meanOf(years.flatMap((year) => year[key])).value).toFixed(1),
    ),
    `${years.reduce((sum, { due }) => sum + due, 0)} of ${MONTHS * years.length}`,
  ];
}
