import { factorOf } from "../src/columns/labels.js";
import type { Records } from "../src/columns/records.js";
import { recordFeedback } from "../src/feedback.js";
import { seededRandom, type Random } from "../src/numeric/random.js";
import { DEFAULT_METHOD, PAPER_METHOD } from "../src/settings/settings.js";
import { screenHerds } from "../src/weights/analyse.js";
import { evaluateHerds } from "./evaluation.js";
import { meanOf, percent, printTable } from "./tables.js";

/** The herds of one case, a batch at a time. */
type Batches = (seed: number) => Iterable<Records>;
type Draw = (random: Random) => number;

const normal: Draw = (random) => random.normal();
const t4: Draw = (random) => random.normal() / Math.sqrt(random.gamma(2));

const FALSE_ALARMS: [string, Batches][] = [
  ["normal errors, 50 records", garchHerds(10_000, 50, 0, 0)],
  ["normal errors, 200 records", garchHerds(10_000, 200, 0, 0)],
  ["normal errors, 1,000 records", garchHerds(10_000, 1000, 0, 0)],
  ["t(4) errors, 200 records", garchHerds(10_000, 200, 0, 0, t4)],
  ["t(4) errors, 1,000 records", garchHerds(10_000, 1000, 0, 0, t4)],
  ["animal model, groups of 1 to 8", evaluatedHerds([1, 8], true)],
  ["the same, with no group column", evaluatedHerds([1, 8], false)],
  ["animal model, groups of 10 to 40", evaluatedHerds([10, 40], true)],
];

/** Sizes and estimates from Cantet et al. (2007), Tables 1 to 6. */
const POWER: [string, Batches][] = [
  ["herd B, birth weight", garchHerds(1000, 7760, 0.0087, 0.9882)],
  ["herd B, weaning weight", garchHerds(1000, 11_350, 0.0133, 0.9498)],
  ["herd B, 18-month weight", garchHerds(1000, 5976, 0.0187, 0.9709)],
  ["herd C, birth weight", garchHerds(4000, 739, 0.1719, 0.0788)],
];

export function runScreeningStudy(seed: number): void {
  const header = ["series", "`--preset paper`", "default"];
  const rows = (cases: [string, Batches][], from: number): string[][] =>
    cases.map(([name, batches], i) => [name, ...flaggedShares(batches(seed + 1000 * (from + i)))]);
  printTable(
    "False alarms: % flagged at the 5% level",
    ["Constant variance", ...header],
    rows(FALSE_ALARMS, 0),
  );
  printTable(
    "Power: % flagged at the 5% level",
    ["GARCH(1,1) as in", ...header],
    rows(POWER, FALSE_ALARMS.length),
  );
}

function flaggedShares(batches: Iterable<Records>): string[] {
  const methods = [PAPER_METHOD, DEFAULT_METHOD];
  const flags = methods.map((): number[] => []);
  for (const records of batches) {
    methods.forEach((method, j) => {
      for (const { p, flagged } of screenHerds(records, method, recordFeedback())) {
        if (!Number.isNaN(p)) flags[j].push(Number(flagged));
      }
    });
  }
  return [String(flags[1].length), ...flags.map((values) => percent(meanOf(values), 1))];
}

function evaluatedHerds(groupSize: [number, number], named: boolean): Batches {
  return function* (seed) {
    for (let replicate = 0; replicate < 100; replicate++) {
      const { records } = evaluateHerds({
        seed: seed + replicate,
        process: "constant",
        varianceSpread: 0,
        groupSize,
      });
      yield named ? records : { ...records, traits: [{ ...records.traits[0], group: undefined }] };
    }
  };
}

/** One birth a day. Each series starts from its long-run variance. */
function garchHerds(series: number, n: number, alpha: number, beta: number, draw = normal): Batches {
  const herds = 50;
  return function* (seed) {
    const random = seededRandom(seed);
    const count = herds * n;
    const days = Float64Array.from({ length: count }, (_, row) => row % n);
    const residual = new Float64Array(count);
    const records: Records = {
      count,
      line: new Uint32Array(count),
      animal: factorOf(days),
      herd: factorOf(days.map((_, row) => Math.floor(row / n))),
      date: { kind: "day-number", days },
      traits: [{ name: "weight", residual }],
      classes: new Map(),
      covariates: new Map(),
    };
    for (let made = 0; made < series; made += herds) {
      for (let row = 0, h = 1; row < count; row++) {
        if (days[row] === 0) h = 1;
        residual[row] = Math.sqrt(h) * draw(random);
        h = 1 - alpha - beta + alpha * residual[row] ** 2 + beta * h;
      }
      yield records;
    }
  };
}
