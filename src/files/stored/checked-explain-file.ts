import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { sumOfSquares } from "../../base/algebra/dense.js";
import { isSameLabel, labelText, MISSING } from "../../base/columns/labels.js";
import { InputError } from "../../base/messages/input-error.js";
import { SOURCES } from "../../blup/equations/value-changes.js";
import { isAsWritten, notOfThisRun } from "./checksums.js";
import { EXPLAIN_FILE, readExplainFile, type EarlierValues, type ExplainData } from "./explain-file.js";
import { RESTORE, type StoredRun } from "./run-json.js";

/** Undefined if the folder has none. A file that is damaged, or is not of this run, is refused. */
export function readCheckedExplainFile(folder: string, run: StoredRun): ExplainData | undefined {
  const file = join(folder, EXPLAIN_FILE);
  if (!existsSync(file)) return undefined;
  const isWhole = isAsWritten(file, run);
  if (isWhole === false) throw notOfThisRun(file);
  const data = readExplainFile(folder);
  if (data === undefined || !(isWhole || isSound(data))) {
    const problem = "This file is damaged, or a later release wrote it.";
    throw new InputError({ file, problem, remedy: RESTORE });
  }
  if (!isWhole && !hasCountsOf(run, data)) throw notOfThisRun(file);
  return data;
}

// The first release with this file stored no checksum of it. Its files are held to all that must be true of them, which
// rules out a crash and finds a lost or zeroed stretch, but not every changed digit.

function hasCountsOf({ counts, traits }: StoredRun, data: ExplainData): boolean {
  return (
    data.line.length === counts.records &&
    data.traits.length === traits.length &&
    data.traits.every(
      ({ name, outliers, tested, flagged }, j) =>
        name === traits[j].name &&
        outliers.length === traits[j].counts.outliers &&
        tested.length === traits[j].counts.tested &&
        flagged.length === traits[j].counts.flagged,
    )
  );
}

function column<Column extends ArrayLike<number> & Iterable<number>>(
  type: new (length: number) => Column,
  length: number | undefined,
  holds: (value: number) => boolean = () => true,
): z.ZodType<Column> {
  return z.custom<Column>((values) => {
    if (!(values instanceof type) || values.length !== (length ?? values.length)) return false;
    for (const value of values) if (!holds(value)) return false;
    return true;
  });
}

const codes = (length: number | undefined, size: number, least = MISSING): z.ZodType<Int32Array> =>
  column(Int32Array, length, (code) => code >= least && code < size);

const isNumberOrMissing = (value: number): boolean => Math.abs(value) !== Infinity;
const isPositiveOrMissing = (value: number): boolean => !(value <= 0 || value === Infinity);

const LABELS = z
  .object({
    bytes: column(Uint8Array, undefined, (byte) => byte > 0),
    offsets: column(Uint32Array, undefined),
    size: z.int().min(0),
  })
  .refine(
    ({ bytes, offsets, size }) =>
      offsets.length === size + 1 &&
      offsets[size] === bytes.length &&
      offsets.every((offset, code) => offset >= (offsets[code - 1] ?? 0)),
  );

/** What gives the other columns their lengths and ranges. */
const OUTLINE = z.object({
  version: z.string(),
  line: column(Uint32Array, undefined, (line) => line > 0),
  animal: z.object({ labels: LABELS }),
  herd: z.object({ labels: LABELS }),
  traits: z.array(z.unknown()),
  pedigree: z.object({ ids: LABELS, animals: z.int().min(0) }).optional(),
  genetic: z.object({ components: z.array(z.unknown()).min(1) }).optional(),
});

function isSound(data: ExplainData): boolean {
  if (!OUTLINE.safeParse(data).success) return false;
  const [count, herds] = [data.line.length, data.herd.labels.size];
  const [ids, animals] = [data.pedigree?.ids.size ?? 0, data.pedigree?.animals ?? 0];
  const size = animals * (data.genetic?.components.length ?? 0);
  const factors = column(Float64Array, count, isPositiveOrMissing);
  const herdList = codes(undefined, herds, 0).refine((list) => new Set(list).size === list.length);
  const earlier = z.object({
    values: column(Float64Array, size, isNumberOrMissing),
    parts: column(Float64Array, SOURCES.length * size, isNumberOrMissing),
  });
  const trait = z.object({
    name: z.string(),
    phenotype: column(Float64Array, count, isNumberOrMissing).optional(),
    residual: column(Float32Array, count),
    group: codes(count, count).optional(),
    weight: factors,
    given: column(Float64Array, count).optional(),
    causes: factors.optional(),
    tail: factors.optional(),
    causeNames: z.array(z.string()),
    outliers: codes(undefined, count, 0),
    tested: herdList,
    flagged: herdList,
    previousWeight: factors.optional(),
    unseen: column(Uint8Array, count, (flag) => flag <= 1).optional(),
  });
  const component = z.object({
    kind: z.enum(["direct", "maternal"]),
    trait: z.int().min(0).lt(data.traits.length),
  });
  const whole = z.object({
    animal: z.object({ codes: codes(count, data.animal.labels.size) }),
    herd: z.object({ codes: codes(count, herds) }),
    date: z.object({
      kind: z.enum(["calendar", "day-number", "year"]),
      days: column(Float64Array, count, isNumberOrMissing),
    }),
    traits: z.array(trait),
    pedigree: z
      .object({
        animals: z.int().max(ids),
        sire: codes(undefined, ids),
        dam: codes(undefined, ids),
        ofRecord: codes(count, animals),
      })
      .refine(({ sire, dam }) => sire.length === dam.length && sire.length >= animals)
      .optional(),
    genetic: z
      .object({
        components: z.array(component),
        values: column(Float64Array, size, Number.isFinite),
        pulls: column(Float32Array, SOURCES.length * size),
        unweighted: earlier,
        previous: earlier
          .extend({ ranks: column(Float64Array, size, isPositiveOrMissing), animals: z.int() })
          .optional(),
      })
      .optional(),
  });
  return whole.safeParse(data).success && agreesWithItself(data);
}

function agreesWithItself({ animal, traits, pedigree, genetic }: ExplainData): boolean {
  const isAnimalOf = (id: number, row: number): boolean =>
    id === MISSING ||
    isSameLabel(pedigree!.ids, id, animal.labels, animal.codes[row]) ||
    labelText(pedigree!.ids, id).toLowerCase() === labelText(animal.labels, animal.codes[row]).toLowerCase();
  const marksNewRecords = ({ weight, previousWeight, unseen }: (typeof traits)[number]): boolean =>
    !unseen ||
    unseen.every((flag, row) => flag === 1 || !(weight[row] > 0) || (previousWeight?.[row] as number) > 0);
  if (!traits.every(marksNewRecords) || pedigree?.ofRecord.every(isAnimalOf) === false) return false;
  if (genetic === undefined) return true;

  const { values, components } = genetic;
  const width = components.length;
  // The sources add up to each change only as closely as the equations were solved.
  const margin = 1e-3 * Math.sqrt(sumOfSquares(values) / values.length);
  const addsUp = (earlier: EarlierValues): boolean =>
    values.every((value, at) => {
      const first = at + (SOURCES.length - 1) * (at - (at % width));
      const change = SOURCES.reduce((sum, _, source) => sum + earlier.parts[first + source * width], 0);
      return !(Math.abs(value - earlier.values[at] - change) > margin);
    });
  return (
    pedigree !== undefined && addsUp(genetic.unweighted) && (!genetic.previous || addsUp(genetic.previous))
  );
}
