import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { generalisedLeastSquares } from "../blup/equations/least-squares.js";
import { randomTriples } from "../blup/pedigree/support.js";
import { herdvar } from "../support/cli.js";
import { hasReferenceData, readCsv, referenceFile, scratch } from "../support/files.js";
import { seededRandom } from "../../src/base/statistics/random.js";

const table = (rows) => rows.map((row) => ` ${row.join("  ")}\n`).join("");
const lines = (...parts) => `${parts.join("\n")}\n`;
const matrix = (rows) => table(rows).trimEnd();

/** Columns: 1 animal, 2 herd, 3 sex, 4 age, 5 litter, 6 to 8 the traits a, b and c, 9 year. Some animals have two records. */
function herd({ seed = 1, unknown = ["0"], missing = 0 } = {}) {
  const random = seededRandom(seed);
  const pedigree = randomTriples(random, 36, unknown);
  const value = (mean) => (random.uniform() < 0.2 ? null : Number((mean + 10 * random.uniform()).toFixed(2)));
  const rows = [...pedigree.slice(4), ...pedigree.slice(20)].map(([animal]) => ({
    animal,
    herd: `H${random.integer(4)}`,
    sex: 1 + random.integer(2),
    age: random.integer(9) - 2,
    litter: `L${random.integer(8)}`,
    a: value(20),
    b: value(50),
    c: value(5),
    year: 2001 + random.integer(5),
  }));
  const data = () => table(rows.map((row) => Object.values(row).map((cell) => cell ?? missing)));
  return { pedigree, rows, data };
}

const start = (traits, residual) =>
  lines(
    "DATAFILE",
    "data.txt",
    "TRAITS",
    traits,
    "FIELDS_PASSED TO OUTPUT",
    "",
    "WEIGHT(S)",
    "",
    "RESIDUAL_VARIANCE",
    matrix(residual),
  );
const ONE_TRAIT = `${start("6", [[6]])}${lines("EFFECT", "2 cross alpha")}`;
const animal = (...more) => lines("EFFECT", "1 cross alpha", "RANDOM", "animal", "FILE", "ped.txt", ...more);
const ANIMAL = animal("PED_DEPTH", "0", "(CO)VARIANCES", "3");
const trait = (terms) => ({ fixed: ["herd"], covariates: [], genetic: ["direct"], random: [], ...terms });
const SIMPLE = { traits: { a: trait() }, covariances: { residual: [[6]], genetic: [[3]] } };

async function init(parameters, { data, pedigree } = herd(), ...options) {
  const path = scratch({ "in/renum.par": parameters, "in/data.txt": data(), "in/ped.txt": table(pedigree) });
  const result = await herdvar("init", path("in/renum.par"), "--out", path("new/herdvar.yaml"), ...options);
  const text = result.status === 0 ? readFileSync(path("new/herdvar.yaml"), "utf8") : "";
  return { ...result, path, text, comments: text.replace(/\n# /g, " "), config: parse(text) };
}

/** Solves what init wrote, and compares every breeding value with generalised least squares on `model`. */
async function expectBreedingValues({ path, config, stderr }, model) {
  expect(config, stderr).not.toBeNull();
  const solved = await herdvar("solve", "--config", path("new/herdvar.yaml"), "--out", path("solved"));
  expect(solved.status, solved.stderr).toBe(0);
  const solutions = new Map(
    readCsv(path("solved/solutions.csv")).map(({ effect, trait, level, solution }) => [
      `${effect} ${trait} ${level}`,
      Number(solution),
    ]),
  );
  const { geneticGroups = [], traits, rows, pedigree } = model;
  const ones = Object.keys(traits).map(() => rows.map(() => 1));
  const { components, deviation, share } = generalisedLeastSquares({ ...model, geneticGroups }, ones);
  components.forEach(({ kind, name }, c) => {
    const solution = (id) =>
      solutions.get(`${kind} ${Object.keys(config.traits)[Object.keys(traits).indexOf(name)]} ${id}`);
    for (const [id] of pedigree.filter(([id]) => !id.startsWith("made-up"))) {
      const ofGroups = geneticGroups.reduce((sum, group) => sum + share(id, group) * solution(group), 0);
      expect(solution(id) - ofGroups, `${kind} ${name} ${id}`).toBeCloseTo(deviation(c, id), 4);
    }
  });
}

/** Every animal without a dam gets one of its own, from the group that stood in her place. */
const withMadeUpDams = (pedigree) =>
  pedigree.flatMap(([id, sire, dam]) =>
    dam.startsWith("a")
      ? [[id, sire, dam]]
      : [
          [`made-up ${id}`, dam, dam],
          [id, sire, `made-up ${id}`],
        ],
  );

describe("solve gives the breeding values of renumf90's model", () => {
  test("with several traits, effects that some lack, comments and blank values", async () => {
    const given = herd();
    const residual = [
      [6, 1, -1],
      [1, 8, 2],
      [-1, 2, 5],
    ];
    const genetic = [
      [3, 1, 0.5],
      [1, 4, -1],
      [0.5, -1, 2],
    ];
    const made = await init(
      lines(
        "# three traits",
        "  DATAFILE # the records",
        "data.txt   # as exported",
        "TRAITS",
        " 6 7 8",
        "WEIGHT(S)",
        "   ",
        "RESIDUAL_VARIANCE",
        "6 1 -1 1",
        "# a comment inside",
        "8.0D0 2",
        "-1 2 .5e1",
        "EFFECT",
        "2 2 9 cross alpha # herd, or year",
        "EFFECT",
        "3 0 3 cross numer",
        "EFFECT",
        "0 4 0 cov",
        "NESTED",
        "",
        "EFFECT",
        "5 0 5 cross alpha",
        "RANDOM",
        "diagonal",
        "FILE",
        "",
        "(CO)VARIANCES",
        "2 0 0.5",
        "3*0",
        "0.5 0 1",
        "EFFECT",
        "1 1 1 cross alpha",
        "RANDOM",
        "animal",
        "FILE",
        "ped.txt",
        "FILE_POS",
        "3 1 2",
        "PED_DEPTH",
        "0",
        "INBREEDING",
        "pedigree",
        "(CO)VARIANCES",
        matrix(genetic),
      ).replaceAll("\n", "\r\n"),
      { ...given, pedigree: given.pedigree.map(([id, sire, dam]) => [sire, dam, id]) },
    );
    await expectBreedingValues(made, {
      ...given,
      traits: {
        a: trait({ fixed: ["herd", "sex"], random: ["litter"] }),
        b: trait({ covariates: ["age"] }),
        c: trait({ fixed: ["year", "sex"], random: ["litter"] }),
      },
      covariances: {
        residual,
        genetic,
        litter: [
          [2, 0.5],
          [0.5, 1],
        ],
      },
    });
    expect(made.stderr).toBe("");
    expect(readdirSync(made.path("new"))).toEqual(["herdvar.yaml"]);
    expect([made.config.records, made.config.pedigree]).toEqual(["../in/data.txt", "../in/ped.txt"]);
    expect(made.text).toMatch(/herd: # TODO.* Likely: 2 \(4 values/);
    expect(made.text).toMatch(/date: # TODO.* Likely: 9 \(5 values/);
  });

  test.each([1, 2, 3])(
    "with pe, mat and mpe, and dams made up for animals without one (seed %i)",
    async (seed) => {
      const geneticGroups = seed === 3 ? ["-1", "-2"] : [];
      const given = herd({ seed, missing: -999, unknown: ["0", ...geneticGroups] });
      given.rows[0].a = 0;
      const residual = [
        [6, 1],
        [1, 8],
      ];
      const [pe, mpe] = [
        [
          [2, 0.3],
          [0.3, 1],
        ],
        [
          [0, 0],
          [0, 1.5],
        ],
      ];
      const made = await init(
        start("6 7", residual) +
          lines(
            "EFFECT",
            "2 2 cross alpha",
            "EFFECT",
            "1 1 cross alpha",
            "RANDOM",
            "animal",
            "OPTIONAL",
            "mpe pe mat",
            "FILE",
            "ped.txt",
            "UPG_TYPE",
            seed === 3 ? "in_pedigrees" : "",
            "(CO)VARIANCES",
            matrix([
              [3, 1, 0, 0.2],
              [1, 4, 0, -1],
              [0, 0, 0, 0],
              [0.2, -1, 0, 2],
            ]),
            "(CO)VARIANCES_PE",
            matrix(pe),
            "(CO)VARIANCES_MPE",
            matrix(mpe),
            "OPTION missing -999",
          ),
        // The last animal is recorded, but has no row in the pedigree.
        { ...given, pedigree: given.pedigree.slice(0, -1) },
      );
      await expectBreedingValues(made, {
        rows: given.rows,
        pedigree: withMadeUpDams([...given.pedigree.slice(0, -1), ["a35", "0", "0"]]),
        geneticGroups,
        traits: {
          a: trait({ random: ["animal"] }),
          b: trait({ genetic: ["direct", "maternal"], random: ["animal", "dam"] }),
        },
        covariances: {
          residual,
          genetic: [
            [3, 1, 0.2],
            [1, 4, -1],
            [0.2, -1, 2],
          ],
          animal: pe,
          dam: [[1.5]],
        },
      });
      expect(made.comments).toMatch(
        /herdvar reads herdvar-pedigree.txt, a copy of \.\.\/in\/ped.txt .* makes up a dam/,
      );
    },
  );

  test("with keywords in any case, words after numbers, and an effect of variance 0", async () => {
    const given = herd();
    const made = await init(
      lines(
        "datafile",
        "data.txt",
        "Traits",
        "6 birth weight in 2020",
        "fields_passed to output",
        "",
        "weight(s)",
        "",
      ) +
        lines("residual_variance", "6.0 kg2", "effect", "2 CROSS Alpha herd") +
        lines("effect", "5 cross alpha", "random", "Diagonal", "file", "", "(co)variances", "0 ! litter") +
        lines(
          "effect",
          "1 cross alpha",
          "random",
          "animal",
          "file",
          "ped.txt",
          "file_pos",
          "1 2 3 id sire dam",
        ) +
        lines("ped_depth", "0 generations", "(co)variances", "3, additive"),
      given,
    );
    await expectBreedingValues(made, { ...given, ...SIMPLE });
    expect(made.stderr).toMatch(/note: .*only zeros in row 1/);
  });

  test("for the traits that --traits names", async () => {
    const given = herd();
    const parameters =
      start("6 7", [
        [6, 1],
        [1, 8],
      ]) +
      lines(
        "EFFECT",
        "2 2 cross alpha",
        "EFFECT",
        "5 0 cross alpha",
        "RANDOM",
        "diagonal",
        "(CO)VARIANCES",
        "2 0 0 0",
      ) +
      animal("(CO)VARIANCES", "3 1 1 4").replace("1 cross", "1 1 cross");
    const made = await init(parameters, given, "--traits", "trait2");
    await expectBreedingValues(made, {
      ...given,
      traits: { b: trait() },
      covariances: { residual: [[8]], genetic: [[4]] },
    });
    expect((await init(parameters, given, "--traits", "ww")).stderr).toContain("Choose from trait1, trait2");
  });

  test("with groups in the pedigree", async () => {
    const given = herd({ unknown: ["-1", "-2", "-10"] });
    const made = await init(ONE_TRAIT + animal("UPG_TYPE", "in_pedigrees", "(CO)VARIANCES", "3"), given);
    expect(made.config.geneticGroups).toEqual([-1, -2, -10]);
    await expectBreedingValues(made, { ...given, ...SIMPLE, geneticGroups: ["-1", "-2", "-10"] });
  });

  test("with a trait that has no animal effect, and the default for an absent matrix", async () => {
    const given = herd();
    const residual = [
      [6, 1],
      [1, 8],
    ];
    const made = await init(
      start("6 7", residual) +
        lines("EFFECT", "2 2 cross alpha", "EFFECT", "5 5 cross alpha", "RANDOM", "diagonal") +
        lines(
          "EFFECT",
          "0 1 cross alpha",
          "RANDOM",
          "animal",
          "FILE",
          "ped.txt",
          "(CO)VARIANCES",
          "9 1",
          "1 3",
        ),
      given,
    );
    await expectBreedingValues(made, {
      ...given,
      traits: { a: trait({ genetic: [], random: ["litter"] }), b: trait({ random: ["litter"] }) },
      covariances: {
        residual,
        genetic: [[3]],
        litter: [
          [1, 0.1],
          [0.1, 1],
        ],
      },
    });
    expect(made.stderr).toMatch(/warning: .*no \(CO\)VARIANCES, so it gets renumf90's default/);
  });

  test.each(["COMBINE 12 2 3", "COMBINE\n5 2 3"])("with %j and a nested covariate", async (combine) => {
    const given = herd();
    const made = await init(
      `${combine}\n${start("6", [[6]])}${lines("EFFECT", `${combine.split(/\s/)[1]} cross alpha`, "EFFECT", "4 cov", "NESTED", "3 numer")}${ANIMAL}`,
      given,
    );
    const rows = given.rows.map((row) => ({
      ...row,
      cell: row.herd + row.sex,
      age1: row.age * (2 - row.sex),
      age2: row.age * (row.sex - 1),
    }));
    await expectBreedingValues(made, {
      ...given,
      ...SIMPLE,
      rows,
      traits: { a: trait({ fixed: ["cell"], covariates: ["age1", "age2"] }) },
    });
  });

  test("with levels that look missing, numbers written in several ways, and a column used twice", async () => {
    const given = herd({ missing: -99 });
    given.rows.forEach((row) => (row.herd = { H0: "NA", H1: ".", H2: "-99", H3: "0" }[row.herd]));
    const rows = given.rows.map((row) => ({ ...row, litter: row.year }));
    given.rows.forEach((row, k) => (row.sex = [`${row.sex}`, `0${row.sex}`, `${row.sex}.0`][k % 3]));
    const effects = lines(
      "EFFECT",
      "3 cross numer",
      "EFFECT",
      "9 cov",
      "EFFECT",
      "9 cross alpha",
      "RANDOM",
      "diagonal",
      "(CO)VARIANCES",
      "2",
    );
    await expectBreedingValues(await init(`${ONE_TRAIT}${effects}${ANIMAL}OPTION missing -99`, given), {
      ...given,
      rows,
      traits: { a: trait({ fixed: ["herd", "sex"], covariates: ["year"], random: ["litter"] }) },
      covariances: { ...SIMPLE.covariances, litter: [[2]] },
    });
  });

  test("with a column of dams as a diagonal effect, where 0 is a level", async () => {
    const given = herd();
    given.rows.forEach((row) => (row.litter = given.pedigree.find(([id]) => id === row.animal)[2]));
    const made = await init(
      ONE_TRAIT + lines("EFFECT", "5 cross alpha", "RANDOM", "diagonal", "(CO)VARIANCES", "2") + ANIMAL,
      given,
    );
    await expectBreedingValues(made, {
      ...given,
      traits: { a: trait({ random: ["litter"] }) },
      covariances: { ...SIMPLE.covariances, litter: [[2]] },
    });
  });

  test("with a header, whose column called dam is not the dam of mpe", async () => {
    const given = herd();
    const parameters = `${ONE_TRAIT}${animal("(CO)VARIANCES", "3", "(CO)VARIANCES_MPE", "2")}`
      .replace("TRAITS", "SKIP_HEADER\n1\nTRAITS")
      .replace("FILE\nped", "OPTIONAL\nmpe\nFILE\nped");
    const made = await init(parameters, {
      ...given,
      data: () => `id herd sex age dam bw ww fw year\n${given.data()}`,
    });
    expect(made.config.columns).toEqual({ animal: "id", herd: "herd", date: "year" });
    expect(Object.keys(made.config.traits)).toEqual(["bw"]);
    await expectBreedingValues(made, {
      rows: given.rows,
      pedigree: withMadeUpDams(given.pedigree),
      traits: { a: trait({ random: ["dam"] }) },
      covariances: { ...SIMPLE.covariances, dam: [[2]] },
    });
  });

  test("with headers that the parameter file does not mention, which need no copy", async () => {
    const given = herd();
    const made = await init(ONE_TRAIT + ANIMAL, {
      data: () => `id herd sex age litter bw ww fw year\n${given.data()}`,
      pedigree: [["id", "sire", "dam"], ...given.pedigree],
    });
    await expectBreedingValues(made, { ...given, ...SIMPLE });
    expect(readdirSync(made.path("new"))).toEqual(["herdvar.yaml"]);
  });

  test("with a sire whose ID is the code of a missing value", async () => {
    const given = herd({ missing: 999 });
    const pedigree = given.pedigree.map((row) => row.map((id) => (id === "a0" ? "999" : id)));
    const made = await init(`${ONE_TRAIT}${ANIMAL}OPTION missing 999`, {
      ...given,
      pedigree: pedigree.slice(1),
    });
    await expectBreedingValues(made, { ...given, ...SIMPLE, pedigree });
  });

  test("with skipped lines that look like records, and rows of unequal length", async () => {
    const given = herd();
    const made = await init(`${ONE_TRAIT}${ANIMAL}`.replace("TRAITS", "SKIP_HEADER\n2\nTRAITS"), {
      data: () => given.data().replace(/(2003)\n/g, "$1 twin\n"),
      pedigree: given.pedigree.map((row, k) => (k % 5 === 4 ? [...row, "imported"] : row)),
    });
    await expectBreedingValues(made, { ...given, ...SIMPLE, rows: given.rows.slice(2) });
  });
});

test.skipIf(!hasReferenceData)(
  "a real parameter file gives the model that renumf90 wrote for it",
  async () => {
    const real = (name) => referenceFile(`solvers/blupf90-renum-small/${name}`);
    const fields = (name) =>
      readFileSync(real(name), "utf8")
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/));
    const after = (keyword) => [
      [Number(fields("renf90.par")[fields("renf90.par").findIndex(([word]) => word === keyword) + 1][0])],
    ];
    const original = new Map(fields("renadd02.ped").map((row) => [row[0], row[9]]));
    // The real solutions are genomic, at variances estimated by REML, so the renumbered files are solved instead.
    const withoutGenotypes = readFileSync(real("renum6.txt"), "utf8")
      .replace(/SNP_FILE.*\s+snp6.txt/, "")
      .replace(/^raw\S+/gm, real);
    const path = scratch({ "renum.par": withoutGenotypes });
    const { stderr } = await herdvar(
      "init",
      path("renum.par"),
      "--from",
      "renumf90",
      "--out",
      path("new/herdvar.yaml"),
    );
    const text = readFileSync(path("new/herdvar.yaml"), "utf8");
    await expectBreedingValues(
      { path, stderr, config: parse(text) },
      {
        // The original IDs have parents first.
        pedigree: fields("renadd02.ped")
          .map((row) => row.slice(0, 3).map((code) => original.get(code) ?? "0"))
          .sort(),
        rows: fields("renf90.dat").map(([a, herd, code]) => ({
          a: Number(a),
          herd,
          animal: original.get(code),
        })),
        traits: { a: trait() },
        covariances: { residual: after("RANDOM_RESIDUAL"), genetic: after("(CO)VARIANCES") },
      },
    );
  },
);

describe("what is not carried over is named in the terminal and in the file", () => {
  const USUAL = ONE_TRAIT + ANIMAL;
  const before = (keyword, added) => USUAL.replace(keyword, `${added}\n${keyword}`);
  test.each([
    [before("(CO)", "INBREEDING\nno-inbreeding"), "INBREEDING no-inbreeding is not carried over"],
    [`${USUAL}OPTION hetres_pos 4`, "your residual classes would count twice"],
    [`${USUAL}OPTION novel 4\nOPTION newer`, "does not know OPTION novel 4, OPTION newer"],
    [`${USUAL}OPTION cat 2`, "herdvar is not for threshold traits"],
    [`${USUAL}Option sol se`, "may have passed over Option on line 23"],
    [`${USUAL}OPTION alpha_size 1`, "renumf90 reads only 1 characters"],
    [`${USUAL}OPTION method VCE`, "only starting values"],
    [`${USUAL}FILE_POS\n1 2 3`, "FILE_POS is out of renumf90's order"],
    [USUAL.replace("2 cross alpha", "4 cov"), "Trait 1 has no fixed class"],
    [USUAL.replace("data.txt", "elsewhere.txt"), "../in/elsewhere.txt was not found"],
    [
      `${USUAL}EFFECT\n3 cov\nOPTION missing 1`,
      "The covariate in column 3 is 1 on rows that have a phenotype",
    ],
  ])("case %#", async (parameters, said) => {
    const { stderr, comments } = await init(parameters);
    expect(stderr.split("\n").find((line) => line.includes(said))).toMatch(/^warning: /);
    expect(comments).toContain(said);
  });

  test("the depth of the pedigree is a warning only if it cuts off an ancestor", async () => {
    const given = {
      data: () => "g0 H1 1 1 L 5\n",
      pedigree: [0, 1, 2, 3, 4].map((k) => [`g${k}`, `g${k + 1}`, "0"]),
    };
    const withDepth = async (...depth) =>
      (await init(ONE_TRAIT + animal(...depth, "(CO)VARIANCES", "3"), given)).stderr;
    expect(await withDepth()).toMatch(/warning: .*PED_DEPTH 3, renumf90's default, .* 2 ancestors beyond/);
    expect(await withDepth("PED_DEPTH", "4")).toMatch(/warning: .*PED_DEPTH 4 .* 1 ancestor beyond/);
    expect(await withDepth("PED_DEPTH", "5")).toMatch(/note: .*PED_DEPTH 5 .* no ancestor/);
  });

  test("parents such as 00 and NA, and levels that COMBINE runs together", async () => {
    const given = {
      data: () => "x 1 11 1 L 5\ny 11 1 1 L 6\n",
      pedigree: [
        ["x", "00", "NA"],
        ["y", "0", "0"],
      ],
    };
    const { stderr } = await init(`COMBINE 7 2 3\n${USUAL.replace("2 cross", "7 cross")}`, given);
    expect(stderr).toContain('parents written as "00", "NA"');
    expect(stderr).toContain('the same text for 1 level, such as "111"');
  });
});

test.each([
  ["RANDOM\n", "RANDON\n", /line 15: RANDON is not a keyword.*\n.*Did you mean RANDOM/],
  ["RANDOM\n", "randon\n", /line 13: EFFECT takes one line, but is also followed by "randon"/],
  ["WEIGHT.S.\n", "WEIGHT(S)\n4 5", /line 7: WEIGHT\(S\) gives 2 columns, but TRAITS gives 1/],
  ["2 cross", "2 3 cross", /line 11: EFFECT gives 2 columns, but TRAITS gives 1/],
  ["2 cross alpha", "2 class", /line 11: EFFECT cannot take "class"/],
  ["\n3\n", "\n3,5\n", /line 21: \(CO\)VARIANCES has 2 numbers, but the model needs 1/],
  ["\n3\n", "\nhigh\n", /line 21: "high" under \(CO\)VARIANCES is not a number/],
  ["RANDOM\nanimal\n", "", /follows an effect that is not random/],
  ["FILE\nped.txt\n", "", /line 13: This animal effect has no pedigree/],
  ["TRAITS\n6\n", "", /There is no TRAITS/],
  [
    "TRAITS\n6",
    "TRAITS\n10",
    /data.txt, line 1: This row has 9 fields, but the parameter file uses column 10/,
  ],
  ["TRAITS\n6", "NUMBER_OF_TRAITS\n1", /line 3: This is a parameter file for blupf90/],
])("%j written as %j is refused, and nothing is written", async (right, wrong, message) => {
  const { status, stderr, path } = await init(
    (ONE_TRAIT + ANIMAL).replace(new RegExp(`^${right}|(?<=\\S)${right}`, "m"), wrong),
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readdirSync(path())).toEqual(["in"]);
});

test("the pedigree comes from the parameter file, not from --pedigree", async () => {
  const { status, stderr } = await init(
    ONE_TRAIT + ANIMAL,
    herd(),
    "--pedigree",
    scratch({ "p.txt": "a 0 0\n" })("p.txt"),
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining("--pedigree does not go with")]);
});

test("weights are carried over, a weight of 0 leaves its record out, and absent matrices are estimated", async () => {
  const given = herd();
  given.rows.forEach((row, k) => Object.assign(row, { a: 20 + k, age: k % 7 }));
  const { config } = await init(ONE_TRAIT.replace("WEIGHT(S)\n", "WEIGHT(S)\n4") + animal(), given);
  expect(config).toMatchObject({
    traits: { trait1: { weight: 4 } },
    badRecords: "skip",
    covariances: "estimate",
  });
});

test("the group is not a stage that every animal passes through, though that has more levels", async () => {
  const data = () =>
    table(Array.from({ length: 80 }, (_, k) => [`a${k >> 3}`, `H${(k >> 3) % 4}`, k % 8, 0, 0, 5 + k]));
  const { config } = await init(ONE_TRAIT + lines("EFFECT", "3 cross alpha") + ANIMAL, { ...herd(), data });
  expect(config.traits.trait1).toMatchObject({ group: 2, fixed: [3] });
});

test("the generation is offered as the date, and never a parent; without either, there is none", async () => {
  const random = seededRandom(2);
  const pedigree = Array.from({ length: 300 }, (_, k) => {
    const parent = (sex) => (k < 100 ? 0 : 100 * Math.floor(k / 100 - 1) + 2 * random.integer(50) + sex);
    return [k + 1, parent(1), parent(2)];
  });
  const dateLine = async (fifth) => {
    const data = () =>
      table(pedigree.map(([id, sire, dam], k) => [id, `H${k % 4}`, sire, dam, fifth(k), 5.5 + k]));
    return /^ {2}date: .*/m.exec((await init(ONE_TRAIT + ANIMAL, { data, pedigree })).text)![0];
  };
  expect(await dateLine((k) => Math.floor(k / 100))).toMatch(/TODO.* Likely: 5 \(3 values, such as "0"\)\.$/);
  expect(await dateLine((k) => k % 3)).toBe("  date: none");
});

test.each([
  ["COMBINE 10 2 3", "10", 0, 11],
  ["COMBINE 12 2 3", "12", 0, 13],
  ["COMBINE 10 2 3", "2", 0, 11],
  ["COMBINE 40 2 3", "40", 2, 11],
])(
  "after %s, effect %s and %i header lines, the parameter file fits --export columns",
  async (combine, effect, skipped, at) => {
    const given = herd();
    const above = "a title\nid herd sex age litter bw ww fw year\n".repeat(skipped / 2);
    const made = await init(
      `${combine}\n${ONE_TRAIT.replace("2 cross", `${effect} cross`).replace("TRAITS", `SKIP_HEADER\n${skipped}\nTRAITS`)}${ANIMAL}`,
      { ...given, data: () => above + given.data() },
    );
    const options = ["--export", "columns", "--preset", "garch", "--no-report", "--threads", "1"];
    const { stderr } = await herdvar(
      "run",
      "--config",
      made.path("new/herdvar.yaml"),
      "--out",
      made.path("out"),
      ...options,
    );
    expect(stderr).toContain(`the weights are in column ${at} `);
    const fields = (text) =>
      text
        .trim()
        .split("\n")
        .map((line) => line.trim().split(/\s+/));
    const rows = fields(readFileSync(made.path("out/columns/herdvar-records.txt"), "utf8")).slice(skipped);
    expect(rows.map((row) => row.slice(0, 9))).toEqual(fields(given.data()));
    expect(new Set(rows.map((row) => row.length))).toEqual(new Set([at]));
  },
);

describe("a model that herdvar cannot solve is drafted for the user's own solver", () => {
  const USUAL = ONE_TRAIT + ANIMAL;
  const before = (keyword, added) => USUAL.replace(keyword, `${added}\n${keyword}`);
  test.each([
    [`${before("PED_DEPTH", "SNP_FILE\nSNPS")}OPTION minfreq 0.1\nOPTION novel`, "genomic relationships"],
    [USUAL.replace("FILE\nped.txt", "SNP_FILE\nsnp.txt"), "genomic relationships"],
    [`${USUAL}OPTION SNP_file snp.txt`, "genomic relationships"],
    [before("(CO)", "UPG_TYPE\nyob\n2002 2004"), "genetic groups"],
    [before("(CO)", "METAFOUNDERS\ngamma.txt"), "does not know (METAFOUNDERS, line 21)"],
    [
      before("(CO)", "RANDOM_REGRESSION\ndata\nRR_POSITION\n3 4").replace(
        "FILE\nped",
        "OPTIONAL\npe\nFILE\nped",
      ),
      "a random regression",
    ],
    [`${USUAL}EFFECT\n4 cov\nNESTED\n2 alpha\nRANDOM\ndiagonal`, "a random regression"],
    [USUAL + ANIMAL, "a second animal effect"],
    [USUAL.replace("animal", "sire"), "a sire effect"],
    [ONE_TRAIT, "no genetic variance"],
    [
      ONE_TRAIT + animal("FILE_POS", "1 2 3 2 0").replace("FILE\n", "OPTIONAL\nmat\nFILE\n"),
      "alternate dams",
    ],
  ])("case %#", async (parameters, said) => {
    const { stderr, config, path } = await init(parameters);
    expect(stderr.match(/^(note|warning): .*/gm)).toEqual([expect.stringContaining(said)]);
    expect(config.pedigree).toBeUndefined();
    expect([config.traits, config.covariances]).toEqual([
      { trait1: { phenotype: 6, group: 2 } },
      { residual: [[6]] },
    ]);
    expect(readFileSync(path("new/herdvar-renum.par"), "utf8")).toBe(
      `${parameters.replace("WEIGHT(S)\n", "WEIGHT(S)\n10").trimEnd()}\nOPTION residual\n`,
    );
  });

  test.skipIf(process.platform === "win32")("whose script takes no name for a command", async () => {
    const name = "it's $(touch made) `touch made`; touch made";
    const parameters = before("PED_DEPTH", "SNP_FILE\n../snp.txt")
      .replace("ped.txt", name)
      .replace("data.txt", "my data");
    const path = scratch({
      "in/renum.par": `${parameters.replace("WEIGHT(S)\n", "WEIGHT(S)\n3")}OPTION map_file maps/m.txt\nOPTION method VCE\n`,
      "in/my data": herd().data(),
      [`in/${name}`]: "a4 0 0\n",
      "in/maps/m.txt": "map\n",
      "snp.txt": "genotypes\n",
      "work/my data": "records\n",
      // These stand in for the programs. The first prints the parameter file and the files that it names.
      "bin/renumf90": `#!/bin/sh\nread name; cat "$name" $(grep -o '[a-z0-9]*[.]txt' "$name")\n`,
      "bin/blupf90+": "#!/bin/sh\ncat > yhat_residual\n",
    });
    for (const program of ["renumf90", "blupf90+"]) chmodSync(path(`bin/${program}`), 0o755);
    const { stdout } = await herdvar("init", path("in/renum.par"), "--out", path("new $x/h.yaml"));
    const env = { PATH: `${path("bin")}:${process.env.PATH}`, HERDVAR_RECORDS: "my data" };
    const shell = (command) => spawnSync("sh", ["-c", command], { cwd: path("work"), env, encoding: "utf8" });
    const command = shell(`printf %s ${/--solver-command (.*) --residual-file/.exec(stdout)![1]}`).stdout;
    const ran = shell(command);
    expect([ran.status, ran.stderr]).toEqual([0, ""]);
    expect(ran.stdout).toContain("WEIGHT(S)\n10\nRESIDUAL_VARIANCE");
    expect(ran.stdout).toMatch(/\n# OPTION method VCE\nOPTION residual\nrecords\na4 0 0\ngenotypes\nmap\n$/);
    expect(readFileSync(path("work/yhat_residual"), "utf8")).toBe("renf90.par\n");
    expect(existsSync(path("work/made"))).toBe(false);
  });

  test("whose own residuals are then the evaluation, also beside a covariate and its square", async () => {
    const random = seededRandom(4);
    // The regressions fit large differences between stages, which herdvar's model would leave in its residuals.
    const rows = Array.from({ length: 600 }, (_, k) => {
      const [cow, stage] = [Math.floor(k / 5), 1 + (k % 5)];
      const [fitted, e] = [30 + 3 * (cow % 7) * (stage - 3), (1 + (cow % 2)) * random.normal()].map((x) =>
        x.toFixed(3),
      );
      return {
        cells: [`a${cow}`, `H${cow % 2}`, stage, stage / 8, (stage / 8) ** 2, (+fitted + +e).toFixed(3)],
        fitted,
        e,
      };
    });
    const made = await init(
      ONE_TRAIT +
        lines("EFFECT", "3 cross alpha") +
        animal("RANDOM_REGRESSION", "data", "RR_POSITION", "4 5"),
      { data: () => table(rows.map(({ cells }) => cells)), pedigree: herd().pedigree },
    );
    writeFileSync(made.path("in/yhat_residual"), table(rows.map(({ fitted, e }) => [fitted, e])));
    const options = ["--herd", "2", "--variance-by", "3", "--no-report", "--threads", "1"];
    const { status, stderr } = await herdvar(
      "run",
      "--config",
      made.path("new/herdvar.yaml"),
      "--out",
      made.path("out"),
      ...options,
    );
    expect(status, stderr).toBe(0);
    const weights = readCsv(made.path("out/weights.csv")).map(({ trait1_weight }) => Number(trait1_weight));
    const ratio = (column, first, second) => {
      const [a, b] = [first, second].map((level) =>
        weights.filter((_, k) => rows[k].cells[column] === level),
      );
      return a.reduce((x, y) => x + y) / b.reduce((x, y) => x + y);
    };
    expect(Math.abs(Math.log(ratio(1, "H0", "H1") / 4))).toBeLessThan(0.4);
    expect(Math.abs(Math.log(ratio(2, 3, 5)))).toBeLessThan(0.5);
  });
});

test.each([
  ["FIELDS_PASSED TO OUTPUT", "FIELDS_PASSED_OUTPUT"],
  ["FIELDS_PASSED TO OUTPUT", "FIELDS PASSED TO OUTPUT"],
  ["WEIGHT(S)", "WEIGHTS"],
  ["RESIDUAL_VARIANCE", "RESIDUAL VARIANCE"],
  ["(CO)VARIANCES", "COVARIANCE"],
])("%s is also read when spelt %s, with a warning", async (usual, other) => {
  const [plain, made] = [
    await init(ONE_TRAIT + ANIMAL),
    await init((ONE_TRAIT + ANIMAL).replace(usual, other)),
  ];
  expect(made.config).toEqual(plain.config);
  expect(made.stderr).toMatch(new RegExp(`warning.*its own spelling.*${other} on line`));
  expect(plain.stderr).not.toContain("spelling");
});

describe("with files beside the parameter file", () => {
  const given = herd();
  const beside = async (parameters, files, ...options) => {
    const path = scratch({
      "renum.par": parameters,
      "data.txt": given.data(),
      "ped.txt": table(given.pedigree),
      ...files,
    });
    return { path, ...(await herdvar("init", path("renum.par"), "--out", path("h.yaml"), ...options)) };
  };

  test.each([[[]], [["--traits", "trait2"]]])(
    "the suggested run takes the residuals of yhat_residual %j",
    async (options) => {
      const parameters =
        start("6 7", [
          [6, 0],
          [0, 6],
        ]) +
        lines("EFFECT", "2 2 cross alpha") +
        animal("(CO)VARIANCES", "3 0", "0 3").replace("1 cross", "1 1 cross");
      const fitted = (y, mean) => (y === null ? [0, 0] : [mean, (y - mean).toFixed(2)]);
      const rows = given.rows
        .map(({ a, b }) => [fitted(a, 25), fitted(b, 55)])
        .map(([a, b]) => [a[0], b[0], a[1], b[1]]);
      const { path, stdout } = await beside(parameters, { yhat_residual: table(rows) }, ...options);
      const suggested = /herdvar (run .*) --out results/.exec(stdout)![1].split(" ");
      const ran = await herdvar(...suggested, "--out", path("out"), "--no-report", "--threads", "1");
      expect(ran.status, ran.stderr).toBe(0);
      expect(JSON.parse(readFileSync(path("out/run.json"), "utf8")).settings.residualFile).toBe(
        path("yhat_residual"),
      );
    },
  );

  test("the script brings the saved matrices that options read, and options for REML go", async () => {
    const options = [
      "SNP_file snp.txt",
      "readGimA22i",
      "readG mine/g",
      "readA22",
      "method VCE",
      "maxrounds 50",
      "sol se",
    ];
    const parameters = ONE_TRAIT + ANIMAL + lines(...options.map((option) => `OPTION ${option}`));
    const { path, stderr } = await beside(parameters, { "snp.txt": "", GimA22i: "", "mine/g": "" });
    const script = readFileSync(path("h-evaluate.sh"), "utf8");
    for (const link of ["'GimA22i' 'GimA22i'", "'mine/g' 'g'", "'A22' 'A22'"])
      expect(script).toContain(`bring "$here"/${link}`);
    expect(stderr).toContain("The script needs A22, which init did not find.");
    expect(readFileSync(path("h-renum.par"), "utf8")).toContain(
      "OPTION readGimA22i\nOPTION readG g\nOPTION readA22\n# OPTION method VCE\n# OPTION maxrounds 50\n# OPTION sol se\n",
    );
  });
});
