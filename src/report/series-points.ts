import { MISSING, type LabelBytes } from "../base/columns/labels.js";
import type { Records } from "../base/columns/records.js";
import type { PlottedColumns, WeighedTrait } from "../weighting/results/weighed-trait.js";
import { significant } from "../base/messages/phrases.js";
import { shortened, visible } from "./display.js";
import type { SeriesPoints } from "./page-data.js";

const LONGEST_ID = 48;

/** Packs the records at `places` in the series whose rows are `seriesRows`. */
export function packPoints(
  { animal, date }: Records,
  { detrended, variance, weight }: PlottedColumns & Pick<WeighedTrait, "weight">,
  seriesRows: Int32Array,
  places: readonly number[],
  isGrossError: (row: number) => boolean,
): SeriesPoints {
  const rows = places.map((place) => seriesRows[place]);
  const leastSd = Math.sqrt(rows.reduce((least, row) => Math.min(least, variance[row]), Infinity));
  const unit = leastSd > 0 && leastSd < Infinity ? Number(`1e${Math.floor(Math.log10(leastSd)) - 2}`) : 1e-6;
  const ids = rows.map(
    (row) =>
      plainId(animal.labels, animal.codes[row]) ??
      shortened(visible(animal.labels.text(animal.codes[row])), LONGEST_ID),
  );
  const idStart = commonStart(ids);
  return {
    placeSteps: steps(places),
    daySteps: steps(rows.map((row) => whole(date.days[row]))),
    unit,
    residuals: rows.map((row) => whole(detrended[row] / unit)),
    sds: oneIfEqual(rows.map((row) => whole(Math.sqrt(variance[row]) / unit || 0))),
    weights: oneIfEqual(rows.map((row) => thousandths(weight[row]))),
    idStart,
    idEnds: ids.map((id) => id.slice(idStart.length)),
    grossErrors: [...rows.keys()].filter((k) => isGrossError(rows[k])),
  };
}

/** A short ID in printable ASCII, which is nearly all of them, is quicker to spell out than to decode. */
function plainId({ bytes, offsets }: LabelBytes, code: number): string | undefined {
  if (code === MISSING || offsets[code + 1] - offsets[code] > LONGEST_ID) return undefined;
  const characters: number[] = [];
  for (let at = offsets[code]; at < offsets[code + 1]; at++) {
    if (bytes[at] < 0x20 || bytes[at] > 0x7e) return undefined;
    characters.push(bytes[at]);
  }
  return String.fromCharCode(...characters);
}

/** Rounds to a 32-bit integer where one will do, since those turn into JSON much faster. */
const whole = (value: number): number => (Math.abs(value) < 1e9 ? Math.round(value) | 0 : Math.round(value));

/** A gross error's weight can be far below a thousandth. */
const thousandths = (weight: number): number =>
  weight < 0.1 ? significant(1000 * weight, 3) : whole(1000 * weight);

const steps = (values: readonly number[]): number[] =>
  values.map((value, k) => value - (k > 0 ? values[k - 1] : 0));

const oneIfEqual = (values: number[]): number[] =>
  values.every((value) => value === values[0]) ? values.slice(0, 1) : values;

function commonStart(texts: readonly string[]): string {
  let start = texts[0] ?? "";
  for (const text of texts) while (!text.startsWith(start)) start = start.slice(0, -1);
  return start;
}
