import { type Factor, type Labels, MISSING } from "../../base/columns/labels.js";
import { codesInOrder } from "../../base/columns/natural-order.js";
import type { PedigreeRows } from "../../base/columns/pedigree-rows.js";
import { pickLabels } from "../../base/columns/picked-labels.js";
import { recode } from "../../base/columns/recode.js";
import type { Feedback } from "../../base/messages/feedback.js";
import { ancestralOrder } from "./ancestral-order.js";
import { checkPedigree, type PedigreeRecords, type PedigreeSettings } from "./check-pedigree.js";
import { matchIds } from "./id-spelling.js";
import { computeInbreeding } from "./inbreeding.js";

export type { PedigreeSettings };

/**
 * Animals are coded from 0 in the natural order of their IDs, except that parents come before their offspring.
 * The genetic groups follow, from `animals` up to `ids.size`, in the order of the settings.
 */
export interface Pedigree {
  readonly ids: Labels;
  /** The number of animals, which is the length of the arrays. */
  readonly animals: number;
  /** An earlier animal, a genetic group, or MISSING. */
  readonly sire: Int32Array;
  readonly dam: Int32Array;
  readonly inbreeding: Float64Array;
  /** The variance of an animal about its parents' mean, as a share of the genetic variance. */
  readonly mendelianVariance: Float64Array;
  /** Whether IDs that differ only in letter case are one animal. */
  readonly ignoresCase?: boolean;
  /** The records' column of IDs that the pedigree was built with, and the code here of each record's animal. */
  readonly recorded?: { readonly column: Factor; readonly codes: Int32Array };
}

/** Checks and orders a pedigree. Animals of `records` that it lacks become founders. */
export function buildPedigree(
  rows: PedigreeRows,
  records: PedigreeRecords | undefined,
  settings: PedigreeSettings,
  feedback: Feedback,
): Pedigree {
  const { coded, links, recorded } = checkPedigree(rows, records, settings, feedback);
  const { groups } = coded;
  const animals = coded.ids.size - groups;
  const { order } = ancestralOrder(links.sire, links.dam, codesInOrder(coded.ids));
  const oldCode = new Int32Array(order.length);
  const newCode = new Int32Array(order.length);
  for (let k = 0, next = 0; k < order.length; k++) {
    const id = order[k];
    newCode[id] = id < groups ? animals + id : next++;
    oldCode[newCode[id]] = id;
  }
  const [sire, dam] = [links.sire, links.dam].map((parent) =>
    recode(recode(oldCode.subarray(0, animals), parent), newCode),
  );
  return {
    ids: pickLabels(coded.ids, oldCode),
    animals,
    sire,
    dam,
    ...computeInbreeding(sire, dam, feedback),
    ignoresCase: settings.idCase === "ignore",
    recorded: records && recorded && { column: records.animal, codes: recode(recorded, newCode) },
  };
}

/** For each row of a column of IDs, the code of its animal or genetic group in the pedigree, or MISSING. */
export function findInPedigree({ ids, ignoresCase = false, recorded }: Pedigree, column: Factor): Int32Array {
  if (column === recorded?.column) return recorded.codes.slice();
  return recode(column.codes, matchIds(column.labels, ids, ignoresCase));
}

/** The sire of each of these animals. A genetic group is no sire. */
export function siresOf({ ids, animals, sire }: Pedigree, codes: Int32Array): Factor {
  return { labels: ids, codes: codes.map((own) => (sire[own] < animals ? sire[own] : MISSING)) };
}
