import { factorOf, type Factor } from "../src/base/columns/labels.js";
import { recordFeedback } from "../src/base/messages/feedback.js";
import { buildModel } from "../src/blup/model/build-model.js";
import type { AnimalModel } from "../src/blup/model/model.js";
import { buildPedigree } from "../src/blup/pedigree/pedigree.js";
import type { HerdDesign } from "../src/simulation/design.js";
import { simulateHerds, type SimulatedHerds } from "../src/simulation/herds.js";

export interface WeightedModel {
  readonly model: AnimalModel;
  readonly weights?: readonly Float64Array[];
}

/** A change to simulated herds. Only the design matters to a reliability, so the phenotypes are left as they are. */
type Change = (herds: SimulatedHerds) => SimulatedHerds & { readonly geneticGroups?: readonly string[] };

/** What sets each design apart from beef herds with three traits, gaps, a maternal effect and AI sires. */
export const DESIGNS: Record<string, { readonly herds?: Partial<HerdDesign>; readonly change?: Change }> = {
  "groups of 10 to 40": {},
  "groups of 2 to 6": { herds: { groupSize: [2, 6] } },
  "closed herds, inbred": { change: withoutLinks },
  "groups split by sire": { change: splitGroupsBySire },
  "4 records an animal": { herds: { repeats: 4, permanentEnvironment: 0.5 } },
  "one trait, not maternal": { herds: { traits: ["ww"], maternal: false } },
  "full-sib families": { change: withFullSibs },
  "genetic groups": { change: withGeneticGroups },
};

/** The design's model, weighted by the true residual variances. */
export function simulatedModel(name: string, size: Partial<HerdDesign>): Required<WeightedModel> {
  const { herds, change } = DESIGNS[name];
  const simulated = simulateHerds({ ...size, ...herds });
  const {
    records,
    pedigree,
    traits,
    covariances,
    truth,
    geneticGroups = [],
  }: ReturnType<Change> = change?.(simulated) ?? simulated;
  const feedback = recordFeedback();
  const built = buildPedigree(
    pedigree,
    records,
    { unknownParents: [], geneticGroups, badLinks: "error" },
    feedback,
  );
  const model = buildModel(records, built, { traits, covariances }, feedback);
  return {
    model,
    weights: truth.map(({ variance }, j) => variance.map((own) => model.residual[j][j] / own)),
  };
}

const texts = ({ codes, labels }: Factor): string[] => Array.from(codes, (code) => labels.text(code));
const isUnknown = (id: string): boolean => id === "" || id === "0";
const herdOf = (id: string): string => id.split("-")[0];

function withParents(
  herds: SimulatedHerds,
  parents: (animal: string, sire: string, dam: string) => string[],
): SimulatedHerds {
  const { pedigree } = herds;
  const [animals, sires, dams] = [pedigree.animal, pedigree.sire, pedigree.dam].map(texts);
  const pairs = animals.map((animal, row) => parents(animal, sires[row], dams[row]));
  const [sire, dam] = [0, 1].map((k) => factorOf(pairs.map((pair) => pair[k])));
  return { ...herds, pedigree: { ...pedigree, sire, dam } };
}

/** An AI sire's calves go to the latest home-bred bull that the herd used. */
function withoutLinks(herds: SimulatedHerds): SimulatedHerds {
  const bulls = new Map<string, string>();
  return withParents(herds, (animal, sire, dam) => {
    if (herdOf(sire) === herdOf(animal)) bulls.set(herdOf(animal), sire);
    return [isUnknown(sire) ? sire : (bulls.get(herdOf(animal)) ?? ""), dam];
  });
}

/** Each dam stays with her first mate. */
function withFullSibs(herds: SimulatedHerds): SimulatedHerds {
  const mates = new Map<string, string>();
  return withParents(herds, (_, sire, dam) => {
    if (!mates.has(dam)) mates.set(dam, sire);
    return [isUnknown(dam) ? sire : mates.get(dam)!, dam];
  });
}

/** The founders of each herd, and the AI sires, come from a group of their own. */
function withGeneticGroups(herds: SimulatedHerds): ReturnType<Change> {
  const groups = new Set<string>();
  const changed = withParents(herds, (animal, ...parents) => {
    const group = `from ${herdOf(animal)}`;
    if (parents.some(isUnknown)) groups.add(group);
    return parents.map((parent) => (isUnknown(parent) ? group : parent));
  });
  return { ...changed, geneticGroups: [...groups] };
}

/** In every other herd, no contemporary group has calves of two sires. */
function splitGroupsBySire(herds: SimulatedHerds): SimulatedHerds {
  const { records, pedigree } = herds;
  const sires = texts(pedigree.sire);
  const sireOf = new Map(texts(pedigree.animal).map((animal, row) => [animal, sires[row]]));
  const animals = texts(records.animal);
  const groups = texts(records.classes.get("cg")!).map((group, row) =>
    records.herd.codes[row] % 2 === 0 ? `${group} ${sireOf.get(animals[row])}` : group,
  );
  return {
    ...herds,
    records: { ...records, classes: new Map([...records.classes, ["cg", factorOf(groups)]]) },
  };
}
