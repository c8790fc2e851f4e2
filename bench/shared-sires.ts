import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { seededRandom } from "../src/base/statistics/random.js";
import { SCRATCH } from "./measure.js";

const GENERATIONS = 10;
/** In each generation. */
const [HERD_SIZE, GROUP_SIZE, PROGENY_PER_SIRE] = [100, 25, 50];
const [GENETIC_VARIANCE, RESIDUAL_VARIANCE] = [30, 70];

/**
 * The configuration of a population whose sires all serve in every herd, which fills the factor of its equations. Even
 * animals are male and odd ones female, and a dam stays in her herd. The little inbreeding is ignored.
 */
export function sharedSires(records: number): string {
  const folder = join(SCRATCH, `shared-sires_${records}`);
  const config = join(folder, "herdvar.yaml");
  if (existsSync(config)) return config;
  const random = seededRandom(1);
  const size = records / GENERATIONS;
  const values = new Float64Array(records);
  const lines = ["animal,sire,dam,herd,cg,sex,y"];
  for (let first = 0; first < records; first += size) {
    const male = (): number => first - size + 2 * random.integer(size / 2);
    const sires = Array.from({ length: size / PROGENY_PER_SIRE }, male);
    for (let animal = first; animal < first + size; animal++) {
      const herd = Math.floor((animal - first) / HERD_SIZE);
      const dam = first - size + herd * HERD_SIZE + 2 * random.integer(HERD_SIZE / 2) + 1;
      const parents = first > 0 ? [sires[random.integer(sires.length)], dam] : [];
      values[animal] = Math.sqrt(GENETIC_VARIANCE * (1 - parents.length / 4)) * random.normal();
      for (const parent of parents) values[animal] += values[parent] / 2;
      const y = 200 + (herd % 20) + values[animal] + Math.sqrt(RESIDUAL_VARIANCE) * random.normal();
      const ids = [animal, parents.at(0) ?? -1, parents.at(1) ?? -1].map((code) => code + 1);
      lines.push([...ids, herd, Math.floor(animal / GROUP_SIZE), "MF"[animal % 2], y.toFixed(2)].join(","));
    }
  }
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "records.csv"), `${lines.join("\n")}\n`);
  writeFileSync(
    config,
    "records: records.csv\npedigree: records.csv\ncolumns: { date: none }\ntraits:\n  y: { group: cg, fixed: [sex] }\ncovariances: estimate\n",
  );
  return config;
}
