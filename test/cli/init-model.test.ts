import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { seededRandom } from "../../src/base/statistics/random.js";
import { herdvar } from "../support/cli.js";
import { scratch } from "../support/files.js";

const ROWS = 600;
const random = seededRandom(8);
/** Animals 1 to 600 in three generations. Sires are among the odd ones, and dams among the even. */
const PARENTS = Array.from({ length: ROWS }, (_, k) => {
  const earlier = 200 * Math.floor(k / 200 - 1);
  return k < 200 ? [0, 0] : [earlier + 1 + 6 * random.integer(30), earlier + 2 + 2 * random.integer(100)];
});
const id = (k) => k + 1;
const herd = (k) => `H${k % 4}`;
const y = () => (50 + 5 * random.normal()).toFixed(2);
const bell = (mean) => () => Math.max(0, Math.round(mean + 1.5 * random.normal()));

const csv = (columns) =>
  [Object.keys(columns), ...PARENTS.map((_, k) => Object.values(columns).map((cell) => cell(k)))].join("\n");

async function init(columns, { name = String, hasPedigree = true } = {}, ...options) {
  const parent = (role) => (k) => (PARENTS[k][role] === 0 ? 0 : name(PARENTS[k][role]));
  const pedigree = csv({ id: (k) => name(id(k)), sire: parent(0), dam: parent(1) });
  const path = scratch({ "r.csv": csv(columns), "p.csv": pedigree });
  const more = hasPedigree ? ["--pedigree", path("p.csv")] : [];
  const result = await herdvar("init", path("r.csv"), "--out", path("h.yaml"), ...more, ...options);
  return result.status === 0 ? parse(readFileSync(path("h.yaml"), "utf8")) : result;
}

describe("the contemporary group", () => {
  const year = (k) => 2010 + Math.floor(k / 120);
  test.each([
    ["the herd", { herd }, "herd", undefined, undefined],
    ["the year within the herd", { herd, year }, "year", true, undefined],
    ["the year", { year }, "year", undefined, undefined],
    ["a cohort with many codes", { cohort: (k) => 101 + (k % 30) }, "cohort", undefined, undefined],
    ["a batch within the herd", { herd, batch: (k) => 1 + (k % 5) }, "batch", true, undefined],
    ["a small batch beside the herd", { herd, batch: (k) => k >> 3 }, "batch", undefined, ["herd"]],
    ["any class that divides the herds", { herd, k7: (k) => 300 + (k % 28) }, "k7", undefined, undefined],
    ["any class of text, without a herd", { place: (k) => `P${k % 9}` }, "place", undefined, undefined],
  ])("is %s", async (_, columns, group, within, fixed) => {
    const { traits, groupWithinHerd } = await init({ id, ...columns, y });
    expect([traits, groupWithinHerd]).toEqual([{ y: { phenotype: "y", group, fixed } }, within]);
  });
});

test("animals that repeat get a permanent environment, and lactations and litters a random effect", async () => {
  const cow = (k) => 1 + Math.floor(k / 6);
  const repeated = await init({
    cow,
    lactation: (k) => `L${Math.floor(k / 3)}`,
    bw: (k) => 30.5 + cow(k),
    y,
  });
  expect(repeated.traits).toEqual({ y: { phenotype: "y", random: ["cow", "lactation"] } });
  const { traits, covariances } = await init({
    id,
    litter: (k) => k >> 2,
    born_alive: (k) => 4 + ((k >> 2) % 7),
    y,
  });
  expect(traits).toEqual({ y: { phenotype: "y", fixed: ["born_alive"], random: ["litter"] } });
  expect(covariances).toBe("estimate");
});

test("counts are traits, by their names or their shape, and codes are not", async () => {
  const even = () => 1 + random.integer(6);
  const { traits } = await init({
    id,
    herd,
    parity: even,
    q: even,
    nba: even,
    n_weaned: even,
    z: bell(4),
    y,
  });
  expect(Object.keys(traits)).toEqual(["nba", "n_weaned", "z", "y"]);
});

describe("a column of IDs is neither trait, effect nor date, under any name", () => {
  test.each([
    ["numbered from 1", String, true],
    ["numbered from 1, without a pedigree", String, false],
    ["numbered like days", (k) => String(20100001 + 10000 * (k % 9) + 100 * (1 + (k % 11)) + (k % 25)), true],
    ["in text", (k) => `A${k}`, true],
  ])("with animals %s", async (_, name, hasPedigree) => {
    const parent =
      (role, at = (k) => k) =>
      (k) =>
        PARENTS[at(k)][role] === 0 ? 0 : name(PARENTS[at(k)][role]);
    const others = hasPedigree ? { mate: parent(0, (k) => 200 + ((7 * k) % 400)) } : {};
    const columns = {
      id: (k) => name(id(k)),
      herd,
      a: parent(0),
      day: parent(1),
      ...others,
      kg: () => 150 + random.integer(200),
      y,
    };
    const config = await init(columns, { name, hasPedigree });
    expect(config.traits).toEqual({
      kg: { phenotype: "kg", group: "herd" },
      y: { phenotype: "y", group: "herd" },
    });
    expect(config.columns.date).toBe("none");
  });
});

test("--traits takes the columns that it names, in its order, and refuses others", async () => {
  const columns = {
    id,
    herd,
    ls: bell(3),
    a: y,
    e_a: () => random.normal().toFixed(3),
    b: y,
    age: bell(200),
  };
  const { traits } = await init(columns, {}, "--traits", "age,a");
  expect(Object.entries(traits)).toEqual([
    ["age", { phenotype: "age", group: "herd", fixed: ["ls"] }],
    ["a", { phenotype: "a", residual: "e_a", group: "herd", fixed: ["ls"] }],
  ]);
  expect((await init(columns, {}, "--traits", "herd")).stderr).toContain("does not hold numbers");
  expect((await init(columns, {}, "--traits", "c")).stderr).toContain("--traits");
});
