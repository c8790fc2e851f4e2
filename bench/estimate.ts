import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "csv-parse/sync";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { formatCount } from "../src/base/messages/phrases.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import { standardTraits } from "../src/blup/reml/observations.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { packageFile } from "../src/files/output/package-files.js";
import { loadModel, readModelRecords } from "../src/pipeline/load-model.js";
import { measureHerdvar, printTable, SCRATCH, simulated } from "./measure.js";

const MERINO = packageFile("../shared/data/species/merino/herdvar.yaml");
const MISSING = -99999;
/** AIREMLF90 can hang. */
const PATIENCE_MS = 900_000;

/** `herdvar estimate` from files to files, beside the AIREMLF90 that $BLUPF90 names, on the same direct-effects models. */
export async function benchEstimate(): Promise<void> {
  const program = process.env.BLUPF90;
  if (!program) console.log("\nBLUPF90 does not name an AIREMLF90, so herdvar is timed alone.");
  if (!existsSync(MERINO)) console.log("\nThe merino records are absent, so they are passed over.");
  const cases = [
    ...(existsSync(MERINO) ? [["Merino, 3 traits", MERINO, "Bodywt,Woolwt,Diamtr"]] : []),
    ["Simulated sample, 2 traits", packageFile("pedigree-samples/beef/herdvar.yaml"), "bw,fw"],
    ["Simulated, 1 trait", join(simulated(125_000, 125), "herdvar.yaml"), "bw"],
  ];
  const rows: string[][] = [];
  for (const [name, config, traits] of cases) {
    const folder = join(SCRATCH, `estimate-${traits}`);
    const ours = measureHerdvar("estimate", "--config", config, "--traits", traits, "--out", folder);
    const [, rounds, records] = /in (\d+) rounds on ([\d,]+) records/.exec(ours.stdout)!;
    const theirs = program
      ? airemlf90(resolve(program), await modelOf(config, traits), join(folder, "airemlf90"))
      : undefined;
    const table = parse<{ estimate: string }>(readFileSync(join(folder, "covariances.csv")), {
      columns: true,
    });
    const differences = theirs?.estimates.map((value, k) => Math.abs(Number(table[k].estimate) / value - 1));
    rows.push([
      name,
      records,
      `${ours.seconds.toFixed(1)} (${rounds})`,
      formatCount(Math.round(ours.megabytes)),
      theirs ? `${theirs.seconds.toFixed(1)} (${theirs.rounds})` : "-",
      differences ? `${(100 * Math.max(...differences)).toFixed(3)}%` : "-",
    ]);
  }
  printTable(
    "herdvar estimate",
    ["Model", "Records", "Seconds (rounds)", "Peak MB", "AIREMLF90 seconds (rounds)", "Largest difference"],
    rows,
  );
}

async function modelOf(config: string, traits: string): Promise<AnimalModel> {
  const { settings } = await resolveSettings(undefined, { config, traits });
  const unheard = recordFeedback();
  const { records } = await readModelRecords(
    settings,
    { dates: false, residuals: false, model: true },
    unheard,
  );
  return (await loadModel(settings, records, unheard)).model;
}

/** The estimates are the upper triangles of the residual and the genetic matrix, as in covariances.csv. */
function airemlf90(
  program: string,
  model: AnimalModel,
  folder: string,
): { seconds: number; rounds: number; estimates: number[] } {
  mkdirSync(folder, { recursive: true });
  for (const [name, lines] of Object.entries(inputFiles(model)))
    writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  const start = performance.now();
  const { stdout, error } = spawnSync(program, {
    cwd: folder,
    input: "model.par\n",
    encoding: "utf8",
    timeout: PATIENCE_MS,
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - start) / 1000;
  // It exits with 0 after an error too.
  if (error || !stdout.includes("Final Estimates"))
    throw new Error(`AIREMLF90 failed: ${error?.message ?? stdout.slice(-1000)}`);
  const final = stdout.slice(stdout.indexOf("Final Estimates"));
  const size = model.traits.length;
  const estimates = [/Residual variance\(s\)/, /Genetic variance\(s\).*/].flatMap((heading) => {
    const numbers = final
      .split(heading)[1]
      .trim()
      .split(/\s+/, size * size)
      .map(Number);
    return numbers.filter((_, at) => at % size >= Math.floor(at / size));
  });
  return { seconds, rounds: stdout.match(/In round/g)?.length ?? NaN, estimates };
}

/** For traits with the same fixed classes and a direct effect. Like herdvar, it starts from half of each variance. */
function inputFiles(model: AnimalModel): Record<string, string[]> {
  const { traits, pedigree, genetic } = model;
  const classes = model.fixed
    .filter(({ trait }) => trait === 0)
    .map(({ name }) => model.fixed.filter((effect) => effect.name === name));
  const data: string[] = [];
  for (let row = 0; row < model.count; row++) {
    const values = traits.map(({ phenotype }) => (Number.isNaN(phenotype[row]) ? MISSING : phenotype[row]));
    const levels = classes.flat().map(({ codes }) => codes[row] + 1);
    if (values.some((value) => value !== MISSING))
      data.push([...values, ...levels, genetic.animal[row] + 1].join(" "));
  }
  const size = traits.length;
  const sd = standardTraits(model).map((trait) => trait.sd);
  // It holds a covariance at 0 if it starts there.
  const start = sd.map((one, j) => sd.map((other, k) => one * other * (j === k ? 0.5 : 0.05)).join(" "));
  const columns = (first: number, step: number): string => traits.map((_, j) => first + j * step).join(" ");
  return {
    "data.txt": data,
    "ped.txt": Array.from(pedigree.mendelianVariance, (variance, animal) =>
      [animal + 1, pedigree.sire[animal] + 1, pedigree.dam[animal] + 1, Math.round(1000 / variance)].join(
        " ",
      ),
    ),
    "model.par": [
      ...[
        "DATAFILE",
        "data.txt",
        "NUMBER_OF_TRAITS",
        `${size}`,
        "NUMBER_OF_EFFECTS",
        `${classes.length + 1}`,
      ],
      ...["OBSERVATION(S)", columns(1, 1), "WEIGHT(S)", "", "EFFECTS:"],
      ...classes.map(
        (own, k) =>
          `${columns(size * (k + 1) + 1, 1)} ${Math.max(...own.map(({ levels }) => levels.size))} cross`,
      ),
      `${columns(size * (classes.length + 1) + 1, 0)} ${pedigree.animals} cross`,
      ...["RANDOM_RESIDUAL VALUES", ...start, "RANDOM_GROUP", `${classes.length + 1}`],
      ...["RANDOM_TYPE", "add_an_upginb", "FILE", "ped.txt", "(CO)VARIANCES", ...start],
      `OPTION missing ${MISSING}`,
    ],
  };
}
