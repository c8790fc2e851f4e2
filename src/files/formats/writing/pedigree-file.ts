import { MISSING } from "../../../base/columns/labels.js";
import type { ResultsFolder } from "../../output/folder/results-folder.js";
import type { DataSet } from "./data-set.js";
import { writtenGroups } from "./group-codes.js";

export const PEDIGREE_FILE = "pedigree.dat";

interface PedigreeStyle {
  /** A fourth column that rises from parents to offspring. */
  readonly sortKey?: boolean;
  /** Each genetic group has a row, at the top. */
  readonly groupRows?: boolean;
}

export function groupCount({ model }: DataSet): number {
  return model ? model.pedigree.ids.size - model.pedigree.animals : 0;
}

/** Animal, sire and dam, parents before offspring, 0 for unknown. Without a model, nothing. */
export async function writePedigree(
  folder: ResultsFolder,
  data: DataSet,
  style: PedigreeStyle = {},
): Promise<void> {
  if (!data.model) return;
  const { animals, sire, dam } = data.model.pedigree;
  const { codeOf, added, groups } = data.animals;
  const parent = (id: number): number => (id === MISSING ? groups.unknownParent : codeOf[id]);
  const madeUpDams = new Map(
    added.flatMap(({ offspring, code }) => (offspring === undefined ? [] : [[offspring, code]])),
  );
  await folder.write(PEDIGREE_FILE, (out) => {
    const writeRow = (animal: number, sire: number, dam: number): void => {
      out.integer(animal).space().integer(sire).space().integer(dam);
      if (style.sortKey) out.space().integer(animal);
      out.newline();
    };
    if (style.groupRows) for (const code of writtenGroups(groups)) writeRow(code, 0, 0);
    for (const code of madeUpDams.values()) writeRow(code, 0, 0);
    for (let id = 0; id < animals; id++)
      writeRow(codeOf[id], parent(sire[id]), madeUpDams.get(id) ?? parent(dam[id]));
    for (const { code, parents, offspring } of added)
      if (offspring === undefined) writeRow(code, parents, parents);
  });
}
