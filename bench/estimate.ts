import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse } from "csv-parse/sync";
import { recordFeedback } from "../src/base/messages/feedback.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import { standardTraits } from "../src/blup/reml/observations.js";
import { resolveSettings } from "../src/files/configuration/resolve.js";
import { packageFile } from "../src/files/output/package-files.js";
import { loadModel, readModelRecords } from "../src/pipeline/load-model.js";
import { measureHerdvar, printTable, SCRATCH, simulated, sized } from "./measure.js";
import { sharedSires } from "./shared-sires.js";

const MISSING = -99999;
/** AIREMLF90 can hang, and takes very long where its factor fills in. */
const PATIENCE_SECONDS = 600;

interface Case {
  readonly name: string;
  readonly config: string;
  readonly traits: string;
  /** Whether AIREMLF90 is given it too. */
  readonly isCompared: boolean;
}

/** `herdvar estimate` from files to files, beside the AIREMLF90 that $BLUPF90 names, on the same direct-effects models. */
export async function benchEstimate(): Promise<void> {
  const program = process.env.BLUPF90;
  if (!program) console.log("\nBLUPF90 does not name an AIREMLF90, so herdvar is timed alone.");
  const real = (name: string): string => packageFile(`../shared/data/${name}/herdvar.yaml`);
  const separate = join(simulated(125_000, 125), "herdvar.yaml");
  const cases: Case[] = [
    {
      name: "Merino, 3 traits",
      config: real("species/merino"),
      traits: "Bodywt,Woolwt,Diamtr",
      isCompared: true,
    },
    { name: "Test days", config: real("test-days"), traits: "fat", isCompared: false },
    { name: "Separate herds", config: separate, traits: "bw", isCompared: true },
    ...[1e4, 1e5, 1e6].map((records) => ({
      name: "Shared sires",
      config: sharedSires(sized(records)),
      traits: "y",
      isCompared: records < 1e6,
    })),
  ];
  const rows: string[][] = [];
  for (const one of cases) {
    if (existsSync(one.config)) rows.push(await rowFor(one, one.isCompared ? program : undefined));
    else console.log(`\n${one.name}: the records are absent, so they are passed over.`);
  }
  printTable(
    "herdvar estimate",
    ["Model", "Records", "Method", "Seconds", "Peak MB", "AIREMLF90 seconds", "Difference in SE"],
    rows,
  );
}

async function rowFor({ name, config, traits }: Case, program: string | undefined): Promise<string[]> {
  const folder = join(SCRATCH, `estimate-${traits}`);
  const ours = measureHerdvar("estimate", "--config", config, "--traits", traits, "--out", folder);
  const row = [
    name,
    /on ([\d,]+) records/.exec(ours.stdout)![1],
    ours.stderr.includes("Monte Carlo") ? "Monte Carlo" : "exact",
    ours.seconds.toFixed(1),
    ours.megabytes.toFixed(0),
  ];
  if (!program) return [...row, "-", "-"];
  const theirs = airemlf90(resolve(program), await modelOf(config, traits), join(folder, "airemlf90"));
  if (!theirs) return [...row, `over ${PATIENCE_SECONDS}`, "-"];
  const table = parse<{ estimate: string; se: string }>(readFileSync(join(folder, "covariances.csv")), {
    columns: true,
  });
  const differences = table.map(
    ({ estimate, se }, k) => Math.abs(Number(estimate) - theirs.estimates[k]) / Number(se),
  );
  return [...row, theirs.seconds.toFixed(1), Math.max(...differences).toFixed(3)];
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

/** The estimates are the upper triangles of the residual and the genetic matrix, as in covariances.csv. Undefined if it ran out of time. */
function airemlf90(
  program: string,
  model: AnimalModel,
  folder: string,
): { seconds: number; estimates: number[] } | undefined {
  mkdirSync(folder, { recursive: true });
  for (const [name, lines] of Object.entries(inputFiles(model)))
    writeFileSync(join(folder, name), `${lines.join("\n")}\n`);
  const start = performance.now();
  const { stdout, error } = spawnSync(program, {
    cwd: folder,
    input: "model.par\n",
    encoding: "utf8",
    timeout: 1000 * PATIENCE_SECONDS,
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (error && "code" in error && error.code === "ETIMEDOUT") return undefined;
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
  return { seconds, estimates };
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
