import { Labels, MISSING, type Factor } from "./labels.js";

/** Each of `codes` replaced by its entry in `table`. MISSING stays MISSING. `recoded` may be `codes` itself. */
export function recode(
  codes: Int32Array,
  table: Int32Array,
  recoded: Int32Array = new Int32Array(codes.length),
): Int32Array {
  for (let at = 0; at < codes.length; at++) recoded[at] = codes[at] === MISSING ? MISSING : table[codes[at]];
  return recoded;
}

/** Writes the `values` at these `places` to `into`, and returns it. */
export function gather(
  values: Float64Array,
  places: Int32Array,
  into: Float64Array = new Float64Array(places.length),
): Float64Array {
  for (let k = 0; k < places.length; k++) into[k] = values[places[k]];
  return into;
}

/** As `rows.filter`, which on a typed array is several times slower. */
export function rowsWhere(rows: Int32Array, isWanted: (row: number) => boolean): Int32Array {
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let k = 0; k < rows.length; k++) if (isWanted(rows[k])) kept[count++] = rows[k];
  return kept.subarray(0, count);
}

/** The same column with its labels rewritten. Those that become equal are merged, and undefined makes one missing. */
export function relabelled({ codes, labels }: Factor, change: (text: string) => string | undefined): Factor {
  const changed = new Labels();
  const table = new Int32Array(labels.size).map((_, code) => {
    const text = change(labels.text(code));
    return text === undefined ? MISSING : changed.add(text);
  });
  return { codes: recode(codes, table), labels: changed };
}

/** 0, 1, 2 and so on. */
export function everyCode(size: number): Int32Array {
  const codes = new Int32Array(size);
  for (let code = 0; code < size; code++) codes[code] = code;
  return codes;
}

/** How often each code from 0 up to `size` occurs. */
export function countCodes(codes: Int32Array, size: number): Int32Array {
  const counts = new Int32Array(size);
  for (let at = 0; at < codes.length; at++) if (codes[at] >= 0) counts[codes[at]]++;
  return counts;
}
