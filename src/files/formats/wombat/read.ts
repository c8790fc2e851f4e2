import { MISSING } from "../../../base/columns/labels.js";
import { codesInOrder } from "../../../base/columns/natural-order.js";
import { ANIMAL_KEY, type ResidualRequest } from "../solver.js";
import { readAnimalKey } from "../reading/beside.js";
import { applyProvedJoin, requirePhenotypes, type Join } from "../reading/join.js";
import { readNumberRows, wrongWidth, type NumberColumn, type NumberRows } from "../reading/number-rows.js";
import { numberPlaces } from "../reading/row-order.js";
import { separateTraits } from "./long-records.js";
import { forEachSortedRow } from "./row-order.js";

const REMEDY = `Give the records that WOMBAT read, and configure its traits in order. WOMBAT has no missing code, so name any with --missing. For a run on herdvar's export, whose rows are sorted by animal code, keep Residuals.dat in one folder with ${ANIMAL_KEY}.`;

/**
 * `Residuals.dat` follows the data file, which has a row for each recorded trait: residual, fitted and observed,
 * or from older releases residual and observed less the trait's mean.
 */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { path, records } = request;
  const file = await readNumberRows(path, request, { title: "WOMBAT's Residuals.dat" });
  if (file.columns.length < 2)
    throw wrongWidth(file, records.traits.length, "3: residual, fitted and observed");
  requirePhenotypes(request);
  await separateTraits(request);
  const phenotypes = requirePhenotypes(request);
  const isRecorded = (record: number, trait: number): boolean => !Number.isNaN(phenotypes[trait][record]);
  const { places, total } = numberPlaces(phenotypes, true, isRecorded);
  const key = await readAnimalKey(request);

  const sortedBy = (animals: Int32Array): Int32Array[] => {
    const ranks = new Int32Array(records.animal.labels.size).fill(animals.length);
    animals.forEach((animal, rank) => animal !== MISSING && (ranks[animal] = rank));
    const rows = phenotypes.map(() => new Int32Array(records.count).fill(MISSING));
    const rank = records.animal.codes.map((animal) => (animal === MISSING ? animals.length : ranks[animal]));
    let next = 0;
    forEachSortedRow(rank, animals.length + 1, phenotypes.length, (record, trait) => {
      if (isRecorded(record, trait)) rows[trait][record] = next++;
    });
    return rows;
  };
  function* joins(): Generator<Join> {
    if (file.count !== total) return;
    const [residual] = file.columns;
    const orders: [string, () => Int32Array[]][] = [
      ["in the order of the records", () => places],
      ["in the order of the animals' IDs", () => sortedBy(codesInOrder(records.animal.labels))],
    ];
    if (key) orders.unshift([`in the order of the codes in ${key.path}`, () => sortedBy(key.animals)]);
    for (const [how, order] of orders) {
      const rows = order();
      if (file.columns.length > 2)
        yield { how, traits: rows.map((at) => ({ rows: at, residual, fitted: file.columns[1] })) };
      const traits = rows.map((at, j) => ({ rows: at, residual, fitted: uncentred(file, phenotypes[j]) }));
      yield { how, traits };
    }
  }
  applyProvedJoin(request, file, joins(), REMEDY);
  return file.sha256;
}

/** A trait's fitted values, from a file whose observations are deviations from the trait's mean. */
function uncentred({ columns }: NumberRows, phenotype: Float64Array): NumberColumn {
  let [sum, count, largest] = [0, 0, 0];
  for (const y of phenotype) {
    if (Number.isNaN(y)) continue;
    sum += y;
    count++;
  }
  const mean = sum / count;
  for (const y of phenotype) if (Math.abs(y - mean) > largest) largest = Math.abs(y - mean);
  const [residual, { values, absolute, relative }] = columns;
  return {
    values: values.map((value, row) => mean + value - (columns.length > 2 ? 0 : residual.values[row])),
    absolute: absolute + relative * largest,
    relative: 1e-6,
  };
}
