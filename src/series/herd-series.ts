import type { Records } from "../columns/records.js";
import type { Method } from "../settings/settings.js";
import { HerdSorter } from "./herd-sorter.js";
import { SeriesBuilder } from "./series-builder.js";
import { herdRows, seriesSource } from "./source.js";

/** The series exactly as a run fits it. `herd` is a code of `records.herd`, `trait` an index into `records.traits`. */
export function herdSeries(records: Records, method: Method, herd: number, trait: number): Float64Array {
  const source = seriesSource(records, method);
  const place = source.order.herds.indexOf(herd);
  if (place < 0) throw new RangeError(`No herd has the code ${herd}.`);
  new HerdSorter(source).sort(herdRows(source.order, place));
  return new SeriesBuilder(source, method).build(place, trait).fitted.slice();
}
