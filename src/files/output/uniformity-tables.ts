import type { DateKind } from "../../base/columns/records.js";
import type { Warning } from "../../base/messages/feedback.js";
import { significant } from "../../base/messages/phrases.js";
import type { Pedigree } from "../../blup/pedigree/pedigree.js";
import { progenyCounts } from "../../uniformity/sires.js";
import type { TraitUniformity } from "../../uniformity/uniformity.js";
import { sdOf, type Component } from "../../uniformity/variance-model.js";
import { properties, writeTable } from "./csv.js";
import type { ResultsFolder } from "./folder/results-folder.js";

export const UNIFORMITY_FILES = {
  values: "uniformity.csv",
  components: "uniformity-components.csv",
  page: "uniformity.html",
};

export interface UniformityResults {
  readonly traits: readonly TraitUniformity[];
  readonly pedigree: Pedigree;
  /** The path of the records. */
  readonly records: string;
  readonly dateKind: DateKind;
  readonly warnings: readonly Warning[];
  readonly notices: readonly string[];
  readonly version: string;
}

const DIGITS = 6;
const rounded = (value = NaN): number => significant(value, DIGITS);

const VALUES = properties("animal", "trait", "solution", "reliability", "records", "progeny", "atSameLevel");
const COMPONENTS = properties("trait", "effect", "sd", "se", "p");

/** The variances of the first fit, then the genetic ones of the others. */
export function componentsOf({ components, atSameLevel, byDifferences }: TraitUniformity): Component[] {
  const others = Object.entries({
    genetic_at_same_level: atSameLevel,
    genetic_by_differences: byDifferences,
  });
  return [...components, ...others.flatMap(([effect, one]) => (one ? [{ ...one, effect }] : []))];
}

export async function writeUniformityTables(
  folder: ResultsFolder,
  results: UniformityResults,
): Promise<void> {
  await folder.write(UNIFORMITY_FILES.values, (out) => writeTable(out, VALUES, animalRows(results)));
  const components = results.traits.flatMap((trait) =>
    componentsOf(trait).map((component) => {
      const { sd, se } = sdOf(component);
      return {
        trait: trait.name,
        effect: component.effect,
        sd: rounded(sd),
        se: rounded(se),
        p: rounded(component.p),
      };
    }),
  );
  await folder.write(UNIFORMITY_FILES.components, (out) => writeTable(out, COMPONENTS, components));
}

type AnimalRow = Parameters<(typeof VALUES)[string]>[0];

/** In the order of the pedigree, which ranks nobody. */
function* animalRows({ traits, pedigree }: UniformityResults): Generator<AnimalRow> {
  for (const { name, values } of traits) {
    const [asSire, asDam] = [pedigree.sire, pedigree.dam].map((parent) =>
      progenyCounts(parent, values.records),
    );
    for (let code = 0; code < pedigree.animals; code++) {
      yield {
        animal: pedigree.ids.text(code),
        trait: name,
        solution: rounded(values.solution[code]),
        reliability: rounded(values.reliability[code]),
        records: values.records[code],
        progeny: asSire[code] + asDam[code],
        atSameLevel: rounded(values.atSameLevel?.[code]),
      };
    }
  }
}
