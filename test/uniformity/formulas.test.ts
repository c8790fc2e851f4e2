import { inv, multiply, transpose } from "mathjs";
import { describe, expect, it } from "vitest";
import { factorOf, type Factor } from "../../src/base/columns/labels.js";
import { recordFeedback } from "../../src/base/messages/feedback.js";
import { breedingValues, solveModel } from "../../src/blup/equations/solve.js";
import { differenceSizes, excessOfDistant, sequencesOf } from "../../src/uniformity/curves.js";
import { clusteredSlope } from "../../src/uniformity/later-records.js";
import type { Layout } from "../../src/uniformity/layout.js";
import { residualSizes, responseOf } from "../../src/uniformity/response.js";
import { changeInProgeny, rankSires } from "../../src/uniformity/sires.js";
import { bearsOut, parentMeans } from "../../src/uniformity/uniformity.js";
import { testedComponent, sdOf, varianceModel } from "../../src/uniformity/variance-model.js";
import { jobOf } from "./support.js";

const numbers = (...values: number[]) => Float64Array.from(values);
const classOf = (letters: string) => factorOf([...letters]);
const near = (values: number[], digits = 8) =>
  values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, digits)));

/** A and B are half-sibs in herd 1, and C is their half-sib in herd 2. D has no known parents. */
const FILES = {
  "pedigree.csv": "animal,sire,dam\nA,S,M\nB,S,0\nC,S,A\nD,0,0\n",
  "records.csv": `cow,herd,date,htd,lactation,age,w,y,e
A,1,2020-01-01,g1,A1,1,1,10,1
A,1,2020-02-01,g2,A1,2,3,12,-2
A,1,2021-01-01,g3,A2,3,1,11,0.5
B,1,2020-01-01,g1,B1,4,1,14,-1
B,1,2020-02-01,g2,B1,5,1,13,3
C,2,2020-01-01,g4,C1,6,2,9,0.5
C,2,2020-02-01,g5,C1,7,2,8,1.5
D,2,2020-01-01,g4,D1,8,2,12,-0.5
D,2,2020-02-01,g5,D1,9,2,15,-1.5
`,
  "herdvar.yaml": `records: records.csv
pedigree: pedigree.csv
columns: { animal: cow, herd: herd, date: date }
traits:
  y: { residual: e, weight: w, group: htd, random: [lactation] }
covariances: { residual: 6, genetic: 2, lactation: 1 }
`,
};

/** Which records share a level, as letters in order of first appearance. */
function patternOf({ codes }: Factor) {
  const seen = [...new Set(codes.filter((code) => code >= 0))];
  return [...codes].map((code) => (code < 0 ? "-" : "abcdefghij"[seen.indexOf(code)])).join("");
}

describe("the layout", () => {
  it("adds a permanent effect and sire by herd to the trait's own random effects", async () => {
    const { layout } = await jobOf(FILES);
    expect(layout.random.map((effect) => [effect.name, patternOf(effect)])).toEqual([
      ["lactation", "aabccddee"],
      ["permanent", "aaabbccdd"],
      ["sire_by_herd", "aaaaabb--"],
    ]);
    expect(patternOf(layout.cell)).toBe("aabccddee");
    expect(layout.varianceRatio).toBe(2);
  });

  it("takes the animal as the cell where no random effect lies within it", async () => {
    const config = FILES["herdvar.yaml"]
      .replace("[lactation]", "[herd, cow]")
      .replace("lactation:", "herd: 1, cow:");
    const { layout } = await jobOf({ ...FILES, "herdvar.yaml": config });
    expect(layout.random.map(({ name }) => name)).toEqual(["herd", "cow", "sire_by_herd"]);
    expect(patternOf(layout.cell)).toBe("aaabbccdd");
    expect(layout.varianceRatio).toBe(1.5);
  });

  it("orders records by a covariate where there are no dates, and clears variance of it", async () => {
    const config = FILES["herdvar.yaml"]
      .replace("date: date", "date: none")
      .replace("group:", "covariates: [age], group:");
    const { layout } = await jobOf({ ...FILES, "herdvar.yaml": config });
    expect([...layout.position!]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    expect(layout.causes.map(patternOf)).toEqual(["abcdefghi"]);
  });
});

it("scales each residual by its weight and its leverage", async () => {
  const { ofGroup, ofCell, size } = residualSizes((await jobOf(FILES)).layout);
  // By hand, as (1 - the share in the group)(1 - w / (the lactation's weight + 2)). The third is alone in its group.
  const left = [
    (1 / 2) * (5 / 6),
    (1 / 4) * (3 / 6),
    0,
    (1 / 2) * (3 / 4),
    (3 / 4) * (3 / 4),
    1 / 3,
    1 / 3,
    1 / 3,
    1 / 3,
  ];
  expect([...ofGroup.map((g, row) => (1 - g) * (1 - ofCell[row]))]).toEqual(near(left));
  expect([...size].map((q) => q * q)).toEqual(near([2.4, 96, NaN, 8 / 3, 16, 1.5, 13.5, 1.5, 13.5]));
});

it("turns sizes into a response on the scale of ln(variance)", () => {
  const { value, weight } = responseOf(
    {
      animal: classOf("aaabbbcccddddde"),
      herd: classOf("aaaaaabbbbbbbbb"),
      causes: [classOf("aababbabbaabbba")],
      group: classOf("abcabcdefdefded"),
    },
    {
      size: numbers(1, 2, 3, 0.5, 0.2, 0.1, 0.1, 0.3, 0.2, 9, 0.2, 0.4, 0.1, 0.3, NaN),
      ofGroup: new Float64Array(15).map((_, k) => [0.1, 0.2, 0.25][k % 3]),
      ofCell: numbers(0.2, 0.3, 0.4, 0.2, 0.3, 0.4, 0.2, 0.3, 0.4, 0.2, 0.3, 0.4, 0.5, 0.1, 0.2),
    },
  );
  // From the formulas, written again in NumPy. The tenth is at the cap.
  const expected =
    "-0.138209 4.106516 11.627608 -2.021106 -3.522941 -4.489415 -3.611001 -3.160093 -4.035840 16.934861 -3.613585 -2.851056 -3.686641 -2.902127";
  const weights =
    "0.302400 0.201600 0.146250 0.302400 0.201600 0.146250 0.302400 0.201600 0.146250 0.311040 0.210560 0.155250 0.182250 0.282240";
  expect([...value]).toEqual(near([...expected.split(" ").map(Number), NaN], 5));
  expect([...weight]).toEqual(near([...weights.split(" ").map(Number), NaN], 5));
});

describe("curves", () => {
  // Two animals in the same four groups, so each record is half of its group. The first is given out of order.
  const layout = {
    residual: numbers(3, 0, 1, 2, 1, -1, 1, -1),
    weight: numbers(1, 1, 1, 1, 1, 1, 1, 1),
    position: numbers(4, 1, 2, 3, 1, 2, 3, 4),
    cell: classOf("aaaabbbb"),
    group: classOf("dabcabcd"),
    herd: classOf("aaaaaaaa"),
    causes: [] as Factor[],
  } as unknown as Layout;
  // Every group's usual size is then 2.5.
  const sizes = {
    size: numbers(1, 1, 1, 1, 4, 4, 4, 4),
    ofGroup: new Float64Array(8).fill(0.5),
    ofCell: numbers(),
  };
  const sequences = sequencesOf(layout, sizes);

  it("takes differences in order within each cell", () => {
    const inUnits = ({ size }) => [...size].map((q) => 2.5 * q);
    expect(inUnits(differenceSizes(layout, sizes, sequences))).toEqual(near([1, NaN, 1, 1, NaN, 2, 2, 2]));
    // With the weights 4 and 1 in each group, the variances are (1/5)/4 and (4/5)/1.
    const weight = numbers(4, 4, 4, 4, 1, 1, 1, 1);
    const weighted = inUnits(
      differenceSizes({ ...layout, weight }, { ...sizes, ofGroup: weight.map((w) => w / 5) }, sequences),
    );
    expect([weighted[0] ** 2, weighted[5] ** 2]).toEqual(near([10, 2.5]));
  });

  it("compares distant records with neighbours", () => {
    // Over their mean sizes, the two cells' excesses are (2 - 1)/1 and (0 - 2)/4.
    const { share, z } = excessOfDistant(layout, sizes, sequences);
    expect([share, z]).toEqual(near([0.25, 0.5 / Math.sqrt(1.25)]));
  });

  it("keeps the residuals only if the differences bear them out", () => {
    const ofResiduals = testedComponent("genetic", 0.1, 0.01);
    const verdicts = [
      [0.034, 0.01],
      [0.033, 0.01],
      [0.1, 0.07],
    ].map(([variance, error]) => bearsOut(testedComponent("genetic", variance, error), ofResiduals));
    expect(verdicts).toEqual([true, false, false]);
  });
});

it("tests a variance on one side, and gives the error of its root", () => {
  const component = testedComponent("genetic", 0.09, 0.045);
  // pnorm(-2) in R.
  expect(component.p).toBeCloseTo(0.02275013195, 10);
  expect(Object.values(sdOf(component))).toEqual(near([0.3, 0.075]));
  expect(sdOf(testedComponent("genetic", 0, 0.01))).toEqual({ sd: 0, se: NaN });
});

it("builds the model that generalised least squares solves", async () => {
  const { layout } = await jobOf(FILES);
  const [z, weight, level] = [
    numbers(1, -2, NaN, 3, 0.5, -1, 2, 0, 4),
    numbers(0.5, 0.4, NaN, 0.3, 0.2, 0.5, 0.1, 0.3, 0.4),
    numbers(1, 1, 1, 2, 2, 5, 5, 3, 3),
  ];
  const variances = { genetic: 0.3, lactation: 0.2, permanent: 0.1, sire_by_herd: 0.4, residual: 1.1 };
  const model = varianceModel(layout, z, new Map(Object.entries(variances)), level);
  const solved = breedingValues(model, solveModel(model, [weight], recordFeedback()), 0)!;

  // The relationships of A, B, C and D. C is from A and her own sire.
  const related = [
    [1, 0.25, 0.75, 0],
    [0.25, 1, 0.375, 0],
    [0.75, 0.375, 1.25, 0],
    [0, 0, 0, 1],
  ];
  const rows = [0, 1, 3, 4, 5, 6, 7, 8];
  const cow = (k: number) => k >> 1;
  const sireByHerd = [0, 0, 1, NaN];
  const v = rows.map((row, j) =>
    rows.map(
      (_, k) =>
        0.3 * related[cow(j)][cow(k)] +
        0.3 * Number(cow(j) === cow(k)) +
        0.4 * Number(sireByHerd[cow(j)] === sireByHerd[cow(k)]) +
        (j === k ? 1.1 / weight[row] : 0),
    ),
  );
  const x = rows.map((row, k) => [Number(k < 4), Number(k >= 4), level[row]]);
  const xv = multiply(transpose(x), inv(v));
  const fitted = multiply(
    x,
    multiply(
      inv(multiply(xv, x)),
      multiply(
        xv,
        rows.map((row) => z[row]),
      ),
    ),
  );
  const pull = multiply(
    inv(v),
    rows.map((row, k) => z[row] - fitted[k]),
  );
  const expected = related.map((own) => pull.reduce((sum, one, k) => sum + 0.3 * own[cow(k)] * one, 0));
  expect([..."ABCD"].map((id) => solved[layout.pedigree.ids.find(id)])).toEqual(near(expected, 6));
});

it("takes the mean of the parents' breeding values, with 0 for an unknown one", async () => {
  const { job } = await jobOf(FILES);
  const { pedigree, genetic, size } = job.model;
  const values = new Float64Array(size).fill(100);
  for (const [id, value] of Object.entries({ S: 4, M: 2, A: -6 }))
    values[genetic.first + pedigree.ids.find(id)] = value;
  const means = parentMeans({ model: job.model, solution: { ...job.solution!, values } }, 0);
  expect([...means]).toEqual([3, 3, 3, 2, 2, -1, -1, 0, 0]);
});

it("gives a slope whose standard error is summed over families", () => {
  // Each of ten families has Σwx² = 3, and five each have Σwxy = 9 and 3. The last record has no weight.
  const tenTimes = (of: (family: number) => number[]) => numbers(...[...Array(10).keys()].flatMap(of), 7);
  const weight = tenTimes(() => [1, 2]).fill(NaN, 20);
  const [x, y] = [tenTimes(() => [1, -1]), tenTimes((family) => (family < 5 ? [1, -4] : [1, -1]))];
  const families = Int32Array.from(x, (_, row) => row >> 1);
  const { slope, se } = clusteredSlope(x, y, weight, families)!;
  expect([slope, se]).toEqual(near([2, Math.sqrt((10 / 9) * 90) / 30]));
  expect(
    clusteredSlope(
      x,
      y,
      weight,
      families.map((family) => family >> 1),
    ),
  ).toBeUndefined();
});

it("ranks sires about their own mean, with intervals and what their progeny get", () => {
  // Eleven sires with five recorded progeny each, and a twelfth whose fifth has no records.
  const sire = Int32Array.from({ length: 72 }, (_, k) => (k < 12 ? -1 : k % 12));
  const column = (of: (code: number) => number) => Float64Array.from(sire, (_, code) => of(code));
  const pedigree = { sire, inbreeding: column(() => 0.25), ids: { text: (code: number) => `S${code}` } };
  const ranking = rankSires(
    pedigree as Layout["pedigree"],
    {
      solution: column((code) => 1 - code / 10),
      reliability: column(() => 0.6),
      records: sire.map((_, code) => Number(code >= 12 && code < 71)),
      atSameLevel: column((code) => code),
      level: column((code) => Number(code === 0)),
    },
    0.08,
  )!;
  expect(ranking.fewestProgeny).toBe(5);
  expect(ranking.sires.map(({ id }) => id).join()).toBe("S10,S9,S8,S7,S6,S5,S4,S3,S2,S1,S0");
  const { value, margin, atSameLevel, progeny } = ranking.sires[0];
  expect([value, margin, atSameLevel, progeny]).toEqual(near([-0.5, 1.959963985 * 0.2, 5, 5]));
  expect([...ranking.tenths, ranking.correlationWithLevel]).toEqual(near([-0.45, 0.45, 0.5]));
  expect(changeInProgeny(2 * Math.log(0.8))).toBeCloseTo(-0.2, 12);
});
