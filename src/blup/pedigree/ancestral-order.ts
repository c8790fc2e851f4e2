import { MISSING } from "../../base/columns/labels.js";

export interface AncestralOrder {
  /** Every animal, after its ancestors unless it is in a loop. */
  readonly order: Int32Array;
  /** Sets of two or more animals that are all each other's ancestors. */
  readonly tangles: readonly Int32Array[];
}

/**
 * Keeps the order of `preferred`, but moves ancestors before their descendants. This is Tarjan's (1972) search
 * for strongly connected components, on a stack of its own so that no pedigree is too deep.
 */
export function ancestralOrder(sire: Int32Array, dam: Int32Array, preferred: Int32Array): AncestralOrder {
  const size = sire.length;
  const placed = size + 1;
  const order = new Int32Array(size);
  const tangles: Int32Array[] = [];
  const arrival = new Int32Array(size);
  const earliest = new Int32Array(size);
  const parentsSeen = new Uint8Array(size);
  const path = new Int32Array(size);
  const waiting = new Int32Array(size);
  let [arrivals, depth, waitingCount, orderCount] = [0, 0, 0, 0];

  const enter = (animal: number): void => {
    arrival[animal] = earliest[animal] = ++arrivals;
    path[depth++] = waiting[waitingCount++] = animal;
  };

  for (const root of preferred) {
    if (arrival[root] === 0) enter(root);
    while (depth > 0) {
      const animal = path[depth - 1];
      if (parentsSeen[animal] < 2) {
        const parent = parentsSeen[animal]++ === 0 ? sire[animal] : dam[animal];
        if (parent === MISSING) continue;
        if (arrival[parent] === 0) enter(parent);
        else earliest[animal] = Math.min(earliest[animal], arrival[parent]);
        continue;
      }
      if (--depth > 0) earliest[path[depth - 1]] = Math.min(earliest[path[depth - 1]], earliest[animal]);
      if (earliest[animal] !== arrival[animal]) continue;
      const first = orderCount;
      while (arrival[animal] !== placed) {
        const member = waiting[--waitingCount];
        arrival[member] = placed;
        order[orderCount++] = member;
      }
      if (orderCount - first > 1) tangles.push(order.slice(first, orderCount));
    }
  }
  return { order: order.subarray(0, orderCount), tangles };
}

/** The shortest loop through the first animal of a tangle: each animal is followed by a parent, the last by the first. */
export function shortestLoop(sire: Int32Array, dam: Int32Array, tangle: readonly number[]): number[] {
  const members = new Set(tangle);
  const start = tangle[0];
  const reachedFrom = new Map([[start, MISSING]]);
  for (const animal of reachedFrom.keys()) {
    if (sire[animal] === start || dam[animal] === start) {
      const loop: number[] = [];
      for (let at = animal; at !== MISSING; at = reachedFrom.get(at)!) loop.push(at);
      return loop.reverse();
    }
    for (const parent of [sire[animal], dam[animal]])
      if (members.has(parent) && !reachedFrom.has(parent)) reachedFrom.set(parent, animal);
  }
  throw new Error("A tangle without a loop.");
}
