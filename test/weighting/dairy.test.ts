import { describe, expect, it } from "vitest";
import { PAPER_METHOD } from "../../src/base/settings/settings.js";
import { hasReferenceData } from "../support/files.js";
import { analyse, dairyRows } from "../support/herds.js";

describe.skipIf(!hasReferenceData)("the real dairy records", () => {
  it("have 9, 8 and 5 herds flagged by the paper's method, as their description says, and no failed fit", () => {
    const { series, traits } = analyse(dairyRows(), PAPER_METHOD);
    const flagged = [0, 1, 2].map((j) => series.filter((one) => one.trait === j && one.flagged).length);
    expect(flagged).toEqual([9, 8, 5]);
    expect(series.filter(({ status }) => status === "failed")).toEqual([]);
    expect(series.filter(({ status }) => status === "too-few-records")).toHaveLength(9);
    expect(traits[0].weight.filter((weight) => weight > 0)).toHaveLength(10_190);
  });
});
