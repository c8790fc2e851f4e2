import type { Method } from "../settings/settings.js";
import { HerdSorter } from "./herd-sorter.js";
import { SeriesBuilder } from "./series-builder.js";
import { herdRows, type SeriesSource } from "./source.js";

/** The series exactly as a run fits it. `herd` is its code in the records, and `trait` its index there. */
export function herdSeries(
  { source, method }: { readonly source: SeriesSource; readonly method: Method },
  herd: number,
  trait: number,
): Float64Array {
  const place = source.order.herds.indexOf(herd);
  if (place < 0) throw new RangeError(`No herd has the code ${herd}.`);
  new HerdSorter(source).sort(herdRows(source.order, place));
  return new SeriesBuilder(source, method).build(place, trait).fitted.slice();
}
