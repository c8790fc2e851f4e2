import { InputError } from "../../../base/messages/input-error.js";
import { counted } from "../../../base/messages/phrases.js";
import { applyProvedJoin, requirePhenotypes, type Join, type TraitJoin } from "../reading/join.js";
import { readNumberRows, wrongWidth, type NumberColumn, type NumberRows } from "../reading/number-rows.js";
import { hasAnyTrait, inOrder, numberPlaces } from "../reading/row-order.js";
import type { ResidualRequest } from "../solver.js";
import { findScaledRuns, KEEP_TOGETHER } from "./scaled-run.js";

/** Fields are 14 wide with 6 decimals, so from a million upwards nothing stands between them. */
const FIELD = /-?\d*\.\d{6}|\*{14}|NaN/g;

/** `yhat_residual` has a row for each data row: the fitted values, then the residuals. INTERGEN puts a third block between. */
export async function readResiduals(request: ResidualRequest): Promise<string> {
  const { path, records } = request;
  const file = await readNumberRows(path, request, { title: "BLUPF90's yhat_residual", touching: FIELD });
  const traits = records.traits.length;
  const width = file.columns.length;
  refusePredictf90(file);
  if (width !== 2 * traits && width !== 3 * traits)
    throw wrongWidth(file, traits, `${2 * traits}, or ${3 * traits} from INTERGEN`);

  const phenotypes = requirePhenotypes(request);
  const blocks = phenotypes.map((_, j) => ({
    fitted: file.columns[j],
    residual: file.columns[width - traits + j],
  }));
  const code = missingCode(blocks);
  const rows = matchRows(request, file, phenotypes);
  const joinAt = (roots?: readonly Float64Array[]): TraitJoin[] =>
    blocks.map(({ fitted, residual }, j) => ({
      rows,
      fitted,
      residual,
      scale: roots?.[j],
      isGap: (row) => fitted.values[row] === 0 && residual.values[row] === code,
    }));

  const { runs, certain } = await findScaledRuns(request, phenotypes);
  const joins: Join[] = runs.map(({ parameters, roots }) => ({
    how: `row by row and divided by q, since ${parameters.path} scales the rows`,
    traits: joinAt(roots),
  }));
  if (!certain) joins.unshift({ how: "row by row", traits: joinAt() });
  const remedy = `Give the records that BLUPF90 read, in the same order, and configure the traits in its order. If the run was on scaled rows, its values are multiplied by the roots of its weights. ${KEEP_TOGETHER}`;
  applyProvedJoin(request, file, joins, remedy);
  const { export: exports } = request.settings;
  if (width === 2 * traits && traits > 1 && exports.includes("columns") && !exports.includes("blupf90")) {
    request.feedback.notice(
      "--export columns appends a weight for each trait, which current releases of BLUPF90 take under WEIGHT(S). Older ones take only one weight and then write no solutions; for those, use --export blupf90.",
    );
  }
  return file.sha256;
}

/** A first column of whole numbers above 0 holds animal codes; fitted values are not so. */
function refusePredictf90({ path, columns }: NumberRows): void {
  const { values, absolute } = columns[0];
  if (columns.length % 3 !== 1 || absolute < 0.5 || !values.every((code) => code > 0)) return;
  throw new InputError({
    file: path,
    line: 1,
    problem:
      "This is the yhat_residual of predictf90, which starts with animal codes. Its last column is not the residual of the whole model.",
    remedy: "Run blupf90+ with OPTION residual, and give the yhat_residual that it writes.",
  });
}

/** A missing trait has a fitted value of 0 and, as its residual, the run's one missing code: a whole number. */
function missingCode(blocks: readonly { fitted: NumberColumn; residual: NumberColumn }[]): number {
  const counts = new Map([[0, 0]]);
  for (const { fitted, residual } of blocks) {
    for (let row = fitted.values.indexOf(0); row >= 0; row = fitted.values.indexOf(0, row + 1)) {
      const value = residual.values[row];
      if (Number.isInteger(value)) counts.set(value, (counts.get(value) ?? 0) + 1);
    }
  }
  return [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most))[0];
}

function matchRows(
  { records, table }: ResidualRequest,
  file: NumberRows,
  phenotypes: Float64Array[],
): Int32Array {
  if (file.count === records.count) return inOrder(file.count);
  const { places, total } = numberPlaces(phenotypes, false, (record) => hasAnyTrait(phenotypes, record));
  if (file.count === total) return places[0];
  const stopped =
    file.count < records.count
      ? ` BLUPF90 stops without complaint at NA or other text, so look at line ${records.line[file.count]} of ${table.path}.`
      : "";
  throw new InputError({
    file: file.path,
    problem: `The file has ${counted(file.count, "row")}, and ${table.path} has ${counted(records.count, "record")}.`,
    remedy: `Give the records that BLUPF90 read, all of them and in the same order.${stopped}`,
  });
}
