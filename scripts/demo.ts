import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { textTable } from "../src/cli/text-table.js";
import { correlation } from "../study/tables.js";

const SAMPLE = "pedigree-samples/beef";
const OUT = "demo-results";
/** The sample's own design, with two things that real records have and it lacks. */
const UNTIDY =
  "--seed 2007 --records 900,1100,300,400,300 --traits ww --no-maternal --sex-variance 1.8 --tail-df 5".split(
    " ",
  );

async function herdvar(args: readonly string[], shown: boolean): Promise<void> {
  if (shown) console.log(`$ herdvar ${args.join(" ")}\n`);
  const child = spawn(process.execPath, ["dist/herdvar.cjs", ...args], {
    stdio: shown ? "inherit" : "ignore",
  });
  const [status] = (await once(child, "exit")) as [number | null];
  if (status !== 0) throw new Error(`herdvar ${args.join(" ")} ended with status ${status}.`);
}

const readTable = (path: string): Record<string, string>[] => parse(readFileSync(path), { columns: true });

/** The correlation of a column of direct breeding values for weaning weight with the true ones. */
function accuracy(herds: string, results: string, column: "solution" | "unweighted"): string {
  const truth = new Map(
    readTable(`${herds}/true-breeding-values.csv`).map((row) => [row.animal, Number(row.ww_direct)]),
  );
  const solved = readTable(`${results}/solutions.csv`).filter(
    ({ effect, trait }) => effect === "direct" && trait === "ww",
  );
  return correlation(
    solved.map((row) => Number(row[column])),
    solved.map(({ level }) => truth.get(level) ?? NaN),
  ).toFixed(3);
}

// The second set of herds is made, and weighted by GARCH for comparison, while the first is shown.
const untidy = `${OUT}/untidy`;
const solve = ["run", "--config", `${untidy}/herdvar.yaml`, "--solve"];
const simulated = herdvar(["simulate", ...UNTIDY, "--out", untidy], false);
const compared = simulated.then(() => herdvar([...solve, "--no-report", "--out", `${untidy}/garch`], false));

console.log("1. GARCH by herd, on five simulated beef herds.\n");
await herdvar(
  ["run", "--config", `${SAMPLE}/herdvar.yaml`, "--solve", "--export", "matrix-market", "--out", OUT],
  true,
);
await simulated;
console.log(
  "\n2. What --preset auto adds, on five such herds in which bull calves vary more and errors have heavy tails.\n",
);
await herdvar([...solve, "--preset", "auto", "--out", `${OUT}/auto`], true);
await compared;

console.log(
  "\nAccuracy of weaning-weight breeding values in the second set of herds, against their simulated true values:",
);
const rows = [
  ["no weights", accuracy(untidy, `${untidy}/garch`, "unweighted")],
  ["GARCH by herd", accuracy(untidy, `${untidy}/garch`, "solution")],
  ["--preset auto", accuracy(untidy, `${OUT}/auto`, "solution")],
];
console.log(textTable([{ heading: "weights", align: "left" }, { heading: "accuracy" }], rows, "  "));
console.log(`Open ${OUT}/report.html and ${OUT}/auto/report.html.`);
