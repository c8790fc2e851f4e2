import type { Records } from "../columns/records.js";
import { forEachEquation } from "../model/incidence.js";
import type { AnimalModel } from "../model/model.js";
import type { Solution } from "../equations/solve.js";
import { csvCell, csvRow, writeCsvLabel } from "./csv.js";
import type { ResultsFolder } from "./results-folder.js";
import { formatNumber, type TextWriter } from "./text-writer.js";

/** Writes a row for each equation: what `before` adds, the cells effect, trait and level, and what `after` adds. */
export function writeEquationRows(
  out: TextWriter,
  model: AnimalModel,
  cells: { before?: (equation: number) => void; after: (equation: number) => void },
): void {
  const prefixes = new Map<number, Buffer[]>();
  forEachEquation(model, (equation, { name, first, traits, levels }, level, k) => {
    if (!prefixes.has(first)) {
      const prefix = (trait: number): Buffer =>
        Buffer.from(`${csvCell(name)},${csvCell(model.traits[trait].name)},`);
      prefixes.set(first, traits.map(prefix));
    }
    cells.before?.(equation);
    writeCsvLabel(out.bytes(prefixes.get(first)![k]), levels, level);
    cells.after(equation);
    out.newline();
  });
}

/** solutions.csv, in the order of the equations. */
export function writeSolutions(
  folder: ResultsFolder,
  model: AnimalModel,
  solution: Solution,
  unweighted?: Solution,
): Promise<void> {
  const columns = unweighted ? [solution, unweighted] : [solution];
  return folder.write("solutions.csv", (out) => {
    out.line(`effect,trait,level,solution${unweighted ? ",unweighted" : ""}`);
    writeEquationRows(out, model, {
      after: (equation) => columns.forEach(({ values }) => out.comma().text(formatNumber(values[equation]))),
    });
  });
}

/** residuals.csv, a row for each record. */
export function writeResiduals(
  folder: ResultsFolder,
  records: Records,
  { residuals }: Solution,
): Promise<void> {
  const { animal, traits, count } = records;
  return folder.write("residuals.csv", (out) => {
    out.text(csvRow(["animal", ...traits.map(({ name }) => name)]));
    for (let row = 0; row < count; row++) {
      writeCsvLabel(out, animal.labels, animal.codes[row]);
      for (const residual of residuals) out.comma().number(residual[row]);
      out.newline();
    }
  });
}
