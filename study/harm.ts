import { AUTO_METHOD } from "../src/base/settings/settings.js";
import { breedingValues } from "../src/blup/equations/solve.js";
import { evaluateHerds, type Evaluation } from "./evaluation.js";
import { meritOf } from "./merit.js";
import { runJob, solveUnder } from "./methods.js";
import { evaluatePopulation, POPULATIONS } from "./populations.js";
import { meanOf, percent, printTable } from "./tables.js";

const REPLICATES = 8;

/** What `auto` does to traits that its model does not describe, with the pedigree and from residuals alone. */
export function runHarmStudy(seed = 2007): void {
  const rows = Object.entries(POPULATIONS).map(([name, population]) => {
    const runs = Array.from({ length: REPLICATES }, (_, i) => {
      const herds = evaluatePopulation(population, { seed: seed + i });
      const auto = runJob({ ...herds }, AUTO_METHOD);
      const records = {
        ...herds.records,
        traits: herds.records.traits.map((trait) => ({ ...trait, phenotype: undefined })),
      };
      const alone = runJob({ ...herds, records, model: undefined }, AUTO_METHOD).weighting.traits[0].weight;
      const forced = runJob(herds, { tails: "heavy", rounds: 3 }).weighted;
      const [base, ...merits] = [herds.unweighted, auto.weighted, solveUnder(herds, [alone], 0), forced].map(
        (solution) => meritOf(herds, solution),
      );
      const [withModel, ...others] = merits.map(({ accuracy }) => accuracy / base.accuracy - 1);
      return { gains: [withModel, merits[0].top / base.top - 1, ...others], trait: auto.weighting.traits[0] };
    });
    const tested = runs.flatMap(({ trait }) => trait.inheritance?.estimate ?? []);
    return [
      name,
      ...runs[0].gains.map((_, k) => percent(meanOf(runs.map(({ gains }) => gains[k])), 1)),
      `${runs.filter(({ trait }) => trait.misfit).length} of ${REPLICATES}`,
      tested.length > 0 ? meanOf(tested).value.toFixed(2) : "",
    ];
  });
  printTable(
    "Traits that the model does not describe: % gain over unweighted",
    [
      "Trait",
      "`auto`",
      "its top 5%",
      "`auto` from residuals alone",
      "`--tails heavy`",
      "called unsuited",
      "inheritance",
    ],
    rows,
  );
}

/** Whether the reliabilities under `auto` promise what it delivers: the rise in the squared accuracy of recorded animals. */
export function runReliabilityRiseStudy(seed = 2007): void {
  const makers: Record<string, (seed: number) => Evaluation> = {
    drift: (seed) => evaluateHerds({ process: "drift", seed }),
    "drift, t(4) errors": (seed) => evaluateHerds({ process: "drift", tailDf: 4, seed }),
  };
  for (const name of ["t(4) errors", "1% gross errors", "8% ill at random"])
    makers[name] = (seed) => evaluatePopulation(POPULATIONS[name], { seed });
  const rows = Object.entries(makers).map(([name, make]) => {
    const runs = Array.from({ length: REPLICATES }, (_, i) => reliabilityRise(make(seed + i)));
    const columns = [
      runs.map((run) => run.reported),
      runs.map((run) => run.realised),
      runs.map((run) => run.reported - run.realised),
    ];
    return [
      name,
      ...columns
        .map(meanOf)
        .map(({ value, standardError }) => `${value.toFixed(3)} ± ${standardError.toFixed(3)}`),
    ];
  });
  printTable("Rise in mean reliability under `auto`", ["Errors", "reported", "realised", "difference"], rows);
}

export function reliabilityRise(herds: Evaluation): Record<"reported" | "realised", number> {
  const { model, unweighted } = herds;
  const { weighted, reliabilities } = runJob(herds, AUTO_METHOD, true);
  const [before, after] = [reliabilities!.unweighted!, reliabilities!.weighted!].map((all) => {
    const direct = breedingValues(model, all, 0)!;
    return meanOf(Array.from(model.genetic.animal, (animal) => direct[animal])).value;
  });
  return {
    reported: after - before,
    realised: meritOf(herds, weighted).accuracy ** 2 - meritOf(herds, unweighted).accuracy ** 2,
  };
}
