import { MISSING, type Factor } from "../../../base/columns/labels.js";
import type { Records } from "../../../base/columns/records.js";
import type { Feedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import { readQuietly } from "../table/read-columns.js";
import type { Table } from "../table/table.js";
import { either, usualKey } from "../usual-names.js";

/** The check looks at the records of about this many animals. */
const ANIMALS_JUDGED = 2000;
const MOST_LEVELS = 60;
const MOST_COLUMNS = 30;

const TRAIT = either(
  "traits? trt caracter caractere carater caracteristica character rasgo merkmal variable variavel",
);
const TRAIT_NAME = new RegExp(`^(?:id|code?|no|nr)?${TRAIT}(?:id|code?|no|nr|num|number|name|type)?$`);
/** These name a trait only over words, since `measurement` 1, 2, 3 counts repeats. pivot_longer writes `name`. */
const LABEL_NAME = /^(name|key|var|measure|measurement|phenotype|pheno|parameter|item)$/;
const OCCASION_NAME =
  /^(rep|test|dim$|ano|an$|tag$|dia$|mes$)|^age|age$|parit|parto|lact|lakt|weighing|pesa[dgj]|pesee|visit|occasion|session|milking|time|period|stage|season|year|month|week|day|date|fecha|data|datum|jahr/;

/**
 * Stops at a table in long format, where one column holds several traits and another says which. Repeated records
 * of one trait have the same shape, so that other column has to be named like a trait, or to set apart values of
 * very different spread. Columns that the settings name (`used`) are the user's own choice and are not judged.
 */
export async function checkNotLong(
  table: Table,
  records: Records,
  used: readonly (number | undefined)[],
  feedback: Feedback,
): Promise<void> {
  if (records.animal.labels.size > 0.95 * records.count) return;
  const traits = records.traits.map(({ name, residual, phenotype }) => {
    const values = phenotype && residual.every(Number.isNaN) ? phenotype : residual;
    return { name, values, ...findRepeats(records, values) };
  });
  const isTied = traits.some(({ onOneDate }) => onOneDate.length > 0);
  const suspects = suspectColumns(table, used).filter(
    (index) => isTied || TRAIT_NAME.test(usualKey(table.nameOf(index))),
  );
  const columns = suspects.length > 0 && (await readQuietly(table, { text: suspects }));
  if (!columns) return;

  let doubt: string | undefined;
  for (const index of suspects) {
    const column = table.nameOf(index);
    const factor = columns.text(index);
    if (factor.labels.size < 2 || factor.labels.size > MOST_LEVELS) continue;
    const levels = Array.from({ length: factor.labels.size }, (_, code) => factor.labels.text(code));
    // Fractions, such as the covariates of a random regression, are no codes of traits.
    if (levels.some((level) => /^-?\d*[.,]\d*[1-9]/.test(level))) continue;
    // 1, 2, 3 or L1, L2, L3.
    const isCount = new Set(levels.map((level) => level.replace(/[\d.]+/g, ""))).size === 1;
    const isNamed = TRAIT_NAME.test(usualKey(column)) || (!isCount && LABEL_NAME.test(usualKey(column)));
    for (const { name, values, onOneDate, onAnyDate } of traits) {
      if (!tellsApart(factor, onOneDate) && !(isNamed && tellsApart(factor, onAnyDate))) continue;
      const found = `Animals have several rows of ${quoted(name)}, which column ${column} tells apart (${listed(levels.map(quoted))})`;
      if (isNamed || spreadsDiffer(factor, values, isCount ? 9 : 3)) {
        throw new InputError({
          file: table.path,
          column,
          problem: `${found}. The table seems to be in long format, and its traits would be pooled as one.`,
          remedy: `Give each trait a column of its own, as R's reshape(direction = "wide") does. If the rows are repeated records of one trait, say so with --variance-by ${column}, or make ${column} a fixed effect.`,
        });
      }
      if (!isCount) doubt ??= `${table.path}: ${found}. They are taken as repeated records of one trait.`;
    }
  }
  if (doubt)
    feedback.warn({
      code: "long-format",
      message: doubt,
      remedy: "If they are different traits, give each a column of its own.",
    });
}

/** The sets of rows that one animal has with a value, if they make up a fair share of all such rows. */
function findRepeats(
  { animal, date }: Records,
  values: Float64Array,
): Record<"onOneDate" | "onAnyDate", number[][]> {
  const step = Math.ceil(animal.labels.size / ANIMALS_JUDGED);
  const rows: number[] = [];
  for (let row = 0; row < values.length; row++) {
    const code = animal.codes[row];
    if (code !== MISSING && code % step === 0 && !Number.isNaN(values[row])) rows.push(row);
  }
  const setsBy = (keyOf: (row: number) => string | number): number[][] => {
    const sets = new Map<string | number, number[]>();
    for (const row of rows) {
      const key = keyOf(row);
      if (!sets.get(key)?.push(row)) sets.set(key, [row]);
    }
    const repeats = [...sets.values()].filter((set) => set.length > 1);
    return repeats.flat().length >= 0.1 * rows.length ? repeats : [];
  };
  return {
    onOneDate: setsBy((row) => `${animal.codes[row]} ${date.days[row]} ${date.times?.[row]}`),
    onAnyDate: setsBy((row) => animal.codes[row]),
  };
}

/** Unused columns whose first rows have few levels, other than those named for an occasion such as the parity. */
function suspectColumns(table: Table, used: readonly (number | undefined)[]): number[] {
  const { sample } = table.layout;
  const isNamed = (index: number): boolean => TRAIT_NAME.test(usualKey(table.nameOf(index)));
  return Array.from({ length: table.columnCount }, (_, index) => index)
    .filter((index) => !used.includes(index) && !OCCASION_NAME.test(usualKey(table.nameOf(index))))
    .filter(
      (index) => isNamed(index) || new Set(sample.map((cells) => cells[index])).size <= sample.length / 2,
    )
    .sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)))
    .slice(0, MOST_COLUMNS);
}

/** Whether nearly every set of repeats has each of its levels equally often, and more than one. */
function tellsApart({ codes }: Factor, sets: readonly (readonly number[])[]): boolean {
  const isBalanced = (set: readonly number[]): boolean => {
    const counts = new Map<number, number>();
    for (const row of set) counts.set(codes[row], (counts.get(codes[row]) ?? 0) + 1);
    return counts.size > 1 && new Set(counts.values()).size === 1;
  };
  return sets.length > 0 && sets.filter(isBalanced).length >= 0.8 * sets.length;
}

/** Whether one level's variance is over `times` another's, and beyond chance: a log variance has the variance 2 / n. */
function spreadsDiffer({ codes, labels }: Factor, values: Float64Array, times: number): boolean {
  const levels = Array.from({ length: labels.size }, () => ({ n: 0, mean: 0, squares: 0 }));
  codes.forEach((code, row) => {
    if (code === MISSING || Number.isNaN(values[row])) return;
    const level = levels[code];
    const step = values[row] - level.mean;
    level.mean += step / ++level.n;
    level.squares += step * (values[row] - level.mean);
  });
  const known = levels
    .filter(({ n }) => n >= 10)
    .map(({ n, squares }) => ({ n, log: Math.log(squares / (n - 1)) }));
  return known.some((a) =>
    known.some((b) => a.log - b.log > Math.max(Math.log(times), 4 * Math.sqrt(2 / a.n + 2 / b.n))),
  );
}
