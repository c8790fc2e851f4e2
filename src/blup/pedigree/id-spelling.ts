import { Labels, MISSING, type Factor } from "../../base/columns/labels.js";
import { relabelled } from "../../base/columns/recode.js";

export const lowerCase = (id: string): string => id.toLowerCase();

/** Undoes what programs do to a numeric ID: 007, pandas' 7.0, and R's 1e+05. */
export function plainNumber(id: string): string {
  if (id[0] !== "0" && !id.includes(".") && !id.includes("+")) return id;
  return /^\d+\.0+$|^\d(\.\d+)?e\+\d\d$/i.test(id) ? String(Number(id)) : id.replace(/^0+/, "");
}

/** The same for every way in which one ID is commonly written. */
export const plainId = (id: string): string => lowerCase(plainNumber(id));

/** Pairs of an ID from `first` on and an earlier one that `simplify` makes equal. */
export function lookalikes(ids: Labels, first: number, simplify: (id: string) => string): [number, number][] {
  const later = new Map<string, number>();
  for (let id = first; id < ids.size; id++) later.set(simplify(ids.text(id)), id);
  const pairs: [number, number][] = [];
  for (let id = 0; id < first && later.size > 0; id++) {
    const key = simplify(ids.text(id));
    if (later.has(key)) pairs.push([later.get(key)!, id]);
    later.delete(key);
  }
  return pairs;
}

/** A function that rewrites columns so that IDs which differ only in letter case are all spelled as the first met. */
export function caseUnifier(preferred: readonly string[] = []): (column: Factor) => Factor {
  const keys = new Labels();
  const spellings: string[] = [];
  const respell = (id: string): string => (spellings[keys.add(lowerCase(id))] ??= id);
  preferred.forEach(respell);
  return (column) => relabelled(column, respell);
}

/** The code among `ids` of each of `labels`, or MISSING. */
export function matchIds(labels: Labels, ids: Labels, ignoresCase: boolean): Int32Array {
  const found = new Int32Array(labels.size);
  for (let code = 0; code < labels.size; code++) found[code] = ids.findFrom(labels, code);
  if (!ignoresCase || !found.includes(MISSING)) return found;
  const keys = new Labels();
  const idOfKey: number[] = [];
  for (let id = 0; id < ids.size; id++) idOfKey[keys.add(lowerCase(ids.text(id)))] ??= id;
  return found.map((id, code) =>
    id === MISSING ? (idOfKey[keys.find(lowerCase(labels.text(code)))] ?? MISSING) : id,
  );
}
