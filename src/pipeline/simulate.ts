import { setImmediate } from "node:timers/promises";
import type { Feedback } from "../base/messages/feedback.js";
import {
  checkDestination,
  writeResults,
  type Destination,
  type ResultsFolder,
} from "../files/output/folder/results-folder.js";
import { simulatedConfig } from "../files/output/simulated-config.js";
import { SIMULATED_TABLES } from "../files/output/simulated-tables.js";
import type { TextWriter } from "../files/output/text-writer.js";
import { completeDesign, recordCount, type HerdDesign } from "../simulation/design.js";
import { Population } from "../simulation/population.js";

const CONFIG_FILE = "herdvar.yaml";
const RECORDS_BETWEEN_PAUSES = 20_000;

export interface Simulation {
  readonly design: HerdDesign;
  readonly records: number;
  readonly animals: number;
  readonly files: readonly string[];
}

/** Writes simulated herds to `folder`, holding one herd at a time. */
export async function simulate(
  given: Partial<HerdDesign>,
  folder: string,
  feedback: Feedback,
): Promise<Simulation> {
  const design = completeDesign(given);
  const destination: Destination = { folder, command: "simulate", inputs: [] };
  checkDestination(destination, [...SIMULATED_TABLES.map(({ name }) => name), CONFIG_FILE], feedback);
  const population = new Population(design);
  const records = recordCount(design);
  let animals = 0;
  const files = await writeResults(destination, async (results) => {
    await writeTogether(results, [], async (writers) => {
      animals = await writeHerds(writers, population, (done) =>
        feedback.progress("simulating herds", done / records),
      );
    });
    await results.write(CONFIG_FILE, (out) => void out.text(simulatedConfig(design, population.model)));
  });
  return { design, records, animals, files };
}

/** Has every table open at once, so that each herd is simulated only once. */
function writeTogether(
  results: ResultsFolder,
  open: readonly TextWriter[],
  fill: (writers: readonly TextWriter[]) => Promise<void>,
): Promise<void> {
  if (open.length === SIMULATED_TABLES.length) return fill(open);
  return results.write(SIMULATED_TABLES[open.length].name, (out) =>
    writeTogether(results, [...open, out], fill),
  );
}

/** Returns the number of animals in the pedigree. */
async function writeHerds(
  writers: readonly TextWriter[],
  population: Population,
  onProgress: (records: number) => void,
): Promise<number> {
  SIMULATED_TABLES.forEach((table, k) => writers[k].text(table.header(population)));
  let animals = 0;
  let records = 0;
  let pausedAt = 0;
  for (const { name, firstNew } of population.herds()) {
    SIMULATED_TABLES.forEach((table, k) => table.writeHerd(writers[k], population, name, firstNew));
    animals += population.stock.count - firstNew;
    records += population.calves.count;
    onProgress(records);
    if (records - pausedAt >= RECORDS_BETWEEN_PAUSES) {
      pausedAt = records;
      // Lets a waiting Ctrl-C be heard.
      await setImmediate();
    }
  }
  return animals;
}
