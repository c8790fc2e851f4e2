import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { seededRandom } from "../../src/base/statistics/random.js";
import { explainer } from "../../src/blup/model/explained.js";
import { herdvar } from "../support/cli.js";
import { readCsv, scratch } from "../support/files.js";

// No heading here is one that herdvar knows, unless a test says so: the values have to tell.

const csv = (count, columns) =>
  [
    Object.keys(columns),
    ...Array.from({ length: count }, (_, k) => Object.values(columns).map((cell) => cell(k))),
  ].join("\n");
/** A normal deviate that is always the same for one number and one use. */
const deviate = (k, use = 0) => seededRandom(1 + 7919 * use + 104_729 * k).normal();
const evenly = (k, count) => seededRandom(17 + 15_485_863 * k).integer(count);
const iso = (day) => new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);

async function init(records, pedigree?, ...options) {
  const path = scratch({ "r.csv": records, "p.csv": pedigree ?? "" });
  const more = pedigree ? ["--pedigree", path("p.csv")] : [];
  const made = await herdvar("init", path("r.csv"), "--out", path("h.yaml"), ...more, ...options);
  expect(made.status, made.stderr).toBe(0);
  const text = readFileSync(path("h.yaml"), "utf8");
  const command = async (name, ...args) => {
    const done = await herdvar(name, "--config", path("h.yaml"), "--out", path(name), ...args);
    expect(done.status, done.stderr).toBe(0);
    return done;
  };
  return { ...made, path, text, config: parse(text), command };
}

/** 480 offspring of 20 sires and 80 dams, in families of 6. */
const N = 480;
const [familyOf, sireOf] = [(k) => Math.floor(k / 6), (k) => Math.floor(k / 24)];
const trait = (k) => (50 + 2 * deviate(familyOf(k), 1) + 4 * deviate(k)).toFixed(1);
const USUAL = { id: (k) => `x${k}`, sire: (k) => `s${sireOf(k)}`, dam: (k) => `d${familyOf(k)}` };

describe("the pedigree shows itself", () => {
  const generations = (k) =>
    k < 120
      ? [0, 0]
      : [
          1 + 2 * (sireOf(k) % 10) + 120 * Math.floor(k / 120 - 1),
          2 + 2 * (familyOf(k) % 20) + 120 * Math.floor(k / 120 - 1),
        ];
  test.each([
    ["founders without rows, in text", [USUAL.id, USUAL.sire, USUAL.dam]],
    [
      "founders numbered like the animals",
      [(k) => 7000 + k, (k) => 3000 + 7 * sireOf(k), (k) => 5000 + 3 * familyOf(k)],
    ],
    ["founders numbered from 1", [(k) => 101 + k, (k) => 1 + sireOf(k), (k) => 21 + familyOf(k)]],
    ["generations numbered from 1", [(k) => 1 + k, (k) => generations(k)[0], (k) => generations(k)[1]]],
  ])("in the records, with %s and the dam first", async (_, [dier, vader, moeder]) => {
    const { config } = await init(
      csv(N, { bedrijf: (k) => 1 + (k % 5), dier, moeder, vader, gewicht: trait }),
    );
    expect(config.pedigreeColumns).toEqual({ animal: "dier", sire: "vader", dam: "moeder" });
    expect(config.traits).toEqual({ gewicht: { phenotype: "gewicht", group: "bedrijf" } });
  });

  test("in records of a closed herd, where nearly every female is a dam", async () => {
    // Of each generation of 96, the odd animals give 6 sires and the even ones 48 dams.
    const start = (k) => 96 * Math.floor(k / 96 - 1);
    const a = (k) => (k < 96 ? 0 : start(k) + 1 + 16 * evenly(k, 6));
    const b = (k) => (k < 96 ? 0 : start(k) + 2 + 2 * (k % 48));
    const { config } = await init(csv(N, { n: (k) => 1 + k, b, a, y: trait }));
    expect(config.pedigreeColumns).toEqual({ animal: "n", sire: "a", dam: "b" });
  });

  test("in founders with short numbers, if dams are mated within sires and there are no residuals", async () => {
    const columns = { n: (k) => 1001 + k, a: (k) => 1 + sireOf(k), b: (k) => 101 + familyOf(k) };
    expect((await init(csv(N, { ...columns, y: trait }))).config.pedigreeColumns.dam).toBe("b");
    expect((await init(csv(N, { ...columns, e_y: deviate }))).config.pedigree).toBeUndefined();
  });

  test("beside the dam's sire", async () => {
    const [a, b] = [USUAL.sire, (k) => `s${30 + (familyOf(k) % 9)}`];
    const ids = (k) => (k < 40 ? `s${k}` : k < 120 ? `d${k - 40}` : `x${k}`);
    const known = (cell) => (k) => (k < 120 ? "" : cell(k));
    const made = await init(csv(N, { n: ids, a: known(a), b: known(b), c: known(USUAL.dam), y: trait }));
    expect(made.config.pedigreeColumns).toEqual({ animal: "n", sire: "a", dam: "c" });
  });

  test("under the headings of horse breeders", async () => {
    const pedigree = csv(N, { ANIMAL: USUAL.id, STALLION: USUAL.sire, MARE: USUAL.dam });
    const made = await init(csv(N, { animal: USUAL.id, y: trait }), pedigree);
    expect(made.config.pedigreeColumns).toEqual({ animal: "ANIMAL", sire: "STALLION", dam: "MARE" });
  });

  test("but not in codes and measurements that only repeat", async () => {
    const columns = {
      id: (k) => 1 + k,
      stal: (k) => 1 + (k % 12),
      dagen: (k) => 100 + evenly(k, 60),
      gewicht: trait,
    };
    expect((await init(csv(N, columns))).config.pedigree).toBeNull();
  });

  test("in a file of its own, to init and to a run that names no columns", async () => {
    const pedigree = csv(N, {
      rotu: (k) => ["FH", "WB"][k % 2],
      hevonen: USUAL.id,
      vuosi: (k) => 2001 + (k % 9),
      tamma: USUAL.dam,
      ori: USUAL.sire,
    });
    const made = await init(csv(N, { hevonen: USUAL.id, y: trait }), pedigree);
    expect(made.config.pedigreeColumns).toEqual({ animal: "hevonen", sire: "ori", dam: "tamma" });
    expect(made.text).not.toContain("TODO");
    const config = `records: ${made.path("r.csv")}\npedigree: ${made.path("p.csv")}\ncolumns: { animal: 1 }\ntraits: [y]\ncovariances: { residual: 16, genetic: 8 }`;
    const path = scratch({ "h.yaml": config });
    const { stderr } = await herdvar("solve", "--config", path("h.yaml"), "--out", path("out"));
    expect(stderr).toContain("animal from column hevonen, sire from column ori, dam from column tamma");
  });

  test("the animal is the column that is in the pedigree, not an age or a column called id", async () => {
    const pedigree = csv(900, { id: (k) => 1 + k, sire: () => 0, dam: () => 0 });
    const kon = (k) => 701 + (k >> 2);
    const dni = (k) => Math.round(400 + 60 * deviate(k, 2));
    expect((await init(csv(N, { dni, kon, y: trait }), pedigree)).config.columns.animal).toBe("kon");
    // Evenly spread ages, in rows of no order, differ from animals only in that their records are not alike.
    const horse = (k) => 701 + (k % 120);
    const days = (k) => 300 + evenly(k, 200);
    const y = (k) => (days(k) / 50 + 2 * deviate(horse(k), 6) + deviate(k)).toFixed(2);
    const { config } = await init(csv(N, { a: days, b: horse, y }), pedigree);
    expect([config.columns.animal, config.traits.y.covariates]).toEqual(["b", ["a"]]);
    expect((await init(csv(N, { id: (k) => `r${k}`, kon, y: trait }), pedigree)).config.columns.animal).toBe(
      "kon",
    );
  });
});

describe("a family is random, and never the group", () => {
  test.each([
    ["few, in text", 48, (f) => `F${f}`],
    ["many, in numbers", 4, (f) => 1 + f],
  ])("%s", async (_, size, code) => {
    const family = (k) => Math.floor(k / size);
    const parents = { sire: (k) => `s${family(k) >> 1}`, dam: (k) => `d${family(k)}` };
    const { config } = await init(
      csv(N, { ...USUAL, ...parents, rodzina: (k) => code(family(k)), y: trait }),
    );
    expect(config.traits).toEqual({ y: { phenotype: "y", random: ["rodzina"] } });
  });

  test("nor is a day on which only one litter was born", async () => {
    const { config } = await init(
      csv(N, {
        ...USUAL,
        dam: (k) => `d${Math.floor(k / 12)}`,
        herd: () => "A",
        dob: (k) => iso(9 * Math.floor(k / 12)),
        y: trait,
      }),
    );
    expect(config.derived).toEqual({ group_by_quarter: ["dob/quarter"] });
  });
});

describe("an age under any name is a covariate", () => {
  test.each([
    ["if a family shares it", (k) => Math.round(160 + 15 * deviate(familyOf(k), 3))],
    ["if it is spread evenly and bears on a trait", (k) => 150 + evenly(k, 50)],
  ])("%s", async (_, wiek) => {
    const { config } = await init(
      csv(N, { ...USUAL, wiek, y: (k) => (0.3 * wiek(k) + Number(trait(k))).toFixed(1) }),
    );
    expect(config.traits).toEqual({ y: { phenotype: "y", covariates: ["wiek"] } });
  });
});

test("an age is also what two dates settle", async () => {
  const [born, weighed] = [(k) => evenly(k, 40), (k) => 200 + 9 * (k % 3)];
  const dates = { a: (k) => iso(born(k)), b: (k) => iso(weighed(k)) };
  const { config } = await init(csv(N, { ...USUAL, ...dates, c: (k) => weighed(k) - born(k), y: trait }));
  expect([Object.keys(config.traits), config.traits.y.covariates]).toEqual([["y"], ["c"]]);
});

test("a file without a header gets its effects too", async () => {
  const age = (k) => Math.round(160 + 15 * deviate(familyOf(k), 3));
  const columns = { ...USUAL, family: (k) => 1 + familyOf(k), sex: (k) => 1 + (k % 2), age, y: trait };
  const { config } = await init(csv(N, columns).replace(/.*\n/, ""));
  expect(config.traits).toEqual({ trait7: { phenotype: 7, fixed: [5], covariates: [6], random: [4] } });
});

test("the herd is where animals stay with their dams, and neither generation nor survival is offered", async () => {
  const parent = (role) => (k) => (k < 120 ? "" : `x${120 * Math.floor(k / 120 - 1) + role(k % 120)}`);
  const columns = {
    id: USUAL.id,
    sire: parent((j) => j % 7),
    dam: parent((j) => 20 + (j % 100)),
    a: (k) => 1 + Math.floor(k / 120),
    b: (k) => "PQRS"[k % 4],
    c: (k) => Number(evenly(k, 5) > 0),
    y: trait,
  };
  const { config, text } = await init(csv(N, columns));
  expect([config.columns.herd, config.groupWithinHerd]).toEqual(["b", true]);
  expect(config.traits).toEqual({ y: { phenotype: "y", group: "a" } });
  expect(text.match(/TODO.*/g)).toEqual([expect.stringMatching(/order of time.*Likely: a \([^)]*\)\.$/)]);
});

describe("a column that explains much and is left out", () => {
  const age = (k) => 150 + evenly(familyOf(k), 50);
  const y = (k) => (0.3 * age(k) + 4 * deviate(familyOf(k), 1) + 4 * deviate(k)).toFixed(1);
  const others = { colour: (k) => "RGB"[evenly(k, 3)], length: (k) => (y(k) / 3 + deviate(k, 4)).toFixed(2) };
  const estimate = async (effects) => {
    const path = scratch({
      "r.csv": csv(N, { ...USUAL, rodzina: (k) => `F${familyOf(k)}`, wiek: age, ...others, y }),
      "h.yaml": `records: r.csv\npedigree: r.csv\ntraits: { y: { ${effects} } }`,
    });
    return (await herdvar("estimate", "--config", path("h.yaml"), "--out", path("out"))).stderr;
  };
  const warned = (stderr) =>
    [...stderr.matchAll(/warning.*Column "(\w+)" explains/g)].map((match) => match[1]);

  test("gets a warning from estimate, and another trait only a note", async () => {
    const stderr = await estimate("");
    expect(warned(stderr)).toEqual(["rodzina", "wiek"]);
    expect(stderr).toMatch(/note: These measurements.*"length" explains/);
    expect(warned(await estimate("random: [rodzina]"))).toEqual(["wiek"]);
    expect(warned(await estimate("random: [rodzina], covariates: [wiek]"))).toEqual([]);
  });

  test("gets one from init, when it has too many gaps to be fitted", async () => {
    const sex = (k) => (k % 5 === 0 ? "" : "FM"[k % 2]);
    const made = await init(csv(N, { ...USUAL, sex, y: (k) => (8 * (k % 2) + Number(trait(k))).toFixed(1) }));
    expect([made.config.traits.y.fixed, warned(made.stderr)]).toEqual([undefined, ["sex"]]);
  });

  test("is measured as an analysis of variance would", () => {
    // Between the groups SS = 54 on 1 df, and within them 4 on 4 df; the total is 58 on 5 df.
    const { share, p } = explainer(Float64Array.of(1, 2, 3, 7, 8, 9))(Int32Array.of(0, 0, 0, 1, 1, 1));
    expect(share).toBeCloseTo(1 - 4 / 4 / (58 / 5), 12);
    // F = 54 on 1 and 4 df has p = 0.0018.
    expect(p / 0.0018).toBeGreaterThan(0.8);
    expect(p / 0.0018).toBeLessThan(1.3);
  });
});

test("an effect outlives a gap, and the draft says what becomes of that record", async () => {
  const gap = (cell) => (k) => (k === 7 ? "" : cell(k));
  const made = await init(
    csv(N, { ...USUAL, sex: gap((k) => "FM"[k % 2]), a: trait, b: gap((k) => trait(k + N)) }),
    undefined,
    "--traits",
    "a",
  );
  expect([made.config.traits.a.fixed, made.config.badRecords]).toEqual([["sex"], "skip"]);
  expect(made.text).toMatch(/1 record has no sex.*leaves them out/);
  expect((await made.command("solve")).stderr).toMatch(/1 record .*left out/);
});

test("a time such as 1:02.3 is a trait, and a time of day is not", async () => {
  const tijd = (k) => `1:${(30 + 3 * deviate(k)).toFixed(1)}`;
  const made = await init(csv(N, { ...USUAL, start: (k) => `${10 + (k % 9)}:${10 + (k % 47)}`, tijd }));
  expect(made.config.traits).toEqual({ tijd: { phenotype: "tijd" } });
});

test("test days get herd by day, a curve over the days in milk, and cow by parity", async () => {
  // 200 cows in 4 herds have two lactations of 8 monthly tests.
  const [cow, parity, month] = [(k) => k >> 4, (k) => 1 + ((k >> 3) % 2), (k) => k % 8];
  const dni = (k) => 5 + evenly(k >> 3, 30) + 30 * month(k);
  const { config } = await init(
    csv(3200, {
      krowa: (k) => `K${cow(k)}`,
      stado: (k) => 11 + (cow(k) % 4),
      proba: (k) => iso(360 * parity(k) + 30 * (month(k) + (cow(k) % 3)) + 5 * (cow(k) % 4)),
      wycielenie: parity,
      dni,
      mleko: (k) => (30 - dni(k) / 30 + 3 * deviate(k)).toFixed(1),
    }),
  );
  expect(config.columns).toEqual({ animal: "krowa", herd: "stado", date: "proba" });
  expect(config.derived).toEqual({
    herd_by_day: ["stado", "proba"],
    dni_curve: ["wycielenie", "dni/10"],
    krowa_by_wycielenie: ["krowa", "wycielenie"],
  });
  expect(config.traits).toEqual({
    mleko: {
      phenotype: "mleko",
      group: "herd_by_day",
      fixed: ["wycielenie", "dni_curve"],
      covariates: ["dni"],
      random: ["krowa", "krowa_by_wycielenie"],
    },
  });
});

describe("repeated records without a pedigree", () => {
  const [ANIMALS, EACH] = [60, 4];
  const score = (k) => Number((7 + deviate(Math.floor(k / EACH), 5) + deviate(k)).toFixed(2));
  const records = csv(ANIMALS * EACH, { animal: (k) => `a${Math.floor(k / EACH)}`, score });
  const means = Array.from(
    { length: ANIMALS },
    (_, a) => [0, 1, 2, 3].reduce((sum, j) => sum + score(EACH * a + j), 0) / EACH,
  );
  const mean = means.reduce((sum, each) => sum + each) / ANIMALS;

  test("go through every command, and REML gives the analysis of variance", async () => {
    const made = await init(records);
    expect(made.text).not.toContain("TODO");
    for (const args of [
      ["run", "--solve", "--threads", "1"],
      ["validate", "--split", "random"],
      ["estimate"],
    ])
      expect((await made.command(...args)).stderr).toContain(
        "genes cannot be told from permanent environment",
      );
    let within = 0;
    for (let k = 0; k < ANIMALS * EACH; k++)
      within += (score(k) - means[Math.floor(k / EACH)]) ** 2 / (ANIMALS * (EACH - 1));
    const between = means.reduce((sum, each) => sum + (each - mean) ** 2, 0) / (ANIMALS - 1) - within / EACH;
    const estimates = readCsv(made.path("estimate/covariances.csv")).map(({ estimate }) => Number(estimate));
    expect(estimates).toEqual([expect.closeTo(within, 2), expect.closeTo(between, 2)]);
  }, 60_000);

  test.each(["animal: 2", "genetic: 2"])("are solved with the matrix %s", async (matrix) => {
    const path = scratch({
      "r.csv": csv(ANIMALS * EACH, { animal: (k) => `a${Math.floor(k / EACH)}`, date: iso, score }),
      "h.yaml": `records: r.csv\ntraits: { score: { random: [animal] } }\ncovariances: { residual: 1, ${matrix} }`,
    });
    const { stderr } = await herdvar("solve", "--config", path("h.yaml"), "--out", path("out"));
    expect(stderr).not.toContain("warning");
    const own = readCsv(path("out/solutions.csv")).find(({ level }) => level === "a5");
    expect(Number(own.solution)).toBeCloseTo((EACH / (EACH + 1 / 2)) * (means[5] - mean), 5);
  });
});

test.each([
  ["WOMBAT", "COMMENT calves\nANAL UNI\nPEDS ped.dat\nDATA calves.dat\n  animal 100\n  weight\nEND\n"],
  ["DMU", "$COMMENT\ncalves\n$ANALYSE 1 1 0 0\n$DATA ASCII (2,1,-99) calves.dat\n"],
  ["ASReml", "calves\n animal !P\n weight\nped.csv !SKIP 1\nweight ~ mu !r animal\n"],
  ["MiXBLUP", "TITLE calves\nDATAFILE calves.txt\n animal A\n weight T\nPEDFILE ped.txt\n"],
])("a parameter file of %s gets one sentence", async (program, text) => {
  const path = scratch({ "model.par": text });
  const { status, stderr } = await herdvar("init", path("model.par"), "--out", path("h.yaml"));
  expect([status, stderr.trim().split("\n").length]).toEqual([2, 2]);
  expect(stderr).toContain(`This is a parameter file of ${program}`);
});
