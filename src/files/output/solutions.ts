import type { Records } from "../../base/columns/records.js";
import { forEachEquation, incidences } from "../../blup/model/incidence.js";
import type { AnimalModel } from "../../blup/model/model.js";
import type { Reliabilities, ReliabilityPair } from "../../blup/reliability/reliabilities.js";
import type { Solution } from "../../blup/equations/solve.js";
import { residualsNames } from "../input/results/column-names.js";
import { csvCell, csvRow, writeCsvLabel } from "./csv.js";
import { writeCsvRows } from "./csv-rows.js";
import { dateLabels } from "./date-labels.js";
import type { ResultsFolder } from "./folder/results-folder.js";
import type { TextWriter } from "./text-writer.js";

/** Reliabilities are written to six decimals. */
const RELIABILITY_STEPS = 1e6;

/** Writes a row for each equation: what `before` adds, the cells effect, trait and level, and what `after` adds. */
export function writeEquationRows(
  out: TextWriter,
  model: AnimalModel,
  cells: { before?: (equation: number) => void; after: (equation: number) => void },
): void {
  const prefixes = new Map<number, Uint8Array[]>();
  for (const { name, first, traits } of incidences(model)) {
    const texts = traits.map((trait) => `${csvCell(name)},${csvCell(model.traits[trait].name)},`);
    prefixes.set(
      first,
      texts.map((text) => new TextEncoder().encode(text)),
    );
  }
  forEachEquation(model, (equation, { first, levels }, level, k) => {
    cells.before?.(equation);
    writeCsvLabel(out.bytes(prefixes.get(first)![k]), levels, level);
    cells.after(equation);
    out.newline();
  });
}

/** solutions.csv, in the order of the equations. `reliabilities.weighted` are those of `solution`. */
export function writeSolutions(
  folder: ResultsFolder,
  model: AnimalModel,
  solution: Solution,
  unweighted?: Solution,
  reliabilities: ReliabilityPair = {},
): Promise<void> {
  const rounded = (given?: Reliabilities): Float64Array | undefined =>
    given?.values.map((value) => Math.round(value * RELIABILITY_STEPS) / RELIABILITY_STEPS);
  const given = Object.entries({
    solution: solution.values,
    unweighted: unweighted?.values,
    reliability: rounded(reliabilities.weighted),
    unweighted_reliability: rounded(reliabilities.unweighted),
  }).filter(([, values]) => values);
  const columns = given.map(([, values]) => values!);
  return folder.write("solutions.csv", (out) => {
    out.text(csvRow(["effect", "trait", "level", ...given.map(([name]) => name)]));
    writeEquationRows(out, model, {
      after(equation) {
        for (const values of columns) out.comma().estimate(values[equation]);
      },
    });
  });
}

/** residuals.csv, a row for each record. */
export function writeResiduals(
  folder: ResultsFolder,
  records: Records,
  { residuals }: Solution,
): Promise<void> {
  const { animal, herd, date, traits } = records;
  const names = residualsNames(traits.map(({ name }) => name));
  return folder.write("residuals.csv", (out) => {
    out.text(csvRow(["animal", ...names.residuals, names.herd, names.date]));
    writeCsvRows(out, { labels: [animal], numbers: residuals, lastLabels: [herd, dateLabels(date)] });
  });
}
