import { expect, it } from "vitest";
import { dateLabels } from "../../../src/files/output/date-labels.js";

function textsOf(kind: "calendar" | "day-number", days: number[]) {
  const { codes, labels } = dateLabels({ kind, days: Float64Array.from(days) });
  return Array.from(codes, (code) => labels.text(code));
}

it("tells apart the days that share a slot", () => {
  const days = [0, NaN, 0, 0.5, 65_536, 0.25, -65_536, 0.5];
  expect(textsOf("day-number", days)).toEqual(["0", "", "0", "0.5", "65536", "0.25", "-65536", "0.5"]);
  expect(textsOf("calendar", [-1, 65_535, -1])).toEqual(["1969-12-31", "2149-06-06", "1969-12-31"]);
});
