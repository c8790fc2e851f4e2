import type { Factor } from "../../../base/columns/labels.js";
import type { Dates } from "../../../base/columns/records.js";
import { recordFeedback } from "../../../base/messages/feedback.js";
import { InputError } from "../../../base/messages/input-error.js";
import { listed, quoted } from "../../../base/messages/phrases.js";
import type { Settings } from "../../../base/settings/settings.js";
import type { AdjustedTrait } from "../../../weighting/round/adjusted.js";
import { readWithDates } from "../dates/columns.js";
import type { RecordsFile } from "../records/records.js";
import { openTable } from "../table/open-table.js";
import type { Source, Table } from "../table/table.js";
import { adjustedName, hasScaleColumn, scaleName, weightName } from "./adjusted-columns.js";
import { adjustedNames } from "./column-names.js";
import { OWN_DATE_FORMATS } from "./weights-file.js";

/** What an evaluation may have been given for one trait. `--export columns` holds both. */
export interface EarlierTrait {
  /** For the phenotypes as recorded. */
  readonly weight?: Float64Array;
  readonly adjusted?: AdjustedTrait;
}

/** An earlier run's weights, in the order of their own file. A key that the records lack is left out. */
export interface SolvedWithFile {
  readonly animal: Factor;
  readonly herd?: Factor;
  readonly date?: Dates;
  readonly traits: readonly EarlierTrait[];
  readonly source: Source;
}

/** The indices of one trait's columns. */
type Places = Partial<Record<"weight" | "phenotype" | "adjustedWeight" | "scale", number>>;

const REMEDY =
  "Give --solved-with the weights.csv, adjusted.csv or file in columns/ that `herdvar run` wrote for these traits, and that your evaluation used.";

/** Unlike `solve --weights`, this takes a file of other records, such as last month's, in any order. */
export async function readSolvedWithFile(
  path: string,
  file: RecordsFile,
  settings: Settings,
): Promise<SolvedWithFile> {
  const { records, columns: taken } = file;
  const names = records.traits.map(({ name }) => name);
  const unheard = recordFeedback();
  const own = await openTable(path, { dateFormat: OWN_DATE_FORMATS[records.date.kind] }, unheard, {
    names: ["animal", ...names.map(weightName)],
    ownHeader: ["animal", "herd", "date"],
  }).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  const isAdjusted = !!own && names.some((name) => own.find(scaleName(name)) !== undefined);
  const isOwn = own !== undefined && isOwnTable(own, isAdjusted, file.table);
  // A copy of the records is read as they are.
  const table = isOwn ? own : await openTable(path, settings, unheard, { names: Object.values(taken) });
  const ownNames = isAdjusted ? adjustedNames(names) : { herd: "herd", date: "date" };
  const keyOf = (key: "herd" | "date"): string | undefined =>
    taken[key] && (isOwn ? ownNames[key] : taken[key]);

  const places = table.header ? placesByName(table, names) : placesByNumber(table, file);
  const animal = table.require(isOwn ? "animal" : taken.animal, "--solved-with");
  const herd = keyOf("herd") === undefined ? undefined : table.find(keyOf("herd") as string);
  const { columns, date } = await readWithDates(
    table,
    {
      text: herd === undefined ? [animal] : [animal, herd],
      covariates: places.flatMap(({ weight, adjustedWeight, scale }) =>
        present(weight, adjustedWeight, scale),
      ),
      numbers: places.flatMap(({ phenotype }) => present(phenotype)),
    },
    { setting: keyOf("date") ?? "none", option: "--solved-with", taken: [], optional: isOwn },
    unheard,
  );
  const positive = (index: number): Float64Array => {
    const values = columns.covariates(index);
    // A given weight of 0, which excludes a record, is copied by --export columns.
    const row = values.findIndex((value) => value < 0 || value === Infinity);
    if (row < 0) return values.map((value) => value || NaN);
    throw new InputError({
      file: path,
      line: columns.line[row],
      column: table.nameOf(index),
      problem: `${values[row]} cannot be a weight or a scale.`,
      remedy: REMEDY,
    });
  };
  return {
    animal: columns.text(animal),
    herd: herd === undefined ? undefined : columns.text(herd),
    date: date?.dates,
    traits: places.map((place) => {
      const weight = place.weight === undefined ? undefined : positive(place.weight);
      if (place.phenotype === undefined) return { weight };
      const adjustedWeight = positive(place.adjustedWeight as number);
      // The adjusted weight is w g².
      const scale = weight
        ? adjustedWeight.map((w, row) => Math.sqrt(w / weight[row]))
        : positive(place.scale!);
      return {
        weight,
        adjusted: { phenotype: columns.numbers(place.phenotype), weight: adjustedWeight, scale },
      };
    }),
    source: { role: "weights", path, sha256: columns.sha256 },
  };
}

const present = (...indices: (number | undefined)[]): number[] => indices.filter((one) => one !== undefined);

/** adjusted.csv has scales. weights.csv has its own keys and, unlike a copy of the records, lacks their other columns. */
function isOwnTable(table: Table, isAdjusted: boolean, records: Table): boolean {
  const has = (name: string): boolean => table.find(name) !== undefined;
  if (!table.header || !has("animal")) return false;
  if (isAdjusted && table.header.some((name) => hasScaleColumn(table, name))) return true;
  return (
    has("herd") && has("date") && !(records.header?.every((name) => table.header?.includes(name)) ?? false)
  );
}

function placesByName(table: Table, names: readonly string[]): Places[] {
  const own = adjustedNames(names);
  const places = names.map((name, j): Places => {
    if (hasScaleColumn(table, name))
      return {
        phenotype: table.require(own.phenotypes[j], "--solved-with"),
        adjustedWeight: table.find(own.weights[j]),
        scale: table.find(own.scales[j]),
      };
    const adjustedWeight = table.find(weightName(adjustedName(name)));
    return {
      // Where the given weights have the usual name, the appended ones are called the total.
      weight: table.find(weightName(`${name}_total`)) ?? table.find(weightName(name)),
      adjustedWeight,
      phenotype: adjustedWeight === undefined ? undefined : table.find(adjustedName(name)),
    };
  });
  const absent = names.filter((_, j) => (places[j].weight ?? places[j].scale) === undefined);
  if (absent.length === 0) return places;
  throw new InputError({
    file: table.path,
    problem: `There is no column ${listed(absent.map((name) => quoted(weightName(name))))}; the columns are ${listed((table.header ?? []).map(quoted))}.`,
    remedy: REMEDY,
  });
}

/** After the records' own columns come the weights, and then perhaps each adjusted phenotype with its weight. */
function placesByNumber(table: Table, { table: { columnCount: first }, records }: RecordsFile): Places[] {
  const { length } = records.traits;
  const added = table.columnCount - first;
  if (added === length) return records.traits.map((_, j) => ({ weight: first + j }));
  if (added === 3 * length)
    return records.traits.map((_, j) => {
      const phenotype = first + length + 2 * j;
      return { weight: first + j, phenotype, adjustedWeight: phenotype + 1 };
    });
  throw new InputError({
    file: table.path,
    problem: `The file has no header, and ${table.columnCount} columns where the records have ${first}, so herdvar cannot tell which hold the weights.`,
    remedy: "Give --solved-with the weights.csv or adjusted.csv of the same run.",
  });
}
