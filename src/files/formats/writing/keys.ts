import { csvCell, csvRow, writeCsvLabel } from "../../output/csv.js";
import type { ResultsFolder } from "../../output/folder/results-folder.js";
import { ANIMAL_KEY, ANIMAL_KEY_HEADER } from "../solver.js";
import type { DataSet } from "./data-set.js";

export const LEVEL_KEY = "levels.csv";

/** The user's own names appear in these tables and in README.txt alone, so no name can upset a solver. */
export async function writeKeys(folder: ResultsFolder, data: DataSet): Promise<void> {
  const { ids, codeOf, added, groups } = data.animals;
  await folder.write(ANIMAL_KEY, (out) => {
    out.text(csvRow(ANIMAL_KEY_HEADER));
    const writeIds = (list: Iterable<number>): void => {
      for (const id of list) {
        if (codeOf[id] === 0) continue;
        writeCsvLabel(out.integer(codeOf[id]).comma(), ids, id);
        out.newline();
      }
    };
    const all = codeOf.map((_, id) => id);
    const animals = data.model?.pedigree.animals ?? ids.size;
    if (!data.model) all.sort((a, b) => codeOf[a] - codeOf[b]);
    const writeAdded = (list: typeof added): void => {
      for (const { code, label } of list) {
        writeCsvLabel(out.integer(code).comma(), data.records.animal.labels, label);
        out.newline();
      }
    };
    // In the order of the codes, from which WOMBAT's residuals are matched to the records.
    writeAdded(added.filter(({ offspring }) => offspring !== undefined));
    writeIds(all.subarray(0, animals));
    writeAdded(added.filter(({ offspring }) => offspring === undefined));
    writeIds(all.subarray(animals));
    if (groups.extra !== undefined) out.integer(groups.extra).comma().newline();
  });

  await folder.write(LEVEL_KEY, (out) => {
    out.text(csvRow(["field", "effect", "code", "level"]));
    for (const { field, name, labels, order, codeOf } of [...data.fixed, ...data.random, data.herd]) {
      const lead = Buffer.from(`${field},${csvCell(name)},`);
      for (const label of order) {
        writeCsvLabel(out.bytes(lead).integer(codeOf[label]).comma(), labels, label);
        out.newline();
      }
    }
  });
}
