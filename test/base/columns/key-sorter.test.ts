import fc from "fast-check";
import { expect, it } from "vitest";
import { KeySorter } from "../../../src/base/columns/key-sorter.js";

it("sorts as the built-in stable sort does, however the keys are spread", () => {
  const sorter = new KeySorter();
  const key = fc.oneof(fc.nat(5), fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer());
  const ordinary = fc.double({ min: -1e9, max: 1e9, noNaN: true });
  fc.assert(
    fc.property(
      fc.oneof(...[key, ordinary].map((one) => fc.array(one, { maxLength: 400, size: "max" }))),
      (values) => {
        const keys = Float64Array.from(values);
        const items = Int32Array.from(values.keys());
        sorter.sort(keys, items);
        const expected = [...values.keys()].sort((a, b) => values[a] - values[b]);
        expect([...items]).toEqual(expected);
        expect([...keys]).toEqual(expected.map((i) => values[i]));
      },
    ),
  );
});
