import { expect, it, vi } from "vitest";
import { mapAhead } from "../../src/columns/fresh-pages.js";
import { sharedArray } from "../../src/columns/shared.js";
import { INLINE } from "../../src/columns/workers.js";

it.each([
  ["most of its expected size", 0.2, 90],
  ["its end, if that comes first", 0.01, 300],
])("touches each page of a column up to %s, and changes no value", (_, fraction, lastPage) => {
  const column = sharedArray(Uint8Array, 300 * 4096).fill(7);
  const add = vi.spyOn(Atomics, "add");
  mapAhead([column.subarray(0, 20 * 4096)], fraction, { share: (...task) => [...INLINE.share(...task)] });
  const pages = add.mock.calls.map(([bytes, at]) => Math.floor((bytes.byteOffset + at) / 4096));
  add.mockRestore();
  expect(pages).toEqual(Array.from({ length: lastPage - 20 }, (_, k) => lastPage - 1 - k));
  expect(column.every((byte) => byte === 7)).toBe(true);
});
