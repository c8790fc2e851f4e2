import { statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Factor } from "../../../base/columns/labels.js";
import { recode } from "../../../base/columns/recode.js";
import { recordFeedback } from "../../../base/messages/feedback.js";
import { openTable } from "../../input/table/open-table.js";
import { ANIMAL_KEY, ANIMAL_KEY_HEADER, type ResidualRequest } from "../solver.js";
import { findAnimals } from "./by-animal.js";

/** The path of a file in the same folder as `path`, if it is there. A solver writes its results next to its data. */
export function fileBeside(path: string, name: string): string | undefined {
  const sibling = join(dirname(path), name);
  try {
    return statSync(sibling).isFile() ? sibling : undefined;
  } catch {
    return undefined;
  }
}

interface AnimalKey {
  readonly path: string;
  /** By row of the key, which is in the order of the codes. */
  readonly codes: Factor;
  /** By row of the key: the animal's code in the records, or MISSING. */
  readonly animals: Int32Array;
}

/** The key of an export, when the residual file lies in the exported folder. */
export async function readAnimalKey(request: ResidualRequest): Promise<AnimalKey | undefined> {
  const path = fileBeside(request.path, ANIMAL_KEY);
  if (path === undefined) return undefined;
  const table = await openTable(path, {}, recordFeedback(), { ownHeader: ANIMAL_KEY_HEADER });
  if (!ANIMAL_KEY_HEADER.every((name, k) => table.header?.[k] === name)) return undefined;
  const columns = await table.read({ text: [0, 1] });
  const ids = columns.text(1);
  const animals = recode(ids.codes, findAnimals(ids, request));
  return { path, codes: columns.text(0), animals };
}
