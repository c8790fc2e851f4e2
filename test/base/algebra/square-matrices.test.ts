import { expect, test } from "vitest";
import { inverse } from "../../../src/base/algebra/dense.js";
import { seededRandom } from "../../../src/base/statistics/random.js";
import { looped, squareMatrices } from "../../../src/base/algebra/square-matrices.js";

test.each([1, 2, 5, 8])("unrolled arithmetic of size %i equals the plain loops", (size) => {
  const random = seededRandom(size);
  const [a, b, c] = [0, 0, 0].map(() => Float64Array.from({ length: size ** 2 }, () => random.normal()));
  const [unrolled, plain] = [squareMatrices(size), looped(size)].map((algebra) => {
    const results = [
      c.slice(),
      c.slice(),
      c.slice(),
      c.slice(),
      c.map((_, at) => Number(at % (size + 1) === 0)),
    ];
    algebra.multiply(a, b, results[0]);
    algebra.addTimesTransposed(a, b, results[1], -2);
    algebra.addTransposedTimes(a, b, results[2], 3);
    algebra.addScaled(a, b, c, results[3]);
    algebra.addTimesTransposed(a, a, results[4], 1);
    const rows = Array.from({ length: size }, (_, j) => [...results[4].subarray(j * size, (j + 1) * size)]);
    algebra.invert(results[4]);
    expect([...results[4]]).toEqual(
      inverse(rows)!
        .flat()
        .map((value) => expect.closeTo(value, 12)),
    );
    return results.flatMap((result) => [...result]);
  });
  expect(unrolled).toEqual(plain.map((value) => expect.closeTo(value, 12)));
});
